"""What the keys do to the scene as a whole, the camera and the interface."""

from dataclasses import replace
from typing import Any

import numpy as np

from viewer.app.editor.preferences import SCALES
from viewer.app.editor.session import Session
from viewer.content.looks import look_of, with_look, without_look
from viewer.prepare.render_list import material_of
from viewer.scene.camera import UP_AXES
from viewer.scene.material import MAX_SHININESS
from viewer.scene.model import Model
from viewer.scene.moves import up_of
from viewer.scene.render_modes import LOOKS, SHADINGS, SHOWN
from viewer.scene.scene import Trace, compared_scenes, reflection_of
from viewer.viewport import orbit

NAMED_LOOKS = [look for look in LOOKS if look != "auto"]


def shade(session: Session, shading: str) -> None:
    session.change(shading=shading, reflection=None)
    _compare_with(session, shading)


def switch_lambert(session: Session) -> None:
    session.change(reflection=None if reflection_of(session.scene) == "lambert" else "lambert")


def switch_setting(session: Session, key: str) -> None:
    session.change(**{key: not getattr(session.scene, key)})


def switch_flag(session: Session, name: str) -> None:
    """One of the interface's."""
    setattr(session.ui, name, not getattr(session.ui, name))


def scale_shininess(session: Session, factor: float) -> None:
    def scaled(model: Model) -> Model:
        present = material_of(model).shininess or 0
        wanted = min(max(present * factor, 1 if factor > 1 else 0), MAX_SHININESS)
        return model.replace(
            material=model.material.replace(shininess=round(wanted, 2) if wanted >= 1 else 0)
        )

    if session.scene.models:
        session.change(models=tuple(map(scaled, session.scene.models)))
        session.messages.tell(f"Shininess {session.scene.models[0].material.shininess:,.0f}")


def switch_floor(session: Session) -> None:
    scene = session.scene
    if scene.floor:
        session.change(floor=None)
        return
    axis = "xyz"[np.abs(up_of(session.home)).argmax()]
    mode = "shadow" if scene.environment else session.opened.floor_mode
    session.change(floor=axis, floor_mode=mode)


def step_reflection(session: Session, by: int) -> None:
    names = session.reflections
    name = names[(names.index(reflection_of(session.scene)) + by) % len(names)]
    session.change(reflection=name)
    _compare_with(session, name if name not in SHADINGS else f"{session.scene.shading}+{name}")


def _compare_with(session: Session, mode: str) -> None:
    """During a comparison, the keys choose its last view."""
    if compare := session.scene.compare:
        session.change(compare=compare.replace(views=(*compare.views[:-1], mode)))


def step_shown(session: Session) -> None:
    session.change(show=SHOWN[(SHOWN.index(session.scene.show) + 1) % len(SHOWN)])


def step_compare(session: Session) -> None:
    scene = session.scene
    reflection = reflection_of(session.scene)
    if scene.compare:
        mode = {"split": "side", "side": "difference"}.get(scene.compare.mode)
        session.change(compare=mode and scene.compare.replace(mode=mode, views=scene.compare.views[:2]))
    elif scene.trace:
        session.change(compare={"views": ("rasterised", "traced")})
    elif reflection not in ("phong", "blinn"):
        session.change(compare={"views": ("blinn", reflection)})
    else:
        session.change(compare={"views": ("gouraud", "blinn" if scene.shading == "blinn" else "phong")})


def switch_trace(session: Session) -> None:
    scene = session.scene
    if any(view.trace for view in compared_scenes(scene)):
        session.change(trace=None, compare=None)
    else:
        compare = scene.compare and scene.compare.replace(views=("rasterised", "traced"))
        session.change(trace=scene.trace or session.opened.trace or Trace(), compare=compare)


def undo(session: Session, is_forward: bool = False) -> None:
    if scene := session.history.step(session.scene, is_forward):
        session.show(session.documents.with_fresh_meshes(scene))
    else:
        session.messages.tell(f"Nothing to {'redo' if is_forward else 'undo'}")


def browse(session: Session, purpose: str) -> None:
    session.ui.browsing = purpose


def switch_projection(session: Session) -> None:
    session.change(camera=orbit.switch_projection(session.camera))
    session.messages.tell(session.scene.camera.projection.capitalize())


def look_from(session: Session, axis: str, sign: int) -> None:
    side = sign * np.array(UP_AXES[axis])
    session.change(camera=orbit.look_along(session.camera, side, up_of(session.home)))
    session.messages.tell(f"From {'+' if sign > 0 else '-'}{axis}")


def present_look(session: Session) -> str:
    present = look_of(session.scene)
    # The lesson look may have changed nothing in this scene.
    return "lesson" if present == "plain" and session.look == "lesson" else present


def choose_look(session: Session, look: str) -> None:
    session.look = look
    session.show(with_look(without_look(session.scene), look))


def step_look(session: Session) -> None:
    choose_look(session, NAMED_LOOKS[(NAMED_LOOKS.index(present_look(session)) + 1) % len(NAMED_LOOKS)])
    session.messages.tell(f"Look: {session.look}")


def step_scale(session: Session, by: int) -> None:
    """By 0 goes back to the usual size."""
    index = min(max(SCALES.index(session.ui.preferences.scale) + by, 0), len(SCALES) - 1)
    _prefer(session, scale=SCALES[index] if by else 1)
    session.messages.tell(f"Interface at {session.ui.preferences.scale:.0%}")


def switch_theme(session: Session) -> None:
    _prefer(session, is_light=not session.ui.preferences.is_light)


def _prefer(session: Session, **changes: Any) -> None:
    session.ui.preferences = replace(session.ui.preferences, **changes)
    session.ui.preferences.write()
