"""What the keys, the mouse and the panel do to the lights."""

import numpy as np

from viewer.app.editor.session import Session
from viewer.app.rounding import rounded
from viewer.base import limits
from viewer.base.arrays import vec3
from viewer.scene.light import Light
from viewer.scene.moves import swung


def switch_light(session: Session, index: int | None = None) -> None:
    index = session.light if index is None else index
    if index >= len(session.scene.lights):
        session.tell(f"There is no light {index + 1}")
        return
    light = session.scene.lights[index]
    put_light(session, index, light.replace(enabled=not light.enabled))
    _describe_light(session, index)


def pick_light(session: Session, by: int) -> None:
    if session.scene.lights:
        session.light = (session.light + by) % len(session.scene.lights)
        _describe_light(session, session.light)


def _describe_light(session: Session, index: int) -> None:
    lights = session.scene.lights
    state = "on" if lights[index].enabled else "off"
    session.tell(f"Light {index + 1} of {len(lights)}: {lights[index].type}, {state}")


def put_light(session: Session, index: int, light: Light) -> None:
    lights = session.scene.lights
    session.change(lights=(*lights[:index], rounded(light, session.camera), *lights[index + 1 :]))


def swing_light(session: Session, across: float, down: float) -> None:
    """Carry the picked light round the camera's target, by degrees toward the picture's right and bottom."""
    if session.scene.lights:
        put_light(
            session, session.light, swung(session.scene.lights[session.light], session.camera, across, down)
        )


def add_light(session: Session, type: str) -> None:
    """Above the models on the camera's side, aimed at them."""
    (centre, radius), lights = session.render_list.bounding_sphere, session.scene.lights
    angle = 0.6 + 2.4 * len(lights)  # the golden angle keeps them apart
    offset = np.array([0.9 * np.cos(angle), 0.55 + 0.25 * np.sin(angle), 0.8]) @ session.camera.axes
    light = Light(
        type=type, position=vec3(centre + radius * offset), direction=vec3(-offset), intensity=0.6, softness=5
    )
    if type == "area":
        light = light.replace(size=0.7 * radius, intensity=5)
    session.change(lights=(*lights, rounded(light, session.camera)))
    session.light = len(lights)


def remove_light(session: Session) -> None:
    session.change(lights=tuple(light for i, light in enumerate(session.scene.lights) if i != session.light))


def is_solo(session: Session, index: int) -> bool:
    states = [light.enabled for light in session.scene.lights]
    return len(session.before_solo) == len(states) and states[index] and sum(states) == 1


def solo_light(session: Session, index: int) -> None:
    """That light alone, or if it is alone already, the lights as they were."""
    lights = session.scene.lights
    if is_solo(session, index):
        states, session.before_solo = session.before_solo, []
    else:
        if not any(is_solo(session, other) for other in range(len(lights))):
            session.before_solo = [light.enabled for light in lights]
        states = [other == index for other in range(len(lights))]
    session.change(lights=tuple(light.replace(enabled=on) for light, on in zip(lights, states, strict=True)))


def switch_shadows(session: Session) -> None:
    lights = session.scene.lights
    shining = (
        []
        if any(light.shadows for light in lights)
        else [i for i, light in enumerate(lights) if light.enabled]
    )
    casting = shining[: limits.SHADOWS]
    session.change(lights=tuple(light.replace(shadows=i in casting) for i, light in enumerate(lights)))
    limited = f" for the first {len(casting)} lights, which is the limit" * (casting != shining)
    session.tell(f"Shadows on{limited}" if casting else "Shadows off")
