"""Opening, saving and leaving a scene, without losing an edit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from viewer.app.editor.session import Session
from viewer.base.errors import InputError
from viewer.files.brdfs.reading import write_template
from viewer.files.disk import unused_name
from viewer.files.images.environments import ENVIRONMENT_SUFFIXES, environment_of
from viewer.files.loading import openable_files
from viewer.homework.running.sources import is_whole_shader, read_shaders
from viewer.scene.homework import Homework
from viewer.scene.render_modes import is_brdf_file
from viewer.scene.surroundings import Environment


def drop(session: Session, paths: list[Path]) -> None:
    path = paths[0]
    suffix = path.suffix.lower()
    with _telling(session):
        if shaders := _shader_pair(paths):
            vertex, fragment = read_shaders(*shaders)
            _show_homework(session, Homework(vertex=vertex.path, fragment=fragment.path))
        elif len(paths) == 1 and is_brdf_file(path.name):
            session.change(reflection=path)
        elif len(paths) == 1 and suffix in (".hdr", ".exr"):
            _show_sky(session, path)
        elif len(paths) == 1 and suffix in (*ENVIRONMENT_SUFFIXES, ".ppm", ".bmp", ".tga"):
            answers: dict[str, Callable[[], object]] = {
                "Sky": partial(_show_sky, session, path),
                "Homework": partial(_show_homework, session, Homework(picture=path)),
            }
            session.messages.ask(
                f"Is {path.name} a sky to light the scene, or homework that shows it?", answers
            )
        else:
            files = [file for path in paths for file in openable_files(path)]
            session.leave(lambda: session.documents.open_files(files, session.scene))


@contextmanager
def _telling(session: Session) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        session.messages.tell(str(error), "error")


def _shader_pair(paths: list[Path]) -> list[Path]:
    """Two whole shaders, with any suffix. One alone finds the other by its name."""
    if len(paths) > 2 or not all(map(is_whole_shader, paths)):
        return []
    if len(paths) == 2:
        return paths
    others = [
        other for other in paths[0].parent.iterdir() if other.stem == paths[0].stem and other != paths[0]
    ]
    others = list(filter(is_whole_shader, others))
    if len(others) != 1:
        raise InputError(
            f"{paths[0]}: this is one of two shaders; drop the vertex and the fragment shader together."
        )
    return [*paths, *others]


def _show_homework(session: Session, homework: Homework) -> None:
    with _telling(session):
        session.change(homework=homework, compare=None, trace=None)


def _show_sky(session: Session, path: Path) -> None:
    with _telling(session):
        environment = (session.scene.environment or Environment()).replace(path=path, name=None, show=True)
        environment_of(environment)  # a picture that cannot be read leaves the scene as it was
        session.documents.sky = environment.path
        session.change(environment=environment)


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
    elif session.export:
        session.stop_export()
    elif session.selection.ruler is not None:
        session.selection.ruler = None
    elif session.selection.part is not None:
        session.selection.part = None
    elif session.probe:
        session.probe = None
    elif ui.is_presenting:
        ui.is_presenting = False
    elif ui.is_fullscreen:
        ui.is_fullscreen = False
    else:
        quit(session)
