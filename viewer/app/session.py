"""The window's state. It knows nothing of GLFW or OpenGL, so it is tested without them."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from viewer import feedback
from viewer.app.loader import Load
from viewer.errors import InputError
from viewer.files.loading import is_scene_file, openable_files
from viewer.files.request import Request
from viewer.scene.camera import Camera
from viewer.scene.layout import Layout
from viewer.scene.scene import REFLECTIONS, SHADINGS, Scene, reflection_of

_HINT_SECONDS = 2.5
_KEPT_BETWEEN_MESHES = ("shading", "reflection", "wireframe", "mark_back_faces")


@dataclass(frozen=True)
class Notice:
    text: str
    level: str  # "hint", "warning" or "error"
    until: float = float("inf")


class Session:
    def __init__(self, request: Request, wake: Callable[[], None] = lambda: None) -> None:
        self.scene = self._opened = Scene(_name="")
        self.files: list[Path] = []
        self.index = 0
        self.load: Load | None = None
        self.notices: list[Notice] = []
        self.aspect = 1.0
        self.light = 0  # the one that keys act on
        self.shows_help = self.is_fullscreen = self.wants_screenshot = self.wants_to_quit = False
        self._request, self._wake = request, wake
        self._layout = Layout(())
        self._chosen: dict[str, object] = {}

    @property
    def layout(self) -> Layout:
        if self._layout.models is not self.scene.models:
            self._layout = Layout(self.scene.models)
        return self._layout

    @property
    def camera(self) -> Camera:
        return self.layout.place(self.scene.camera, self.aspect)

    @property
    def home(self) -> Camera:
        """The view that the file opened with."""
        return self.layout.place(self._opened.camera, self.aspect)

    @property
    def shading_name(self) -> str:
        shading, reflection = self.scene.shading, reflection_of(self.scene)
        if shading in ("phong", "blinn"):
            return REFLECTIONS[reflection]
        return SHADINGS[shading] + ("" if reflection == "phong" else f" with {REFLECTIONS[reflection]}")

    @property
    def title(self) -> str:
        name = feedback.printable(self.scene._name)
        return f"{name} - {self.shading_name} - phongview" if name else "phongview"

    def change(self, **settings: object) -> None:
        self.scene = self.scene.replace(**settings)
        self._chosen |= {key: settings[key] for key in _KEPT_BETWEEN_MESHES if key in settings}

    def frame_again(self) -> None:
        """Back to the view that the file opened with, in the present projection."""
        self.change(camera=self._opened.camera.replace(projection=self.scene.camera.projection))

    def tell(self, text: str, level: str = "hint") -> None:
        """A hint fades by itself. The others stay until another file is opened."""
        until = time.monotonic() + _HINT_SECONDS if level == "hint" else float("inf")
        others = [notice for notice in self.notices if notice.level != "hint" and notice.text != text]
        self.notices = [*others, Notice(text, level, until)]

    def present(self, scene: Scene, layout: Layout | None = None) -> None:
        self.scene = self._opened = scene
        self._layout, self.light = layout or self._layout, 0

    def open_files(self, files: list[Path]) -> None:
        """Add files after the present one, and open the first."""
        at = min(self.index + 1, len(self.files))
        self.files[at:at] = files
        self._open(at)

    def drop(self, paths: list[Path]) -> None:
        try:
            self.open_files([file for path in paths for file in openable_files(path)])
        except InputError as error:
            self.tell(str(error), "error")

    def step(self, by: int) -> None:
        if len(self.files) > 1:
            self._open((self.index + by) % len(self.files))

    def _open(self, index: int) -> None:
        self.stop_loading()
        self.index, self.notices = index, []
        self.load = Load(self.files[index], self._request.open, self._wake)

    def stop_loading(self) -> None:
        if self.load:
            self.load.abandon()
        self.load = None

    def catch_up(self) -> bool:
        """Take in a finished load and drop stale hints. True if anything on screen may have changed."""
        before, load = self.notices, self.load
        self.notices = [notice for notice in before if notice.until > time.monotonic()]
        if load and load.is_done:
            self.load = None
            for warning in load.warnings:
                feedback.warn(warning)
            if load.result:
                scene, layout = load.result
                self.present(scene if is_scene_file(load.path) else scene.replace(**self._chosen), layout)
            else:
                feedback.fail(load.error)
        return load is not None or self.notices != before
