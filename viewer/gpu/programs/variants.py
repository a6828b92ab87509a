"""Shader variants: the same files, compiled with different macros so that each holds only what is in use."""

from collections.abc import Collection
from functools import cache, lru_cache
from typing import NamedTuple

from viewer.content.materials.brdf import Brdf, supports_extensions
from viewer.content.materials.extensions import EXTENSION_MAPS, MATERIAL_LAYERS
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.geometry.primitives import ATTRIBUTES
from viewer.gpu.programs.macros import DEFAULTS, FEW_LIGHTS, MULTIPLY_BY_MAPS, Macros, macros, map_name
from viewer.gpu.programs.uniforms import LIGHT
from viewer.prepare.batch import Batch
from viewer.scene.drawn import is_refined
from viewer.scene.render_modes import PROPERTIES
from viewer.scene.scene import Scene, reflection_of

_UNPACK_LIGHT = LIGHT.unpack_macro("texelFetch(table, ivec2({}, index), 0)")


class Variant(NamedTuple):
    files: tuple[str, ...]  # one for each shader stage
    macros: Macros = ()
    brdf: Brdf | None = None

    @property
    def defines(self) -> dict[str, int | str]:
        return DEFAULTS | dict(self.macros) | dict(_brdf_macros(self.brdf))


def _brdf_macros(brdf: Brdf | None) -> Macros:
    if brdf is None:
        return ()
    return macros(
        HAS_BRDF=True,
        HAS_SHADE=brdf.is_shade,
        HAS_MEASURED_TABLE=brdf.table is not None,
        READS_ROUGHNESS="roughness" in brdf.reads,
        SUPPORTS_EXTENSIONS=supports_extensions(brdf),
    )


def scene_macros(scene: Scene) -> Macros:
    """Switches and the count of a few lights, but no amounts: dragging a slider compiles nothing."""
    lights = [light for light in scene.lights if light.enabled]
    types = {light.type for light in lights}
    are_many = len(lights) > FEW_LIGHTS
    has_shadows = any(light.shadows for light in lights)
    ambient_fit = scene.ambient_field and scene.ambient_field.fit
    switches = macros(
        MANY_LIGHTS=are_many,
        LIGHT_COUNT="light_count" if are_many else len(lights),
        HAS_SPOT_LIGHTS=are_many or "spot" in types,
        HAS_POSITIONAL_LIGHTS=are_many or bool(types - {"directional"}),
        HAS_AREA_LIGHTS="area" in types,
        HAS_SHADOWS=has_shadows,
        NEEDS_BULGE=has_shadows or scene.ambient_occlusion,
        HAS_ENVIRONMENT=scene.environment is not None,
        AMBIENT_LINEAR=ambient_fit == "linear",
        AMBIENT_SMOOTH=ambient_fit == "smooth",
        AMBIENT_OCCLUSION=scene.ambient_occlusion,
        REFINED=is_refined(scene),
        REFLECTION_PHONG=reflection_of(scene) == "phong",
        REFLECTION_BLINN=reflection_of(scene) == "blinn",
        GOURAUD=scene.shading == "gouraud",
        FLAT=scene.shading == "flat",
        SIDES_BOTH=scene.sides == "both",
        SIDES_ABS=scene.sides == "abs",
        DEPTH_CUE=scene.depth_cue is not None and scene.show == "all",
        **{f"SHOW_{name.upper()}": scene.show == name for name in PROPERTIES},
        MARK_BACK_FACES=scene.mark_back_faces,
        EYE_DOME_LIGHTING=scene.eye_dome_lighting,
    )
    return (*switches, _UNPACK_LIGHT) if are_many else switches


def map_macros(maps: Collection[Collection[str]]) -> Macros:
    """Given the slots that each map fills. They count from 0, so a program takes no unit that it need not."""
    numbers = {slot: number for number, slots in enumerate(maps) for slot in slots}
    values: dict[str, int | str] = {"MAP_COUNT": max(len(maps), 1)}
    for slot, number in numbers.items():
        values[f"HAS_{map_name(slot)}_MAP"] = True
        values[f"SLOT_{map_name(slot)}"] = number
    values[MULTIPLY_BY_MAPS] = " ".join(
        f"e.{factor} *= sample_map(material_id, SLOT_{map_name(map.slot)}, uvs).{map.channels};"
        for factor, map in EXTENSION_MAPS.items()
        if map.slot in numbers and map.channels
    )
    return macros(**values)


def extension_macros(surfaces: Collection[SurfaceMaterial]) -> Macros:
    used = [surface.extensions for surface in surfaces if surface.is_extended]
    layers = {layer.macro: any(extensions.has(layer) for extensions in used) for layer in MATERIAL_LAYERS}
    return macros(HAS_EXTENSIONS=bool(used), **layers)


def batch_macros(batch: Batch) -> Macros:
    """They come after the scene's, and overrule those that need a triangle."""
    surface = batch.surface
    topology = batch.mesh.topology
    shown = batch.shown_attributes
    uvs = batch.mesh.uvs
    layouts = {(texture.uv_set, texture.transform, texture.wrap) for texture in surface.maps.values()}
    switches = macros(
        POINTS=topology == "points",
        DISCS=topology == "points" and surface.material.point_size is not None,
        LINES=topology == "lines",
        **{attribute.macro: name in shown for name, attribute in ATTRIBUTES.items()},
        HAS_OWN_UV=uvs is not None and (not batch.scale or uvs.shape[1] == 4),  # a field takes up a set
        ONE_UV_TRANSFORM=len(layouts) == 1,
        ALPHA_CUTOUT=surface.alpha_cutoff > 0,
        HAS_ALPHA=not surface.is_opaque,
        ALPHA_BLEND=surface.is_transparent,
    )
    if topology != "triangles":
        switches += macros(GOURAUD=False, FLAT=False, MARK_BACK_FACES=False)
    return _interned(switches + map_macros(surface.distinct_maps.values()) + extension_macros([surface]))


@cache
def _interned(switches: Macros) -> Macros:
    """Equal macros become one object, so that comparing a thousand draw calls' takes no time."""
    return switches


@lru_cache(maxsize=4096)
def mesh_variant(stages: tuple[str, ...], switches: Macros, brdf: Brdf | None) -> Variant:
    """A program that draws meshes, with the given stages after the vertex shader."""
    on = DEFAULTS | dict(switches)
    on["HAS_OWN_UV"] = on["HAS_OWN_UV"] and on["SHOW_UV"]  # no other variant need differ by it
    on["HAS_UV"] = on["HAS_UV"] or on["HAS_OWN_UV"]
    numbers_faces = (on["WRITE_BARYCENTRIC"] or on["WRITE_FACE_IDS"]) and not on["POINTS"]
    if on["LINES"]:
        stages = "raster/lines.geom", *stages
    elif on["FLAT"] or (on["GOURAUD"] and on["SIDES_BOTH"]) or numbers_faces:
        stages = "raster/mesh.geom", *stages
    return Variant(("raster/mesh.vert", *stages), tuple(on.items()), brdf)


def fullscreen_variant(fragment: str, switches: Macros = (), brdf: Brdf | None = None) -> Variant:
    return Variant(("common/fullscreen.vert", fragment), switches, brdf)
