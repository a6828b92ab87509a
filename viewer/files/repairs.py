"""The checks and repairs that make what was read fit to draw."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from viewer import diagnostics
from viewer.arrays import Array, aabb_of, chunks, compacted, groups, normalize
from viewer.content.asset import Asset, Primitive
from viewer.content.surface_material import SurfaceMaterial
from viewer.errors import InputError
from viewer.files.raw import RawMesh, check_indices, join_corners
from viewer.geometry.mesh import Mesh, centred
from viewer.geometry.normals import crease_normals, face_normals_and_angles
from viewer.render_list import check_counts

_FARTHEST = 1e30  # some exporters write the largest float for "no value"


def assemble(raws: list[RawMesh], source: Path | None, up: str = "y") -> Asset:
    """Check what was read, mend what can be mended, and give every triangle normals. Empties `raws`."""
    check_counts(
        sum(raw.size * len(raw.instance_transforms) for raw in raws),
        sum(len(r.instance_transforms) for r in raws),
    )
    repairs: Counter[str] = Counter()
    primitives: list[Primitive] = []
    first_face = 0
    raws.reverse()
    while raws:  # each is let go as it is used
        size = raws[-1].size
        primitives += _primitives(raws.pop(), first_face, repairs)
        first_face += size
    if not primitives:
        why = (
            "every face has no area or a vertex that is not finite"
            if +repairs
            else "it has no faces or points"
        )
        raise InputError(f"there is no geometry to draw: {why}.")
    if count := repairs["non_finite_vertices"]:
        diagnostics.warn(
            f"{source or 'The mesh'}: vertices that are not finite (NaN) are left out: {count:,}."
        )
    return Asset(tuple(primitives), source, up, dict(repairs))


def _primitives(raw: RawMesh, first_face: int, repairs: Counter[str]) -> Iterator[Primitive]:
    if not (raw.size and len(raw.instance_transforms)):
        return
    if not (np.abs(raw.instance_transforms) < _FARTHEST).all():
        raise InputError("a node's transform is not finite.")
    if raw.triangles is not None:
        check_indices(raw.triangles, len(raw.positions))
        raw = raw.replace(triangles=raw.triangles.astype(np.int32, copy=False))
        raw = raw.without_unused_vertices()
    raw = _without_stray_slivers(_without_non_finite(raw, repairs), repairs)
    if not len(raw.positions):
        return
    positions, to_source = centred(raw.positions)
    raw = _with_normals(raw.replace(positions=positions), repairs)
    if raw.face_colors is not None and raw.triangles is not None:  # each triangle needs its own vertices
        colors, corners = np.repeat(raw.face_colors, 3, axis=0), raw.triangles.ravel()
        triangles = np.arange(len(corners), dtype=np.int32).reshape(-1, 3)
        raw = raw.only_vertices(corners).replace(triangles=triangles, colors=colors)
    for surface, piece in _by_surface(raw):
        uvs = None if piece.uvs is None else np.nan_to_num(piece.uvs.clip(-1e9, 1e9)).astype(np.float32)
        mesh = Mesh(
            piece.positions, to_source, piece.triangles, piece.normals, piece.colors, uvs, piece.face_ids
        )
        yield Primitive(
            mesh, surface if uvs is not None else surface.without_maps(), raw.instance_transforms, first_face
        )


def _without_non_finite(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    if not len(raw.positions) or -_FARTHEST < raw.positions.min() <= raw.positions.max() < _FARTHEST:
        return raw
    is_finite = np.asarray((np.abs(raw.positions) < _FARTHEST).all(axis=1))
    repairs["non_finite_vertices"] += int((~is_finite).sum())
    if raw.triangles is None:
        return raw.only_vertices(is_finite)
    return raw.only_faces(np.flatnonzero(is_finite[raw.triangles].all(axis=1)))


def _without_stray_slivers(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    """Triangles with no area close cracks and do no harm, unless they alone stretch the bounds."""
    if raw.triangles is None or not len(raw.triangles):
        return raw
    box = aabb_of(raw.positions)
    is_outermost, ends = np.empty(len(raw.positions), bool), box.astype(raw.positions.dtype)[..., None]
    for chunk in chunks(len(raw.positions)):
        is_outermost[chunk] = (np.ascontiguousarray(raw.positions[chunk].T) == ends).any(axis=(0, 1))
    outer = raw.triangles[np.unique(np.flatnonzero(is_outermost[raw.triangles]) // 3)]
    outer = outer[_have_area(raw.positions, outer)]
    if len(outer) and np.array_equal(aabb_of(raw.positions[outer.ravel()]), box):
        return raw
    has_area = _have_area(raw.positions, raw.triangles)
    repairs["degenerate_triangles"] += int((~has_area).sum())
    return raw.only_faces(np.flatnonzero(has_area))


def _have_area(positions: Array, triangles: Array) -> Array:
    used, triangles = compacted(triangles, len(positions))
    return np.asarray(face_normals_and_angles(centred(positions[used])[0], triangles)[0].any(axis=0))


def _with_normals(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    """A file's normals are kept, and those that it lacks are computed."""
    is_given = np.zeros(1, bool)
    if raw.normals is not None:
        normals = normalize(raw.normals if raw.normals.dtype.kind == "f" else raw.normals.astype(np.float32))
        is_given = np.einsum("ij,ij->i", normals, normals) > 0.5
        repairs["missing_normals"] += int((~is_given).sum())
        normals[~is_given] = (0, 0, 1)
        raw = raw.replace(normals=normals.astype(np.float32, copy=False) if is_given.any() else None)
    if raw.triangles is None or is_given.all():
        return raw
    normals, vertex_at, corners = crease_normals(raw.positions, raw.triangles)
    if raw.normals is not None:
        corners = np.where(is_given[raw.triangles], raw.triangles + len(normals), corners)
        normals = np.concatenate([normals, raw.normals])
    if any(values is not None for values in (raw.normals, raw.colors, raw.uvs)):
        (vertex_at, rows), corners = join_corners(raw.triangles, corners)
        normals = normals[rows]
    return raw.only_vertices(vertex_at).replace(triangles=corners, normals=normals)


def _by_surface(raw: RawMesh) -> Iterator[tuple[SurfaceMaterial, RawMesh]]:
    if raw.face_surfaces is None:
        yield raw.surfaces[0], raw
        return
    for number, faces in groups(raw.face_surfaces):
        yield raw.surfaces[number], raw.only_faces(faces)
