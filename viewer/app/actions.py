"""What the keys and the mouse do to a session."""

import numpy as np

from viewer.app import orbit
from viewer.app.session import Session
from viewer.scene.arrays import unit
from viewer.scene.camera import UP_AXES
from viewer.scene.light import Light
from viewer.scene.material import MOST_SHININESS
from viewer.scene.model import Model
from viewer.scene.scene import reflection_of


def shade(session: Session, shading: str) -> None:
    session.change(shading=shading, reflection=None)


def switch_lambert(session: Session) -> None:
    session.change(reflection=None if reflection_of(session.scene) == "lambert" else "lambert")


def switch_setting(session: Session, key: str) -> None:
    session.change(**{key: not getattr(session.scene, key)})


def switch_flag(session: Session, name: str) -> None:
    setattr(session, name, not getattr(session, name))


def scale_shininess(session: Session, factor: float) -> None:
    def scaled(model: Model) -> Model:
        parts = model._geometry.parts if model._geometry else ()
        present = model.material.over(parts[0].skin.material).completed().shininess or 0
        wanted = min(max(present * factor, 1 if factor > 1 else 0), MOST_SHININESS)
        return model.replace(material=model.material.replace(shininess=wanted if wanted >= 1 else 0))

    if session.scene.models:
        session.change(models=tuple(map(scaled, session.scene.models)))
        session.tell(f"Shininess {session.scene.models[0].material.shininess:,.0f}")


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
    session.change(lights=(*lights[:index], light, *lights[index + 1 :]))


def swing_light(session: Session, across: float, down: float) -> None:
    """Carry the picked light round the camera's target, by degrees toward the picture's right and bottom."""
    if not session.scene.lights:
        return
    light, camera = session.scene.lights[session.light], session.camera
    if light.follow_camera:
        right, up, pivot = np.eye(3)[0], np.eye(3)[1], np.array([0, 0, -camera.distance])
    else:
        right, up, pivot = camera.axes[0], unit(camera.up or UP_AXES["y"]), camera.pivot
    moved: dict[str, object] = {}
    if light.type != "directional":
        moved["position"] = pivot + orbit.turned(light.position - pivot, right, up, across, down)[0]
    if light.type != "point":
        moved["direction"] = orbit.turned(np.array(light.heading), right, up, across, down)[0]
    put_light(session, session.light, light.replace(**moved))


def drag(session: Session, tool: str, across: float, down: float) -> None:
    """A drag by shares of the picture's height."""
    if tool == "light":
        swing_light(session, 180 * across, 180 * down)
    elif tool == "zoom":
        zoom(session, 20**-down)
    else:
        session.change(camera={"orbit": orbit.orbit, "pan": orbit.pan}[tool](session.camera, across, down))


def zoom(session: Session, factor: float) -> None:
    session.change(camera=orbit.zoom(session.camera, factor, session.layout.ball[1]))


def switch_projection(session: Session) -> None:
    session.change(camera=orbit.switch_projection(session.camera))
    session.tell(session.scene.camera.projection.capitalize())


def look_from(session: Session, axis: str, sign: int) -> None:
    side = sign * np.array(UP_AXES[axis])
    session.change(camera=orbit.look_along(session.camera, side, np.array(session.home.up or UP_AXES["y"])))
    session.tell(f"From {'+' if sign > 0 else '-'}{axis}")
