"""What is drawn of a scene, where that follows from several of its keys together."""

from viewer.scene.render_modes import CLASSIC_REFLECTIONS, PROPERTIES
from viewer.scene.scene import Scene, is_traced, reflection_of
from viewer.scene.surroundings import Environment

OVERLAYS = (
    "wireframe",
    "normal_lines",
    "mark_back_faces",
    "grid",
    "axes",
)  # the keys that draw what is no light


def is_refined(scene: Scene) -> bool:
    return scene.refine > 1 and not is_traced(scene)


def samples_light(scene: Scene) -> bool:
    """Whether some of its light is an integral that the rasteriser estimates from samples."""
    has_area_light = any(light.type == "area" and light.enabled for light in scene.lights)
    has_brdf = reflection_of(scene) not in CLASSIC_REFLECTIONS
    return scene.ambient_occlusion or has_area_light or (has_brdf and scene.environment is not None)


def rasterises_glass(scene: Scene) -> bool:
    """Whether a material's `transmission` is drawn as glTF's glass. The tracer has a glass of its own."""
    return scene.reflection == "ggx" and not is_traced(scene)


def has_wireframe(scene: Scene, model: int) -> bool:
    return scene.wireframe or scene.models[model].wireframe


def shows_backs(scene: Scene) -> bool:
    return scene.double_sided or scene.mark_back_faces


def has_shadow_floor(scene: Scene) -> bool:
    """A term alone and the normals are those of surfaces, and it is none."""
    return bool(scene.floor and scene.floor_mode == "shadow" and scene.models and scene.show == "all")


def shown_environment(scene: Scene) -> Environment | None:
    """A term alone, the normals and a transparent picture have the plain background."""
    is_shown = scene.environment and scene.environment.show and scene.show == "all" and not scene.transparent
    return scene.environment if is_shown else None


def is_tone_mapped(scene: Scene) -> bool:
    """A property as colours gets neither the exposure nor the curve."""
    return bool(scene.exposure or scene.tone_mapping != "none") and scene.show not in PROPERTIES


def is_srgb(scene: Scene) -> bool:
    """Whether the picture's bytes are. A property that is no colour is the same either way."""
    return scene.gamma_correction or (scene.show in PROPERTIES and scene.show != "albedo")


def has_backdrop(scene: Scene) -> bool:
    """Whether the models are tone mapped alone, and only then laid over the background's colour."""
    return scene.exact_background and is_tone_mapped(scene) and not scene.transparent


def clear_color(scene: Scene) -> tuple[float, float, float, float]:
    """What the radiance is where there is no model, with premultiplied alpha."""
    return (0, 0, 0, 0) if scene.transparent or has_backdrop(scene) else (*scene.background, 1)
