"""One USD prim as a mesh: a Mesh, Points or one of the simple shapes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pxr import UsdGeom, UsdShade

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats.common.physical import Term
from viewer.files.formats.common.polygons import triangulate
from viewer.files.formats.common.uv_sets import Table
from viewer.files.formats.usd.context import Context, Primvar
from viewer.files.formats.usd.materials import Look, Materials
from viewer.files.meshes.raw import RawMesh, check_indices, shared_values, with_alpha, with_corner_values
from viewer.geometry import transforms
from viewer.geometry.shapes import DEFAULT_DETAIL, shape_mesh
from viewer.scene.material import Material

_SHAPES = "Cube", "Sphere", "Cylinder", "Cone", "Capsule", "Plane"
_SHAPE_AXES = {"X": (0, 0, -90), "Y": (0, 0, 0), "Z": (90, 0, 0)}
_NO_UVS = Primvar(np.zeros((1, 2)), "constant")  # what an input that is not connected reads


class Looks(NamedTuple):
    whole: Look
    subsets: tuple[Look, ...]


def _subsets(prim: Any) -> list[Any]:
    return list(UsdShade.MaterialBindingAPI(prim).GetMaterialBindSubsets())


def looks_of(materials: Materials, prim: Any, unbound: Look) -> Looks:
    whole = materials.look_of(prim, prim) or unbound
    return Looks(whole, tuple(materials.look_of(each.GetPrim(), prim) or whole for each in _subsets(prim)))


def displayed_look(context: Context, prim: Any) -> Look:
    """With no material: by its displayColor and displayOpacity."""
    colors, opacities = (context.primvar(prim, name) for name in ("displayColor", "displayOpacity"))
    is_even_color = colors and colors.interpolation == "constant"
    is_even_opacity = opacities and (opacities.values == opacities.values[0]).all()
    material = Material().replace(
        diffuse=Term(colors.values[0, :3]).color if colors and is_even_color else None,
        opacity=Term(opacities.values[0, 0]).fraction if opacities and is_even_opacity else None,
    )
    varies_opacity = bool(opacities and not is_even_opacity)
    return Look(
        SurfaceMaterial(material=material, is_blended=varies_opacity),
        "displayColor" if colors and not is_even_color else "",
        "displayOpacity" if varies_opacity else "",
    )


def read_geometry(context: Context, prim: Any, looks: Looks, deforms: bool) -> RawMesh | None:
    kind = prim.GetTypeName().removesuffix("_1")
    surfaces = tuple(look.surface for look in (looks.whole, *looks.subsets))
    if kind in _SHAPES:
        return _shape(context, prim, kind).replace(surfaces=surfaces[:1])
    if kind not in ("Mesh", "Points"):
        context.source.leave_out(f"USD's {kind}")
        return None
    positions = context.array(prim, "points", np.float32).reshape(-1, 3)
    vertex_ids = np.arange(len(positions)) if deforms else None
    raw = RawMesh(positions, surfaces=surfaces, has_linear_colors=True, vertex_ids=vertex_ids)
    if kind == "Mesh":
        return _with_faces(context, raw, prim, looks)
    if len(context.array(prim, "widths")):
        context.source.warn("the widths of its points are left out; the material's point_radius gives one.")
    colors = context.primvar(prim, looks.whole.colors)
    return raw.replace(colors=with_alpha(colors.values)) if colors and len(colors.values) == raw.size else raw


def _shape(context: Context, prim: Any, kind: str) -> RawMesh:
    def size(*names: str) -> float:
        return float(next((context.value(prim, name) for name in names if prim.HasAttribute(name)), 0) or 0)

    mesh = shape_mesh("sphere" if kind == "Capsule" else kind.lower(), DEFAULT_DETAIL)
    positions = mesh.positions
    radius = size("radius", "radiusBottom")
    if prim.HasAttribute("radiusTop") and size("radiusTop") != radius:
        context.source.leave_out("a shape's second radius")
    axis = context.value(prim, "axis") if prim.HasAttribute("axis") else "Y"
    scale = radius, size("height") / 2 if kind in ("Cylinder", "Cone") else radius, radius
    if kind == "Cube":
        scale = (size("size") / 2,) * 3
    elif kind == "Plane":
        across, along = ("length", "width") if axis == "X" else ("width", "length")
        scale = size(across) / 2, 1, size(along) / 2
    elif kind == "Capsule":  # a ball, whose halves are drawn apart
        positions = positions + np.outer(
            np.where(positions[:, 1] > 0, 0.5, -0.5), (0, size("height") / (radius or 1), 0)
        )
    matrix = transforms.placement(scale, _SHAPE_AXES[axis], (0, 0, 0))
    return RawMesh.of(
        positions, triangles=mesh.triangles, normals=mesh.normals, instance_transforms=matrix[None]
    )


def _with_faces(context: Context, raw: RawMesh, prim: Any, looks: Looks) -> RawMesh:
    vertices = context.array(prim, "faceVertexIndices", int)  # of each polygon's corners
    sizes = context.array(prim, "faceVertexCounts", int)
    if sizes.sum() != len(vertices) or (sizes < 0).any():
        raise InputError(f"the faces' sizes of {prim.GetPath()} do not add up to its count of indices.")
    context.note_animation(prim.GetAttribute("faceVertexIndices"), "faces")
    corners, polygons = _triangles(context, prim, raw.positions, vertices, sizes)
    polygon_surfaces = np.zeros(len(sizes), int)
    for number, subset in enumerate(_subsets(prim), 1):
        members = context.array(subset.GetPrim(), "indices", int)
        check_indices(members, len(sizes), "subset")
        polygon_surfaces[members] = number
    face_surfaces = polygon_surfaces[polygons]

    def table_of(primvar: Primvar, what: str) -> Table:
        by_interpolation = {
            "constant": np.zeros_like(corners),
            "uniform": np.repeat(polygons[:, None], 3, axis=1),
            "faceVarying": corners,
        }
        rows = by_interpolation.get(primvar.interpolation, vertices[corners])
        check_indices(rows, len(primvar.values), what)
        return primvar.values, rows

    def uv_set(name: str) -> str:
        return name if context.primvar(prim, name) else "st"

    tables = {}
    if normals := _normals(context, prim):
        tables["normals"] = table_of(normals, "normal")
    every_look = looks.whole, *looks.subsets
    if any(look.colors or look.opacities for look in every_look):
        rgba = np.ones((*corners.shape, 4), np.float32)
        for number, look in enumerate(every_look):
            for name, channels in ((look.colors, slice(3)), (look.opacities, slice(3, 4))):
                if primvar := context.primvar(prim, name):
                    values, rows = table_of(primvar, "color")
                    rgba[face_surfaces == number, :, channels] = values[rows[face_surfaces == number], :3]
        tables["colors"] = shared_values(
            with_alpha(rgba.reshape(-1, 4)), np.arange(corners.size).reshape(-1, 3)
        )
    surfaces = raw.surfaces
    if any(surface.maps for surface in surfaces):
        surfaces, tables["uvs"] = context.uv_sets.laid(
            surfaces, uv_set, lambda name: table_of(context.primvar(prim, name) or _NO_UVS, "uv")
        )
    surfaces = tuple(
        replace(surface, multiplies_colors=True) if look.opacities else surface
        for surface, look in zip(surfaces, every_look, strict=True)
    )
    raw = raw.replace(
        triangles=vertices[corners], surfaces=surfaces, face_surfaces=face_surfaces if looks.subsets else None
    )
    return with_corner_values(raw, **tables)


def _normals(context: Context, prim: Any) -> Primvar | None:
    """None too if its points move by themselves, as they are then computed for each pose."""
    if prim.GetAttribute("points").ValueMightBeTimeVarying():
        return None
    normals = context.primvar(prim, "normals")
    if not normals and len(given := context.array(prim, "normals")):
        normals = Primvar(given, UsdGeom.Mesh(prim).GetNormalsInterpolation())
    if not normals and context.value(prim, "subdivisionScheme") not in ("none", "bilinear"):
        context.source.warn(
            "USD's subdivision is not supported, so such a mesh is drawn as its coarse control mesh."
        )
    return normals


def _triangles(
    context: Context, prim: Any, positions: Array, vertices: Array, sizes: Array
) -> tuple[Array, Array]:
    """Each triangle's three corners, counter-clockwise, and its polygon. Holes are left out."""
    chosen_corners, chosen_polygons = triangulate(positions, vertices, sizes)
    corners = np.arange(len(vertices))[chosen_corners].reshape(-1, 3)
    polygons = np.arange(len(sizes))[chosen_polygons]
    if context.value(prim, "orientation") == "leftHanded":
        corners = corners[:, ::-1]
    is_kept = ~np.isin(polygons, context.array(prim, "holeIndices", int))
    return corners[is_kept], polygons[is_kept]
