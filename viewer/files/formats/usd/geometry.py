"""One USD prim as a mesh: a Mesh, Points or one of the simple shapes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pxr import UsdGeom, UsdShade

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats.common.polygons import triangulate
from viewer.files.formats.common.source import Source
from viewer.files.formats.usd.materials import FIRST_FRAME
from viewer.files.meshes.raw import RawMesh, check_indices, flipped_v, with_alpha, with_corner_values
from viewer.geometry import transforms
from viewer.geometry.shapes import DEFAULT_DETAIL, shape_mesh
from viewer.scene.material import Material

# From a material's path to its surface, and the name of the primvar that lays its maps.
SurfaceOf = Callable[[str], tuple[SurfaceMaterial, str]]

_SHAPE_AXES = {"X": (0, 0, -90), "Y": (0, 0, 0), "Z": (90, 0, 0)}


class _Primvar(NamedTuple):
    values: Array
    interpolation: str  # which of the mesh's elements each value belongs to


def material_path(prim: Any) -> str:
    material = UsdShade.MaterialBindingAPI(prim).ComputeBoundMaterial(UsdShade.Tokens.preview)[0]
    return str(material.GetPath()) if material else ""


def read_geometry(prim: Any, surface_of: SurfaceOf, source: Source) -> RawMesh | None:
    kind = prim.GetTypeName()
    surface, uv_name = surface_of(material_path(prim))
    colors = _primvar(prim, "displayColor") if surface == SurfaceMaterial() else None
    if colors and colors.interpolation == "constant":
        opacities = _primvar(prim, "displayOpacity")
        opacity = float(opacities.values.mean().clip(0, 1)) if opacities else None
        surface = SurfaceMaterial(
            material=Material().replace(diffuse=colors.values[0].clip(0), opacity=opacity)
        )
        colors = None
    if kind in ("Cube", "Sphere", "Cylinder", "Cone"):
        return _shape(prim, kind).replace(surfaces=(surface,))
    if kind not in ("Mesh", "Points"):
        source.leave_out(f"USD's {kind}")
        return None
    raw = RawMesh(
        np.array(_value(prim, "points") or []).reshape(-1, 3), surfaces=(surface,), has_linear_colors=True
    )
    if kind == "Mesh":
        return _with_faces(raw, prim, colors, uv_name, surface_of, source)
    return raw.replace(colors=with_alpha(colors.values)) if colors and len(colors.values) == raw.size else raw


def _shape(prim: Any, kind: str) -> RawMesh:
    mesh = shape_mesh(kind.lower(), DEFAULT_DETAIL)
    radius = _value(prim, "size") / 2 if kind == "Cube" else _value(prim, "radius")
    has_axis = kind in ("Cylinder", "Cone")
    half_height = _value(prim, "height") / 2 if has_axis else radius
    rotate = _SHAPE_AXES[_value(prim, "axis") if has_axis else "Y"]
    matrix = transforms.placement((radius, half_height, radius), rotate, (0, 0, 0))
    return RawMesh.of(
        mesh.positions, triangles=mesh.triangles, normals=mesh.normals, instance_transforms=matrix[None]
    )


def _with_faces(
    raw: RawMesh, prim: Any, colors: _Primvar | None, uv_name: str, surface_of: SurfaceOf, source: Source
) -> RawMesh:
    vertices = np.array(_value(prim, "faceVertexIndices") or [], int)  # of each polygon's corners
    sizes = np.array(_value(prim, "faceVertexCounts") or [], int)
    if sizes.sum() != len(vertices) or (sizes < 0).any():
        raise InputError(f"the faces' sizes of {prim.GetPath()} do not add up to its count of indices.")
    corners, polygons = _triangles(prim, raw.positions, vertices, sizes)

    surfaces = list(raw.surfaces)
    polygon_surfaces = np.zeros(len(sizes), int)
    for subset in UsdShade.MaterialBindingAPI(prim).GetMaterialBindSubsets():
        surface, subset_uv_name = surface_of(material_path(subset.GetPrim()))
        polygon_surfaces[np.array(subset.GetIndicesAttr().Get(FIRST_FRAME) or [], int)] = len(surfaces)
        surfaces.append(surface)
        uv_name = uv_name or subset_uv_name

    normals = _primvar(prim, "normals")
    if not normals and _value(prim, "normals"):
        normals = _Primvar(np.array(_value(prim, "normals")), UsdGeom.Mesh(prim).GetNormalsInterpolation())
    if not normals and _value(prim, "subdivisionScheme") not in ("none", "bilinear"):
        source.warn("USD's subdivision is not supported, so such a mesh is drawn as its coarse control mesh.")
    has_maps = any(surface.maps for surface in surfaces)
    uvs = (_primvar(prim, uv_name) or _primvar(prim, "st")) if has_maps else None

    def rows_of(primvar: _Primvar, what: str) -> Array:
        """Each corner's, in its values."""
        by_interpolation = {
            "constant": np.zeros_like(corners),
            "uniform": np.repeat(polygons[:, None], 3, axis=1),
            "faceVarying": corners,
        }
        rows = by_interpolation.get(primvar.interpolation, vertices[corners])
        check_indices(rows, len(primvar.values), what)
        return rows

    tables = {}
    if normals:
        tables["normals"] = normals.values, rows_of(normals, "normal")
    if colors:
        tables["colors"] = with_alpha(colors.values), rows_of(colors, "color")
    if uvs:
        tables["uvs"] = flipped_v(uvs.values), rows_of(uvs, "uv")
    raw = raw.replace(
        triangles=vertices[corners],
        surfaces=tuple(surfaces),
        face_surfaces=polygon_surfaces[polygons] if len(surfaces) > 1 else None,
    )
    return with_corner_values(raw, **tables)


def _triangles(prim: Any, positions: Array, vertices: Array, sizes: Array) -> tuple[Array, Array]:
    """Each triangle's three corners, counter-clockwise, and its polygon. Holes are left out."""
    chosen_corners, chosen_polygons = triangulate(positions, vertices, sizes)
    corners = np.arange(len(vertices))[chosen_corners].reshape(-1, 3)
    polygons = np.arange(len(sizes))[chosen_polygons]
    if _value(prim, "orientation") == "leftHanded":
        corners = corners[:, ::-1]
    is_kept = ~np.isin(polygons, _value(prim, "holeIndices") or [])
    return corners[is_kept], polygons[is_kept]


def _value(prim: Any, name: str) -> Any:
    return prim.GetAttribute(name).Get(FIRST_FRAME)


def _primvar(prim: Any, name: str) -> _Primvar | None:
    primvar: Any = UsdGeom.PrimvarsAPI(prim).FindPrimvarWithInheritance(name) if name else None
    values = primvar.ComputeFlattened(FIRST_FRAME) if primvar else None
    if values is None or not len(values):
        return None
    return _Primvar(np.atleast_2d(np.array(values, float)), primvar.GetInterpolation())
