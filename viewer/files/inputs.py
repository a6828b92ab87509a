"""The files that a scene was made from: to notice when they change, and never to write over them."""

import os
from collections.abc import Iterable
from pathlib import Path

from viewer.base.errors import InputError
from viewer.content.asset import Asset, Lookup, asset_of
from viewer.files.disk import stamp_of
from viewer.files.side_files import is_remote, search
from viewer.scene.homework import files_of_homework
from viewer.scene.model import Model
from viewer.scene.render_modes import is_brdf_file
from viewer.scene.scene import Scene, compared_scenes


def look_up(folder: Path, name: str) -> Lookup:
    path = search(folder, name)
    return Lookup(folder, name, path, stamp_of(path))


def is_current(asset: Asset) -> bool:
    """Whether reading its source again would give the same: no file has changed, arrived or gone."""
    if asset.stamp != stamp_of(asset.source):
        return False
    return all(lookup == look_up(lookup.folder, lookup.name) for lookup in asset.lookups)


def files_of(scene: Scene) -> list[Path]:
    """The scene file, meshes, side files and BRDFs of a loaded scene."""
    return list(dict.fromkeys([*own_files(scene), *model_files(scene.models)]))


def own_files(scene: Scene) -> list[Path]:
    """The scene file, the environment, the BRDFs and the homework."""
    reflections = (view.reflection or "" for view in (scene, *compared_scenes(scene)))
    return [
        *filter(None, [scene._path, scene.environment.path if scene.environment else None]),
        *map(Path, filter(is_brdf_file, reflections)),
        *(files_of_homework(scene.homework) if scene.homework else ()),
    ]


def model_files(models: tuple[Model, ...]) -> list[Path]:
    meshes = filter(None, (model.path for model in models))
    return list(dict.fromkeys([*meshes, *asset_files(_loaded_assets(models))]))


def asset_files(assets: Iterable[Asset]) -> list[Path]:
    files = (file for asset in assets for file in (asset.source, *(lookup.found for lookup in asset.lookups)))
    return [file for file in files if isinstance(file, Path)]


def lookups_of(models: tuple[Model, ...]) -> list[Lookup]:
    return [lookup for asset in _loaded_assets(models) for lookup in asset.lookups]


def _loaded_assets(models: tuple[Model, ...]) -> list[Asset]:
    return list(dict.fromkeys(asset_of(model) for model in models if model._asset))


def missing_files(models: tuple[Model, ...]) -> list[Path]:
    """Where the side files that were not found are expected."""
    missing = (lookup for lookup in lookups_of(models) if not lookup.found)
    names = ((lookup.folder, lookup.name.replace("\\", "/")) for lookup in missing)
    return [folder / name for folder, name in names if name and "\0" not in name and not is_remote(name)]


def check_not_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Files are told apart by the file system, so links, letter case and .. make no difference."""
    existing = {_identity(output): output for output in outputs}
    existing.pop(None, None)
    for path in inputs if existing else ():
        identity = _identity(path)
        if identity in existing:
            raise InputError(
                f"{existing[identity]}: this is the input {path.name}, so it is not written over."
            )


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
