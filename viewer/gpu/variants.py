"""Shader variants: the same files, compiled with different macros so that each holds only what is in use.

shaders/README.md says what each macro means.
"""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from viewer import limits
from viewer.content.brdf import Brdf
from viewer.content.surface_material import MAP_SLOTS
from viewer.geometry.bvh import MAX_TREES
from viewer.gpu.shadow_views import MAX_CASCADES
from viewer.instancing import Batch
from viewer.scene.scene import Scene, reflection_of

Macros = tuple[tuple[str, int | str], ...]  # of two with one name, the later counts

FACE_ID_BASE = 4096

CONSTANTS = {
    "MAX_LIGHTS": limits.LIGHTS,
    "MAX_SHADOWS": limits.SHADOWS,
    "MAX_CASCADES": MAX_CASCADES,
    "MAX_MAPS": len(MAP_SLOTS),
    "MAX_LAYERS": limits.TRANSPARENT_LAYERS,
    "MAX_TREES": MAX_TREES,
    "FACE_ID_BASE": FACE_ID_BASE,
    "MAP_COUNT": 1,  # an array cannot be empty
}
_PASS_SWITCHES = (
    "WRITE_DISPLAY_COLOR", "HAS_ALBEDO", "PEEL_OVERFLOW", "WRITE_NORMALS", "WRITE_IDS", "WRITE_PROBE",
    "GIVEN_TEXELS", "HAS_COLOR_OR_UV", "HAS_EMITTERS", "READS_ROUGHNESS",
)  # fmt: skip
_MESH_SWITCHES = (
    "POINTS", "LINES", "HAS_NORMALS", "HAS_VERTEX_COLOR", "HAS_UV", "HAS_TANGENTS", "HAS_ALPHA",
    "ALPHA_CUTOUT", "ALPHA_BLEND",
)  # fmt: skip


class Variant(NamedTuple):
    files: tuple[str, ...]  # one for each shader stage
    macros: Macros = ()
    brdf: Brdf | None = None

    @property
    def defines(self) -> dict[str, int | str]:
        """Every macro is defined in every variant, since GLSL takes a misspelt one for 0 in an #if."""
        return _DEFAULTS | dict(self.macros) | {"HAS_BRDF": self.brdf is not None}


def macros(**values: int | str) -> Macros:
    assert values.keys() <= _DEFAULTS.keys(), "a macro is misspelt, or missing from this file's lists"
    return tuple(values.items())


def scene_macros(scene: Scene) -> Macros:
    """Switches and the count of lights, but no amounts: dragging a slider compiles nothing."""
    lights = [light for light in scene.lights if light.enabled]
    return (
        ("LIGHT_COUNT", len(lights)),
        ("HAS_SPOT_LIGHTS", any(light.type == "spot" for light in lights)),
        ("HAS_POSITIONAL_LIGHTS", any(light.type != "directional" for light in lights)),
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


def map_macros(slots: Collection[str]) -> Macros:
    """The maps in use are numbered from 0, so that a program takes only the texture units that it needs."""
    names = [slot.removesuffix("_map").upper() for slot in slots]
    return (
        ("MAP_COUNT", max(len(names), 1)),
        *((f"HAS_{name}_MAP", True) for name in names),
        *((f"SLOT_{name}", number) for number, name in enumerate(names)),
    )


def batch_macros(batch: Batch) -> Macros:
    """They come after the scene's, and overrule those that need a triangle."""
    topology, maps = batch.mesh.topology, batch.surface.maps
    return (
        *(macros(GOURAUD=False, FLAT=False, MARK_BACK_FACES=False) if topology != "triangles" else ()),
        *macros(
            POINTS=topology == "points",
            LINES=topology == "lines",
            HAS_NORMALS=batch.mesh.normals is not None,
            HAS_VERTEX_COLOR=batch.has_vertex_color,
            HAS_UV=bool(maps),
            HAS_TANGENTS=batch.mesh.tangents is not None and "normal_map" in maps,
            ALPHA_CUTOUT=batch.surface.alpha_cutoff > 0,
            HAS_ALPHA=not batch.surface.is_opaque,
            ALPHA_BLEND=batch.surface.is_transparent,
        ),
        *map_macros(maps),
    )


@lru_cache(maxsize=4096)
def mesh_variant(stages: tuple[str, ...], chosen: Macros, brdf: Brdf | None) -> Variant:
    """A program that draws meshes, with the given stages after the vertex shader."""
    on = _DEFAULTS | dict(chosen)
    needs_face_normal = on["FLAT"] or (on["GOURAUD"] and on["SIDES_BOTH"])
    geometry = ["raster/lines.geom"] if on["LINES"] else ["raster/mesh.geom"] if needs_face_normal else []
    files = "raster/mesh.vert", *geometry, *stages
    return Variant(files, tuple(on.items()), brdf)


def fullscreen_variant(fragment: str, chosen: Macros = (), brdf: Brdf | None = None) -> Variant:
    return Variant(("common/fullscreen.vert", fragment), chosen, brdf)


_DEFAULTS: dict[str, int | str] = {
    **dict.fromkeys([name for name, _ in (*scene_macros(Scene()), *map_macros(MAP_SLOTS))], 0),
    **dict.fromkeys([*_PASS_SWITCHES, *_MESH_SWITCHES, "HAS_BRDF"], 0),
    **CONSTANTS,
}
