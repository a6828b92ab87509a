"""What every reader gives: a mesh as its file has it."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from viewer.base.arrays import Array, compacted, distinct
from viewer.base.color import from_srgb, to_srgb
from viewer.base.errors import InputError
from viewer.content.deformation import Motion
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.scene.material import DEFAULT_GREY

_OF_VERTICES = ("positions", "normals", "colors", "uvs", "tangents", "vertex_ids")
_OF_FACES = ("triangles", "lines", "face_colors", "face_surfaces")


@dataclass(frozen=True)
class RawMesh:
    """In any number types, and with any defects."""

    positions: Array
    triangles: Array | None = None  # None for lines or points
    normals: Array | None = None  # a zero stands for "not given"
    colors: Array | None = None  # linear RGBA
    uvs: Array | None = None  # v runs down the image
    face_colors: Array | None = None
    face_surfaces: Array | None = None  # an index into `surfaces` for each triangle
    face_ids: Array | None = None  # each triangle's place in the file, once any have been left out
    surfaces: tuple[SurfaceMaterial, ...] = (SurfaceMaterial(),)
    instance_transforms: Array = field(default_factory=lambda: np.eye(4)[None])
    lines: Array | None = None
    tangents: Array | None = None
    variants: dict[int, SurfaceMaterial] = field(default_factory=dict)  # these two are as in Primitive
    motion: Motion | None = None
    vertex_ids: Array | None = None  # each vertex's place in the file, for a mesh that deforms

    @property
    def indices(self) -> Array | None:
        return self.lines if self.triangles is None else self.triangles

    @property
    def size(self) -> int:
        return len(self.positions if self.indices is None else self.indices)

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    def _selecting(self, names: tuple[str, ...], chosen: Array | slice) -> Self:
        given = {name: values for name in names if (values := getattr(self, name)) is not None}
        return self.replace(**{name: values[chosen] for name, values in given.items()})

    def only_vertices(self, chosen: Array | slice) -> Self:
        """The triangles are left for the caller to renumber."""
        return self._selecting(_OF_VERTICES, chosen)

    def only_faces(self, chosen: Array) -> Self:
        face_ids = chosen.astype(np.int32) if self.face_ids is None else self.face_ids[chosen]
        return self._selecting(_OF_FACES, chosen).replace(face_ids=face_ids).without_unused_vertices()

    def only_points(self, chosen: Array) -> Self:
        """Of a cloud. Each keeps its place in the file as its id."""
        face_ids = chosen.astype(np.int32) if self.face_ids is None else self.face_ids[chosen]
        return self.only_vertices(chosen).replace(face_ids=face_ids)

    def without_unused_vertices(self) -> Self:
        if self.indices is None:
            return self
        used, indices = compacted(self.indices, len(self.positions))
        return self.only_vertices(used).with_indices(indices)

    def with_indices(self, indices: Array) -> Self:
        return self.replace(lines=indices) if self.triangles is None else self.replace(triangles=indices)

    def as_lines(self, segments: Array) -> Self:
        """Those pairs of its vertices, in place of its faces."""
        return self.replace(
            **dict.fromkeys([*_OF_FACES, "face_ids", "normals", "tangents"]) | {"lines": segments}
        )


def with_corner_values(raw: RawMesh, **tables: tuple[Array, Array]) -> RawMesh:
    """Add values that are indexed apart from the positions: for each, a table and the corners' rows."""
    assert raw.indices is not None
    corners = raw.indices.ravel()
    check_indices(corners, len(raw.positions))
    if all(
        len(t) == len(raw.positions) and np.array_equal(rows.ravel(), corners) for t, rows in tables.values()
    ):
        return raw.replace(**{name: table for name, (table, _) in tables.items()})
    (vertices, *rows), indices = join_corners(raw.indices, *(rows for _, rows in tables.values()))
    values = {name: table[chosen] for (name, (table, _)), chosen in zip(tables.items(), rows, strict=True)}
    return raw.only_vertices(vertices).with_indices(indices).replace(**values)


def linear_colors(colors: Array) -> Array:
    """Linear RGBA from sRGB: whole numbers, or floats up to 1 or 255. NaN stands for no colour."""
    rgb = colors[:, [0, 1, 2]]
    most = np.nan_to_num(rgb, posinf=0).max(initial=0)
    if rgb.dtype.kind in "iu":
        white = 65535 if most > 255 else 255
        return with_alpha(from_srgb(np.arange(white + 1) / white).astype(np.float32)[rgb.clip(0, white)])
    encoded = np.nan_to_num(rgb / (255 if most > 1.5 else 1), nan=float(to_srgb(DEFAULT_GREY)))
    return with_alpha(from_srgb(encoded.clip(0, 1)))


def linear_colors_and_alpha(colors: Array, alpha: Array | None) -> Array:
    """As `linear_colors`. Alpha runs up to 1, 255 or 65535, and exporters that have none may write zeros."""
    rgba = linear_colors(colors)
    if alpha is not None and (most := np.nan_to_num(alpha, posinf=0).max(initial=0)) > 0:
        opaque = 1 if most <= 1 else 255 if most <= 255 else 65535
        rgba[:, 3] = np.nan_to_num(alpha.ravel() / opaque, nan=1).clip(0, 1)
    return rgba


def with_face_colors(raw: RawMesh, colors: Array | None, warn: Callable[[str], None]) -> RawMesh:
    """Exporters that must write vertex colours beside face colours make them all alike."""
    if colors is None or not len(colors):
        return raw
    if raw.colors is None or (_are_alike(raw.colors) and not _are_alike(colors)):
        return raw.replace(colors=None, face_colors=colors)
    if not _are_alike(colors):
        warn("it has both vertex colours and face colours, and the face colours are left out.")
    return raw


def _are_alike(colors: Array) -> bool:
    return bool((colors == colors[0]).all())


def blended_by_colors(raw: RawMesh) -> RawMesh:
    """For formats in which nothing but the colours' alpha says that a surface is transparent."""
    colors = raw.face_colors if raw.colors is None else raw.colors
    if colors is None or colors[:, 3].min(initial=1) == 1:
        return raw
    return raw.replace(
        surfaces=tuple(dataclasses.replace(surface, is_blended=True) for surface in raw.surfaces)
    )


def with_alpha(colors: Array) -> Array:
    rgba = np.ones((len(colors), 4), np.float32)
    rgba[:, : colors.shape[1]] = np.nan_to_num(colors, posinf=0).clip(0)
    return rgba


def flipped_v(uvs: Array) -> Array:
    """From coordinates whose v runs up the image."""
    return np.stack([uvs[:, 0], 1 - uvs[:, 1]], axis=1)


def check_indices(indices: Array, count: int, what: str = "vertex", first: int = 0) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        worst = indices.max() if indices.max() >= count else indices.min()
        raise InputError(
            f"a face's {what} index, {int(worst) + first}, is out of range: the file has {count:,} of them."
        )


def join_corners(*indices: Array) -> tuple[list[Array], Array]:
    """One index for corners that index several tables: each new vertex's rows, and the new indices."""
    numbers = indices[0].ravel()
    for index in indices[1:]:
        first, numbers = distinct(numbers.astype(np.int64) << 32 | (index.ravel() + 1))
    return [index.ravel()[first] for index in indices], numbers.reshape(indices[0].shape)
