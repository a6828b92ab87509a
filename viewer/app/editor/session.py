"""The scene that the window edits. It knows nothing of GLFW or OpenGL, so it is tested without them."""

import time
from collections.abc import Callable
from pathlib import Path

from viewer.app.editor.course import lesson_at
from viewer.app.editor.documents import (
    Added,
    Conflict,
    Documents,
    Event,
    MeshesReloaded,
    Opened,
    Overtaken,
    SceneReloaded,
    ShadersChanged,
)
from viewer.app.editor.history import VIEWING, History, with_viewing
from viewer.app.editor.interface import Interface, Task
from viewer.app.editor.job import Job
from viewer.app.editor.messages import Messages
from viewer.app.editor.selection import Selection
from viewer.base import diagnostics
from viewer.base.errors import InputError
from viewer.files.loading import render_list_of
from viewer.files.request import Request
from viewer.gpu.gl.targets import DEFAULT_SAMPLES
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.render_modes import REFLECTIONS
from viewer.scene.scene import Scene, compared_scenes, mode_name, reflection_of
from viewer.schema.settings import Role, keys_with_role
from viewer.viewport.auto_refine import AutoRefine
from viewer.viewport.live_scene import Hit, LiveScene
from viewer.viewport.rounding import rounded
from viewer.viewport.viewport import Viewport

# What a program that drives the window does between frames. True if it has changed the scene.
Exchange = Callable[["Session", Viewport], bool]

_STYLE = keys_with_role(Scene, Role.STYLE)


class Session(LiveScene):
    """A live scene with its history and its files, and beside it the selection, interface and messages."""

    def __init__(
        self,
        request: Request,
        wake: Callable[[], None] = lambda: None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__(render_list_of)
        self.wake = wake  # from any thread, to end the window's sleep
        self.opened = self.scene  # as its file gave it
        self.history = History(self.scene)
        self.documents = Documents(request, wake, clock)
        self.selection = Selection()
        self.ui = Interface()
        self.messages = Messages(clock)
        self.samples = DEFAULT_SAMPLES  # the picture's anti-aliasing
        self.export: Job[None] | None = None
        self.look = ""  # the last that was chosen
        self.reflections = list(REFLECTIONS)  # and a user's shaders, once they have been used
        self._style: dict[str, object] = {}  # what carries over to the next mesh file
        self._last_load: object = None
        self._may_refine = "refine" not in dict(request.settings)  # else the command line has chosen
        self._auto_refine = AutoRefine()

    @property
    def is_edited(self) -> bool:
        return self.documents.is_edited(self.scene)

    @property
    def home(self) -> Camera:
        """The view that the file opened with."""
        return self.render_list.frame_camera(self.opened.camera, self.aspect)

    @property
    def title(self) -> str:
        name = diagnostics.printable(self.scene._name)
        return f"{name} - {diagnostics.printable(mode_name(self.scene))} - phongview" if name else "phongview"

    def change(self, **settings: object) -> None:
        super().change(**settings)
        self._style |= {key: settings[key] for key in _STYLE if key in settings}
        if "environment" in settings:  # a dropped sky stays too, for as long as it is not replaced
            sky = self.scene.environment
            self._style.pop("environment", None)
            self._style |= {"environment": sky} if sky and sky.path and sky.path == self.documents.sky else {}

    def show(self, scene: Scene, render_list: RenderList | None = None) -> None:
        if scene.homework and scene.homework != self.scene.homework:
            self.ui.open_tab("Check")
        super().show(self._auto_refine.applied(scene) if self._may_refine else scene, render_list)
        if scene.probe:
            self.selection.light = scene.probe.light
            self.ui.open_tab("Lobes" if scene.probe.lobe else "Probe")
        self.selection.keep_within(self.scene)
        in_use = map(reflection_of, [scene, *compared_scenes(scene)])
        self.reflections = list(dict.fromkeys([*self.reflections, *in_use]))

    def take_click(self, hit: Hit) -> None:
        """It measures, picks a part, or probes."""
        selection = self.selection
        if selection.ruler is not None and self.ui.tab in ("Model", ""):
            selection.ruler = [*selection.ruler[: len(selection.ruler) % 2], hit.snapped]
            return
        if hit.model < len(self.scene.models):  # not the floor
            selection.pick_model(hit.model)
        if self.ui.tab == "Model":
            selection.part = hit.part if hit.part >= 0 else None
            self.ui.reveals_part = True
            return
        self.probe = hit.probe.replace(light=selection.light)
        if self.ui.tab not in ("Lobes", "Material"):
            self.ui.open_tab("Probe")

    def present(self, scene: Scene, render_list: RenderList | None = None) -> None:
        """Start afresh with a scene."""
        self.selection = Selection()
        self.is_playing = False
        self.probe = None
        self.look = ""
        self._auto_refine = AutoRefine()
        self.show(scene, render_list)
        self.opened = self.documents.saved = self.scene
        self.history = History(self.scene)

    def follow(self, scene: Scene, render_list: RenderList) -> None:
        """A running program's next scene. It is no edit, and undo does not keep its meshes."""
        self.show(scene, render_list)
        self.documents.saved = self.scene
        self.opened = self.scene.replace(camera=self.opened.camera)
        self.history = History(self.scene)

    def round_camera(self) -> None:
        """When a gesture is over, so that the errors do not add up during it."""
        camera = self.scene.camera
        if not camera.is_placed or camera == self.opened.camera:
            return
        short = rounded(camera, camera)
        if short != camera:
            self.change(camera=short)

    def frame_again(self) -> None:
        """Back to the view that the file opened with, in the present projection."""
        self.change(camera=self.opened.camera.replace(projection=self.scene.camera.projection))

    def save(self, path: Path | None = None) -> bool:
        path = path or self.documents.save_path(self.scene)
        try:
            self.documents.save(self.scene.replace(probe=self.probe), path)
        except InputError as error:
            diagnostics.fail(str(error))
            return False
        self.messages.tell(f"Saved {path}")
        return True

    def leave(self, then: Callable[[], None]) -> None:
        """Ask first, if an edit would be lost."""

        def save_first() -> None:
            if self.save():
                then()

        if self.is_edited:
            answers: dict[str, Callable[[], object]] = {"Save": save_first, "Discard": then}
            self.messages.ask("The scene has changes that are not saved.", answers)
        else:
            then()

    def stop_export(self) -> None:
        if self.export:
            self.export.abandon()
            self.export.thread.join()  # it uses OpenGL, which must not outlast the program
        self.export = None

    def catch_up(self) -> bool:
        """Take in loads and changed files, and drop stale hints. True if the screen may have changed."""
        notices = self.messages.notices
        load = self.documents.load
        self.messages.expire()
        if load and load is not self._last_load:  # the last file's messages go
            self.messages.clear()
        self._last_load = load
        is_asking = self.messages.question or self.ui.browsing
        events = [] if is_asking else self.documents.poll(self.scene)
        for event in events:
            self._apply(event)
        export = self.export
        if export and export.is_done:
            self.export = None
            export.report()
            if not export.error:
                self.messages.tell(f"Saved {export.path}")
        return bool(self.documents.load or load or export or events) or self.messages.notices != notices

    def _apply(self, event: Event) -> None:
        match event:
            case ShadersChanged():
                self.ui.request(Task.RELOAD_SHADERS)
                self.messages.clear()
            case Opened(scene, render_list):
                self.present(scene if scene._path else scene.replace(**self._style), render_list)
                if lesson := lesson_at(self.documents.path):
                    self.ui.open_tab(lesson.tab)
                if self.render_list.duration:
                    self.messages.tell("A plays the animation")
            case Added(models):
                self.change(models=(*self.scene.models, *models))
                self.selection.pick_model(max(len(self.scene.models) - 1, 0))
            case Conflict(path, reload):
                text = f"{path.name} has changed on disk, and there are changes here that are not saved."
                self.messages.ask(text, {"Keep mine": lambda: None, "Reload": reload})
            case Overtaken(path, is_reload=True, arrive=arrive):
                self._apply(Conflict(path, lambda: self._apply(arrive())))
            case Overtaken(arrive=arrive):
                self.leave(lambda: self._apply(arrive()))
            case MeshesReloaded():
                self.show(self.documents.with_fresh_meshes(self.scene.replace(camera=self.camera)))
                self.messages.tell("Reloaded")
            case SceneReloaded(scene, render_list):
                self._reload(scene, render_list)

    def _reload(self, scene: Scene, render_list: RenderList) -> None:
        """The camera stays, and so does each way of looking that the file has not changed."""
        unchanged = [key for key in VIEWING if getattr(scene, key) == getattr(self.documents.saved, key)]
        kept = {key: getattr(self.scene, key) for key in unchanged} | {"camera": self.camera}
        if "refine" not in kept:
            self._auto_refine = AutoRefine()
        self.show(with_viewing(scene, kept), render_list)
        self.opened = self.documents.saved = scene
        self.messages.tell("Reloaded")
