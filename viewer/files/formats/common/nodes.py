"""Where a graph of nodes puts its meshes. Instances are counted before any is made."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.prepare.render_list import check_counts

IDENTITY = np.eye(4)


@dataclass
class Node:
    """Each child's key with its matrix, and each mesh's key with a matrix or a stack of them."""

    children: list[tuple[Hashable, Array]] = field(default_factory=list)
    meshes: list[tuple[Hashable, Array]] = field(default_factory=list)


def instance_transforms(root: Node, node_at: Callable[[Any], Node]) -> dict[Any, Array]:
    """The matrices (K, 4, 4) of each mesh that is reached, in the order of the file."""
    nodes, counts, stacks = check_graph(root, node_at)
    arriving: dict[Hashable, list[Array]] = defaultdict(list, {None: [IDENTITY[None]]})
    for key, node in reversed(nodes.items()):  # parents before their children
        if counts[key]:
            here = np.concatenate(arriving.pop(key)[::-1])
            for child, matrix in reversed(node.children):
                if counts[child]:
                    arriving[child].append(here @ matrix)
            for mesh, matrices in reversed(node.meshes):
                stacks[mesh].append((here[:, None] @ matrices).reshape(-1, 4, 4))
    return {mesh: np.concatenate(stack[::-1]) for mesh, stack in stacks.items() if stack}


def check_graph(
    root: Node, node_at: Callable[[Any], Node]
) -> tuple[dict[Hashable, Node], dict[Hashable, int], dict[Hashable, list[Array]]]:
    """Refuse cycles and what passes a limit.

    Gives the nodes with children first, the instances under each, and an empty list for each mesh.
    """
    done: dict[Hashable, Node] = {}
    counts: dict[Hashable, int] = {}
    heights: dict[Hashable, int] = {}
    meshes: dict[Hashable, list[Array]] = {mesh: [] for mesh, _ in root.meshes}
    trail: dict[Hashable, tuple[Node, Iterator[tuple[Hashable, Array]]]] = {None: (root, iter(root.children))}
    while trail:
        key, (node, waiting) = next(reversed(trail.items()))
        child = next((child for child, _ in waiting if child not in done), None)
        if child is None:
            done[key] = trail.pop(key)[0]
            counts[key] = sum(m.size // 16 for _, m in node.meshes) + sum(counts[c] for c, _ in node.children)
            heights[key] = max((heights[c] + 1 for c, _ in node.children), default=0)
        elif child in trail:
            raise InputError("its nodes form a cycle: one of them contains itself.")
        else:
            found = node_at(child)
            trail[child] = found, iter(found.children)
            meshes.update((mesh, []) for mesh, _ in found.meshes)
        if max(len(trail) - 1, heights.get(key, 0)) > limits.NODE_DEPTH:
            raise InputError(f"its nodes are nested deeper than the limit, a depth of {limits.NODE_DEPTH:,}.")
    check_counts(0, counts[None])
    return done, counts, meshes
