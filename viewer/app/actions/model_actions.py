"""Adding and removing models, playing their animation, and choosing among what else a file holds."""

import numpy as np

from viewer.app.editor.session import Session
from viewer.base.diagnostics import printable
from viewer.content.asset import asset_of
from viewer.content.choices import index_of, names_of
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene
from viewer.viewport import playback


def duplicate(session: Session) -> None:
    """The copy stands to the right of all that there is."""
    models = session.scene.models
    model = models[session.selection.model]
    right = session.camera.axes[0]
    axis = np.abs(right).argmax()
    way = np.eye(3)[axis] * np.sign(right[axis])
    own, whole = Scene(models=(model,)).bounds @ way, session.render_list.aabb @ way
    distance = whole.max() - own.min() + 0.1 * np.ptp(own)
    copy = model.replace(
        translate=model.translate + float(f"{distance:.3g}") * way, camera=None, lights=False
    )
    session.change(models=(*models, copy))
    session.selection.pick_model(len(models))


def remove(session: Session) -> None:
    index = session.selection.model
    session.selection.material = session.selection.part = None
    session.change(models=[model for number, model in enumerate(session.scene.models) if number != index])


def switch_playing(session: Session) -> None:
    if session.is_playing:
        session.is_playing = False
    elif session.render_list.duration:
        playback.seek(session, session.scene.time or 0)
        session.is_playing = True
    else:
        session.messages.tell("There is no animation")


def choose(session: Session, key: str, value: str | int | bool | None) -> None:
    """Set one key of the picked model."""
    models = list(session.scene.models)
    if key == "camera":
        models = [model.replace(camera=None) for model in models]
    models[session.selection.model] = models[session.selection.model].replace(**{key: value})
    camera = session.scene.camera
    home = session.opened.camera
    if key == "camera":
        camera = home if value is None else Camera()
    elif key == "animation":
        is_unmoved = camera == session.render_list.frame_camera(home, session.aspect, is_swept=True)
        if is_unmoved:  # so frame the new animation
            camera = home
    session.change(models=models, camera=camera)


def options(session: Session, key: str, index: int | None = None) -> list[tuple[str, str | int | None]]:
    """What a key of that model, or of the picked one, can be: a label, and the value.

    A name is used where it is the only one.
    """
    if not session.scene.models:
        return []
    names = names_of(asset_of(session.scene.models[session.selection.model if index is None else index]))[key]
    offered: list[tuple[str, str | int | None]] = [
        (name, name if names.count(name) == 1 else number) for number, name in enumerate(names)
    ]
    if key != "animation" and offered:
        offered.insert(0, ("none", None))
    elif len(offered) > 1 and "all" not in names:
        offered.append(("all", "all"))
    return offered


def chosen(session: Session, key: str, index: int | None = None) -> int:
    """The present one's place among the options."""
    model = session.scene.models[session.selection.model if index is None else index]
    if getattr(model, key) is None:
        return 0
    if key == "animation" and model.animation == "all":
        return [label for label, _ in options(session, key, index)].index("all")
    place = index_of(model, asset_of(model), key)
    return place if key == "animation" else place + 1  # after "none"


def step(session: Session, key: str) -> None:
    offered = options(session, key)
    if not offered:
        session.messages.tell(f"This model has no {key}s")
        return
    label, value = offered[(chosen(session, key) + 1) % len(offered)]
    choose(session, key, value)
    session.messages.tell(f"{key.capitalize()}: {printable(label)}")


def switch_lights(session: Session) -> None:
    model = session.scene.models[session.selection.model] if session.scene.models else None
    if model and asset_of(model).extras.lights:
        choose(session, "lights", not model.lights)
    else:
        session.messages.tell("This model has no lights")
