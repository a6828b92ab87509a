"""A material as a mesh file gives it: coefficients, and the maps that vary them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from viewer.base.arrays import Vec3, vec3
from viewer.content.materials.extensions import (
    EXTENSION_MAPS,
    FACTORS,
    MATERIAL_LAYERS,
    NO_EXTENSIONS,
    Extensions,
)
from viewer.content.materials.texture import Texture
from viewer.scene.material import Material


class MapSlot(NamedTuple):
    is_srgb: bool
    multiplies: str | None = None  # a Material key: a scene that overrides that key drops the map too


_GLASS_ROUGHNESS = 0.05  # the tracer's is perfectly smooth, which would show no lamp's highlight


def map_slot(is_srgb: bool = False, multiplies: str | None = None) -> Any:
    """Declare a field as a MapSlot."""
    return field(default=None, metadata={"slot": MapSlot(is_srgb, multiplies)})


@dataclass(frozen=True)
class SurfaceMaterial:
    """Its maps are listed here, and those of glTF's extensions in Extensions.

    shaders/material/textures.glsl says what each does.
    """

    name: str = ""
    material: Material = field(default_factory=Material)
    diffuse_map: Texture | None = map_slot(is_srgb=True, multiplies="diffuse")
    specular_map: Texture | None = map_slot(is_srgb=True, multiplies="specular")
    emission_map: Texture | None = map_slot(is_srgb=True, multiplies="emission")
    normal_map: Texture | None = map_slot()
    alpha_map: Texture | None = map_slot()
    roughness_map: Texture | None = map_slot(multiplies="roughness")
    metallic_map: Texture | None = map_slot(multiplies="metallic")
    occlusion_map: Texture | None = map_slot(multiplies="ambient")
    extensions: Extensions = NO_EXTENSIONS
    extension_maps: tuple[tuple[str, Texture], ...] = ()  # each with its slot's name
    normal_scale: float = 1.0
    occlusion_strength: float = 1.0
    is_single_sided: bool = False  # whether the backs of its triangles are culled
    multiplies_colors: bool = False  # as glTF does with a map and vertex colours; elsewhere the map wins
    decodes_srgb: bool = True  # without it, a colour map's byte b counts as b / 255
    is_metal: bool = False  # whether vertex colours multiply ks as well as kd
    is_specular_glossiness: bool = False  # whether kd and ks imply the base colour and `metallic`
    alpha_cutoff: float = 0.0  # the surface is cut away where its alpha is below this
    is_blended: bool = False  # whether alpha, from the map and the vertex colours, multiplies opacity
    is_unlit: bool = False  # whether vertex colours multiply its emission, as they do kd
    base_color: Vec3 | None = None  # what `diffuse` was before it was dimmed to look like a metal

    @cached_property
    def maps(self) -> dict[str, Texture]:
        """Those that it has, by their slots' names."""
        textures = {slot: getattr(self, slot) for slot in _CORE_SLOTS} | dict(self.extension_maps)
        return {slot: texture for slot, texture in textures.items() if texture}

    def with_maps(self, changes: Mapping[str, Texture | None]) -> "SurfaceMaterial":
        """With the textures of those slots replaced. None empties a slot."""
        textures = {slot: texture for slot, texture in {**self.maps, **changes}.items() if texture}
        core: dict[str, Any] = {slot: textures.get(slot) for slot in _CORE_SLOTS}
        extension_maps = tuple((slot, textures[slot]) for slot in _EXTENSION_SLOTS if slot in textures)
        return replace(self, **core, extension_maps=extension_maps)

    def is_srgb(self, slot: str) -> bool:
        return self.decodes_srgb and MAP_SLOTS[slot].is_srgb

    @cached_property
    def distinct_maps(self) -> dict[tuple[Texture, bool], list[str]]:
        """Each texture, whether it is sRGB, and the slots that share it: glTF packs several in one image."""
        shared: dict[tuple[Texture, bool], list[str]] = {}
        for slot, texture in self.maps.items():
            shared.setdefault((texture, self.is_srgb(slot)), []).append(slot)
        return shared

    @cached_property
    def is_extended(self) -> bool:
        """A map can change a factor only if that is not zero."""
        varied = (name for name, map in EXTENSION_MAPS.items() if map.slot in self.maps and map.channels)
        return self.extensions != NO_EXTENSIONS or any(np.any(FACTORS[name].default) for name in varied)

    @cached_property
    def features(self) -> set[str]:
        """What it has that only a physically based reflection model can show."""
        features = {layer.feature for layer in MATERIAL_LAYERS if self.extensions.has(layer)}
        return features | {"metal"} if self._has_metal else features

    @property
    def _has_metal(self) -> bool:
        """Anywhere on it, by its file."""
        if not self.metallic_map:
            return self.is_metal
        most = self.metallic_map.bitmap.pixels[::8, ::8, 2].max() / 255
        return bool((self.material.metallic or 0) * most > 0.5)

    @property
    def needs_tangents(self) -> bool:
        return bool(self.normal_map or "clearcoat_normal_map" in self.maps or self.extensions.anisotropy)

    @cached_property
    def is_opaque(self) -> bool:
        return not (self.alpha_cutoff or self.is_transparent)

    @cached_property
    def is_transparent(self) -> bool:
        return self.is_blended or self.material.opacity not in (None, 1) or self.extensions.transmission > 0

    def without_maps(self) -> "SurfaceMaterial":
        """For a mesh with no texture coordinates. The factor of an emission map alone would flood it."""
        material = self.material.replace(emission=None) if self.emission_map else self.material
        return replace(self.with_maps(dict.fromkeys(self.maps)), material=material)

    def overridden(
        self, override: Material, has_vertex_color: bool, shows_backs: bool = False
    ) -> "SurfaceMaterial":
        """Under a scene's material, with every coefficient filled in."""
        dropped_maps: dict[str, Any] = {}
        # Colour maps and vertex colours multiply a coefficient, so one that the file leaves out must be 1.
        ones = {"diffuse": 1} if has_vertex_color else {}
        for slot in self.maps:
            is_srgb, key = MAP_SLOTS[slot]
            if key and getattr(override, key) is not None:
                dropped_maps[slot] = None
            if key and is_srgb:
                ones[key] = 1
        overridden = replace(
            self,
            **dropped_maps,
            is_single_sided=self.is_single_sided and not shows_backs,
            material=override.over(self.material).over(Material().replace(**ones)).completed(),
            base_color=None if override.diffuse else self.base_color,
            is_metal=self.is_metal and override.specular is None,
            is_specular_glossiness=self.is_specular_glossiness and override.metallic is None,
            is_blended=self.is_blended and override.opacity is None,
        )
        return overridden.tinted(override.tint) if override.tint else overridden

    def as_gltf_glass(self, thickness: float) -> "SurfaceMaterial":
        """With the material's `transmission` as the extension that the rasteriser draws under GGX."""
        material = self.material
        assert material.transmission and material.diffuse and material.ambient and material.ior
        share = max(material.transmission)
        # glTF's glass is tinted by the base colour.
        pairs = zip(material.transmission, self.base_color or material.diffuse, strict=True)
        color = vec3([clear + (1 - share) * diffuse for clear, diffuse in pairs])
        ambient = vec3([(1 - share) * channel for channel in material.ambient])
        f0 = ((material.ior - 1) / (material.ior + 1)) ** 2
        hidden_maps = ("diffuse_map", "roughness_map", "metallic_map") if share == 1 else ()
        return replace(
            self.with_maps(dict.fromkeys(hidden_maps)),
            material=material.replace(diffuse=color, ambient=ambient, metallic=0, roughness=_GLASS_ROUGHNESS),
            base_color=None,
            extensions=replace(self.extensions, transmission=share, f0=f0, thickness=thickness),
        )

    def tinted(self, tint: Vec3) -> "SurfaceMaterial":
        """It multiplies what a vertex colour would."""
        keys = ["ambient", "diffuse"]
        if self.is_metal:
            keys.append("specular")
        if self.is_unlit:
            keys.append("emission")
        material = self.material.replace(
            **{key: np.multiply(getattr(self.material, key), tint) for key in keys}
        )
        base_color = vec3(np.multiply(self.base_color, tint)) if self.base_color else None
        return replace(self, material=material, base_color=base_color)


_CORE_SLOTS: dict[str, MapSlot] = {
    declared.name: declared.metadata["slot"] for declared in fields(SurfaceMaterial) if declared.metadata
}
_EXTENSION_SLOTS = {map.slot: MapSlot(map.is_srgb) for map in EXTENSION_MAPS.values()}
MAP_SLOTS = _CORE_SLOTS | _EXTENSION_SLOTS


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
