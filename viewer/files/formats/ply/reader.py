"""PLY: what its columns mean."""

import re

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.asset import Extras
from viewer.content.fields import Field
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Texture
from viewer.files.formats.common.numbers import whole_numbers
from viewer.files.formats.common.polygons import polylines, strips, triangulate
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.formats.ply.tables import Element, read_elements
from viewer.files.meshes.raw import (
    RawMesh,
    blended_by_colors,
    check_indices,
    flipped_v,
    linear_colors,
    linear_colors_and_alpha,
    with_corner_values,
    with_face_colors,
)

_COLORS = ("red green blue", "r g b", "diffuse_red diffuse_green diffuse_blue")
_NORMALS = ("nx ny nz", "normal_x normal_y normal_z")
_UVS = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")
_JOINED = {"face", "tristrips", "edge"}
_FIRST_HARMONIC = 0.28209479  # a Gaussian splat's colour is its spherical harmonics' constant term


def read(data: bytes, source: Source) -> ReadResult:
    elements, comments = read_elements(data)
    vertex = elements.get("vertex")
    if not (vertex and vertex.count):
        return ReadResult([])
    if "packed_position" in vertex.columns:
        raise InputError(
            "this is a compressed Gaussian splat, which is not supported; export it as a plain PLY."
        )
    if {"scale_0", "rot_0"} <= vertex.columns.keys():
        source.warn("its Gaussian splats are drawn as plain points, without their size and opacity.")
    if "material" in elements and any("material_index" in each.columns for each in elements.values()):
        source.leave_out("PLY's material element")
    positions = _table(vertex, "x y z")
    if positions is None:
        raise InputError("its vertices have no x, y and z.")
    names = [comment.split(None, 1)[-1] for comment in comments if comment.lower().startswith("texturefile")]
    bitmaps = (source.texture_file(name) for name in names)
    surfaces = tuple(
        SurfaceMaterial(diffuse_map=Texture(bitmap) if bitmap else None) for bitmap in bitmaps
    ) or (SurfaceMaterial(),)
    uvs = _table(vertex, *_UVS) if surfaces[0].maps else None
    filled = {name: element for name, element in elements.items() if element.count}
    fields = {name: Field(values) for name, values in _other_columns(vertex).items()}
    raw = RawMesh.of(
        positions if positions.dtype.kind == "f" else positions.astype(float),
        normals=_table(vertex, *_NORMALS),
        colors=_colors(vertex),
        uvs=None if uvs is None else flipped_v(uvs),
        vertex_ids=np.arange(vertex.count, dtype=np.int32) if fields and filled.keys() & _JOINED else None,
        surfaces=surfaces,
    )
    meshes = []
    if "face" in filled:
        mesh, polygons = _with_faces(raw, filled["face"], source)
        meshes.append(mesh)
        for name, values in _other_columns(filled["face"]).items():
            fields[f"face_{name}" if name in fields else name] = Field(values[polygons], is_on_faces=True)
    elif "tristrips" in filled:
        corners, sizes = _indices(filled["tristrips"])
        meshes.append(raw.replace(triangles=strips(np.insert(corners.astype(int), np.cumsum(sizes), -1))))
    if "edge" in filled:
        meshes.append(_lines(raw, filled["edge"]))
    return ReadResult(list(map(blended_by_colors, meshes or [raw])), extras=Extras(fields=fields))


def _other_columns(element: Element) -> dict[str, Array]:
    """Copies, as a column may be a view of the whole file. A splat's dozens mean nothing one by one."""
    known = {*" ".join([*_COLORS, *_UVS, *_NORMALS]).split(), "x", "y", "z", "alpha", "texnumber"}
    return {
        name: values.astype(values.dtype.newbyteorder("="))
        for name, values in element.columns.items()
        if name not in known
        and name not in element.sizes
        and not re.match(r"(f_dc|f_rest|scale|rot)_\d", name)
    }


def _lines(raw: RawMesh, edge: Element) -> RawMesh:
    ends = _table(edge, "vertex1 vertex2", "v1 v2", "source target")
    return raw.as_lines(polylines(*_indices(edge)) if ends is None else whole_numbers(ends)).replace(
        face_colors=None if ends is None else _colors(edge)
    )


def _table(element: Element, *spellings: str) -> Array | None:
    for names in map(str.split, spellings):
        if all(name in element.columns and name not in element.sizes for name in names):
            table = np.stack([element.columns[name] for name in names], axis=1)
            return table.astype(table.dtype.newbyteorder("="), copy=False)
    return None


def _colors(element: Element) -> Array | None:
    for spelling in _COLORS:
        colors = _table(element, spelling)
        if colors is not None:
            is_whole = element.declared[spelling.split()[0]].kind != "f" and not (colors % 1).any()
            return linear_colors_and_alpha(
                colors.astype(np.int32) if is_whole else colors, _table(element, "alpha")
            )
    harmonics = _table(element, "f_dc_0 f_dc_1 f_dc_2")
    return None if harmonics is None else linear_colors((0.5 + _FIRST_HARMONIC * harmonics).clip(0, 1))


def _indices(element: Element) -> tuple[Array, Array]:
    name = next(
        (name for name in ("vertex_indices", "vertex_index", *element.sizes) if name in element.sizes), None
    )
    if name is None:
        raise InputError("its faces have no list of vertex indices.")
    return whole_numbers(element.columns[name]), element.sizes[name]


def _with_faces(raw: RawMesh, face: Element, source: Source) -> tuple[RawMesh, Array | slice]:
    """And the number of each triangle's polygon."""
    corners, sizes = _indices(face)
    chosen, polygons = triangulate(raw.positions, corners, sizes)
    raw = raw.replace(triangles=corners[chosen].reshape(-1, 3))
    colors = _colors(face)
    if colors is not None:
        raw = with_face_colors(raw, colors[polygons], source.warn)
    numbers = _table(face, "texnumber")
    if len(raw.surfaces) > 1 and numbers is not None:
        numbers = whole_numbers(numbers[:, 0]).clip(0)
        check_indices(numbers, len(raw.surfaces), "texture")
        raw = raw.replace(face_surfaces=numbers[polygons])
    if any(surface.maps for surface in raw.surfaces) and np.array_equal(
        face.sizes.get("texcoord", ()), 2 * sizes
    ):
        uvs = flipped_v(face.columns["texcoord"].reshape(-1, 2)[chosen])
        raw = with_corner_values(raw, uvs=(uvs, np.arange(len(uvs))))
    return raw, polygons
