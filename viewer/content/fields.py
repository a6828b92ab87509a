"""Numbers at a model's vertices or faces, and the colour map that shows them.

A field becomes a texture coordinate, and its map a small texture. So it is interpolated first and looked up
after, and every shading, the tracer and the probe draw it with no code of their own.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture
from viewer.geometry.mesh import Mesh
from viewer.scene.colormap import STEPS, colors_of

VALUES = "values"  # the name of a program's own field, which is shown without being asked for

_NAN_GREY = 160
_FARTHEST = 1e6  # of a coordinate, in ranges; past that a texel's number would overflow
# The texture's second row is the grey. A vertex with no value lies so far down that its whole triangle does.
_NAN_ROW = 1e6


@dataclass(frozen=True, eq=False)
class Field:
    """In the order of the file's own vertices, or of its triangles."""

    values: Array
    is_on_faces: bool = False

    @cached_property
    def extremes(self) -> tuple[float, ...]:
        """The least and the greatest finite value, if it has any."""
        finite = self.values if np.isfinite(self.values).all() else self.values[np.isfinite(self.values)]
        return (float(finite.min()), float(finite.max())) if len(finite) else ()


def range_of(fields: Iterable[Field]) -> tuple[float, float]:
    """That holds them all. It is never empty."""
    extremes = [value for field in fields for value in field.extremes] or [0.0, 1.0]
    low = min(extremes)
    high = max(extremes)
    margin = max(0.5, 1e-6 * abs(low)) if low == high else 0
    return low - margin, high + margin


class Scale(NamedTuple):
    """A colour map with its gaps filled: what a colour bar shows."""

    name: str
    low: float
    high: float
    label: str


@lru_cache(maxsize=64)
def _bitmap(name: str) -> Bitmap:
    pixels = np.full((2, STEPS, 4), 255, np.uint8)
    pixels[0, :, :3] = colors_of(name)
    pixels[1, :, :3] = _NAN_GREY
    return Bitmap(pixels, name)


def mapped_surface(surface: SurfaceMaterial, name: str, uv_set: int) -> SurfaceMaterial:
    """With the colour map in place of all of the file's colours and maps."""
    # A value on the border of two steps, as the middle of the range is, takes the upper despite rounding.
    transform = (1, 0, 1e-5), (0, 1, 0)
    texture = Texture(_bitmap(name), ("clamp", "clamp"), False, "NEAREST", uv_set, transform)
    material = surface.material.replace(diffuse=None, ambient=None, metallic=None, emission=None)
    return SurfaceMaterial(
        surface.name, material, diffuse_map=texture, is_single_sided=surface.is_single_sided
    )


def mapped_mesh(mesh: Mesh, field: Field, low: float, high: float) -> Mesh:
    """With the field as its last texture coordinates, from 0 at `low` to 1 at `high`."""
    if field.is_on_faces:
        faces = mesh.element_ids
        corners = mesh.triangles.ravel()  # each face needs vertices of its own
        mesh = mesh.replace(
            positions=mesh.positions[corners],
            attributes={name: values[corners] for name, values in mesh.attributes.items()},
            triangles=np.arange(len(corners), dtype=np.int32).reshape(-1, 3),
        )
        values = field.values[faces].repeat(3)
    else:
        rows = mesh.face_ids if mesh.topology == "points" else mesh.vertex_ids
        values = field.values if rows is None else field.values[rows]
    coordinates = np.empty((len(values), 2), np.float32)
    with np.errstate(all="ignore"):  # in float64, so that a large offset costs no precision
        shares = np.subtract(values, low, dtype=float) / (high - low)
    coordinates[:, 0] = np.nan_to_num(shares, copy=False).clip(-_FARTHEST, _FARTHEST)
    coordinates[:, 1] = np.where(np.isnan(values), np.float32(_NAN_ROW), np.float32(0.25))
    uvs = coordinates if mesh.uvs is None else np.hstack([mesh.uvs[:, :2], coordinates])
    return mesh.replace(uvs=uvs, colors=None, tangents=None)
