"""A material as a mesh file gives it: coefficients, and the maps that vary them."""

from dataclasses import dataclass, field, replace
from typing import Any

from viewer.arrays import Vec3
from viewer.content.texture import Texture
from viewer.scene.material import Material

MAPS = tuple(
    f"{name}_map" for name in ("diffuse", "specular", "emission", "normal", "alpha", "roughness", "metallic")
)


@dataclass(frozen=True)
class SurfaceMaterial:
    """What a mesh file says of a surface: coefficients, and what varies them from place to place."""

    name: str = ""
    material: Material = field(default_factory=Material)
    diffuse_map: Texture | None = None
    specular_map: Texture | None = None
    emission_map: Texture | None = None
    normal_map: Texture | None = None
    normal_scale: float = 1.0
    alpha_map: Texture | None = None
    alpha_cutoff: float = 0.0  # the surface is cut away where its alpha is below this
    is_blended: bool = False  # whether alpha, from the map and the vertex colours, multiplies opacity
    is_unlit: bool = False  # whether vertex colours multiply its emission, as they do kd
    roughness_map: Texture | None = None  # in green
    metallic_map: Texture | None = None  # in blue
    base_color: Vec3 | None = None  # what `diffuse` was before it was dimmed to look like a metal

    @property
    def has_maps(self) -> bool:
        return any(getattr(self, name) for name in MAPS)

    @property
    def is_opaque(self) -> bool:
        return not (self.alpha_cutoff or self.is_transparent)

    @property
    def is_transparent(self) -> bool:
        return self.is_blended or self.material.opacity not in (None, 1)

    def without_maps(self) -> "SurfaceMaterial":
        """For a mesh with no texture coordinates. The factor of an emission map alone would flood it."""
        material = self.material.replace(emission=None) if self.emission_map else self.material
        no_maps: dict[str, Any] = dict.fromkeys(MAPS)
        return replace(self, material=material, **no_maps)


def from_metallic_roughness(base: Vec3, metallic: float, roughness: float) -> Material:
    """The Phong terms that look most like a physically based material under direct light."""
    gloss = 1 - roughness
    # A real metal has no diffuse term, but with nothing round it to reflect it would be black.
    diffuse = [channel * (1 - 0.7 * metallic * gloss) for channel in base]
    specular = [(0.5 * gloss**2) * (1 - metallic) + channel * gloss * metallic for channel in base]
    # Walter et al. 2007 match a Phong exponent to a slope alpha, which in glTF is roughness squared.
    shininess = min(max(2 / max(roughness, 0.01) ** 4 - 2, 1), 10_000)
    return Material().replace(
        diffuse=diffuse, specular=specular, shininess=shininess, metallic=metallic, roughness=roughness
    )
