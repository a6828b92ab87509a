"""The window's state. It knows nothing of GLFW or OpenGL, so it is tested without them."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from viewer import diagnostics
from viewer.app.documents import Documents
from viewer.app.history import History
from viewer.files.loading import render_list_of
from viewer.files.request import Request
from viewer.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.render_modes import REFLECTIONS
from viewer.scene.scene import Scene, mode_name

_HINT_SECONDS = 2.5
_KEPT_BETWEEN_MESHES = ("shading", "reflection", "wireframe", "mark_back_faces")


@dataclass(frozen=True)
class Notice:
    text: str
    level: str  # "hint", "warning" or "error"
    until: float = float("inf")


@dataclass(frozen=True)
class Question:
    """Esc answers none. Enter gives the first answer, and each has its initial as a key."""

    text: str
    answers: dict[str, Callable[[], object]]


class Session:
    def __init__(self, request: Request, wake: Callable[[], None] = lambda: None) -> None:
        self.scene = self.opened = Scene(_name="")
        self.render_list = RenderList(self.scene)
        self.history = History(self.scene)
        self.documents = Documents(self, request, wake)
        self.notices: list[Notice] = []
        self.question: Question | None = None
        self.browsing = ""  # "open" or "save", while a file is being chosen
        self.aspect = 1.0
        self.light = self.model = 0  # those that the keys and the panel act on
        self.reflections = list(REFLECTIONS)
        self.before_solo: list[bool] = []
        self.clicked: tuple[float, float] | None = None  # a pixel that is still to be probed
        self.tab = self.wanted_tab = ""  # of the panel
        self.shows_panel = True
        self.shows_help = self.is_fullscreen = self.wants_to_quit = False
        self.wants_screenshot = self.wants_window_shot = self.wants_new_shaders = False
        self.chosen: dict[str, object] = {}  # what carries over to the next mesh file

    @property
    def camera(self) -> Camera:
        return self.render_list.frame_camera(self.scene.camera, self.aspect)

    @property
    def home(self) -> Camera:
        """The view that the file opened with."""
        return self.render_list.frame_camera(self.opened.camera, self.aspect)

    @property
    def title(self) -> str:
        name = diagnostics.printable(self.scene._name)
        return f"{name} - {diagnostics.printable(mode_name(self.scene))} - phongview" if name else "phongview"

    def change(self, **settings: object) -> None:
        self.show(self.scene.replace(**settings))
        self.chosen |= {key: settings[key] for key in _KEPT_BETWEEN_MESHES if key in settings}

    def show(self, scene: Scene, render_list: RenderList | None = None) -> None:
        """A new shape is built here, and too many triangles are refused."""
        self.render_list = render_list_of(scene, [render_list or self.render_list])
        models = self.render_list.models
        self.scene = scene if models is scene.models else scene.replace(models=models)
        self.light = max(min(self.light, len(scene.lights) - 1), 0)
        self.model = max(min(self.model, len(scene.models) - 1), 0)

    def present(self, scene: Scene, render_list: RenderList | None = None) -> None:
        """Start afresh with a scene."""
        self.light, self.model, self.before_solo = 0, 0, []
        self.show(scene, render_list)
        self.opened = self.documents.saved = self.scene
        self.history = History(self.scene)

    def frame_again(self) -> None:
        """Back to the view that the file opened with, in the present projection."""
        self.change(camera=self.opened.camera.replace(projection=self.scene.camera.projection))

    def tell(self, text: str, level: str = "hint") -> None:
        """A hint fades by itself. The others stay until a file is opened or reloaded."""
        until = time.monotonic() + _HINT_SECONDS if level == "hint" else float("inf")
        others = [notice for notice in self.notices if notice.level != "hint" and notice.text != text]
        self.notices = [*others, Notice(text, level, until)]

    def is_told(self, text: str) -> bool:
        return any(notice.text == text for notice in self.notices)

    def ask(self, text: str, answers: dict[str, Callable[[], object]]) -> None:
        self.question = Question(text, answers)

    def answer(self, label: str | None) -> None:
        question, self.question = self.question, None
        if question and label:
            question.answers[label]()

    def catch_up(self) -> bool:
        """Take in loads and changed files, and drop stale hints. True if the screen may have changed."""
        before = self.notices
        self.notices = [notice for notice in before if notice.until > time.monotonic()]
        return self.documents.catch_up() or self.notices != before
