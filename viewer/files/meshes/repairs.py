"""The checks and repairs that make what was read fit to draw."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array, aabb_of, chunks, compacted, groups, normalize, take_in_chunks
from viewer.base.errors import InputError
from viewer.content.asset import Asset, Extras, Primitive
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.nodes import NodeTree, lone_node
from viewer.files.images.clear_texels import ClearTexelFiller
from viewer.files.meshes.raw import RawMesh, check_indices, join_corners
from viewer.geometry.bounds import stray_points
from viewer.geometry.mesh import Mesh, centred
from viewer.geometry.normals import crease_normals, face_normals_and_angles, flat_normals
from viewer.geometry.primitives import ATTRIBUTES
from viewer.geometry.twins import has_twin
from viewer.prepare.render_list import check_counts

_FARTHEST = 1e30  # some exporters write the largest float for "no value"


def assemble(
    raws: list[RawMesh],
    source: Path | None,
    tree: NodeTree | None = None,
    up: str = "y",
    extras: Extras | None = None,
) -> Asset:
    """Check what was read, mend what can be mended, and give every triangle normals. Empties `raws`."""
    check_counts(
        sum(raw.size * len(raw.instance_transforms) for raw in raws),
        sum(len(raw.instance_transforms) for raw in raws),
    )
    if extras and not all(field.is_on_faces for field in extras.fields.values()):
        raws[:] = [_with_vertex_ids(raw) for raw in raws]
    repairs: Counter[str] = Counter()
    primitives: list[Primitive] = []
    first_face = 0
    raws[:] = _with_twins_single_sided(raws, repairs)[::-1]
    while raws:  # each is let go as it is used
        size = raws[-1].size
        primitives += _primitives(raws.pop(), first_face, repairs)
        first_face += size
    if not primitives:
        if any(repairs.values()):
            raise InputError(
                "there is no geometry to draw: every face has no area or a vertex that is not finite."
            )
        raise InputError("there is no geometry to draw: it has no faces or points.")
    if count := repairs["non_finite_vertices"]:
        diagnostics.warn(
            f"{source or 'The mesh'}: vertices that are not finite (NaN) are left out: {count:,}."
        )

    tree = tree or lone_node(source.stem if source else "")
    rest_pose = cache(lambda: tree.pose(None, 0))
    fill = cache(ClearTexelFiller())
    for number, primitive in enumerate(primitives):
        deformation = primitive.motion and primitive.motion.deformation
        primitives[number] = replace(
            primitive,
            mesh=deformation.mesh(rest_pose()) if deformation else primitive.mesh,
            surface=fill(primitive.surface),
            variants={index: fill(surface) for index, surface in primitive.variants.items()},
        )
    return Asset(tuple(primitives), source, tree, up, dict(repairs), extras=extras or Extras())


def _with_vertex_ids(raw: RawMesh) -> RawMesh:
    """A point's face id is its vertex's already."""
    if raw.indices is None or raw.vertex_ids is not None:
        return raw
    return raw.replace(vertex_ids=np.arange(len(raw.positions), dtype=np.int32))


def _with_twins_single_sided(raws: list[RawMesh], repairs: Counter[str]) -> list[RawMesh]:
    """Of two faces back to back, the one that faces the eye must show. It matters only if they can differ."""
    by_placement: dict[bytes, list[int]] = {}
    for number, raw in enumerate(raws):
        if raw.topology == "triangles" and raw.size and not raw.surfaces[0].is_single_sided:
            check_indices(raw.triangles, len(raw.positions))
            by_placement.setdefault(raw.instance_transforms.tobytes(), []).append(number)
    raws = list(raws)
    for numbers in by_placement.values():
        group = [raws[number] for number in numbers]
        if len(group) > 1:
            group = [raw.without_unused_vertices() for raw in group]
        elif not _varies_by_face(group[0]):
            continue
        for number, raw, is_twin in zip(numbers, group, _twins_among(group), strict=True):
            if is_twin.any():
                repairs["back_to_back_triangles"] += int(is_twin.sum())
                raws[number] = _single_sided_where(raw, is_twin)
    return raws


def _varies_by_face(raw: RawMesh) -> bool:
    return any(values is not None for values in (raw.face_surfaces, raw.face_colors, raw.colors, raw.uvs))


def _twins_among(group: list[RawMesh]) -> list[Array]:
    """For each mesh, which of its triangles have a twin in any of them."""
    if len(group) == 1:
        return [has_twin(group[0].positions, group[0].triangles)]
    starts = np.cumsum([0, *(len(raw.positions) for raw in group[:-1])])
    positions = np.concatenate([raw.positions for raw in group])
    triangles = np.concatenate([raw.triangles + start for raw, start in zip(group, starts, strict=True)])
    return np.split(has_twin(positions, triangles), np.cumsum([raw.size for raw in group[:-1]]))


def _single_sided_where(raw: RawMesh, is_chosen: Array) -> RawMesh:
    """Those faces get a single-sided copy of their material."""
    copies = tuple(replace(surface, is_single_sided=True) for surface in raw.surfaces)
    face_surfaces = 0 if raw.face_surfaces is None else raw.face_surfaces
    return raw.replace(
        surfaces=raw.surfaces + copies,
        face_surfaces=np.where(is_chosen, face_surfaces + len(raw.surfaces), face_surfaces),
    )


def _primitives(raw: RawMesh, first_face: int, repairs: Counter[str]) -> Iterator[Primitive]:
    if not (raw.size and len(raw.instance_transforms)):
        return
    if not (np.abs(raw.instance_transforms) < _FARTHEST).all():
        raise InputError("a node's transform is not finite.")
    deforms = raw.motion and raw.motion.deformation
    if raw.indices is not None:
        check_indices(raw.indices, len(raw.positions))
        raw = raw.replace(indices=raw.indices.astype(np.int32, copy=False)).without_unused_vertices()
    raw = _without_non_finite(raw, repairs)
    if not deforms:  # a morph may give a sliver its area
        raw = _without_stray_slivers(raw, repairs)
    if not len(raw.positions):
        return
    is_stray = stray_points(raw.positions) if raw.topology == "points" and not deforms else None
    if is_stray is None:
        yield from _finished(raw, first_face, repairs)
        return
    # The strays become a primitive of their own, which the default view leaves out.
    repairs["stray_points"] += int(is_stray.sum())
    (near,) = _finished(raw.only_elements(np.flatnonzero(~is_stray)), first_face, repairs)
    (far,) = _finished(raw.only_elements(np.flatnonzero(is_stray)), first_face, repairs)
    spacing = near.mesh.spacing * near.mesh.to_source[0, 0] / far.mesh.to_source[0, 0]
    yield near
    yield replace(far, mesh=far.mesh.replace(point_spacing=spacing), is_framed=False)


def _finished(raw: RawMesh, first_face: int, repairs: Counter[str]) -> Iterator[Primitive]:
    has_own_normals = raw.normals is not None
    positions, to_source = centred(raw.positions)
    raw = _with_normals(raw.replace(positions=positions), repairs)
    raw = _with_face_colors_at_vertices(raw)
    for surface, piece in _by_surface(raw):
        attributes = {name: _clamped(name, values) for name, values in piece.attributes.items()}
        geometry = piece.positions, piece.topology, piece.indices, attributes, piece.face_ids
        mesh = Mesh(
            *geometry, to_source, vertex_ids=piece.vertex_ids, has_linear_colors=raw.has_linear_colors
        )
        motion = raw.motion
        if motion and motion.deformation and piece.vertex_ids is not None:
            deformation = motion.deformation.bound_to(mesh, piece.vertex_ids, has_own_normals)
            motion = motion._replace(deformation=deformation)
        variants = raw.variants
        if mesh.uvs is None:
            surface = surface.without_maps()
            variants = {index: variant.without_maps() for index, variant in variants.items()}
        elif surface.diffuse_map and not surface.multiplies_colors:
            mesh = mesh.replace(colors=None)  # a scan holds its colours twice, and they must count once
        places = np.zeros(len(raw.instance_transforms), int) if raw.places is None else raw.places
        yield Primitive(mesh, surface, raw.instance_transforms, first_face, variants, motion, places=places)


def _with_face_colors_at_vertices(raw: RawMesh) -> RawMesh:
    """Each face then needs vertices of its own."""
    if raw.face_colors is None or raw.indices is None:
        return raw
    colors = np.repeat(raw.face_colors, raw.indices.shape[1], axis=0)
    unshared = np.arange(raw.indices.size, dtype=np.int32).reshape(raw.indices.shape)
    return raw.only_vertices(raw.indices.ravel()).replace(indices=unshared, colors=colors)


def _clamped(name: str, values: Array) -> Array:
    limit = ATTRIBUTES[name].limit
    if limit is not None:
        values = np.nan_to_num(values.clip(-limit, limit))
    return values.astype(np.float32, copy=False)


def _without_non_finite(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    if not len(raw.positions) or -_FARTHEST < raw.positions.min() <= raw.positions.max() < _FARTHEST:
        return raw
    is_finite = np.asarray((np.abs(raw.positions) < _FARTHEST).all(axis=1))
    repairs["non_finite_vertices"] += int((~is_finite).sum())
    is_kept = is_finite if raw.indices is None else is_finite[raw.indices].all(axis=1)
    return raw.only_elements(np.flatnonzero(is_kept))


def _without_stray_slivers(raw: RawMesh, repairs: Counter[str]) -> RawMesh:
    """Triangles with no area close cracks and do no harm, unless they alone stretch the bounds."""
    if raw.topology != "triangles" or not len(raw.triangles):
        return raw
    box = aabb_of(raw.positions)
    is_outermost = np.empty(len(raw.positions), bool)
    ends = box.astype(raw.positions.dtype)[..., None]
    for chunk in chunks(len(raw.positions)):
        is_outermost[chunk] = (np.ascontiguousarray(raw.positions[chunk].T) == ends).any(axis=(0, 1))
    outer = raw.triangles[np.flatnonzero(take_in_chunks(is_outermost, raw.triangles)) // 3]
    outer = outer[_have_area(raw.positions, outer)]
    if len(outer) and np.array_equal(aabb_of(raw.positions[outer.ravel()]), box):
        return raw
    has_area = _have_area(raw.positions, raw.triangles)
    repairs["degenerate_triangles"] += int((~has_area).sum())
    return raw.only_elements(np.flatnonzero(has_area))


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
    if raw.topology != "triangles" or is_given.all():
        return raw
    compute = flat_normals if raw.is_flat and not is_given.any() else crease_normals
    normals, vertex_at, corners = compute(raw.positions, raw.triangles)
    if raw.normals is not None:
        corners = np.where(is_given[raw.triangles], raw.triangles + len(normals), corners)
        normals = np.concatenate([normals, raw.normals])
    if raw.attributes or raw.vertex_ids is not None:
        (vertex_at, rows), corners = join_corners(raw.triangles, corners)
        normals = normals[rows]
    return raw.only_vertices(vertex_at).replace(triangles=corners, normals=normals)


def _by_surface(raw: RawMesh) -> Iterator[tuple[SurfaceMaterial, RawMesh]]:
    if raw.face_surfaces is None:
        yield raw.surfaces[0], raw
        return
    for number, faces in groups(raw.face_surfaces):
        yield raw.surfaces[number], raw.only_elements(faces)
