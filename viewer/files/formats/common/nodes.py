"""Where a graph of nodes puts its meshes. Instances are counted before any is made."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.nodes import NodeTree, TreeBuilder
from viewer.prepare.render_list import check_counts

IDENTITY = np.eye(4)
_MAX_PLACES = 16 * limits.INSTANCES  # in the unfolded tree


@dataclass
class Node:
    children: list[tuple[Hashable, Array]] = field(default_factory=list)  # each one's key and matrix
    meshes: list[Hashable] = field(default_factory=list)  # their keys
    name: str = ""


class Instances(NamedTuple):
    transforms: Array  # (K, 4, 4)
    places: Array  # (K,), in the tree


class Graph(NamedTuple):
    """The root's key is None."""

    nodes: dict[Hashable, Node]  # children before their parents
    instance_counts: dict[Hashable, int]  # under each node
    meshes: list[Hashable]  # in the order of the file


def unfold(root: Node, node_at: Callable[[Any], Node]) -> tuple[NodeTree, dict[Any, Instances]]:
    """The tree of the nodes that lead to a mesh, and each mesh's instances, in the order of the file."""
    graph = checked_graph(root, node_at)
    tree = TreeBuilder()
    # Both are filled from the last to the first.
    of_nodes: dict[Hashable, list[Instances]] = defaultdict(list)
    of_meshes: dict[Hashable, list[Instances]] = {mesh: [] for mesh in graph.meshes}
    of_nodes[None].append(Instances(IDENTITY[None], np.array([tree.add(root.name)])))
    for key, node in reversed(graph.nodes.items()):
        if not graph.instance_counts[key]:
            continue
        here = _joined(of_nodes.pop(key))
        for child, matrix in reversed(node.children):
            if graph.instance_counts[child]:
                places = tree.add_shared(graph.nodes[child].name, here.places, matrix)
                of_nodes[child].append(Instances(here.transforms @ matrix, places))
            if tree.place_count > _MAX_PLACES:
                raise InputError(f"its nodes unfold to more than the limit, {_MAX_PLACES:,}.")
        for mesh in reversed(node.meshes):
            of_meshes[mesh].append(here)
    return tree.build(), {mesh: _joined(pieces) for mesh, pieces in of_meshes.items() if pieces}


def _joined(pieces: list[Instances]) -> Instances:
    transforms, places = zip(*reversed(pieces), strict=True)
    return Instances(np.concatenate(transforms), np.concatenate(places))


def checked_graph(root: Node, node_at: Callable[[Any], Node]) -> Graph:
    """A depth-first search, with no recursion, that refuses cycles and what passes a limit."""
    done: dict[Hashable, Node] = {}
    counts: dict[Hashable, int] = {}
    heights: dict[Hashable, int] = {}
    meshes = dict.fromkeys(root.meshes)
    # From the root down: each node, and its children that are still to be visited.
    trail: dict[Hashable, tuple[Node, Iterator[tuple[Hashable, Array]]]] = {None: (root, iter(root.children))}
    while trail:
        key = next(reversed(trail))
        node, waiting = trail[key]
        child = next((child for child, _ in waiting if child not in done), None)
        if child is None:
            del trail[key]
            done[key] = node
            counts[key] = len(node.meshes) + sum(counts[below] for below, _ in node.children)
            heights[key] = max((heights[below] + 1 for below, _ in node.children), default=0)
        elif child in trail:
            raise InputError("its nodes form a cycle: one of them contains itself.")
        else:
            child_node = node_at(child)
            trail[child] = child_node, iter(child_node.children)
            meshes |= dict.fromkeys(child_node.meshes)
        if max(len(trail) - 1, heights.get(key, 0)) > limits.NODE_DEPTH:
            raise InputError(f"its nodes are nested deeper than the limit, a depth of {limits.NODE_DEPTH:,}.")
    check_counts(0, counts[None])
    return Graph(done, counts, list(meshes))
