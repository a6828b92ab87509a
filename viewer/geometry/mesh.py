"""Geometry as it is drawn. Made once, then shared and never changed."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from viewer.base.arrays import Array, aabb_of, chunks
from viewer.geometry import transforms


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles or line segments over shared vertices; with neither, points. Every vertex is drawn."""

    positions: Array  # float32 (V, 3), centred and about 1 across: see `centred`
    to_source: Array  # from `positions` to the coordinates in the file
    triangles: Array | None  # int32 (T, 3)
    normals: Array | None  # float32 (V, 3); points may lack them, and lines have none
    colors: Array | None = None  # float32 (V, 4), linear, with alpha
    uvs: Array | None = None  # float32 (V, 2), or (V, 4) for two sets
    face_ids: Array | None = None  # int32 (T,): each triangle's place in the input; None if it is in order
    lines: Array | None = None  # int32 (L, 2)
    tangents: Array | None = None  # float32 (V, 4): along u, and in w the bitangent's sign
    point_spacing: float = 0.0  # in place of the estimate that `spacing` makes
    is_posed: bool = False  # made for one frame of an animation, so not worth sorting or simplifying

    @property
    def triangle_count(self) -> int:
        return 0 if self.triangles is None else len(self.triangles)

    @property
    def topology(self) -> str:
        return "triangles" if self.triangles is not None else "points" if self.lines is None else "lines"

    @property
    def indices(self) -> Array | None:
        return self.lines if self.triangles is None else self.triangles

    @property
    def size(self) -> int:
        """The count of its triangles, line segments or points."""
        return len(self.positions if self.indices is None else self.indices)

    @cached_property
    def aabb(self) -> Array:
        return aabb_of(self.positions)

    @property
    def aabb_corners(self) -> Array:
        return np.array(list(product(*self.aabb.T)))

    @cached_property
    def cage(self) -> Array:
        """A few points whose convex hull holds it: the corners of the cells of a grid that it occupies."""
        (low, high), side = self.aabb, 12
        step, is_occupied = (high - low) / side + 1e-9, np.zeros((side + 1,) * 3, bool)
        for chunk in chunks(len(self.positions)):
            x, y, z = ((self.positions[chunk].T - low[:, None]) / step[:, None]).astype(int).clip(0, side - 1)
            is_occupied[x, y, z] = True
        for axis in range(3):
            is_occupied |= np.roll(is_occupied, 1, axis)
        return low + np.argwhere(is_occupied) * step

    @property
    def spacing(self) -> float:
        """About how far apart the vertices are, if they are spread over a surface."""
        return self.point_spacing or 1.5 * math.dist(*self.aabb) / math.sqrt(len(self.positions)) or 1.0


def centred(points: Array) -> tuple[Array, Array]:
    """Points as float32 within the unit box, and the matrix that takes them back.

    Float32 alone cannot hold a model far from the origin, nor the areas of a microscopic one.
    """
    low, high = aabb_of(points)
    centre = low / 2 + high / 2
    size = 2.0 ** np.ceil(np.log2((high / 2 - low / 2).max() or 1.0))
    positions = np.empty(points.shape, np.float32)
    for chunk in chunks(len(points)):
        positions[chunk] = ((points[chunk].T.astype(float, order="C") - centre[:, None]) / size).T
    return positions, transforms.translation(centre) @ transforms.scaling(size)
