"""What the keys, the mouse and the panel do to the lights."""

import numpy as np

from viewer.app.editor.session import Session
from viewer.base import limits
from viewer.base.arrays import vec3
from viewer.scene.light import Light
from viewer.scene.moves import swung
from viewer.viewport.rounding import rounded


def switch_light(session: Session, index: int | None = None) -> None:
    index = session.selection.light if index is None else index
    if index >= len(session.scene.lights):
        session.messages.tell(f"There is no light {index + 1}")
        return
    light = session.scene.lights[index]
    put_light(session, index, light.replace(enabled=not light.enabled))
    _describe_light(session, index)


def pick_light(session: Session, by: int) -> None:
    if session.scene.lights:
        session.selection.light = (session.selection.light + by) % len(session.scene.lights)
        _describe_light(session, session.selection.light)


def _describe_light(session: Session, index: int) -> None:
    lights = session.scene.lights
    state = "on" if lights[index].enabled else "off"
    session.messages.tell(f"Light {index + 1} of {len(lights)}: {lights[index].type}, {state}")


def put_light(session: Session, index: int, light: Light) -> None:
    lights = session.scene.lights
    session.change(lights=(*lights[:index], rounded(light, session.camera), *lights[index + 1 :]))


def swing_light(session: Session, across: float, down: float) -> None:
    """Carry the picked light round the camera's target, by degrees toward the picture's right and bottom."""
    if session.scene.lights:
        put_light(
            session,
            session.selection.light,
            swung(session.scene.lights[session.selection.light], session.camera, across, down),
        )


def drag_light(session: Session, across: float, down: float) -> None:
    """By heights of the picture, of which each is half a turn."""
    swing_light(session, 180 * across, 180 * down)


def add_light(session: Session, type: str) -> None:
    """Above the models on the camera's side, aimed at them."""
    centre, radius = session.render_list.bounding_sphere
    lights = session.scene.lights
    angle = 0.6 + 2.4 * len(lights)  # the golden angle keeps them apart
    offset = np.array([0.9 * np.cos(angle), 0.55 + 0.25 * np.sin(angle), 0.8]) @ session.camera.axes
    light = Light(
        type=type, position=vec3(centre + radius * offset), direction=vec3(-offset), intensity=0.6, softness=5
    )
    if type == "area":
        light = light.replace(size=0.7 * radius, intensity=5)
    session.change(lights=(*lights, rounded(light, session.camera)))
    session.selection.light = len(lights)


def remove_light(session: Session) -> None:
    session.change(
        lights=tuple(light for i, light in enumerate(session.scene.lights) if i != session.selection.light)
    )


def is_solo(session: Session, index: int) -> bool:
    states = [light.enabled for light in session.scene.lights]
    return len(session.selection.before_solo) == len(states) and states[index] and sum(states) == 1


def solo_light(session: Session, index: int) -> None:
    """That light alone, or if it is alone already, the lights as they were."""
    lights = session.scene.lights
    if is_solo(session, index):
        states = session.selection.before_solo
        session.selection.before_solo = []
    else:
        if not any(is_solo(session, other) for other in range(len(lights))):
            session.selection.before_solo = [light.enabled for light in lights]
        states = [other == index for other in range(len(lights))]
    session.change(lights=tuple(light.replace(enabled=on) for light, on in zip(lights, states, strict=True)))


def switch_shadows(session: Session) -> None:
    lights = session.scene.lights
    were_on = any(light.shadows for light in lights)
    wanted = [] if were_on else [index for index, light in enumerate(lights) if light.enabled]
    casting = wanted[: limits.SHADOWS]
    session.change(
        lights=tuple(light.replace(shadows=index in casting) for index, light in enumerate(lights))
    )
    if casting != wanted:
        session.messages.tell(f"Shadows on for the first {len(casting)} lights, which is the limit")
    else:
        session.messages.tell("Shadows on" if casting else "Shadows off")
