"""Shader variants: the same files, compiled with different macros so that each holds only what is in use.

shaders/README.md says what each macro means.
"""

from collections.abc import Collection
from functools import cache, lru_cache
from typing import NamedTuple

from viewer.base import limits
from viewer.content.environment.bright_sources import MAX_SOURCES
from viewer.content.environment.environment_map import ROUGHNESS_STEPS
from viewer.content.materials.brdf import Brdf, supports_extensions
from viewer.content.materials.extensions import EXTENSION_MAPS, MATERIAL_LAYERS
from viewer.content.materials.surface_material import MAP_SLOTS, SurfaceMaterial
from viewer.geometry.bvh import MAX_TREES
from viewer.gpu.programs.uniforms import LIGHT
from viewer.gpu.shadows.views import MAX_CASCADES
from viewer.prepare.batch import Batch
from viewer.scene.scene import Scene, reflection_of

Macros = tuple[tuple[str, int | str], ...]  # of two with one name, the later counts

FACE_ID_BASE = 4096
FEW_LIGHTS = 8  # up to here their count is compiled in, so that the loop over them unrolls
BLOCK_LIGHTS = 16_384 // LIGHT.nbytes
OCCLUSION_MAPS = 128

_MULTIPLY_BY_MAPS = "MULTIPLY_BY_MAPS(e, material_id, uvs)"
_UNPACK_LIGHT = LIGHT.unpack_macro("texelFetch(table, ivec2({}, index), 0)")

CONSTANTS = {
    "BLOCK_LIGHTS": BLOCK_LIGHTS,
    "MAX_AMBIENT_SAMPLES": limits.AMBIENT_SAMPLES,
    "OCCLUSION_MAPS": OCCLUSION_MAPS,
    "ROUGHNESS_STEPS": ROUGHNESS_STEPS,
    "MAX_SOURCES": MAX_SOURCES,
    "MAX_SHADOWS": limits.SHADOWS,
    "MAX_CASCADES": MAX_CASCADES,
    "MAX_MAPS": limits.MAPS,
    "MAX_LAYERS": limits.TRANSPARENT_LAYERS,
    "MAX_TREES": MAX_TREES,
    "FACE_ID_BASE": FACE_ID_BASE,
    "GBUFFER_LAYERS": 1,
    "GBUFFER_SAMPLES": 1,
    "MAP_COUNT": 1,  # an array cannot be empty
}
_PASS_SWITCHES = (
    "WRITE_DISPLAY_COLOR", "PEEL_OVERFLOW", "WRITE_NORMALS", "WRITE_IDS", "WRITE_PROBE",
    "GIVEN_TEXELS", "HAS_COLOR_OR_UV", "HAS_EMITTERS", "SHOWS_ENVIRONMENT", "TONE_NEUTRAL",
    "TONE_ACES", "TONE_AGX", "WRITE_BARYCENTRIC", "WRITE_COVERAGE", "HAS_BRIGHT_SOURCES",
    "WRITE_FACE_IDS",
)  # fmt: skip
_MESH_SWITCHES = (
    "POINTS", "LINES", "HAS_NORMALS", "HAS_VERTEX_COLOR", "HAS_UV", "HAS_TANGENTS", "HAS_ALPHA",
    "ALPHA_CUTOUT", "ALPHA_BLEND", "ONE_UV_TRANSFORM",
)  # fmt: skip


class Variant(NamedTuple):
    files: tuple[str, ...]  # one for each shader stage
    macros: Macros = ()
    brdf: Brdf | None = None

    @property
    def defines(self) -> dict[str, int | str]:
        """Every macro is defined in every variant, since GLSL takes a misspelt one for 0 in an #if."""
        of_the_brdf = {
            "HAS_BRDF": bool(self.brdf),
            "SUPPORTS_EXTENSIONS": supports_extensions(self.brdf),
            "HAS_SHADE": bool(self.brdf and self.brdf.is_shade),
            "READS_ROUGHNESS": bool(self.brdf and "roughness" in self.brdf.reads),
        }
        return _DEFAULTS | dict(self.macros) | of_the_brdf


def macros(**values: int | str) -> Macros:
    assert values.keys() <= _DEFAULTS.keys(), "a macro is misspelt, or missing from this file's lists"
    return tuple(values.items())


def scene_macros(scene: Scene) -> Macros:
    """Switches and the count of a few lights, but no amounts: dragging a slider compiles nothing."""
    lights = [light for light in scene.lights if light.enabled]
    types, are_many, field = {light.type for light in lights}, len(lights) > FEW_LIGHTS, scene.ambient_field
    return (
        ("MANY_LIGHTS", are_many),
        *[_UNPACK_LIGHT] * are_many,
        ("LIGHT_COUNT", "light_count" if are_many else len(lights)),
        ("HAS_SPOT_LIGHTS", are_many or "spot" in types),
        ("HAS_POSITIONAL_LIGHTS", are_many or bool(types - {"directional"})),
        ("HAS_AREA_LIGHTS", "area" in types),
        ("HAS_ENVIRONMENT", scene.environment is not None),
        ("AMBIENT_LINEAR", bool(field and field.fit == "linear")),
        ("AMBIENT_SMOOTH", bool(field and field.fit == "smooth")),
        ("AMBIENT_OCCLUSION", scene.ambient_occlusion),
        ("HAS_SHADOWS", any(light.shadows for light in lights)),
        ("REFLECTION_PHONG", reflection_of(scene) == "phong"),
        ("REFLECTION_BLINN", reflection_of(scene) == "blinn"),
        ("GOURAUD", scene.shading == "gouraud"),
        ("FLAT", scene.shading == "flat"),
        ("SIDES_BOTH", scene.sides == "both"),
        ("SIDES_ABS", scene.sides == "abs"),
        ("DEPTH_CUE", scene.depth_cue is not None and scene.show == "all"),
        ("SHOW_NORMALS", scene.show == "normals"),
        ("MARK_BACK_FACES", scene.mark_back_faces),
    )


def map_macros(maps: Collection[Collection[str]]) -> Macros:
    """Given the slots that each map fills. They count from 0, so a program takes no unit that it need not."""
    numbers = {
        slot.removesuffix("_map").upper(): number for number, slots in enumerate(maps) for slot in slots
    }
    multiplications = [
        f"e.{factor} *= sample_map(material_id, {number}, uvs).{map.channels};"
        for factor, map in EXTENSION_MAPS.items()
        for number, slots in enumerate(maps)
        if map.slot in slots and map.channels
    ]
    return (
        ("MAP_COUNT", max(len(maps), 1)),
        *((f"HAS_{name}_MAP", True) for name in numbers),
        *((f"SLOT_{name}", number) for name, number in numbers.items()),
        (_MULTIPLY_BY_MAPS, " ".join(multiplications)),
    )


def extension_macros(surfaces: Collection[SurfaceMaterial]) -> Macros:
    used = [surface.extensions for surface in surfaces if surface.is_extended]
    return (
        ("HAS_EXTENSIONS", bool(used)),
        *((layer.macro, any(extensions.has(layer) for extensions in used)) for layer in MATERIAL_LAYERS),
    )


def batch_macros(batch: Batch) -> Macros:
    """They come after the scene's, and overrule those that need a triangle."""
    topology, maps = batch.mesh.topology, batch.surface.maps
    chosen = (
        *(macros(GOURAUD=False, FLAT=False, MARK_BACK_FACES=False) if topology != "triangles" else ()),
        *macros(
            POINTS=topology == "points",
            LINES=topology == "lines",
            HAS_NORMALS=batch.mesh.normals is not None,
            HAS_VERTEX_COLOR=batch.has_vertex_color,
            HAS_UV=bool(maps),
            ONE_UV_TRANSFORM=len({(each.uv_set, each.transform, each.wrap) for each in maps.values()}) == 1,
            HAS_TANGENTS=batch.mesh.tangents is not None and batch.surface.needs_tangents,
            ALPHA_CUTOUT=batch.surface.alpha_cutoff > 0,
            HAS_ALPHA=not batch.surface.is_opaque,
            ALPHA_BLEND=batch.surface.is_transparent,
        ),
        *map_macros(batch.surface.distinct_maps.values()),
        *extension_macros([batch.surface]),
    )
    return _interned(chosen)


@cache
def _interned(chosen: Macros) -> Macros:
    """Equal macros become one object, so that comparing a thousand draw calls' takes no time."""
    return chosen


@lru_cache(maxsize=4096)
def mesh_variant(stages: tuple[str, ...], chosen: Macros, brdf: Brdf | None) -> Variant:
    """A program that draws meshes, with the given stages after the vertex shader."""
    on = _DEFAULTS | dict(chosen)
    numbers_faces = (on["WRITE_BARYCENTRIC"] or on["WRITE_FACE_IDS"]) and not on["POINTS"]
    needs_triangle = on["FLAT"] or (on["GOURAUD"] and on["SIDES_BOTH"]) or numbers_faces
    geometry = ["raster/lines.geom"] if on["LINES"] else ["raster/mesh.geom"] if needs_triangle else []
    files = "raster/mesh.vert", *geometry, *stages
    return Variant(files, tuple(on.items()), brdf)


def fullscreen_variant(fragment: str, chosen: Macros = (), brdf: Brdf | None = None) -> Variant:
    return Variant(("common/fullscreen.vert", fragment), chosen, brdf)


_DEFAULTS: dict[str, int | str] = {
    **dict.fromkeys(
        [name for name, _ in (*scene_macros(Scene()), *map_macros([MAP_SLOTS]), *extension_macros([]))], 0
    ),
    **dict.fromkeys([*_PASS_SWITCHES, *_MESH_SWITCHES, "HAS_BRDF", "HAS_SHADE", "READS_ROUGHNESS"], 0),
    **CONSTANTS,
    _MULTIPLY_BY_MAPS: "",
}
