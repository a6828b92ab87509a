"""The checks and repairs that make what was read fit to draw."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array, aabb_of, chunks, compacted, groups, normalize
from viewer.base.errors import InputError
from viewer.content.asset import Asset, Extras, Primitive
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.images.clear_texels import ClearTexelFiller
from viewer.files.meshes.raw import RawMesh, check_indices, join_corners
from viewer.geometry.bounds import stray_points
from viewer.geometry.mesh import Mesh, centred
from viewer.geometry.normals import crease_normals, face_normals_and_angles
from viewer.geometry.twins import has_twin
from viewer.prepare.render_list import check_counts

_FARTHEST = 1e30  # some exporters write the largest float for "no value"


def assemble(raws: list[RawMesh], source: Path | None, up: str = "y", extras: Extras | None = None) -> Asset:
    """Check what was read, mend what can be mended, and give every triangle normals. Empties `raws`."""
    check_counts(
        sum(raw.size * len(raw.instance_transforms) for raw in raws),
        sum(len(r.instance_transforms) for r in raws),
    )
    repairs: Counter[str] = Counter()
    primitives: list[Primitive] = []
    first_face = 0
    raws[:] = _with_twins_single_sided(raws, repairs)[::-1]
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
    fill, extras = cache(ClearTexelFiller()), extras or Extras()
    rest = extras.rig.pose(None, 0) if extras.rig else None
    for number, primitive in enumerate(primitives):
        if rest and primitive.motion and (deformation := primitive.motion.deformation):
            primitive = replace(primitive, mesh=deformation.mesh(rest))
        variants = {index: fill(surface) for index, surface in primitive.variants.items()}
        primitives[number] = replace(primitive, surface=fill(primitive.surface), variants=variants)
    return Asset(tuple(primitives), source, up, dict(repairs), extras=extras)


def _with_twins_single_sided(raws: list[RawMesh], repairs: Counter[str]) -> list[RawMesh]:
    """Of two faces back to back, the one that faces the eye must show. It matters only if they can differ."""
    together: dict[bytes, list[int]] = {}
    for number, raw in enumerate(raws):
        if raw.triangles is not None and raw.size and not raw.surfaces[0].is_single_sided:
            check_indices(raw.triangles, len(raw.positions))
            together.setdefault(raw.instance_transforms.tobytes(), []).append(number)
    raws = list(raws)
    for numbers in together.values():
        group, first = [raws[number] for number in numbers], raws[numbers[0]]
        varying = first.face_surfaces, first.face_colors, first.colors, first.uvs
        if len(group) == 1 and all(values is None for values in varying):
            continue
        positions, triangles = first.positions, np.asarray(first.triangles)
        if len(group) > 1:
            group = [raw.without_unused_vertices() for raw in group]
            starts = np.cumsum([0, *(len(raw.positions) for raw in group[:-1])])
            positions = np.concatenate([raw.positions for raw in group])
            triangles = np.concatenate([raw.triangles + at for raw, at in zip(group, starts, strict=True)])
        twins = np.split(
            has_twin(positions, triangles), np.cumsum([raw.size for raw in group[:-1]], dtype=int)
        )
        for number, raw, is_twin in zip(numbers, group, twins, strict=True):
            if is_twin.any():
                repairs["back_to_back_triangles"] += int(is_twin.sum())
                raws[number] = raw.replace(
                    surfaces=(*raw.surfaces, *(replace(each, is_single_sided=True) for each in raw.surfaces)),
                    face_surfaces=is_twin * len(raw.surfaces)
                    + (0 if raw.face_surfaces is None else raw.face_surfaces),
                )
    return raws


def _primitives(raw: RawMesh, first_face: int, repairs: Counter[str]) -> Iterator[Primitive]:
    if not (raw.size and len(raw.instance_transforms)):
        return
    if not (np.abs(raw.instance_transforms) < _FARTHEST).all():
        raise InputError("a node's transform is not finite.")
    deformation = raw.motion and raw.motion.deformation
    if raw.indices is not None:
        check_indices(raw.indices, len(raw.positions))
        raw = raw.with_indices(raw.indices.astype(np.int32, copy=False)).without_unused_vertices()
    raw = _without_non_finite(raw, repairs)
    raw = raw if deformation else _without_stray_slivers(raw, repairs)  # a morph may give a sliver its area
    if not len(raw.positions):
        return
    if raw.indices is None and not deformation and (is_stray := stray_points(raw.positions)) is not None:
        repairs["stray_points"] += int(is_stray.sum())
        (near,), (far,) = (
            _finished(raw.only_points(ids), first_face, repairs)
            for ids in map(np.flatnonzero, (~is_stray, is_stray))
        )
        yield near
        yield replace(
            far,
            mesh=replace(
                far.mesh,
                point_spacing=near.mesh.spacing * near.mesh.to_source[0, 0] / far.mesh.to_source[0, 0],
            ),
            is_framed=False,
        )
    else:
        yield from _finished(raw, first_face, repairs)


def _finished(raw: RawMesh, first_face: int, repairs: Counter[str]) -> Iterator[Primitive]:
    has_own_normals = raw.normals is not None
    positions, to_source = centred(raw.positions)
    raw = _with_normals(raw.replace(positions=positions), repairs)
    if (
        raw.face_colors is not None and (indices := raw.indices) is not None
    ):  # each face needs its own vertices
        colors = np.repeat(raw.face_colors, indices.shape[1], axis=0)
        own = np.arange(indices.size, dtype=np.int32).reshape(indices.shape)
        raw = raw.only_vertices(indices.ravel()).with_indices(own).replace(colors=colors)
    for surface, piece in _by_surface(raw):
        uvs = None if piece.uvs is None else np.nan_to_num(piece.uvs.clip(-1e9, 1e9)).astype(np.float32)
        tangents = (
            None if piece.tangents is None else np.nan_to_num(piece.tangents.clip(-9, 9)).astype(np.float32)
        )
        mesh = Mesh(
            piece.positions,
            to_source,
            piece.triangles,
            piece.normals,
            piece.colors,
            uvs,
            piece.face_ids,
            piece.lines,
            tangents,
        )
        if (motion := raw.motion) and motion.deformation and piece.vertex_ids is not None:
            motion = motion._replace(
                deformation=motion.deformation.bound_to(mesh, piece.vertex_ids, has_own_normals)
            )
        variants = raw.variants
        if uvs is None:
            surface, variants = (
                surface.without_maps(),
                {index: each.without_maps() for index, each in variants.items()},
            )
        elif surface.diffuse_map and not surface.multiplies_colors:
            mesh = replace(mesh, colors=None)  # a scan holds its colours twice, and they must count once
        yield Primitive(mesh, surface, raw.instance_transforms, first_face, variants, motion)


def _without_non_finite(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    if not len(raw.positions) or -_FARTHEST < raw.positions.min() <= raw.positions.max() < _FARTHEST:
        return raw
    is_finite = np.asarray((np.abs(raw.positions) < _FARTHEST).all(axis=1))
    repairs["non_finite_vertices"] += int((~is_finite).sum())
    if raw.indices is None:
        return raw.only_points(np.flatnonzero(is_finite))
    return raw.only_faces(np.flatnonzero(is_finite[raw.indices].all(axis=1)))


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
    if any(values is not None for values in (raw.normals, raw.colors, raw.uvs, raw.vertex_ids)):
        (vertex_at, rows), corners = join_corners(raw.triangles, corners)
        normals = normals[rows]
    return raw.only_vertices(vertex_at).replace(triangles=corners, normals=normals)


def _by_surface(raw: RawMesh) -> Iterator[tuple[SurfaceMaterial, RawMesh]]:
    if raw.face_surfaces is None:
        yield raw.surfaces[0], raw
        return
    for number, faces in groups(raw.face_surfaces):
        yield raw.surfaces[number], raw.only_faces(faces)
