"""Opening, saving and leaving a scene, without losing an edit."""

from pathlib import Path

from viewer.app.editor.session import Session
from viewer.base.errors import InputError
from viewer.files.brdf import write_template
from viewer.files.disk import unused_name
from viewer.files.images.environments import ENVIRONMENT_SUFFIXES, environment_of
from viewer.files.loading import openable_files
from viewer.scene.render_modes import is_brdf_file
from viewer.scene.surroundings import Environment


def drop(session: Session, paths: list[Path]) -> None:
    try:
        if len(paths) == 1 and is_brdf_file(paths[0].name):
            session.change(reflection=paths[0])
        elif len(paths) == 1 and paths[0].suffix.lower() in ENVIRONMENT_SUFFIXES:
            environment = (session.scene.environment or Environment()).replace(
                path=paths[0], name=None, show=True
            )
            environment_of(environment)  # a picture that cannot be read leaves the scene as it was
            session.change(environment=environment)
        else:
            files = [file for path in paths for file in openable_files(path)]
            session.leave(lambda: session.documents.open_files(files, session.scene))
    except InputError as error:
        session.messages.tell(str(error), "error")


def step(session: Session, by: int) -> None:
    count = len(session.documents.files)
    if count > 1:
        go_to(session, (session.documents.index + by) % count)


def go_to(session: Session, index: int) -> None:
    session.leave(lambda: session.documents.open(index, session.scene))


def new_file(session: Session, suffix: str, stem: str = "") -> Path:
    """A name in the working folder that no file has."""
    return unused_name(Path.cwd(), stem or Path(session.scene._name).stem[:100] or "phongview", suffix)


def new_shader(session: Session) -> None:
    path = new_file(session, ".glsl", "shader")
    write_template(path)
    session.change(reflection=path, trace=None)
    session.messages.tell(f"Edit {path}, and the picture follows", "warning")


def quit(session: Session) -> None:
    def close() -> None:
        session.ui.is_closing = True

    session.leave(close)


def escape(session: Session) -> None:
    """Close whatever is on top, and only if nothing is open quit."""
    ui = session.ui
    if ui.has_popup:
        ui.has_popup = False
    elif ui.shows_help:
        ui.shows_help = False
    elif session.probe:
        session.probe = None
    elif ui.is_presenting:
        ui.is_presenting = False
    elif ui.is_fullscreen:
        ui.is_fullscreen = False
    else:
        quit(session)
