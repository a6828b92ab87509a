"""Looks. Each sets several ordinary keys at once, and keeps the lights and colours that a user chose."""

from typing import Any

from viewer.base.arrays import Vec3
from viewer.content.asset import asset_of
from viewer.content.choices import coloring_of
from viewer.scene.camera import world_up
from viewer.scene.light import DEFAULT_RIG, Light
from viewer.scene.material import Material
from viewer.scene.model import Model
from viewer.scene.render_modes import LOOKS
from viewer.scene.scene import Scene
from viewer.scene.surroundings import Environment
from viewer.schema.field_types import Choice
from viewer.schema.settings import SettingError

_PLAIN = Scene()
_LESSON_MATERIAL = Material().replace(diffuse=(0.5, 0.13, 0.005), specular=0.7, shininess=100)


def _rig(*lights: tuple[Vec3, float]) -> tuple[Light, ...]:
    return tuple(
        Light(type="directional", direction=direction, intensity=intensity, follow_camera=True)
        for direction, intensity in lights
    )


# From three sides of the eye, so that a highlight is in view on most shapes.
_LESSON_LIGHTS = _rig(((0.45, -0.65, -1), 0.8), ((-1, -0.2, -0.7), 0.25), ((0.6, 0.7, -0.6), 0.1))
# A model of one colour shows its shape by shading alone, so it is lit more from one side.
_BARE_LESSON_LIGHTS = _rig(((0.6, -0.4, -1), 1), ((0.8, 1.2, -1), 0.5), ((-1, 0.4, -0.5), 0.3))
# The environment does the work. This one is for the probe's vectors, and for a shadow.
_STUDIO_LIGHTS = (DEFAULT_RIG[0].replace(intensity=0.2),)
_STUDIO: dict[str, Any] = {
    "reflection": "ggx",
    "environment": Environment(name="studio"),
    "ambient": (0, 0, 0),
    "background": (0.1, 0.103, 0.11),  # light enough to show a black model, and glass
    "ambient_occlusion": True,
    "tone_mapping": "neutral",
}
_PAPER: dict[str, Any] = _STUDIO | {
    "environment": Environment(name="paper"),
    "background": (1, 1, 1),
    "exact_background": True,
    "floor_mode": "shadow",
    "refine": 64,
}
_LIT_BY_ENVIRONMENT = {"studio": _STUDIO, "paper": _PAPER}


def with_look(scene: Scene, look: str | None) -> Scene:
    """The scene's models must be loaded. With None, no look was asked for."""
    if look is None:
        return scene
    try:
        look = Choice(*LOOKS).parse(look)
    except SettingError as error:
        raise error.under("look") from None
    if look == "auto":
        look = "plain" if scene._path else "studio" if any(map(_is_physical, scene.models)) else "lesson"
    changes: dict[str, Any] = {}
    if look == "lesson":
        bare = [_is_bare(model) for model in scene.models]
        changes["lights"] = _BARE_LESSON_LIGHTS if all(bare) else _LESSON_LIGHTS
        changes["models"] = [
            model.replace(material=model.material.over(_LESSON_MATERIAL)) if is_bare else model
            for model, is_bare in zip(scene.models, bare, strict=True)
        ]
    elif look in _LIT_BY_ENVIRONMENT:
        changes = _LIT_BY_ENVIRONMENT[look] | {"lights": _STUDIO_LIGHTS}
        for key in ("environment", "background", "refine"):
            if getattr(scene, key) != getattr(_PLAIN, key):
                changes.pop(key, None)
        if "background" not in changes:
            changes["exact_background"] = True
    if look != "plain" and any(map(_has_bare_points, scene.models)):
        changes["eye_dome_lighting"] = True
    if look == "paper":
        changes["floor"] = scene.floor or _up_axis(scene)
    if scene.lights != DEFAULT_RIG:
        changes.pop("lights", None)
    scene = scene.replace(**changes, _advises_layers=False, _advises_metal=False, _look_background=None)
    return scene if look == "plain" else scene.replace(_look_background=scene.background)


def _up_axis(scene: Scene) -> str:
    """The one that the environment takes when there is no floor."""
    of_the_models = asset_of(scene.models[0]).up if scene.models else "y"
    return (scene.environment and scene.environment.up) or world_up(scene.camera, scene._up) or of_the_models


def look_of(scene: Scene) -> str:
    if scene.environment and scene.ambient_occlusion and scene.tone_mapping != "none":
        is_on_white = scene.exact_background and scene.background == _PAPER["background"]
        is_paper = scene.environment.name == "paper" or (is_on_white and scene.floor_mode == "shadow")
        return "paper" if is_paper else "studio"
    has_material = any(model.material == _LESSON_MATERIAL for model in scene.models)
    return "lesson" if has_material or scene.lights in (_LESSON_LIGHTS, _BARE_LESSON_LIGHTS) else "plain"


def without_look(scene: Scene) -> Scene:
    """What a look has set, and has not been changed since, goes back to its default."""
    look = look_of(scene)
    if look == "plain":
        return scene
    has_its_lights = scene.lights in (_LESSON_LIGHTS, _BARE_LESSON_LIGHTS, _STUDIO_LIGHTS)
    changes: dict[str, Any] = {"lights": None} if has_its_lights else {}
    changes["eye_dome_lighting"] = None
    if look in _LIT_BY_ENVIRONMENT:
        changes |= {
            key: None for key, value in _LIT_BY_ENVIRONMENT[look].items() if getattr(scene, key) == value
        }
        changes["exact_background"] = None
        if "floor_mode" in changes:
            changes["floor"] = None
    else:
        changes["models"] = [
            m.replace(material=None) if m.material == _LESSON_MATERIAL else m for m in scene.models
        ]
    return scene.replace(**changes, _look_background=None)


def _is_physical(model: Model) -> bool:
    surfaces = (primitive.surface for primitive in asset_of(model).primitives)
    return any(
        each.base_color or each.is_specular_glossiness or each.material.metallic is not None
        for each in surfaces
    )


def _is_bare(model: Model) -> bool:
    """Whether neither the scene nor the file gives it a colour."""
    if coloring_of(model, asset_of(model)):
        return False
    return model.material.diffuse is None and all(
        each.mesh.colors is None and each.surface.material == Material() and not each.surface.maps
        for each in asset_of(model).primitives
    )


def _has_bare_points(model: Model) -> bool:
    if model.material.point_radius:
        return False
    return any(primitive.mesh.is_cloud_without_normals for primitive in asset_of(model).primitives)
