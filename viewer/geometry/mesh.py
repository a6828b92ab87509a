"""Geometry as it is drawn. Made once, then shared and never changed."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from viewer.base.arrays import Array, aabb_of, chunks, compacted
from viewer.base.color import to_srgb
from viewer.geometry import transforms
from viewer.geometry.primitives import Geometry
from viewer.geometry.watertight import watertight_orientation


@dataclass(frozen=True, eq=False)
class Mesh(Geometry):
    """Its arrays are float32 and int32, and every vertex is drawn. Triangles have normals, and lines none.

    The positions are centred and about 1 across: see `centred`.
    """

    to_source: Array = field(default_factory=lambda: np.eye(4))  # to the coordinates in the file
    point_spacing: float = 0.0  # in place of the estimate that `spacing` makes
    has_linear_colors: bool = False  # whether its source had them so; if not, they were decoded from sRGB
    vertex_ids: Array | None = None  # each vertex's place in its source, if that has fields
    is_posed: bool = False  # made for one frame of an animation, so not worth sorting or simplifying
    # After clipping, its last triangles are pieces. Each of their corners is this blend of the whole one's.
    piece_weights: Array | None = None

    @property
    def triangle_count(self) -> int:
        return self.size if self.topology == "triangles" else 0

    @property
    def is_cloud_without_normals(self) -> bool:
        return self.topology == "points" and self.normals is None

    @property
    def element_ids(self) -> Array:
        """`face_ids`, even where they are in order."""
        return np.arange(self.size, dtype=np.int32) if self.face_ids is None else self.face_ids

    def only_elements(self, kept: Array) -> "Mesh":
        """Those triangles, lines or points, by a flag for each. They keep their ids."""
        vertices: Array | slice = kept
        indices = None
        if self.indices is not None:
            vertices, indices = compacted(self.indices[kept], len(self.positions))
        return self.replace(
            positions=self.positions[vertices],
            attributes={name: values[vertices] for name, values in self.attributes.items()},
            indices=indices,
            face_ids=self.element_ids[kept],
            vertex_ids=None if self.vertex_ids is None else self.vertex_ids[vertices],
            point_spacing=self.spacing,
        )

    @cached_property
    def undecoded(self) -> "Mesh":
        """With its colours as its source has them: a byte b is b / 255."""
        if self.colors is None or self.has_linear_colors:
            return self
        colors = self.colors.copy()
        colors[:, :3] = to_srgb(colors[:, :3])
        return self.replace(colors=colors, has_linear_colors=True)

    @cached_property
    def aabb(self) -> Array:
        return aabb_of(self.positions)

    @cached_property
    def centre_and_half(self) -> tuple[Array, Array]:
        """Of its box."""
        low, high = self.aabb
        return (high + low) / 2, (high - low) / 2

    @cached_property
    def winding(self) -> int:
        """Of triangles: see `watertight_orientation`."""
        return watertight_orientation(self.positions, self.triangles)

    @property
    def aabb_corners(self) -> Array:
        return np.array(list(product(*self.aabb.T)))

    @cached_property
    def cage(self) -> Array:
        """A few points whose convex hull holds it: the corners of the cells of a grid that it occupies."""
        low, high = self.aabb
        side = 12
        step = (high - low) / side + 1e-9
        is_occupied = np.zeros((side + 1,) * 3, bool)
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
