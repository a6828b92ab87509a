"""Playing a model's animation, and choosing among what else its file holds."""

import time

from viewer.app.editor.session import Session
from viewer.base.diagnostics import printable
from viewer.content.asset import asset_of
from viewer.content.choices import index_of, names_of
from viewer.scene.camera import Camera


def switch_playing(session: Session) -> None:
    if session.played_at is not None:
        session.played_at = None
    elif not session.render_list.duration:
        session.tell("There is no animation")
    else:
        seek(session, session.scene.time or 0)
        session.played_at = time.monotonic()


def advance(session: Session) -> bool:
    """By the time since the last frame, round and round. True if it plays."""
    last, now, session.played_at = session.played_at, time.monotonic(), None  # an error leaves it paused
    if last is None or not (duration := session.render_list.duration):
        return False
    seek(session, ((session.scene.time or 0) + now - last) % duration)
    session.played_at = now
    return True


def seek(session: Session, seconds: float) -> None:
    """A default camera would frame each pose anew, so it is fixed where it shows them all."""
    camera, render_list = session.scene.camera, session.render_list
    if not render_list.file_camera:
        camera = render_list.frame_camera(camera, session.aspect, is_swept=True)
    session.change(time=seconds, camera=camera)


def choose(session: Session, key: str, value: str | int | bool | None) -> None:
    """Set one key of the picked model."""
    models = list(session.scene.models)
    if key == "camera":
        models = [model.replace(camera=None) for model in models]
    models[session.model] = models[session.model].replace(**{key: value})
    camera, home = session.scene.camera, session.opened.camera
    if key == "camera":
        camera = home if value is None else Camera()
    elif key == "animation" and camera == session.render_list.frame_camera(
        home, session.aspect, is_swept=True
    ):
        camera = home  # it has not been moved, so frame the new animation
    session.change(models=models, camera=camera)


def options(session: Session, key: str) -> list[tuple[str, str | int | None]]:
    """What the picked model's key can be: a label, and the value. A name is used where it is the only one."""
    if not session.scene.models:
        return []
    names = names_of(asset_of(session.scene.models[session.model]))[key]
    found: list[tuple[str, str | int | None]] = [
        (name, name if names.count(name) == 1 else number) for number, name in enumerate(names)
    ]
    if key == "animation":
        return found + [("all", "all")] * (len(found) > 1 and "all" not in names)
    return [("none", None), *found] if found else []


def chosen(session: Session, key: str) -> int:
    """The present one's place among the options."""
    model = session.scene.models[session.model]
    if getattr(model, key) is None:
        return 0
    if key == "animation" and model.animation == "all":
        return [label for label, _ in options(session, key)].index("all")
    return index_of(model, asset_of(model), key) + (key != "animation")


def step(session: Session, key: str) -> None:
    if not (found := options(session, key)):
        session.tell(f"This model has no {key}s")
        return
    label, value = found[(chosen(session, key) + 1) % len(found)]
    choose(session, key, value)
    session.tell(f"{key.capitalize()}: {printable(label)}")


def switch_lights(session: Session) -> None:
    model = session.scene.models[session.model] if session.scene.models else None
    if model and asset_of(model).extras.lights:
        choose(session, "lights", not model.lights)
    else:
        session.tell("This model has no lights")
