"""The names of the ways to draw a scene: shadings, reflection models, terms and layers."""

from pathlib import Path
from typing import Any

from viewer.scene.kinds import FilePath
from viewer.scene.settings import Kind, nearest, refusal

SHADINGS = {"flat": "Flat", "gouraud": "Gouraud", "phong": "Phong", "blinn": "Blinn-Phong"}
CLASSIC_REFLECTIONS = {"lambert": "Lambert", "phong": "Phong", "blinn": "Blinn-Phong"}
REFLECTIONS = CLASSIC_REFLECTIONS | {  # the others are the files in shaders/brdf
    "normalized-phong": "Normalised Phong",
    "normalized-blinn": "Normalised Blinn-Phong",
    "ggx": "Cook-Torrance GGX",
    "oren-nayar": "Oren-Nayar",
    "ward": "Ward",
}
TERMS = ("ambient", "diffuse", "specular")
SHOWN = ("all", *TERMS, "normals")
GEOMETRY_LAYERS = ("depth", "normal", "model_id", "face_id")
LAYERS = ("radiance", *TERMS, *GEOMETRY_LAYERS)
LOOKS = tuple(dict.fromkeys([*SHADINGS, *REFLECTIONS, *SHOWN, "rasterised", "traced"]))

_SPELLINGS = {"normalised": "normalized", "rasterized": "rasterised", "cook-torrance": "ggx"}


def is_brdf_file(word: str) -> bool:
    return word.lower().endswith(".glsl")


def reflection_name(reflection: str) -> str:
    return REFLECTIONS.get(reflection) or Path(reflection).stem


def _plain(word: str) -> str:
    word = word.strip().lower().replace("_", "-")
    for other, own in _SPELLINGS.items():
        word = word.replace(other, own)
    return word


def _one_of(known: Any, value: Any) -> str:
    if isinstance(value, str | Path) and is_brdf_file(str(value)):
        return str(FilePath().parse(value))
    if isinstance(value, str) and _plain(value) in known:
        return _plain(value)
    raise refusal(f"{', '.join(known)} or a .glsl file", value, nearest(str(value), known))


def words_of(look: str) -> list[str]:
    """The words that + joins. A file's name comes last, and may have a + of its own."""
    first, plus, rest = look.partition("+")
    return [first, *words_of(rest)] if plus and _plain(first) in LOOKS else [look]


def listed_looks(value: Any) -> Any:
    """One text with commas stands for a list."""
    return [look.strip() for look in value.split(",")] if isinstance(value, str) else value


class Reflection(Kind):
    def parse(self, value: Any) -> str:
        return _one_of(REFLECTIONS, value)


class Looks(Kind):
    """Two to four ways to draw one scene, such as "gouraud+blinn" or "traced"."""

    def parse(self, value: Any) -> tuple[str, ...]:
        looks = listed_looks(value)
        if not (isinstance(looks, list | tuple) and 2 <= len(looks) <= 4):
            raise refusal("a list of two to four names", value)
        return tuple("+".join(_one_of(LOOKS, word) for word in words_of(str(look))) for look in looks)

    def dump(self, value: tuple[str, ...]) -> list[str]:
        return list(value)
