"""Looks. Each sets several ordinary keys at once, and keeps the lights and colours that a user chose."""

from typing import Any

from viewer.content.asset import asset_of
from viewer.scene.light import DEFAULT_RIG, Light
from viewer.scene.material import Material
from viewer.scene.model import Model
from viewer.scene.render_modes import LOOKS
from viewer.scene.scene import Scene
from viewer.scene.surroundings import Environment
from viewer.schema.field_types import Choice
from viewer.schema.settings import SettingError

_LESSON_MATERIAL = Material().replace(diffuse=(0.5, 0.035, 0.025), specular=0.75, shininess=24)
_LIGHTS = {
    # Near the eye, so that the highlight is in view on any shape.
    "lesson": (
        Light(type="directional", direction=(0.35, -0.45, -1), follow_camera=True),
        Light(type="directional", direction=(-0.8, 0.25, -0.3), intensity=0.15, follow_camera=True),
    ),
    # The environment does the work. This one is for the probe's vectors, and for a shadow.
    "studio": (DEFAULT_RIG[0].replace(intensity=0.2),),
}
_STUDIO: dict[str, Any] = {
    "reflection": "ggx",
    "environment": Environment(name="studio"),
    "ambient": (0, 0, 0),
    "background": (0.1, 0.103, 0.11),  # light enough to show a black model, and glass
    "ambient_occlusion": True,
    "tone_mapping": "neutral",
}


def with_look(scene: Scene, look: str) -> Scene:
    """The scene's models must be loaded."""
    try:
        look = Choice(*LOOKS).parse(look)
    except SettingError as error:
        raise error.under("look") from None
    if look == "auto":
        look = "plain" if scene._path else "studio" if any(map(_is_physical, scene.models)) else "lesson"
    if look in _LIGHTS and scene.lights == DEFAULT_RIG:
        scene = scene.replace(lights=_LIGHTS[look])
    if look == "lesson":
        return scene.replace(
            models=[
                m.replace(material=m.material.over(_LESSON_MATERIAL)) if _is_bare(m) else m
                for m in scene.models
            ]
        )
    return (
        scene.replace(**_STUDIO | {"environment": scene.environment or _STUDIO["environment"]})
        if look == "studio"
        else scene
    )


def look_of(scene: Scene) -> str:
    if scene.environment and scene.ambient_occlusion and scene.tone_mapping != "none":
        return "studio"
    is_lesson = scene.lights == _LIGHTS["lesson"] or any(m.material == _LESSON_MATERIAL for m in scene.models)
    return "lesson" if is_lesson else "plain"


def without_look(scene: Scene) -> Scene:
    """What a look has set, and has not been changed since, goes back to its default."""
    if (look := look_of(scene)) == "plain":
        return scene
    changes: dict[str, Any] = {"lights": None} if scene.lights == _LIGHTS[look] else {}
    if look == "studio":
        changes |= {key: None for key, value in _STUDIO.items() if getattr(scene, key) == value}
    else:
        changes["models"] = [
            m.replace(material=None) if m.material == _LESSON_MATERIAL else m for m in scene.models
        ]
    return scene.replace(**changes)


def _is_physical(model: Model) -> bool:
    surfaces = (primitive.surface for primitive in asset_of(model).primitives)
    return any(
        each.base_color or each.is_specular_glossiness or each.material.metallic is not None
        for each in surfaces
    )


def _is_bare(model: Model) -> bool:
    """Whether neither the scene nor the file gives it a colour."""
    return model.material.diffuse is None and all(
        each.mesh.colors is None and each.surface.material == Material() and not each.surface.maps
        for each in asset_of(model).primitives
    )
