"""How a surface answers light."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from viewer.scene.arrays import Array, Vec3
from viewer.scene.kinds import Color, Number, Parameters
from viewer.scene.settings import Record, setting

MOST_SHININESS = 1e6
DEFAULT_GREY = 0.55


@dataclass(frozen=True, kw_only=True)
class Material(Record):
    """The coefficients of the lighting equation. One left out comes from the mesh file, or is the default."""

    diffuse: Vec3 | None = setting(Color(), "kd: the colour scattered evenly in all directions", None)
    specular: Vec3 | None = setting(Color(), "ks: the colour of the highlight", None)
    shininess: float | None = setting(Number(0, MOST_SHININESS), "n: larger is a tighter highlight", None)
    ambient: Vec3 | None = setting(Color(), "ka: the share of ambient light; by default diffuse", None)
    emission: Vec3 | None = setting(Color(), "ke: the colour given off with no light", None)
    opacity: float | None = setting(Number(0, 1), "The share of what is behind that it hides", None)
    roughness: float | None = setting(Number(0, 1), "For GGX; by default what matches shininess", None)
    metallic: float | None = setting(Number(0, 1), "For GGX: 1 is a metal of the diffuse colour", None)
    mirror: Vec3 | None = setting(Color(high=1), "When traced: the share reflected as by a mirror", None)
    transmission: Vec3 | None = setting(Color(high=1), "When traced: the share that meets clear glass", None)
    ior: float | None = setting(Number(0.1, 10), "When traced: the glass's index of refraction", None)
    parameters: tuple[tuple[str, float], ...] | None = setting(
        Parameters(), "A BRDF file's own numbers", None
    )

    def over(self, base: "Material") -> "Material":
        """This material, with its gaps filled from `base`."""
        return base.replace(**{key: value for key, value in vars(self).items() if value is not None})

    def completed(self) -> "Material":
        """This material with every coefficient given."""
        filled = self.over(_DEFAULT)
        matching = (2 / ((filled.shininess or 0) + 2)) ** 0.25  # see `from_metallic_roughness`
        roughness = matching if filled.roughness is None else filled.roughness
        return filled.replace(ambient=filled.ambient or filled.diffuse, roughness=roughness)


_DEFAULT = Material().replace(
    diffuse=DEFAULT_GREY,
    specular=0.25,
    shininess=60,
    emission=0,
    opacity=1,
    metallic=0,
    mirror=0,
    transmission=0,
    ior=1.5,
)


def _finish(specular: float, shininess: float) -> Material:
    """A finish leaves the colour alone, so it suits a mesh that has its own."""
    return Material().replace(specular=specular, shininess=shininess)


def _metal(color: Vec3, shininess: float) -> Material:
    return Material(diffuse=color, specular=color, shininess=shininess, metallic=1)


NAMED_MATERIALS = {
    "matte": _finish(0, 1),
    "eggshell": _finish(0.15, 10),
    "plastic": _finish(0.5, 100),
    "glossy": _finish(0.9, 1000),
    "gold": _metal((0.62, 0.4, 0.09), 60),
    "silver": _metal((0.52, 0.53, 0.55), 90),
    "copper": _metal((0.58, 0.22, 0.11), 50),
    "bronze": _metal((0.36, 0.2, 0.07), 35),
    "steel": _metal((0.27, 0.3, 0.34), 120),
    "mirror": _metal((0.3, 0.32, 0.35), 2000).replace(mirror=0.92),
    "glass": _finish(0.9, 2000).replace(transmission=1),
}

MAPS = tuple(
    f"{name}_map" for name in ("diffuse", "specular", "emission", "normal", "alpha", "roughness", "metallic")
)

Wrap = Literal["repeat", "clamp", "mirror"]


@dataclass(frozen=True, eq=False)
class Bitmap:
    """8-bit RGBA pixels, top row first. Textures that share one share its upload."""

    pixels: Array
    name: str


@dataclass(frozen=True)
class Texture:
    """A bitmap and the way to read it. (0, 0) is its top left corner."""

    bitmap: Bitmap
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
    smooth: bool = True
    uv_set: int = 0
    transform: tuple[Vec3, Vec3] = ((1, 0, 0), (0, 1, 0))  # rows that multiply (u, v, 1)

    def showing(self, bitmap: Bitmap) -> "Texture":
        return replace(self, bitmap=bitmap)


@dataclass(frozen=True)
class Skin:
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

    def without_maps(self) -> "Skin":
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
