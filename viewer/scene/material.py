"""How a surface answers light."""

from dataclasses import dataclass
from typing import ClassVar

from viewer.base.arrays import Vec3
from viewer.schema.field_types import Color, NameOrIndex, Number, Parameters, Table
from viewer.schema.settings import Settings, setting

MAX_SHININESS = 1e6
DEFAULT_GREY = 0.55


@dataclass(frozen=True, kw_only=True)
class Material(Settings):
    """The coefficients of the lighting equation. One left out comes from the mesh file, or is the default."""

    diffuse: Vec3 | None = setting(
        Color(), "kd: the colour scattered evenly in all directions", None, label="kd  diffuse"
    )
    tint: Vec3 | None = setting(Color(), "Multiplies kd and ka, and keeps a texture or vertex colours", None)
    specular: Vec3 | None = setting(Color(), "ks: the colour of the highlight", None, label="ks  specular")
    shininess: float | None = setting(
        Number(0, MAX_SHININESS), "n: larger is a tighter highlight", None, label="n  shininess"
    )
    ambient: Vec3 | None = setting(
        Color(), "ka: the fraction of ambient light reflected; by default diffuse", None, label="ka  ambient"
    )
    emission: Vec3 | None = setting(
        Color(is_radiance=True), "ke: the colour given off with no light", None, label="ke  emission"
    )
    opacity: float | None = setting(
        Number(0, 1), "1 hides what is behind, and 0 is invisible", None, group="transparency"
    )
    roughness: float | None = setting(
        Number(0, 1), "For GGX: 0 is polished; by default what matches shininess", None, group="physical"
    )
    metallic: float | None = setting(
        Number(0, 1), "For GGX: 1 is a metal of the diffuse colour", None, group="physical"
    )
    mirror: Vec3 | None = setting(
        Color(high=1), "When traced: the fraction reflected as by a mirror", None, group="physical"
    )
    transmission: Vec3 | None = setting(
        Color(high=1),
        "Under GGX or traced: the fraction that is clear glass",
        None,
        group="transparency",
        label="glass",
    )
    ior: float | None = setting(
        Number(0.1, 10),
        "The glass's index of refraction",
        None,
        group="transparency",
        label="refractive index",
    )
    line_width: float | None = setting(Number(0.1, 100), "Of a mesh's lines, in pixels", None)
    point_size: float | None = setting(
        Number(1, 64), "Points are discs this wide, in pixels; by default squares that close their gaps", None
    )
    point_radius: float | None = setting(
        Number(0, exclusive=True), "Points are lit balls of this radius in the scene, in place of discs", None
    )
    parameters: tuple[tuple[str, float | Vec3], ...] | None = setting(
        Parameters(), "A table of a shader's own numbers and colours", None, group="shader"
    )

    _synonyms: ClassVar = {
        "color": "diffuse",
        "base_color": "diffuse",
        "albedo": "diffuse",
        "kd": "diffuse",
        "ks": "specular",
        "ka": "ambient",
        "ke": "emission",
        "emissive": "emission",
        "alpha": "opacity",
        "transparency": "opacity",
        "metalness": "metallic",
    }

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
    tint=1,
    specular=0.25,
    shininess=60,
    emission=0,
    opacity=1,
    metallic=0,
    mirror=0,
    transmission=0,
    ior=1.5,
    line_width=1,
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


@dataclass(frozen=True, kw_only=True)
class Override(Settings):
    """A change to just one of a file's materials."""

    name: str | int = setting(NameOrIndex(), "Its name in the file, or its number from 0")
    material: Material = setting(
        Table(Material, NAMED_MATERIALS), "Goes over the model's material", Material()
    )
