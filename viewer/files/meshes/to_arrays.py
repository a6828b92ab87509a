"""A loaded mesh as the arrays that `Model.from_arrays` takes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array, normalize
from viewer.content.asset import Asset, Primitive
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats import format_named
from viewer.files.inputs import is_current
from viewer.files.meshes.raw import RawMesh, flipped_v
from viewer.files.meshes.reading import read_raw
from viewer.geometry import transforms

Arrays = dict[str, Array]

_INDICES = {"triangles": "faces", "lines": "lines"}


def arrays_of(asset: Asset) -> Arrays:
    """In the source's own order of vertices, if it is one mesh. They may be shared with the asset."""
    if asset.arrays:
        return dict(asset.arrays)
    raw = asset.original or _read_again(asset)
    return _of_raw(raw) if isinstance(raw, RawMesh) else arrays_of_primitives(asset.primitives)


def _read_again(asset: Asset) -> RawMesh | None:
    """Loading splits vertices and rounds them, and keeping the file's own would double the memory."""
    source = asset.source
    format = format_named(source.name) if isinstance(source, Path) else None
    if not (isinstance(source, Path) and format and not format.library and is_current(asset)):
        return None
    if any(primitive.motion or primitive.first_face for primitive in asset.primitives):
        return None
    with diagnostics.listening(diagnostics.Collector()):  # it has said all that once
        raws = read_raw(source).meshes
    return raws[0] if len(raws) == 1 and len(raws[0].instance_transforms) == 1 else None


def _of_raw(raw: RawMesh) -> Arrays:
    arrays = _placed(raw.positions, raw.normals, raw.instance_transforms[0])
    if raw.indices is not None:
        arrays[_INDICES[raw.topology]] = raw.indices
    surface = raw.surfaces[0] if raw.face_surfaces is None else SurfaceMaterial()
    if raw.uvs is not None:
        arrays["uv"] = flipped_v(raw.uvs)
    colors = raw.face_colors if raw.colors is None else raw.colors
    if raw.uvs is not None and surface.diffuse_map:
        arrays["texture"] = surface.diffuse_map.bitmap.pixels
    elif colors is not None:
        arrays["colors"] = colors.clip(0, 1)
    elif raw.face_surfaces is not None:
        arrays["colors"] = np.array([_color_of(surface) for surface in raw.surfaces])[raw.face_surfaces]
    return arrays


def _placed(positions: Array, normals: Array | None, matrix: Array) -> Arrays:
    arrays = {"vertices": transforms.apply(matrix, positions)}
    if normals is not None:
        arrays["normals"] = normalize(normals @ transforms.normal_matrices(matrix[None])[0][0].T)
    return arrays


def _color_of(surface: SurfaceMaterial) -> Array:
    material = surface.material.completed()
    return np.clip([*(material.diffuse or ()), material.opacity or 0], 0, 1)


def arrays_of_primitives(primitives: Sequence[Primitive]) -> Arrays:
    """A face's row is its face id. The copies that a file makes of a mesh come after all of those."""
    textures = {primitive.surface.diffuse_map for primitive in primitives}
    texture = next(iter(textures)) if len(textures) == 1 else None
    are_all_points = all(primitive.mesh.topology == "points" for primitive in primitives)
    drawn = [each for each in primitives if are_all_points or each.mesh.topology != "points"]
    has_normals = any(each.mesh.normals is not None for each in drawn)
    has_uvs = any(each.mesh.uvs is not None for each in drawn)
    differ_in_color = len({each.surface.material.diffuse for each in drawn}) > 1
    has_colors = differ_in_color or any(each.mesh.colors is not None for each in drawn)

    pieces: list[Arrays] = []
    numbered = []
    others: dict[str, list[Array]] = {"faces": [], "lines": []}
    start = 0
    for primitive in drawn:
        mesh = primitive.mesh
        count = len(mesh.positions)
        for number, matrix in enumerate(primitive.instance_transforms @ mesh.to_source):
            piece = _placed(mesh.positions, mesh.normals, matrix)
            if has_normals:
                piece.setdefault("normals", np.tile((0.0, 0.0, 1.0), (count, 1)))
            if has_uvs:
                piece["uv"] = np.zeros((count, 2)) if mesh.uvs is None else flipped_v(mesh.uvs)
            if has_colors:
                piece["colors"] = (
                    np.tile(_color_of(primitive.surface), (count, 1))
                    if mesh.colors is None
                    else mesh.colors.clip(0, 1)
                )
            pieces.append(piece)
            if mesh.topology == "triangles" and not number:
                ids = np.arange(mesh.size) if mesh.face_ids is None else mesh.face_ids
                numbered.append((primitive.first_face + ids, mesh.triangles + start))
            elif mesh.indices is not None:
                others[_INDICES[mesh.topology]].append(mesh.indices + start)
            start += count

    arrays = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    if numbered:
        faces = np.zeros((max(ids.max() for ids, _ in numbered) + 1, 3), np.int32)  # one left out has no area
        for ids, triangles in numbered:
            faces[ids] = triangles
        others["faces"].insert(0, faces)
    arrays |= {name: np.concatenate(parts) for name, parts in others.items() if parts}
    if texture and has_uvs:
        arrays["texture"] = texture.bitmap.pixels
    return arrays
