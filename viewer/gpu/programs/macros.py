"""The one table of the shaders' macros. `make tables` writes it into shaders/README.md.

Every macro is defined in every variant, since GLSL takes a misspelt one for 0 in an #if.
"""

from typing import NamedTuple

from viewer.base import limits
from viewer.content.environment.bright_sources import MAX_SOURCES
from viewer.content.environment.environment_map import ROUGHNESS_STEPS
from viewer.content.materials.extensions import MATERIAL_LAYERS
from viewer.content.materials.surface_material import MAP_SLOTS
from viewer.geometry.bvh import MAX_TREES
from viewer.geometry.primitives import ATTRIBUTES
from viewer.gpu.programs.uniforms import LIGHT
from viewer.gpu.shadows.views import MAX_CASCADES

Macros = tuple[tuple[str, int | str], ...]  # of two with one name, the later counts

FACE_ID_BASE = 4096
FEW_LIGHTS = 8  # up to here their count is compiled in, so that the loop over them unrolls
BLOCK_LIGHTS = 16_384 // LIGHT.nbytes
MAX_SKY_AXES = 128
OCCLUSION_COLUMNS = 8
MULTIPLY_BY_MAPS = "MULTIPLY_BY_MAPS(e, material_id, uvs)"


class Row(NamedTuple):
    defaults: dict[str, int | str]
    meaning: str
    label: str = ""  # in the README, where the names are too many to list


def _switches(names: str, meaning: str, label: str = "") -> Row:
    return Row(dict.fromkeys(names.split(), 0), meaning, label)


def map_name(slot: str) -> str:
    """What stands for <NAME> in a map's macros."""
    return slot.removesuffix("_map").upper()


TABLE = {
    "From the scene": [
        _switches("LIGHT_COUNT", "the lights that are switched on"),
        _switches(
            "MANY_LIGHTS", f"they are more than {FEW_LIGHTS}, so their count and types are not compiled in"
        ),
        _switches("HAS_POSITIONAL_LIGHTS HAS_SPOT_LIGHTS HAS_SHADOWS", "any of them needs att, spot or vis"),
        _switches("HAS_AREA_LIGHTS HAS_ENVIRONMENT AMBIENT_OCCLUSION", "the scene has those"),
        _switches(
            "HAS_BRIGHT_SOURCES", "the environment has small bright parts, which get lights' highlights"
        ),
        _switches("NEEDS_BULGE", "it has shadows or occlusion, which are tested from the curved surface"),
        _switches("REFINED", "this is one step of a refined picture"),
        _switches("AMBIENT_LINEAR AMBIENT_SMOOTH", "the fit of its ambient field"),
        _switches("FLAT GOURAUD", "the shading; with neither, it is Phong's"),
        _switches(
            "REFLECTION_PHONG REFLECTION_BLINN", "the highlight; with neither, and no BRDF, it has none"
        ),
        _switches("SIDES_BOTH SIDES_ABS", "the normal is turned toward the eye, or toward each light"),
        _switches("DEPTH_CUE MARK_BACK_FACES EYE_DOME_LIGHTING", "the scene keys of those names"),
        _switches("SHOW_NORMALS SHOW_ALBEDO SHOW_ROUGHNESS SHOW_METALLIC SHOW_UV", "the key `show`"),
    ],
    "From the BRDF": [
        _switches("HAS_BRDF HAS_SHADE", "there is one; it is a user's `shade` function"),
        _switches("HAS_MEASURED_TABLE", "it is a table of measurements"),
        _switches("READS_ROUGHNESS", "it has a roughness"),
        _switches("SUPPORTS_EXTENSIONS", "glTF's material extensions are drawn under it"),
    ],
    "From the mesh and its material": [
        _switches("POINTS LINES", "its topology; with neither, it is triangles"),
        _switches("DISCS", "its points have a size of their own"),
        _switches(" ".join(attribute.macro for attribute in ATTRIBUTES.values()), "its vertex attributes"),
        _switches("ALPHA_CUTOUT ALPHA_BLEND HAS_ALPHA", "it is cut out; it is transparent; it is either"),
        _switches("HAS_EXTENSIONS", "it uses any of glTF's material extensions"),
        _switches(" ".join(layer.macro for layer in MATERIAL_LAYERS), "it uses that one"),
        _switches(
            " ".join(f"HAS_{map_name(slot)}_MAP" for slot in MAP_SLOTS), "it has that map", "HAS_<NAME>_MAP"
        ),
        _switches(
            " ".join(f"SLOT_{map_name(slot)}" for slot in MAP_SLOTS), "that map's index", "SLOT_<NAME>"
        ),
        Row({"MAP_COUNT": 1}, "the count of its maps, but at least 1, as an array cannot be empty"),
        Row({MULTIPLY_BY_MAPS: ""}, "multiplies the extensions' factors by their maps"),
        _switches("HAS_OWN_UV", "its own texture coordinates are shown, whether or not a map uses them"),
        _switches("ONE_UV_TRANSFORM", "all of its maps take the same texture coordinates"),
    ],
    "From the pass": [
        _switches("WRITE_DISPLAY_COLOR", "it draws straight into the 8-bit picture"),
        Row(
            {"GBUFFER_LAYERS": 1, "GBUFFER_SAMPLES": 1}, "the G-buffer's textures, and their samples a pixel"
        ),
        _switches(
            "WRITE_COVERAGE", "deferred shading resolves the samples, and writes their fraction as alpha"
        ),
        _switches("WRITE_OCCLUSION_MAP", "it looks along an axis of the sky"),
        _switches("PEEL_OVERFLOW", "it blends what is left after the last layer, unsorted"),
        _switches(
            "WRITE_NORMALS WRITE_IDS WRITE_FACE_IDS WRITE_PROBE WRITE_BARYCENTRIC",
            "the outputs of `aov.frag` and `surface_aov.frag`",
        ),
        _switches("GIVEN_TEXELS", "the probe gives the maps' values"),
        _switches("HAS_COLOR_OR_UV", "the tracer's tables hold those attributes"),
        _switches(
            "HAS_EMITTERS SHOWS_ENVIRONMENT", "a traced surface emits; the environment is the background"
        ),
        _switches("HAS_SHADOW_FLOOR", "the traced scene has a floor that shows only shadows"),
        _switches("TONE_NEUTRAL TONE_ACES TONE_AGX", "the tone curve"),
        _switches("NO_GAMMA_CORRECTION", "the 8-bit picture is linear"),
        Row({}, "loads that struct from a table", "UNPACK_<STRUCT>(table, index)"),
    ],
    "Constants that Python shares": [
        Row(
            {
                "BLOCK_LIGHTS": BLOCK_LIGHTS,
                "MAX_AMBIENT_SAMPLES": limits.AMBIENT_SAMPLES,
                "MAX_SOURCES": MAX_SOURCES,
                "MAX_SKY_AXES": MAX_SKY_AXES,
                "MAX_SHADOWS": limits.SHADOWS,
                "MAX_CASCADES": MAX_CASCADES,
                "MAX_MAPS": limits.MAPS,
                "MAX_TREES": MAX_TREES,
            },
            "the lengths of arrays",
        ),
        Row({"OCCLUSION_COLUMNS": OCCLUSION_COLUMNS}, "the maps in a row of the occlusion atlas"),
        Row({"MAX_LAYERS": limits.TRANSPARENT_LAYERS}, "the layers of transparency"),
        Row({"ROUGHNESS_STEPS": ROUGHNESS_STEPS}, "those of a prefiltered environment"),
        Row({"FACE_ID_BASE": FACE_ID_BASE}, "splits a face's number between two floats"),
    ],
}
DEFAULTS = {name: value for rows in TABLE.values() for row in rows for name, value in row.defaults.items()}


def macros(**values: int | str) -> Macros:
    assert values.keys() <= DEFAULTS.keys(), "a macro is misspelt, or missing from the table"
    return tuple(values.items())
