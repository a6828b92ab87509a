"""The names of the ways to draw a scene: shadings, reflection models, terms and layers."""

from pathlib import Path
from typing import Any

from viewer.schema.field_types import FilePath
from viewer.schema.settings import FieldType, invalid_value, nearest

SHADINGS = {"flat": "Flat", "gouraud": "Gouraud", "phong": "Phong", "blinn": "Blinn-Phong"}
CLASSIC_REFLECTIONS = {"lambert": "Lambert", "phong": "Phong", "blinn": "Blinn-Phong"}
REFLECTIONS = CLASSIC_REFLECTIONS | {  # the others are the files in shaders/brdf
    "normalized-phong": "Normalised Phong",
    "normalized-blinn": "Normalised Blinn-Phong",
    "ggx": "Cook-Torrance GGX",
    "oren-nayar": "Oren-Nayar",
    "ward": "Ward",
}
TONE_MAPPINGS = ("none", "neutral", "aces", "agx")
LOOKS = ("plain", "lesson", "studio", "paper", "auto")
TERMS = ("ambient", "diffuse", "specular")
# What `show` can paint the surfaces with, in place of light.
PROPERTIES = {
    "normals": "Normals",
    "albedo": "Albedo",
    "roughness": "Roughness",
    "metallic": "Metallic",
    "uv": "Texture coordinates",
}
SHOWN = ("all", *TERMS, *PROPERTIES)
ID_LAYERS = ("model_id", "face_id", "part_id")
AOV_LAYERS = ("depth", "normal", *ID_LAYERS)
SURFACE_LAYERS = ("position", "barycentric", "albedo", "uv", "value")
LAYERS = ("radiance", *TERMS, *AOV_LAYERS, *SURFACE_LAYERS)
MODES = tuple(dict.fromkeys([*SHADINGS, *REFLECTIONS, *SHOWN, "rasterised", "traced"]))
BRDF_SUFFIXES = ".glsl", ".brdf", ".binary"  # GLSL, a file of BRDF Explorer's, and a MERL table

_SPELLINGS = {"normalised": "normalized", "rasterized": "rasterised", "cook-torrance": "ggx"}


def is_brdf_file(word: str) -> bool:
    return word.lower().endswith(BRDF_SUFFIXES)


def reflection_name(reflection: str) -> str:
    return REFLECTIONS.get(reflection) or Path(reflection).stem


def _plain(word: str) -> str:
    word = word.strip().lower().replace("_", "-")
    for other, ours in _SPELLINGS.items():
        word = word.replace(other, ours)
    return word


def _one_of(known: Any, value: Any) -> str:
    if isinstance(value, str | Path) and is_brdf_file(str(value)):
        return str(FilePath().parse(value))
    if isinstance(value, str) and _plain(value) in known:
        return _plain(value)
    raise invalid_value(
        f"{', '.join(known)} or a .glsl, .brdf or .binary file", value, nearest(str(value), known)
    )


def words_of(mode: str) -> list[str]:
    """The words that + joins. A file's name comes last, and may have a + of its own."""
    first, plus, rest = mode.partition("+")
    return [first, *words_of(rest)] if plus and _plain(first) in MODES else [mode]


def listed_modes(value: Any) -> Any:
    """One text with commas stands for a list."""
    return [mode.strip() for mode in value.split(",")] if isinstance(value, str) else value


class Reflection(FieldType):
    def parse(self, value: Any) -> str:
        return _one_of(REFLECTIONS, value)


class RenderModes(FieldType):
    """Two to four ways to draw one scene, such as "gouraud+blinn" or "traced"."""

    def parse(self, value: Any) -> tuple[str, ...]:
        modes = listed_modes(value)
        if not (isinstance(modes, list | tuple) and 2 <= len(modes) <= 4):
            raise invalid_value("a list of two to four names", value)
        return tuple("+".join(_one_of(MODES, word) for word in words_of(str(mode))) for mode in modes)

    def dump(self, value: tuple[str, ...]) -> list[str]:
        return list(value)
