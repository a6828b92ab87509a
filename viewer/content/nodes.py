"""A file's tree of named nodes. Every asset has one, even if it is only a root."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, groups
from viewer.base.errors import InputError
from viewer.content.animation import Clip
from viewer.geometry import transforms


class Pose(NamedTuple):
    matrices: Array  # from each of the tree's places to the file's coordinates
    weights: dict[int, Array]  # of the morph targets, for the nodes that the clip sets them for


class FaceRuns(NamedTuple):
    """For a format whose nodes are runs of one mesh's faces, as OBJ's objects and groups are."""

    starts: Array  # the first face id of each run, in order
    places: Array

    def places_of(self, face_ids: Array) -> Array:
        return self.places[np.searchsorted(self.starts, face_ids, "right") - 1]


@dataclass(frozen=True, eq=False)
class NodeTree:
    """A node has one place in the tree, or more if several parents name it."""

    names: tuple[str, ...]  # of each node
    matrices: Array  # from each node to its parent, apart from `trs`
    nodes: Array  # the node at each place
    parents: Array  # each place's parent place, or -1
    depths: Array  # of each place, below its root
    trs: dict[str, Array] | None = None  # each node's translation, rotation and scale, which a clip moves
    face_runs: FaceRuns | None = None

    @cached_property
    def first_places(self) -> dict[int, int]:
        """Of each node."""
        nodes, places = np.unique(self.nodes, return_index=True)
        return dict(zip(nodes.tolist(), places.tolist(), strict=True))

    @cached_property
    def _levels(self) -> list[Array]:
        """The places at each depth below the roots."""
        return [places for depth, places in groups(self.depths) if depth]

    def pose(self, clip: Clip | None, time: float) -> Pose:
        """Forward kinematics: each node's matrix is its parent's times its own."""
        trs = {path: values.copy() for path, values in (self.trs or {}).items()}
        weights: dict[int, Array] = {}
        own = self.matrices.copy()
        with np.errstate(all="ignore"):
            for channel in clip.channels if clip else ():
                if channel.path == "weights":
                    weights.update(zip(channel.nodes.tolist(), channel.at(time), strict=True))
                elif channel.path == "matrix":
                    own[channel.nodes] = channel.at(time).reshape(-1, 4, 4)
                else:
                    trs[channel.path][channel.nodes] = channel.at(time)
            to_parents = own @ transforms.from_trs(**trs) if trs else own
            matrices = to_parents[self.nodes]
            for level in self._levels:
                matrices[level] = matrices[self.parents[level]] @ matrices[level]
        if clip and not (np.abs(matrices) < 1e30).all():
            raise InputError(f"at {time:g} s, a node's transform is not finite.")
        return Pose(matrices, weights)


class TreeBuilder:
    """For a reader that meets parents before their children."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._matrices: list[Array] = []
        self._nodes: list[Array] = []
        self._parents: list[Array] = []
        self._depths: list[int] = []

    @property
    def place_count(self) -> int:
        return len(self._depths)

    def add(self, name: str, parent: int = -1, matrix: Array | None = None) -> int:
        """A node with one place, which it gives."""
        return int(self.add_shared(name, np.array([parent]), matrix)[0])

    def add_shared(self, name: str, parents: Array, matrix: Array | None = None) -> Array:
        """A node with a place under each of those, which it gives."""
        first = self.place_count
        self._nodes.append(np.full(len(parents), len(self._names)))
        self._names.append(name)
        self._matrices.append(np.eye(4) if matrix is None else matrix)
        self._parents.append(parents)
        self._depths += [self._depths[parent] + 1 if parent >= 0 else 0 for parent in parents.tolist()]
        return np.arange(first, self.place_count)

    def build(self, face_runs: FaceRuns | None = None) -> NodeTree:
        return NodeTree(
            names=tuple(self._names),
            matrices=np.array(self._matrices, float),
            nodes=np.concatenate(self._nodes),
            parents=np.concatenate(self._parents),
            depths=np.array(self._depths),
            face_runs=face_runs,
        )


def lone_node(name: str = "") -> NodeTree:
    builder = TreeBuilder()
    builder.add(name)
    return builder.build()
