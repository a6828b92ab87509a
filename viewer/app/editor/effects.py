"""Which settings change nothing as a scene is drawn now, so that the panel can dim their rows.

`views` are the plain scenes of the picture's panes: one, or those of a comparison or a sweep.
"""

from collections.abc import Sequence

from viewer.content.asset import asset_of
from viewer.content.choices import coloring_of
from viewer.content.materials.brdf import keys_read_by
from viewer.files.brdfs.reading import brdf_of
from viewer.prepare.render_list import RenderList
from viewer.scene.drawn import OVERLAYS, shown_environment
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.render_modes import PROPERTIES
from viewer.scene.scene import Scene, is_traced, reflection_of
from viewer.schema.settings import settings_of
from viewer.schema.values import series_of

_OF_REFLECTION = {"diffuse", "tint", "specular", "shininess", "roughness", "metallic"}
_OF_TRACING = {"mirror", "transmission", "ior"}
_OF_GLASS = {"transmission", "ior"}


def swept_keys(scene: Scene, *tables: str) -> set[str]:
    """Those of the named tables, such as "lights.0", that the sweep sets in each of its cells."""
    series = (scene.sweep.across, scene.sweep.down) if scene.sweep else ()
    keys = (series_of(each)[0].lower().rpartition(".") for each in series if each)
    return {name for table, _, name in keys if table in tables}


def ignored_of_scene(scene: Scene, views: Sequence[Scene], render_list: RenderList) -> set[str]:
    def ignored(view: Scene) -> set[str]:
        is_idle = {
            "ambient": view.ambient_field is not None,
            "background": view.transparent or shown_environment(view) is not None,
            "eye": view.camera.is_orthographic,
            "eye_dome_lighting": not render_list.counts["points"],
            "colorbar": not render_list.scales,
            **dict.fromkeys(("exposure", "tone_mapping"), view.show in PROPERTIES),
            **dict.fromkeys((*OVERLAYS, "refine", "ambient_occlusion"), is_traced(view)),
        }
        return {key for key, holds in is_idle.items() if holds}

    return set.intersection(*map(ignored, views)) | swept_keys(scene, "")


def ignored_of_light(scene: Scene, views: Sequence[Scene], index: int) -> set[str]:
    light = scene.lights[index]
    ignored = swept_keys(scene, f"lights.{index}")
    if not light.enabled and "enabled" not in ignored:
        return set(settings_of(Light))
    if not any(reflection in ("phong", "blinn") for reflection in set(map(reflection_of, views))):
        ignored.add("specular")  # a BRDF has one colour of light, and Lambert no highlight
    if light.diffuse and (light.specular or "specular" in ignored):
        ignored.add("color")
    if all(map(is_traced, views)):
        ignored.add("shadows")
    return ignored


def ignored_of_material(scene: Scene, views: Sequence[Scene], index: int, material: Material) -> set[str]:
    """`index` is its model's."""
    read: set[str] = set()
    for reflection, has_trace in {(reflection_of(view), is_traced(view)) for view in views}:
        read.update(keys_read_by(reflection, brdf_of(reflection)))
        read.update(_OF_TRACING if has_trace else ["ambient"])
        read.update(_OF_GLASS if reflection == "ggx" else ())
    read.update({"albedo": "diffuse"}.get(view.show, view.show) for view in views if view.show in PROPERTIES)
    if "roughness" in read and material.roughness is None:  # which shininess then implies
        read.add("shininess")
    if read & {"diffuse", "ambient"}:  # ka is kd by default
        read.update(["tint", "diffuse"])
    model = scene.models[index]
    if coloring_of(model, asset_of(model)):  # which gives kd and ka
        read -= {"diffuse", "ambient"}
    swept = swept_keys(scene, "material", f"models.{index}.material")
    return ({"ambient", *_OF_REFLECTION, *_OF_TRACING} - read) | swept
