"""What every reader gives, and the checks and repairs that make it fit to draw."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np

from viewer import feedback
from viewer.errors import InputError
from viewer.scene.arrays import Array, box_of, compacted, distinct, groups, unit
from viewer.scene.color import from_srgb
from viewer.scene.layout import check_counts
from viewer.scene.material import Skin
from viewer.scene.mesh import Geometry, Mesh, Part, centred
from viewer.scene.normals import crease_normals, face_normals_and_angles

_OF_VERTICES = ("positions", "normals", "colors", "uvs")
_OF_FACES = ("triangles", "face_colors", "face_skins")
_FARTHEST = 1e30  # some exporters write the largest float for "no value"


@dataclass(frozen=True)
class RawMesh:
    """A mesh as its file has it, in any number types and with any defects."""

    positions: Array
    triangles: Array | None = None  # None for a point cloud
    normals: Array | None = None  # a zero stands for "not given"
    colors: Array | None = None  # linear RGBA
    uvs: Array | None = None  # v runs down the image
    face_colors: Array | None = None
    face_skins: Array | None = None  # an index into `skins` for each triangle
    skins: tuple[Skin, ...] = (Skin(),)
    placements: Array = field(default_factory=lambda: np.eye(4)[None])

    def selecting(self, names: tuple[str, ...], chosen: Array | slice) -> Self:
        given = {name: values for name in names if (values := getattr(self, name)) is not None}
        return dataclasses.replace(self, **{name: values[chosen] for name, values in given.items()})

    def without_unused_vertices(self) -> Self:
        if self.triangles is None:
            return self
        used, triangles = compacted(self.triangles, len(self.positions))
        return dataclasses.replace(self.selecting(_OF_VERTICES, used), triangles=triangles)


def linear_colors(colors: Array) -> Array:
    """Linear RGBA from sRGB, given as whole numbers, as floats up to 1 or as floats up to 255."""
    values = np.nan_to_num(colors.astype(np.float32), posinf=0)
    if colors.dtype.kind in "iu":
        values /= 65535 if values.max(initial=0) > 255 else 255
    elif values[:, :3].max(initial=0) > 1.5:
        values /= 255
    return with_alpha(from_srgb(values[:, :3].clip(0, 1)))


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
    """One index for corners that index several tables: each new vertex's rows, and the new triangles."""
    numbers = indices[0].ravel()
    for index in indices[1:]:
        first, numbers = distinct(numbers.astype(np.int64) << 32 | (index.ravel() + 1))
    return [index.ravel()[first] for index in indices], numbers.reshape(-1, 3)


def assemble(raws: list[RawMesh], source: Path | None, up: str = "y") -> Geometry:
    """Check what was read, mend what can be mended, and give every triangle normals."""
    sizes = [len(raw.positions if raw.triangles is None else raw.triangles) for raw in raws]
    counts = [len(raw.placements) for raw in raws]
    check_counts(sum(size * count for size, count in zip(sizes, counts, strict=True)), sum(counts))
    repairs: Counter[str] = Counter()
    parts = tuple(part for raw in raws if len(raw.placements) for part in _parts(raw, repairs))
    if not parts:
        why = (
            "every face has no area or a vertex that is not finite"
            if +repairs
            else "it has no faces or points"
        )
        raise InputError(f"there is no geometry to draw: {why}.")
    if count := repairs["non_finite_vertices"]:
        feedback.warn(f"{source or 'The mesh'}: vertices that are not finite (NaN) are left out: {count:,}.")
    return Geometry(parts, source, up, dict(repairs))


def _parts(raw: RawMesh, repairs: Counter[str]) -> Iterator[Part]:
    if not (np.abs(raw.placements) < _FARTHEST).all():
        raise InputError("a node's transform is not finite.")
    if raw.triangles is not None:
        check_indices(raw.triangles, len(raw.positions))
        given = len(raw.positions)
        raw = dataclasses.replace(raw, triangles=raw.triangles.astype(np.int32, copy=False))
        raw = raw.without_unused_vertices()
        repairs["unused_vertices"] += given - len(raw.positions) if len(raw.positions) else 0
    raw = _without_stray_slivers(_without_non_finite(raw, repairs), repairs)
    if not len(raw.positions):
        return
    positions, to_source = centred(raw.positions)
    raw = _with_normals(dataclasses.replace(raw, positions=positions), repairs)
    if raw.face_colors is not None and raw.triangles is not None:
        colors, corners = np.repeat(raw.face_colors, 3, axis=0), raw.triangles.ravel()
        triangles = np.arange(len(corners), dtype=np.int32).reshape(-1, 3)
        raw = dataclasses.replace(raw.selecting(_OF_VERTICES, corners), triangles=triangles, colors=colors)
    for skin, piece in _by_skin(raw):
        uvs = None if piece.uvs is None else np.nan_to_num(piece.uvs.clip(-1e9, 1e9)).astype(np.float32)
        mesh = Mesh(piece.positions, to_source, piece.triangles, piece.normals, piece.colors, uvs)
        yield Part(mesh, skin if uvs is not None else skin.without_maps(), raw.placements)


def _without_non_finite(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    if not len(raw.positions) or -_FARTHEST < raw.positions.min() <= raw.positions.max() < _FARTHEST:
        return raw
    is_finite = np.asarray((np.abs(raw.positions) < _FARTHEST).all(axis=1))
    repairs["non_finite_vertices"] += int((~is_finite).sum())
    if raw.triangles is None:
        return raw.selecting(_OF_VERTICES, is_finite)
    return raw.selecting(
        _OF_FACES, np.asarray(is_finite[raw.triangles].all(axis=1))
    ).without_unused_vertices()


def _without_stray_slivers(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    """Triangles with no area close cracks and do no harm, unless they alone stretch the bounds."""
    if raw.triangles is None or not len(raw.triangles):
        return raw
    box = box_of(raw.positions)
    is_outermost = np.logical_or.reduce(
        [c == end for ends in box for c, end in zip(raw.positions.T, ends, strict=True)]
    )
    outer = raw.triangles[np.unique(np.flatnonzero(is_outermost[raw.triangles]) // 3)]
    outer = outer[_have_area(raw.positions, outer)]
    if len(outer) and np.array_equal(box_of(raw.positions[outer.ravel()]), box):
        return raw
    has_area = _have_area(raw.positions, raw.triangles)
    repairs["degenerate_triangles"] += int((~has_area).sum())
    return raw.selecting(_OF_FACES, has_area).without_unused_vertices()


def _have_area(positions: Array, triangles: Array) -> Array:
    used, triangles = compacted(triangles, len(positions))
    return np.asarray(face_normals_and_angles(centred(positions[used])[0], triangles)[0].any(axis=0))


def _with_normals(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    """A file's normals are kept, and those that it lacks are computed."""
    is_given = np.zeros(1, bool)
    if raw.normals is not None:
        normals = unit(raw.normals if raw.normals.dtype.kind == "f" else raw.normals.astype(np.float32))
        is_given = np.einsum("ij,ij->i", normals, normals) > 0.5
        repairs["missing_normals"] += int((~is_given).sum())
        normals[~is_given] = (0, 0, 1)
        raw = dataclasses.replace(
            raw, normals=normals.astype(np.float32, copy=False) if is_given.any() else None
        )
    if raw.triangles is None or is_given.all():
        return raw
    normals, vertex_at, corners = crease_normals(raw.positions, raw.triangles)
    if raw.normals is not None:
        corners = np.where(is_given[raw.triangles], raw.triangles + len(normals), corners)
        normals = np.concatenate([normals, raw.normals])
    if any(values is not None for values in (raw.normals, raw.colors, raw.uvs)):
        (vertex_at, rows), corners = join_corners(raw.triangles, corners)
        normals = normals[rows]
    return dataclasses.replace(raw.selecting(_OF_VERTICES, vertex_at), triangles=corners, normals=normals)


def _by_skin(raw: RawMesh) -> Iterator[tuple[Skin, RawMesh]]:
    if raw.face_skins is None:
        yield raw.skins[0], raw
        return
    for number, faces in groups(raw.face_skins):
        yield raw.skins[number], raw.selecting(_OF_FACES, faces).without_unused_vertices()
