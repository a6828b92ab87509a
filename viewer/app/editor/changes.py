"""One line that says what a key has changed."""

from pathlib import Path

from viewer.scene.render_modes import PROPERTIES
from viewer.scene.scene import Scene, compared_scenes, mode_name, reflection_of
from viewer.schema.field_types import Flag
from viewer.schema.settings import settings_of

_SHADINGS = {
    "flat": "each triangle has one normal",
    "gouraud": "lit only at the vertices, and the colours are blended between them",
}
_REFLECTIONS = {
    "lambert": "diffuse light alone, with no highlight",
    "phong": "lit at every pixel, with the highlight (R·V)^n",
    "blinn": "lit at every pixel, with the highlight (N·H)^n, which is wider than Phong's",
    "normalized-phong": "the highlight brightens as it tightens",
    "normalized-blinn": "the highlight brightens as it tightens",
    "ggx": "tiny mirrors, which reflect most at grazing angles",
    "oren-nayar": "a rough matte surface, like clay or the moon",
    "ward": "a stretched highlight, like brushed metal",
}


def what_changed(before: Scene, after: Scene) -> str:
    """Nothing, for what is plain to see or says so itself."""
    if before.compare != after.compare and after.compare:
        mode = after.compare.mode.capitalize().replace("Side", "Side by side")
        return f"{mode}: {' and '.join(map(mode_name, compared_scenes(after)))}"
    if bool(before.trace) != bool(after.trace):
        return "Path traced: light bounces between the surfaces" if after.trace else "The local model again"
    if before.show != after.show:
        shown = {"all": "All terms"} | {key: f"{name}, as colours" for key, name in PROPERTIES.items()}
        return shown.get(after.show, f"The {after.show} term alone")
    if any(getattr(before, key) != getattr(after, key) for key in ("shading", "reflection", "compare")):
        reflection = reflection_of(after)
        how = _REFLECTIONS.get(reflection, f"the reflection in {Path(reflection).name}")
        return f"{mode_name(after)}: {how if after.reflection else _SHADINGS.get(after.shading, how)}"
    for name, field in settings_of(Scene).items():
        is_switch = isinstance(field.type, Flag) or name == "floor"
        if is_switch and getattr(before, name) != getattr(after, name):
            return f"{name.replace('_', ' ').capitalize()} {'on' if getattr(after, name) else 'off'}"
    return ""
