"""A picture or a turntable of the window's scene. A Renderer of its own draws it, in a thread."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.app.editor.job import Job
from viewer.app.editor.session import Session
from viewer.base import diagnostics
from viewer.base.errors import InputError
from viewer.batch.turntable import check_name, turning, write_turntable
from viewer.files.disk import check_folder
from viewer.files.images.pictures import save_image
from viewer.files.inputs import check_not_inputs
from viewer.lab.figures.caption import Caption
from viewer.picture.renderer import Renderer
from viewer.scene.scene import Scene

SUFFIXES = {"picture": (".png", ".jpg", ".webp"), "turntable": (".gif", ".webp", ".mp4")}
_FRAMES_A_SECOND = 20


class Export(NamedTuple):
    kind: str  # as in SUFFIXES
    size: tuple[int, int]  # with the caption
    has_caption: bool = False
    frames: int = 48


def start(session: Session, export: Export, path: Path) -> None:
    scene = session.scene.replace(probe=session.probe)
    session.export = Job(
        "Exporting", path, partial(_write, scene, export, path, session.samples), session.wake
    )


def _write(scene: Scene, export: Export, path: Path, samples: int) -> None:
    suffixes = SUFFIXES[export.kind]
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name of a {export.kind} must end in {' or '.join(suffixes)}.")
    check_folder(path)
    width, height = export.size
    if export.kind == "turntable":
        check_name(path, export.size, export.frames)
        with Renderer(export.size, samples) as renderer:
            scenes = turning(scene, width / height, export.frames)
            write_turntable(renderer, scenes, export.frames, path, _FRAMES_A_SECOND)
        return
    diagnostics.progress("Rendering")
    caption = Caption(scene, export.size) if export.has_caption and (scene.title or scene.caption) else None
    with Renderer((width, height - (caption.height if caption else 0)), samples) as renderer:
        frame = renderer.render(scene)
    diagnostics.progress("Writing", 1)
    check_not_inputs([path], frame._inputs)
    save_image(path, caption.under(frame.color) if caption else frame.color)
