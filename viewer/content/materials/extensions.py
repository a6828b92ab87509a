"""The one table of glTF's material extensions: each factor, its key in a file, and the map that varies it.

The reader, the maps' slots, the shaders' switches and the sampling of the maps all follow from it.
shaders/material/extensions.glsl has a member of the same name for each factor, and says what it means.
"""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from viewer.base.arrays import Vec3


class Extension(NamedTuple):
    name: str  # in glTF
    strength: str = ""  # the factor that switches it on, where it is above zero
    macro: str = ""  # which is 1 in the shaders of a material that has it
    feature: str = ""  # what a warning calls it


class Map(NamedTuple):
    key: str  # in glTF
    slot: str
    channels: str = ""  # those that multiply the factor. With none, textures.glsl has a rule for it

    @property
    def is_srgb(self) -> bool:
        return self.channels == "rgb"


class Factor(NamedTuple):
    extension: Extension
    default: Any
    key: str  # in glTF. With none, the reader works it out from other keys
    low: float
    high: float
    map: Map | None


def factor(
    extension: Extension, default: Any, key: str = "", map: Map | None = None, low: float = 0, high: float = 1
) -> Any:
    """Declare a field of Extensions. A number is clamped to its range, and a colour to zero."""
    return field(default=default, metadata={"factor": Factor(extension, default, key, low, high, map)})


_SPECULAR = Extension("KHR_materials_specular")
_IOR = Extension("KHR_materials_ior")
_VOLUME = Extension("KHR_materials_volume")
_CLEARCOAT = Extension("KHR_materials_clearcoat", "clearcoat", "HAS_CLEARCOAT", "clear coat")
_SHEEN = Extension("KHR_materials_sheen", "sheen_color", "HAS_SHEEN", "sheen")
_ANISOTROPY = Extension("KHR_materials_anisotropy", "anisotropy", "HAS_ANISOTROPY", "anisotropy")
_IRIDESCENCE = Extension("KHR_materials_iridescence", "iridescence", "HAS_IRIDESCENCE", "thin film")
_TRANSMISSION = Extension("KHR_materials_transmission", "transmission", "HAS_TRANSMISSION", "glass")

_WHITE = 1.0, 1.0, 1.0
_BLACK = 0.0, 0.0, 0.0


@dataclass(frozen=True)
class Extensions:
    """With these defaults, the material is plain GGX."""

    specular: float = factor(
        _SPECULAR, 1.0, "specularFactor", Map("specularTexture", "specular_weight_map", "a")
    )
    specular_color: Vec3 = factor(
        _SPECULAR, _WHITE, "specularColorFactor", Map("specularColorTexture", "specular_color_map", "rgb")
    )
    f0: float = factor(_IOR, 0.04)

    clearcoat: float = factor(
        _CLEARCOAT, 0.0, "clearcoatFactor", Map("clearcoatTexture", "clearcoat_map", "r")
    )
    clearcoat_roughness: float = factor(
        _CLEARCOAT,
        0.0,
        "clearcoatRoughnessFactor",
        Map("clearcoatRoughnessTexture", "clearcoat_roughness_map", "g"),
    )
    clearcoat_normal_scale: float = factor(
        _CLEARCOAT, 1.0, map=Map("clearcoatNormalTexture", "clearcoat_normal_map")
    )

    sheen_color: Vec3 = factor(
        _SHEEN, _BLACK, "sheenColorFactor", Map("sheenColorTexture", "sheen_color_map", "rgb")
    )
    sheen_roughness: float = factor(
        _SHEEN, 0.0, "sheenRoughnessFactor", Map("sheenRoughnessTexture", "sheen_roughness_map", "a")
    )

    anisotropy: float = factor(
        _ANISOTROPY, 0.0, "anisotropyStrength", Map("anisotropyTexture", "anisotropy_map", "b")
    )
    anisotropy_rotation: float = factor(_ANISOTROPY, 0.0)

    iridescence: float = factor(
        _IRIDESCENCE, 0.0, "iridescenceFactor", Map("iridescenceTexture", "iridescence_map", "r")
    )
    iridescence_ior: float = factor(_IRIDESCENCE, 1.3, "iridescenceIor", low=1, high=10)
    iridescence_thickness: tuple[float, float] = factor(
        _IRIDESCENCE, (100.0, 400.0), map=Map("iridescenceThicknessTexture", "iridescence_thickness_map")
    )

    transmission: float = factor(
        _TRANSMISSION, 0.0, "transmissionFactor", Map("transmissionTexture", "transmission_map", "r")
    )
    # In the file's own units, before its nodes' transforms.
    thickness: float = factor(
        _VOLUME, 0.0, "thicknessFactor", Map("thicknessTexture", "thickness_map", "g"), high=1e15
    )
    absorption: Vec3 = factor(_VOLUME, _BLACK)

    def has(self, extension: Extension) -> bool:
        strength = getattr(self, extension.strength)
        return any(strength) if isinstance(strength, tuple) else bool(strength)


NO_EXTENSIONS = Extensions()
FACTORS: dict[str, Factor] = {declared.name: declared.metadata["factor"] for declared in fields(Extensions)}
EXTENSIONS = list(dict.fromkeys(declared.extension for declared in FACTORS.values()))
# Those that can be switched off.
MATERIAL_LAYERS = [extension for extension in EXTENSIONS if extension.strength]
EXTENSION_MAPS = {name: declared.map for name, declared in FACTORS.items() if declared.map}  # by factor
