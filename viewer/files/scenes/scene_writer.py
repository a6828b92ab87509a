"""Saving a scene."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from viewer.base import diagnostics, limits, resources
from viewer.base.arrays import Array
from viewer.base.errors import InputError, naming
from viewer.content.asset import Asset, asset_of
from viewer.content.choices import overrides_of
from viewer.files.disk import read_bytes, unused_name, write_bytes
from viewer.files.inputs import check_not_inputs, model_files
from viewer.files.loading import loaded_models
from viewer.files.meshes.from_arrays import asset_from_arrays
from viewer.files.meshes.to_arrays import arrays_of, arrays_of_primitives
from viewer.files.scenes import saved_arrays
from viewer.files.scenes.lenient_toml import parse_toml
from viewer.files.scenes.packs import kept_beside, with_sweep_files_moved
from viewer.files.scenes.scene_file import (
    VERSION,
    move_brdf_files,
    paths_in,
    refuse_remote_steps,
    scene_from_text,
    text_of,
)
from viewer.files.scenes.toml_update import updated_text
from viewer.files.side_files import is_remote
from viewer.scene.camera import world_up
from viewer.scene.scene import Scene, checked_scene
from viewer.schema.field_types import real_folder
from viewer.schema.settings import to_table


class _Replaced(NamedTuple):
    """What is under the name already."""

    text: str = ""  # as valid TOML, if it is that
    scene: Scene | None = None
    unreadable: bytes = b""  # all of it, if it is no scene


def save(scene: Scene, path: str | os.PathLike[str]) -> None:
    """Write `scene` as a file that loads as the same. Saving over one keeps its comments and spelling.

    `path` ends in .toml. A model that was made in memory goes into a file beside it.
    """
    path = Path(path)
    with naming(path):
        if path.suffix.lower() != ".toml":
            raise InputError("a scene file's name must end in .toml.")
        scene = _with_pack_kept(checked_scene(scene), path)
        table, side_files = table_of(
            scene, path, lambda file: _relative(kept_beside(file, path), path.parent)
        )
        replaced = _replaced(path)
        data = toml_bytes(replaced.text, table)
    check_not_inputs([path], model_files(scene.models))
    if replaced.unreadable:
        copy = unused_name(path.parent, path.stem, ".toml.bak")
        write_bytes(copy, replaced.unreadable)
        diagnostics.warn(
            f"{path}: what it held could not be read as a scene, so that is kept in {copy.name}."
        )
    for name, arrays in side_files.items():
        write_bytes(path.with_name(name), saved_arrays.bytes_of(arrays))
    write_bytes(path, data)
    if replaced.scene:
        earlier = {model.path for model in replaced.scene.models if model.path}
        folder = real_folder(path.parent)
        saved_arrays.remove_unused((file for file in earlier if file.parent == folder), path)


def toml_bytes(earlier_text: str, table: dict[str, Any]) -> bytes:
    try:
        return updated_text(earlier_text, table).encode()
    except UnicodeEncodeError:
        raise InputError("a model's path is not valid Unicode, so TOML cannot hold it.") from None


def _with_pack_kept(scene: Scene, path: Path) -> Scene:
    """A sweep's steps may be files out of a pack too."""
    if not scene.sweep:
        return scene
    return scene.replace(sweep=with_sweep_files_moved(scene.sweep, lambda file: kept_beside(file, path)))


def _with_sky_pinned(scene: Scene) -> Scene:
    """A file cannot say that its camera came from a pose. Where that matters, it names the sky's up axis."""
    environment = scene.environment
    if not environment or environment.up or scene.floor or scene.camera.position is None:
        return scene
    up = world_up(scene.camera, scene._up)
    if up == world_up(scene.camera.replace(_pose_up=None), None):
        return scene
    if not up:
        up = asset_of(loaded_models(scene.models[:1])[0]).up if scene.models else "y"
    return scene.replace(environment=environment.replace(up=up))


def _replaced(path: Path) -> _Replaced:
    if not os.path.isfile(path):
        return _Replaced()
    data = read_bytes(path, limits.FILE_BYTES)
    text = ""
    try:
        text, _ = parse_toml(text_of(data))
        return _Replaced(text, scene_from_text(text, path))
    except InputError:
        return _Replaced(text, unreadable=data if data.strip() else b"")


def with_objects_as_arrays(scene: Scene) -> Scene:
    """A trimesh object becomes a model of arrays for each of its materials, unless it needs glTF's."""
    models = []
    for model in scene.models:
        asset = asset_of(model) if model._asset else None
        if not asset or model.source or asset.arrays or asset.as_glb:
            models.append(model)
            continue
        overrides = overrides_of(model, asset)
        for surface in asset.surfaces:
            if lost := sorted(surface.maps.keys() - {"diffuse_map"}):
                diagnostics.warn(
                    f"A saved scene cannot hold the trimesh object's {lost[0].replace('_', ' ')}."
                )
            primitives = [primitive for primitive in asset.primitives if primitive.surface == surface]
            arrays = arrays_of(asset) if len(asset.surfaces) == 1 else arrays_of_primitives(primitives)
            own = surface.material
            if arrays.keys() & {"colors", "texture"}:  # which a `diffuse` of the scene's would hide
                own = own.replace(diffuse=None, ambient=None, tint=own.diffuse)
            material = overrides.get(surface, model.material).over(own)
            models.append(model.replace(_asset=asset_from_arrays(arrays), material=material, overrides=()))
    return scene.replace(models=models)


def table_of(
    scene: Scene, path: Path, name_of: Callable[[Path], str]
) -> tuple[dict[str, Any], dict[str, dict[str, Array] | bytes]]:
    """The scene as TOML data, and the arrays that go beside it, by their files' names."""
    scene = with_objects_as_arrays(_with_sky_pinned(scene))
    table: dict[str, Any] = {"version": VERSION} | to_table(scene)
    for _, holder, key in paths_in(table):
        holder[key] = name_of(Path(holder[key]))
    move_brdf_files(table, lambda name: name_of(Path(name)))
    refuse_remote_steps(table.get("sweep"))
    name: str | None
    names: dict[Asset, str | None] = {}
    side_files: dict[str, dict[str, Array] | bytes] = {}
    for index, model in enumerate(scene.models):
        asset = asset_of(model) if model._asset else None
        if asset and asset.as_glb:
            data = asset.as_glb()
            table["models"][index]["path"] = name = saved_arrays.name_for_glb(data, path)
            side_files[name] = data
        if not (asset and asset.arrays):
            continue
        if asset not in names:
            names[asset] = _side_file_name(model.path, asset.arrays, path)
        if name := names[asset]:
            table["models"][index]["path"] = name
            side_files[name] = asset.arrays
    return table, side_files


def _side_file_name(source: Path | None, arrays: dict[str, Array], scene_file: Path) -> str | None:
    """None for an .npz of the user's own. Another scene's is written again, as that scene may remove it."""
    if source and not saved_arrays.is_named_for(source, arrays):
        return None
    if source and source.parent == real_folder(scene_file.parent):
        return source.name
    return saved_arrays.name_for(arrays, scene_file)


def _relative(target: Path, folder: Path) -> str:
    """A name that leads from `folder` to `target`, and that `read_scene` accepts."""
    if name := resources.example_name(target):
        return name
    for end, start in ((target, real_folder(folder)), (os.path.realpath(target), os.path.realpath(folder))):
        with suppress(ValueError):  # another drive
            return Path(os.path.relpath(end, start)).as_posix()
    if is_remote(str(target)):
        raise InputError(
            f"a scene file cannot name the network path {target}; "
            "save it on that share, or open the file through a drive letter."
        )
    return target.as_posix()
