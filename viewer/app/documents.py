"""A session's files: opening, saving and reloading them without losing an edit."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from viewer import diagnostics, resources
from viewer.app.history import VIEWING, viewed_as
from viewer.app.loader import Load
from viewer.app.watcher import Watcher
from viewer.content.asset import Asset, asset_of
from viewer.errors import InputError
from viewer.files.disk import unused_name
from viewer.files.inputs import files_of, missing_files, model_files
from viewer.files.loading import is_scene_file, loaded_models, openable_files
from viewer.files.request import Request
from viewer.files.scene_file import save
from viewer.render_list import RenderList
from viewer.scene.render_modes import is_brdf_file
from viewer.scene.scene import Scene

if TYPE_CHECKING:
    from viewer.app.session import Session


def _lighting(scene: Scene) -> object:
    return scene.lights, scene.ambient, [model.material for model in scene.models]


class Documents:
    def __init__(self, session: "Session", request: Request, wake: Callable[[], None]) -> None:
        self.files: list[Path] = []
        self.index = 0
        self.path: Path | None = None  # of the scene on screen
        self.saved = session.scene
        self.load: Load | None = None
        self._session, self._request, self._wake = session, request, wake
        self._arrive: Callable[[Scene, RenderList], None] = session.present
        self._watcher = Watcher()
        self._watched: object = None
        self._shaders = [path for path in resources.SHADERS.rglob("*") if path.is_file()]
        self._fresh: dict[object, Asset] = {}

    @property
    def is_edited(self) -> bool:
        return _lighting(self._session.scene) != _lighting(self.saved)

    def leave(self, then: Callable[[], None]) -> None:
        """Ask first, if lights or materials would be lost."""

        def save_first() -> None:
            if self.save():
                then()

        if self.is_edited:
            self._session.ask(
                "The lights or materials have changes that are not saved.",
                {"Save": save_first, "Discard": then},
            )
        else:
            then()

    def open_files(self, files: list[Path]) -> None:
        """Add files after the present one, and open the first."""
        at = min(self.index + 1, len(self.files))
        self.files[at:at] = files
        self._open(at)

    def drop(self, paths: list[Path]) -> None:
        try:
            if len(paths) == 1 and is_brdf_file(paths[0].name):
                self._session.change(reflection=paths[0])
            else:
                self.leave(
                    partial(self.open_files, [file for path in paths for file in openable_files(path)])
                )
        except InputError as error:
            self._session.tell(str(error), "error")

    def step(self, by: int) -> None:
        if len(self.files) > 1 or not by:
            self.leave(partial(self._open, (self.index + by) % len(self.files)))

    def _open(self, index: int) -> None:
        def arrive(scene: Scene, render_list: RenderList) -> None:
            self.path, self._fresh = path, {}
            self._session.present(
                scene if is_scene_file(path) else scene.replace(**self._session.chosen), render_list
            )

        self.index, path = index, self.files[index]
        self._start(path, self._request.open, arrive)

    def _start(
        self, path: Path, open_file: Callable[[Path], Scene], arrive: Callable[[Scene, RenderList], None]
    ) -> None:
        self.stop_loading()
        self._watcher.accept(path)
        self._session.notices, self._arrive = [], arrive
        self.load = Load(path, open_file, self._wake)

    def stop_loading(self) -> None:
        if self.load:
            self.load.abandon()
        self.load = None

    @property
    def own_path(self) -> Path | None:
        """The open file, unless it is one of the examples."""
        return (
            self.path
            if self.path and not self.path.resolve().is_relative_to(resources.ASSETS.resolve())
            else None
        )

    @property
    def save_path(self) -> Path:
        """The scene's own file. A mesh or an example gets a new one in the working folder."""
        if self.own_path and is_scene_file(self.own_path):
            return self.own_path
        plain = Path.cwd() / f"{Path(self._session.scene._name).stem[:100] or 'scene'}.toml"
        return unused_name(plain.parent, plain.stem, ".toml") if plain.exists() else plain

    def save(self, path: Path | None = None) -> bool:
        session, path = self._session, path or self.save_path
        try:
            save(session.scene, path)
        except InputError as error:
            diagnostics.fail(str(error))
            return False
        self.path, self.saved = path, session.scene
        self._watcher.accept(path)
        session.tell(f"Saved {path}")
        return True

    def catch_up(self) -> bool:
        if (load := self.load) and load.is_done:
            self.load = None
            for warning in load.warnings:
                diagnostics.warn(warning)
            if load.result:
                self._arrive(*load.result)
            else:
                diagnostics.fail(load.error)
        return bool(load) or (not self._session.question and self._reload())

    def _reload(self) -> bool:
        session, scene = self._session, self._session.scene
        own = [*filter(None, [self.path]), *self.files[self.index : self.index + 1]]
        if (watched := (scene.models, scene.reflection, scene.compare, own)) != self._watched:
            self._watcher.watch([*own, *files_of(scene), *missing_files(scene.models), *self._shaders])
            self._watched = watched
        changed = self._watcher.changed()
        if any(path in self._shaders or is_brdf_file(path.name) for path in changed):
            session.wants_new_shaders, session.notices = True, []
        if self.path and self.path in changed and is_scene_file(self.path):
            reload = partial(self._start, self.path, self._request.open, self._take_scene)
            if viewed_as(self.saved, scene) != scene:
                text = f"{self.path.name} has changed on disk, and there are changes here that are not saved."
                session.ask(text, {"Keep mine": lambda: None, "Reload": reload})
            else:
                reload()
        elif meshes := [
            path for path in changed if path in model_files(scene.models) + missing_files(scene.models)
        ]:
            models = tuple(model.replace(_asset=None) if model.path else model for model in scene.models)
            self._start(meshes[0], lambda _: scene.replace(models=loaded_models(models)), self._take_meshes)
        elif self.files and self.files[self.index] in changed:  # one that failed to open
            self.step(0)
        return bool(changed)

    def _take_scene(self, scene: Scene, render_list: RenderList) -> None:
        """The camera stays, and so does each way of looking that the file has not changed."""
        session = self._session
        kept = {
            key: getattr(session.scene, key)
            for key in VIEWING
            if getattr(scene, key) == getattr(self.saved, key)
        }
        session.show(
            scene.replace(**kept | {"camera": session.camera} | ({"compare": None} if scene.sweep else {})),
            render_list,
        )
        session.opened = self.saved = scene
        self._remember_meshes(scene)

    def _take_meshes(self, scene: Scene, _: RenderList) -> None:
        self._remember_meshes(scene)
        self._session.show(self.with_fresh_meshes(self._session.scene.replace(camera=self._session.camera)))

    def _remember_meshes(self, scene: Scene) -> None:
        self._fresh |= {model.path: asset_of(model) for model in scene.models if model.path and model._asset}
        self._watched = None
        self._session.tell("Reloaded")

    def with_fresh_meshes(self, scene: Scene) -> Scene:
        """So that undoing an edit does not bring back a mesh as it was before it was reloaded."""
        return scene.replace(
            models=tuple(
                m.replace(_asset=self._fresh[m.path]) if m.path in self._fresh else m for m in scene.models
            )
        )
