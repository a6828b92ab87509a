"""The window's files: which is open, which is loading, and which have changed on disk."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from viewer import diagnostics, resources
from viewer.app.history import viewed_as
from viewer.app.loader import Load
from viewer.app.watcher import Watcher
from viewer.content.asset import Asset, asset_of
from viewer.content.looks import without_look
from viewer.files.disk import unused_name
from viewer.files.inputs import files_of, missing_files, model_files, own_files
from viewer.files.loading import is_scene_file, loaded_models
from viewer.files.request import Request
from viewer.files.scene_writer import save
from viewer.render_list import RenderList
from viewer.scene.scene import Scene


@dataclass(frozen=True)
class Opened:
    scene: Scene
    render_list: RenderList


@dataclass(frozen=True)
class SceneReloaded:
    scene: Scene
    render_list: RenderList


class MeshesReloaded: ...


class ShadersChanged:
    """Or a BRDF, or the environment."""


@dataclass(frozen=True)
class Conflict:
    """The scene's file has changed on disk, and the scene has edits that are not saved."""

    path: Path
    reload: Callable[[], None]


Event = Opened | SceneReloaded | MeshesReloaded | ShadersChanged | Conflict


def _lighting(scene: Scene) -> object:
    scene = without_look(scene)
    return (
        scene.lights,
        scene.ambient,
        scene.environment,
        scene.ambient_field,
        [(model.material, model.overrides) for model in scene.models],
    )


class Documents:
    """It changes no scene. `poll` reports what has happened, and the session acts on that."""

    def __init__(self, request: Request, wake: Callable[[], None]) -> None:
        self.files: list[Path] = []
        self.index = 0
        self.path: Path | None = None  # of the scene on screen
        self.saved = Scene()
        self.load: Load | None = None
        self._request, self._wake = request, wake
        self._arrive: Callable[[Scene, RenderList], Event] = Opened
        self._watcher = Watcher()
        self._watched: object = None
        self._shaders = list(resources.SHADERS.glob("*/*"))
        self._fresh: dict[object, Asset] = {}

    def is_edited(self, scene: Scene) -> bool:
        return _lighting(scene) != _lighting(self.saved)

    def open_files(self, files: list[Path]) -> None:
        """Add files after the present one, and open the first."""
        at = min(self.index + 1, len(self.files))
        self.files[at:at] = files
        self.open(at)

    def open(self, index: int) -> None:
        def arrive(scene: Scene, render_list: RenderList) -> Event:
            self.path, self._fresh = path, {}
            return Opened(scene, render_list)

        self.index, path = index, self.files[index]
        self._start(path, self._request.open, arrive)

    def _start(
        self, path: Path, open_file: Callable[[Path], Scene], arrive: Callable[[Scene, RenderList], Event]
    ) -> None:
        self.stop_loading()
        self._watcher.accept(path)
        self._arrive, self.load = arrive, Load(path, open_file, self._wake)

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
        self.path, self.saved = path, scene
        self._watcher.accept(path)

    def poll(self, scene: Scene, may_reload: bool) -> list[Event]:
        """`scene` is the one on screen."""
        if not (load := self.load):
            return list(self._changes(scene)) if may_reload else []
        if load.is_done:
            self.load = None
            for warning in load.warnings:
                diagnostics.warn(warning)
            if load.result:
                return [self._arrive(*load.result)]
            diagnostics.fail(load.error)
        return []

    def _changes(self, scene: Scene) -> Iterator[Event]:
        own = [*filter(None, [self.path]), *self.files[self.index : self.index + 1]]
        if (watched := (scene.models, own_files(scene), own)) != self._watched:
            self._watcher.watch([*own, *files_of(scene), *missing_files(scene.models), *self._shaders])
            self._watched = watched
        if not (changed := self._watcher.changed()):
            return
        if any(
            path in self._shaders or (path in own_files(scene) and not is_scene_file(path))
            for path in changed
        ):
            yield ShadersChanged()
        mesh_files = model_files(scene.models) + missing_files(scene.models)
        if self.path and self.path in changed and is_scene_file(self.path):
            reload = partial(self._start, self.path, self._request.open, self._scene_reloaded)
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
                yield Conflict(self.files[self.index], partial(self.open, self.index))
            else:
                self.open(self.index)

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
