"""From a path or a trimesh object to a Scene whose models are ready to draw."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from viewer.base import resources
from viewer.base.arrays import Array
from viewer.base.errors import InputError, naming
from viewer.content.asset import Asset, DeferredAsset, asset_of, build_shape, with_assets
from viewer.content.choices import coloring_of
from viewer.content.fields import VALUES
from viewer.content.looks import with_look
from viewer.files.brdfs.reading import brdf_of
from viewer.files.disk import stamp_of
from viewer.files.formats import format_named
from viewer.files.images.environments import environment_of
from viewer.files.inputs import is_current
from viewer.files.meshes.reading import read_mesh
from viewer.files.scenes.packs import is_pack
from viewer.files.scenes.scene_file import read_scene
from viewer.geometry.shapes import SHAPES
from viewer.prepare.loaded_scene import LoadedScene
from viewer.prepare.render_list import RenderList, check_counts
from viewer.scene.camera import UP_AXES
from viewer.scene.light import DEFAULT_RIG
from viewer.scene.model import Model
from viewer.scene.scene import Scene, reflection_of
from viewer.schema.field_types import Choice
from viewer.schema.settings import SettingError


def load(source: Any, up: str | None = None, look: str | None = None) -> Scene:
    """Load `source`: the path of a mesh file or a scene file, a trimesh object, a Model or a Scene.

    `up` is "y" or "z": the camera's up, unless the scene gives one. It never changes coordinates.
    `look` is "plain", "lesson", "studio", "paper" or "auto". By default it is plain, and drawing warns of any
    glass, sheen or coat that this leaves out.
    """
    if isinstance(source, str | os.PathLike):
        path = resources.located(Path(source))
        return with_look(with_models_loaded(open_scene(path, up), path), look)
    if isinstance(source, Model | Scene):
        scene = source if isinstance(source, Scene) else Scene(models=(source,), _name="mesh")
        return with_look(_upright(scene.replace(models=loaded_models(scene.models)), up), look)
    from viewer.files.meshes.from_trimesh import asset_from_trimesh

    scene = Scene(models=(Model(_asset=asset_from_trimesh(source)),), _name="mesh")
    return with_look(_upright(scene, up), look)


def is_scene_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _holds_scene(path: Path) -> bool:
    return is_scene_file(path) or is_pack(path)


def open_scene(path: Path, up: str | None = None) -> Scene:
    """The scene that a path stands for, before any mesh is read."""
    if _holds_scene(path):
        return _upright(read_scene(path), up)
    return _upright(Scene(models=(Model(path=path),), _name=path.name), up)


def with_models_loaded(scene: Scene, path: Path) -> Scene:
    """Load the models of the scene that `path` stands for."""
    if not _holds_scene(path):
        return scene.replace(models=loaded_models(scene.models))
    with naming(path):
        return scene.replace(models=loaded_models(scene.models))


def _upright(scene: Scene, up: str | None) -> Scene:
    if up is None:
        return scene
    try:
        axis = UP_AXES[Choice("y", "z").parse(up)]
    except SettingError as error:
        raise error.under("up") from None
    return scene.replace(camera=scene.camera.replace(up=scene.camera.up or axis))


def load_scenes(scenes: Sequence[Scene], earlier: Iterable[RenderList]) -> list[LoadedScene]:
    """The panes of one picture, ready to draw. They share what they can, also with `earlier`."""
    known = dict.fromkeys(earlier)  # an ordered set
    loaded = []
    if len(scenes) > 1:
        unloaded = {model.source for scene in scenes for model in scene.models if not model._asset}
        check_counts(_shape_triangles(unloaded), 0, f"{scenes[0]._name}: the sweep")
    for scene in scenes:
        render_list = render_list_of(scene, known)
        known[render_list] = None
        if render_list.file_lights:
            kept = () if scene.lights == DEFAULT_RIG else scene.lights
            with naming(scene._name):
                scene = scene.replace(lights=(*kept, *render_list.file_lights))
        environment = environment_of(scene.environment) if scene.environment else None
        loaded.append(LoadedScene(scene, render_list, brdf_of(reflection_of(scene)), environment, ()))
    companions = tuple(dict.fromkeys(pane.render_list for pane in loaded))
    return [pane._replace(companions=companions) for pane in loaded]


def render_list_of(scene: Scene, earlier: Collection[RenderList] = ()) -> RenderList:
    """One of the earlier ones if it serves; else a new one, which reads no file again that they hold."""
    for render_list in earlier:
        if render_list.serves(scene) and all(map(is_current, render_list.assets_read_for(scene))):
            return render_list
    known = (asset for render_list in earlier for asset in render_list.assets)
    return RenderList(scene, _assets_of(scene.models, known), next(iter(earlier), None))


def bounds_of(scene: Scene) -> Array:
    return render_list_of(scene.replace(floor=None)).aabb


def arrays_of_model(model: Model) -> dict[str, Array]:
    """Not copied. Its values are those of the field that it shows."""
    if isinstance(model._asset, DeferredAsset):
        return dict(model._asset.arrays)
    from viewer.files.meshes.to_arrays import arrays_of

    (asset,) = _assets_of((model,), ())
    arrays = arrays_of(asset)
    coloring = coloring_of(model, asset) if asset.extras.fields else None
    counts = len(arrays["vertices"]), len(arrays.get("faces", ()))
    if coloring and len(coloring.field.values) == counts[coloring.field.is_on_faces]:
        arrays[VALUES] = coloring.field.values
    return arrays


def with_arrays(model: Model, changes: dict[str, Any]) -> DeferredAsset:
    from viewer.files.meshes.from_arrays import changed_asset

    arrays = arrays_of_model(model)
    if model.source and "vertices" in changes:  # a file's or a shape's normals are for its own vertices
        arrays.pop("normals", None)
    loaded = model._asset
    return changed_asset(arrays, changes, loaded.up if isinstance(loaded, Asset | DeferredAsset) else "y")


def loaded_models(models: tuple[Model, ...]) -> tuple[Model, ...]:
    return with_assets(models, _assets_of(models, ()))


def _assets_of(models: tuple[Model, ...], known: Iterable[Asset]) -> list[Asset]:
    """The triangle limit is checked as they come, so that a scene past it is refused before it is built."""
    uses = Counter(model.source for model in models if not model._asset)
    kept = {asset.source: asset for asset in known if asset.source in uses and is_current(asset)}
    size = _shape_triangles(uses.elements())
    check_counts(size, 0, "The scene")
    assets = {}
    for source, count in uses.items():
        assets[source] = kept.get(source) or _read_asset(source)
        if isinstance(source, Path):
            size += count * assets[source].size
            check_counts(size, 0, "The scene")
    return [asset_of(model) if model._asset else assets[model.source] for model in models]


def _shape_triangles(sources: Iterable[object]) -> int:
    shapes = (source for source in sources if isinstance(source, tuple))
    return sum(SHAPES[name].triangle_count(detail) for name, detail in shapes)


def _read_asset(source: Any) -> Asset:
    if isinstance(source, Path):
        stamp = stamp_of(source)  # first, so that a change during the reading counts as one
        return replace(read_mesh(source), stamp=stamp)
    return build_shape(*source)


def openable_files(path: Path) -> list[Path]:
    """A file itself, or the meshes and scenes in a folder and below it, in the order of their names."""
    if not os.path.isdir(path):
        if not os.path.exists(path):
            raise InputError(f"{path}: the file does not exist.")
        return [path]
    openable = []
    for folder, folders, names in os.walk(path):
        folders[:] = sorted((name for name in folders if not name.startswith(".")), key=str.casefold)
        files = (Path(folder, name) for name in sorted(names, key=str.casefold) if not name.startswith("."))
        openable += [file for file in files if _is_openable(file)]
    if not openable:
        raise InputError(f"{path}: the folder holds no mesh or scene files.")
    return openable


def _is_openable(file: Path) -> bool:
    """Not every .zip or .npz, which may hold anything."""
    format = format_named(file.name)
    return format.is_installed and format.module != "npz" if format else _holds_scene(file)
