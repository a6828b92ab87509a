"""The window's state. It knows nothing of GLFW or OpenGL, so it is tested without them."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from viewer.app.editor.documents import (
    Conflict,
    Documents,
    Event,
    MeshesReloaded,
    Opened,
    Overtaken,
    SceneReloaded,
    ShadersChanged,
)
from viewer.app.editor.history import VIEWING, History
from viewer.app.editor.preferences import Preferences
from viewer.app.rounding import rounded
from viewer.base import diagnostics
from viewer.base.errors import InputError
from viewer.files.loading import render_list_of
from viewer.files.request import Request
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.render_modes import REFLECTIONS
from viewer.scene.scene import Probe, Scene, compared_scenes, mode_name, reflection_of
from viewer.schema.settings import Role, keys_with_role

_HINT_SECONDS = 2
_KEPT_BETWEEN_MESHES = keys_with_role(Scene, Role.STYLE)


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
        self.documents = Documents(request, wake)
        self.notices: list[Notice] = []
        self.question: Question | None = None
        self.browsing = ""  # "open" or "save", while a file is being chosen
        self.aspect = 1.0
        self.look = ""
        self.preferences = Preferences()
        self.probe: Probe | None = None  # kept out of the scene, so that a click draws nothing anew
        self.material: int | None = None  # the one of the model's that the panel edits, or all
        self.light = self.model = 0  # those that the keys and the panel act on
        self.reflections = list(REFLECTIONS)  # and a user's shaders, once they have been used
        self.before_solo: list[bool] = []
        self.clicked: tuple[float, float] | None = None  # a pixel that is still to be probed
        self.tab = self.wanted_tab = ""  # of the panel
        self.shows_panel = True
        self.has_popup = False  # a list or a colour picker of the panel's is open
        self.shows_help = self.is_presenting = self.is_fullscreen = self.wants_to_quit = False
        self.wants_screenshot = self.wants_window_shot = self.wants_new_shaders = False
        self.chosen: dict[str, object] = {}  # what carries over to the next mesh file
        self.played_at: float | None = None  # the clock at the last frame, while an animation plays
        self._last_load: object = None

    @property
    def is_edited(self) -> bool:
        return self.documents.is_edited(self.scene)

    @property
    def has_panel(self) -> bool:
        return self.shows_panel and not self.is_presenting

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
        if scene.probe:
            self.probe, self.light, scene = scene.probe, scene.probe.light, scene.replace(probe=None)
            self.wanted_tab = "Lobes" if self.probe.lobe else "Probe"
        self.render_list = render_list_of(scene, [render_list or self.render_list])
        models = self.render_list.models
        self.scene = scene if models is scene.models else scene.replace(models=models)
        self.reflections = list(
            dict.fromkeys([*self.reflections, *map(reflection_of, [scene, *compared_scenes(scene)])])
        )
        self.light = max(min(self.light, len(scene.lights) - 1), 0)
        self.model = max(min(self.model, len(scene.models) - 1), 0)

    def present(self, scene: Scene, render_list: RenderList | None = None) -> None:
        """Start afresh with a scene."""
        self.light, self.model, self.before_solo, self.played_at = 0, 0, [], None
        self.probe = self.material = None
        self.show(scene, render_list)
        self.opened = self.documents.saved = self.scene
        self.history = History(self.scene)

    def round_camera(self) -> None:
        """When a gesture is over, so that the errors do not add up during it."""
        camera = self.scene.camera
        if camera.is_placed and camera != self.opened.camera and (short := rounded(camera, camera)) != camera:
            self.change(camera=short)

    def frame_again(self) -> None:
        """Back to the view that the file opened with, in the present projection."""
        self.change(camera=self.opened.camera.replace(projection=self.scene.camera.projection))

    def tell(self, text: str, level: str = "hint") -> None:
        """A hint fades by itself. The others stay until a file is opened or reloaded."""
        until = time.monotonic() + _HINT_SECONDS + len(text) / 30 if level == "hint" else float("inf")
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

    def save(self, path: Path | None = None) -> bool:
        path = path or self.documents.save_path(self.scene)
        try:
            self.documents.save(self.scene.replace(probe=self.probe), path)
        except InputError as error:
            diagnostics.fail(str(error))
            return False
        self.tell(f"Saved {path}")
        return True

    def leave(self, then: Callable[[], None]) -> None:
        """Ask first, if an edit would be lost."""

        def save_first() -> None:
            if self.save():
                then()

        if self.is_edited:
            self.ask("The scene has changes that are not saved.", {"Save": save_first, "Discard": then})
        else:
            then()

    def catch_up(self) -> bool:
        """Take in loads and changed files, and drop stale hints. True if the screen may have changed."""
        before, load = self.notices, self.documents.load
        self.notices = [notice for notice in before if notice.until > time.monotonic()]
        if load and load is not self._last_load:  # the last file's messages go
            self.notices = []
        self._last_load = load
        events = [] if self.question or self.browsing else self.documents.poll(self.scene)
        for event in events:
            self._apply(event)
        return bool(self.documents.load or load or events) or self.notices != before

    def _apply(self, event: Event) -> None:
        match event:
            case ShadersChanged():
                self.wants_new_shaders, self.notices = True, []
            case Opened(scene, render_list):
                self.present(scene if scene._path else scene.replace(**self.chosen), render_list)
                if self.render_list.duration:
                    self.tell("A plays the animation")
            case Conflict(path, reload):
                text = f"{path.name} has changed on disk, and there are changes here that are not saved."
                self.ask(text, {"Keep mine": lambda: None, "Reload": reload})
            case Overtaken(path, True, arrive):
                self._apply(Conflict(path, lambda: self._apply(arrive())))
            case Overtaken(_, False, arrive):
                self.leave(lambda: self._apply(arrive()))
            case MeshesReloaded():
                self.show(self.documents.with_fresh_meshes(self.scene.replace(camera=self.camera)))
                self.tell("Reloaded")
            case SceneReloaded(scene, render_list):
                # The camera stays, and so does each way of looking that the file has not changed.
                unchanged = (
                    key for key in VIEWING if getattr(scene, key) == getattr(self.documents.saved, key)
                )
                kept = {key: getattr(self.scene, key) for key in unchanged} | {"camera": self.camera}
                self.show(scene.replace(**kept | ({"compare": None} if scene.sweep else {})), render_list)
                self.opened = self.documents.saved = scene
                self.tell("Reloaded")
