"""What every reader gives: a mesh as its file has it."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from viewer.base.arrays import Array, compacted, distinct
from viewer.base.color import from_srgb, to_srgb
from viewer.base.errors import InputError
from viewer.content.deformation import Motion
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.geometry.primitives import Geometry
from viewer.scene.material import DEFAULT_GREY

_HASH_FACTORS = np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9, 0x27D4EB2F165667C5])
_OF_FACES = "indices", "face_colors", "face_surfaces"


@dataclass(frozen=True, eq=False)
class RawMesh(Geometry):
    """In any number types, and with any defects."""

    face_colors: Array | None = None
    has_linear_colors: bool = False  # as in Mesh
    is_flat: bool = False  # whether a triangle with no normals gets its plane's
    face_surfaces: Array | None = None  # an index into `surfaces` for each triangle
    surfaces: tuple[SurfaceMaterial, ...] = (SurfaceMaterial(),)
    instance_transforms: Array = field(default_factory=lambda: np.eye(4)[None])
    variants: dict[int, SurfaceMaterial] = field(default_factory=dict)  # these three are as in Primitive
    motion: Motion | None = None
    places: Array | None = None  # by default, every instance is at the root
    vertex_ids: Array | None = None  # each vertex's place in the file, for a mesh that deforms or has fields

    def only_vertices(self, kept: Array | slice) -> Self:
        """The indices are left for the caller to renumber."""
        return self.replace(
            positions=self.positions[kept],
            attributes={name: values[kept] for name, values in self.attributes.items()},
            vertex_ids=None if self.vertex_ids is None else self.vertex_ids[kept],
        )

    def only_elements(self, kept: Array) -> Self:
        """Those triangles, lines or points. Each keeps its place in the file as its id."""
        face_ids = kept.astype(np.int32) if self.face_ids is None else self.face_ids[kept]
        if self.topology == "points":
            return self.only_vertices(kept).replace(face_ids=face_ids)
        arrays = {name: getattr(self, name) for name in _OF_FACES}
        selected = {name: values[kept] for name, values in arrays.items() if values is not None}
        return self.replace(**selected, face_ids=face_ids).without_unused_vertices()

    def without_unused_vertices(self) -> Self:
        if self.indices is None:
            return self
        used, indices = compacted(self.indices, len(self.positions))
        return self.only_vertices(used).replace(indices=indices)

    def as_lines(self, segments: Array) -> Self:
        """Those pairs of its vertices, in place of its faces."""
        of_faces = dict.fromkeys(["face_colors", "face_surfaces", "face_ids", "normals", "tangents"])
        return self.replace(lines=segments, **of_faces)


def with_corner_values(raw: RawMesh, **tables: tuple[Array, Array]) -> RawMesh:
    """Add attributes that are indexed apart from the positions: for each, a table and the corners' rows."""
    assert raw.indices is not None
    corners = raw.indices.ravel()
    check_indices(corners, len(raw.positions))
    share_one_index = all(
        len(table) == len(raw.positions) and np.array_equal(rows.ravel(), corners)
        for table, rows in tables.values()
    )
    if share_one_index:
        return raw.replace(**{name: table for name, (table, _) in tables.items()})
    (vertices, *table_rows), indices = join_corners(raw.indices, *(rows for _, rows in tables.values()))
    attributes = {name: tables[name][0][rows] for name, rows in zip(tables, table_rows, strict=True)}
    return raw.only_vertices(vertices).replace(indices=indices, **attributes)


def shared_values(table: Array, rows: Array) -> tuple[Array, Array]:
    """Equal rows of a table of float32 become one, so that corners can share vertices."""
    first, numbers = distinct(table.view(np.int32) @ _HASH_FACTORS[: table.shape[1]])
    return (table[first], numbers[rows]) if np.array_equal(table[first][numbers], table) else (table, rows)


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
    if alpha is None:
        return rgba
    most = np.nan_to_num(alpha, posinf=0).max(initial=0)
    if most > 0:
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
