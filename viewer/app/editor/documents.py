"""The window's files: which is open, which is loading, and which have changed on disk."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from viewer.app.editor.course import lesson_at
from viewer.app.editor.history import viewed_as
from viewer.app.editor.loader import Load, start_loading
from viewer.app.editor.watcher import Watcher
from viewer.base import resources
from viewer.base.errors import InputError
from viewer.content.asset import Asset, asset_of
from viewer.content.looks import without_look
from viewer.files.disk import unused_name
from viewer.files.inputs import files_of, missing_files, model_files, own_files
from viewer.files.loading import is_scene_file, load, loaded_models
from viewer.files.request import Request
from viewer.files.scenes.scene_file import read_scene
from viewer.files.scenes.scene_writer import save
from viewer.prepare.render_list import RenderList
from viewer.scene.model import Model
from viewer.scene.scene import Scene
from viewer.schema.settings import settings_of


@dataclass(frozen=True)
class Opened:
    scene: Scene
    render_list: RenderList


@dataclass(frozen=True)
class SceneReloaded:
    scene: Scene
    render_list: RenderList


@dataclass(frozen=True)
class Added:
    models: tuple[Model, ...]


class MeshesReloaded: ...


class ShadersChanged:
    """Or a BRDF, the environment or the homework."""


@dataclass(frozen=True)
class Conflict:
    """The scene's file has changed on disk, and the scene has edits that are not saved."""

    path: Path
    reload: Callable[[], None]


@dataclass(frozen=True)
class Overtaken:
    """A file has loaded, but the scene that it would replace was edited meanwhile."""

    path: Path
    is_reload: bool
    arrive: Callable[[], "Event"]


Event = Opened | Added | SceneReloaded | MeshesReloaded | ShadersChanged | Conflict | Overtaken


def has_edits(scene: Scene, since: Scene) -> bool:
    """Neither a way of looking nor a change of look is an edit."""
    if viewed_as(since, scene) == scene:
        return False
    plain = without_look(scene)
    return viewed_as(without_look(since), plain) != plain


class Documents:
    """It changes no scene. `poll` reports what has happened, and the session acts on that."""

    def __init__(self, request: Request, wake: Callable[[], None], clock: Callable[[], float]) -> None:
        self.files: list[Path] = []
        self.index = 0
        self.path: Path | None = None  # of the scene on screen
        self.saved = Scene()
        self.sky: Path | None = None  # the last that was dropped
        self.load: Load | None = None
        self._request = request
        self._wake = wake
        self._arrive: Callable[[Scene, RenderList], Event] = Opened
        self._given_up: Scene | None = None  # the scene that the load replaces, as it was at the start
        self._shown_index = 0
        self._watcher = Watcher(clock)
        self._watched: object = None
        self._shaders = list(resources.SHADERS.glob("*/*"))
        self._fresh: dict[object, Asset] = {}
        self._reopen = request.open

    def is_edited(self, scene: Scene) -> bool:
        """Neither a dropped sky nor what a lesson invites is an edit, unless a light or a model is added."""
        saved = self.saved
        lesson = lesson_at(self.path)
        keys = list(lesson.invites) if lesson else []
        if self.sky and scene.environment and scene.environment.path == self.sky:
            keys.append("environment")
        is_same_cast = (len(scene.lights), len(scene.models)) == (len(saved.lights), len(saved.models))
        if keys and is_same_cast:
            saved = saved.replace(**{key: getattr(scene, key) for key in keys})
        return has_edits(scene, saved)

    def adopt(self, scene: Scene) -> None:
        """Follow the file that a program loaded the scene from. The program's changes outlast a reload."""
        if not scene._path:
            return
        try:
            as_read = read_scene(scene._path)
        except InputError:
            as_read = scene

        def reopen(path: Path) -> Scene:
            new = self._request.open(path)
            unchanged = (key for key in settings_of(Scene) if getattr(new, key) == getattr(as_read, key))
            kept = {key: getattr(scene, key) for key in unchanged if getattr(scene, key) != getattr(new, key)}
            return new.replace(**kept)

        self.path = scene._path
        self._reopen = reopen
        self._watcher.accept(scene._path)

    def open_files(self, files: list[Path], given_up: Scene) -> None:
        """Add files after the present one, and open the first."""
        at = min(self.index + 1, len(self.files))
        self.files[at:at] = files
        self.open(at, given_up)

    def open(self, index: int, given_up: Scene) -> None:
        """`given_up` is the scene on screen, whose edits so far may be lost."""

        def arrive(scene: Scene, render_list: RenderList) -> Event:
            self.path = path
            self._fresh = {}
            self.index = self._shown_index = index
            self._reopen = self._request.open
            return Opened(scene, render_list)

        self.index = index
        path = self.files[index]
        self._start(path, self._request.open, arrive, given_up)

    def add(self, path: Path) -> None:
        """Load a file's models, to go beside those on screen."""
        self._start(path, load, lambda scene, _: Added(scene.models))

    def _start(
        self,
        path: Path,
        open_file: Callable[[Path], Scene],
        arrive: Callable[[Scene, RenderList], Event],
        given_up: Scene | None = None,
    ) -> None:
        self.stop_loading()
        self._watcher.accept(path)
        self._arrive = arrive
        self._given_up = given_up
        self.load = start_loading(path, open_file, self._wake)

    def stop_loading(self) -> None:
        if self.load:
            self.load.abandon()
        self.load = None

    @property
    def own_path(self) -> Path | None:
        """The open file, unless it is one of the examples."""
        return None if self.path and resources.example_name(self.path) else self.path

    def save_path(self, scene: Scene) -> Path:
        """The scene's own file. A mesh or an example gets a new one in the working folder."""
        if self.own_path and is_scene_file(self.own_path):
            return self.own_path
        plain = Path.cwd() / f"{Path(scene._name).stem[:100] or 'scene'}.toml"
        return unused_name(plain.parent, plain.stem, ".toml") if plain.exists() else plain

    def save(self, scene: Scene, path: Path) -> None:
        save(scene, path)
        self.path = path
        self.saved = scene
        self._reopen = self._request.open
        self._watcher.accept(path)

    def poll(self, scene: Scene) -> list[Event]:
        """`scene` is the one on screen."""
        load = self.load
        if not load:
            return list(self._changes(scene))
        if not load.is_done:
            return []
        self.load = None
        load.report()
        if not load.result:
            return []
        arrive = partial(self._arrive, *load.result)
        if self._given_up and has_edits(scene, self._given_up) and self.is_edited(scene):
            self.index = self._shown_index
            return [Overtaken(load.path, load.path == self.path, arrive)]
        return [arrive()]

    def _changed_files(self, scene: Scene) -> list[Path]:
        documents = [self.path] if self.path else []
        documents += self.files[self.index : self.index + 1]  # which differs if it failed to open
        watched = scene.models, own_files(scene), documents
        if watched != self._watched:
            self._watcher.watch([*documents, *files_of(scene), *missing_files(scene.models), *self._shaders])
            self._watched = watched
        return self._watcher.changed()

    def _changes(self, scene: Scene) -> Iterator[Event]:
        changed = self._changed_files(scene)
        if not changed:
            return
        brdfs_and_skies = [path for path in own_files(scene) if not is_scene_file(path)]
        if any(path in self._shaders or path in brdfs_and_skies for path in changed):
            yield ShadersChanged()
        mesh_files = model_files(scene.models) + missing_files(scene.models)
        if self.path and self.path in changed and is_scene_file(self.path):
            reload = partial(self._start, self.path, self._reopen, self._scene_reloaded, scene)
            if viewed_as(self.saved, scene) != scene:
                yield Conflict(self.path, reload)
            else:
                reload()
        elif meshes := [path for path in changed if path in mesh_files]:
            models = tuple(model.replace(_asset=None) if model.path else model for model in scene.models)
            self._start(
                meshes[0], lambda _: scene.replace(models=loaded_models(models)), self._meshes_reloaded
            )
        elif self.files and self.files[self.index] in changed:  # one that failed to open
            if self.is_edited(scene):
                yield Conflict(self.files[self.index], partial(self.open, self.index, scene))
            else:
                self.open(self.index, scene)

    def _scene_reloaded(self, scene: Scene, render_list: RenderList) -> Event:
        self._meshes_reloaded(scene, render_list)
        return SceneReloaded(scene, render_list)

    def _meshes_reloaded(self, scene: Scene, _: RenderList) -> Event:
        self._fresh |= {model.path: asset_of(model) for model in scene.models if model.path and model._asset}
        self._watched = None
        return MeshesReloaded()

    def with_fresh_meshes(self, scene: Scene) -> Scene:
        """So that undoing an edit does not bring back a mesh as it was before it was reloaded."""
        fresh = self._fresh
        return scene.replace(
            models=tuple(m.replace(_asset=fresh[m.path]) if m.path in fresh else m for m in scene.models)
        )
