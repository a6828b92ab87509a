"""A metallic-roughness material, for the formats that have one like glTF's."""

from typing import Any, NamedTuple

import numpy as np

from viewer.base.arrays import vec3
from viewer.content.materials.surface_material import SurfaceMaterial, from_metallic_roughness
from viewer.content.materials.texture import Texture


class Term(NamedTuple):
    factor: Any  # a number or a colour
    map: Texture | None = None  # which multiplies it. That of a number has the same in every channel

    @property
    def fraction(self) -> float:
        return float(np.clip(np.nan_to_num(self.factor), 0, 1))

    @property
    def color(self) -> tuple[float, float, float]:
        return vec3(np.nan_to_num(np.broadcast_to(self.factor, 3)).clip(0, 1e15))

    @property
    def mean_fraction(self) -> float:
        return self.fraction * (self.map.bitmap.pixels.mean() / 255 if self.map else 1)


def physical_surface(
    name: str, base: Term, metallic: Term, roughness: Term, emission: Term
) -> SurfaceMaterial:
    terms = from_metallic_roughness(base.color, metallic.mean_fraction, roughness.mean_fraction)
    return SurfaceMaterial(
        name,
        terms.replace(metallic=metallic.fraction, roughness=roughness.fraction, emission=emission.color),
        diffuse_map=base.map,
        emission_map=emission.map,
        roughness_map=roughness.map,
        metallic_map=metallic.map,
        is_metal=metallic.mean_fraction > 0.5,
        base_color=base.color,
    )


def reflectance_of(ior: float) -> float:
    """Fresnel's, of a dielectric that is seen head on."""
    return round(((ior - 1) / (ior + 1)) ** 2, 9)
