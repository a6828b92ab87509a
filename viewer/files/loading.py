"""From a path or a trimesh object to a Scene whose models are ready to draw."""

import os
from pathlib import Path
from typing import Any

from viewer.content.asset import Asset, build_shape
from viewer.errors import InputError
from viewer.files.disk import naming
from viewer.files.formats.sniff import SUFFIXES
from viewer.files.meshes import read_mesh
from viewer.files.scene_file import read_scene
from viewer.render_list import RenderList
from viewer.scene.camera import UP_AXES
from viewer.scene.model import Model
from viewer.scene.scene import Scene
from viewer.schema.field_types import Choice
from viewer.schema.settings import SettingError


def load(source: Any, up: str | None = None) -> Scene:
    """Load a mesh file, a scene file or a trimesh object.

    `up` is "y" or "z": the camera's up, unless the scene gives one. It never changes coordinates.
    """
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        return with_models_loaded(open_scene(path, up), path)
    from viewer.files.from_trimesh import asset_from_trimesh

    return _upright(Scene(models=(Model(_asset=asset_from_trimesh(source)),), _name="mesh"), up)


def is_scene_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def open_scene(path: Path, up: str | None = None) -> Scene:
    """The scene that a path stands for, before any mesh is read."""
    if is_scene_file(path):
        return _upright(read_scene(path), up)
    return _upright(Scene(models=(Model(path=path),), _name=path.name), up)


def with_models_loaded(scene: Scene, path: Path) -> Scene:
    """Load the models of the scene that `path` stands for."""
    if not is_scene_file(path):
        return scene.replace(models=SceneLoader().loaded(scene.models))
    with naming(path):
        return scene.replace(models=SceneLoader().loaded(scene.models))


def _upright(scene: Scene, up: str | None) -> Scene:
    if up is None:
        return scene
    try:
        axis = UP_AXES[Choice("y", "z").parse(up)]
    except SettingError as error:
        raise error.under("up") from None
    return scene.replace(camera=scene.camera.replace(up=scene.camera.up or axis))


class SceneLoader:
    """Loads models, and keeps the last ones' geometry so that the same files are not read again."""

    def __init__(self) -> None:
        self._kept: dict[object, Asset] = {}
        self._models: object = None
        self._render_list = RenderList(())

    def render_list_of(self, scene: Scene) -> RenderList:
        """The same one again, for as long as the scene's models and floor stay the same."""
        is_same = scene.models is self._models or scene.models is self._render_list.models
        if not is_same or scene.floor != self._render_list.floor:
            self._render_list, self._models = RenderList(self.loaded(scene.models), scene.floor), scene.models
        return self._render_list

    def keep(self, render_list: RenderList) -> None:
        """Take one that was made elsewhere."""
        self._render_list, self._models = render_list, render_list.models

    def loaded(self, models: tuple[Model, ...]) -> tuple[Model, ...]:
        earlier, self._kept = self._kept, {}
        for source in dict.fromkeys(model.source for model in models if model._asset is None):
            key = source, stamp_of(source)
            self._kept[key] = earlier.get(key) or _read_asset(source)
        found = {asset.source: asset for asset in self._kept.values()}
        return tuple(m if m._asset else m.replace(_asset=found[m.source]) for m in models)


def stamp_of(source: object) -> tuple[int, int] | None:
    """What changes when a file does."""
    try:
        status = source.stat() if isinstance(source, Path) else None
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status else None


def _read_asset(source: Any) -> Asset:
    return read_mesh(source) if isinstance(source, Path) else build_shape(*source)


def openable_files(path: Path) -> list[Path]:
    """A file itself, or the meshes and scenes in a folder and below it, in the order of their names."""
    if not os.path.isdir(path):
        if not os.path.exists(path):
            raise InputError(f"{path}: the file does not exist.")
        return [path]
    found = []
    for folder, folders, names in os.walk(path):
        folders[:] = sorted((name for name in folders if not name.startswith(".")), key=str.casefold)
        files = (Path(folder, name) for name in sorted(names, key=str.casefold) if not name.startswith("."))
        found += [file for file in files if file.suffix.lower() in SUFFIXES or is_scene_file(file)]
    if not found:
        raise InputError(f"{path}: the folder holds no mesh or scene files.")
    return found
