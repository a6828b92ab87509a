"""Reading scene files: TOML in, a checked Scene out."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from viewer.base import limits, resources
from viewer.base.errors import InputError, naming
from viewer.files import text
from viewer.files.disk import read_bytes
from viewer.files.formats.common.sniff import refuse_stand_ins
from viewer.files.scenes.lenient_toml import parse_toml
from viewer.files.scenes.packs import is_pack, unpacked, with_sweep_files_moved
from viewer.files.side_files import is_remote, locate
from viewer.scene.render_modes import is_brdf_file, listed_modes, words_of
from viewer.scene.scene import Scene
from viewer.schema.settings import SettingError, from_table
from viewer.schema.values import parse_value, series_of

VERSION = 1


def read_scene(path: Path) -> Scene:
    """The scene in a file or a pack, with its models not loaded yet."""
    with naming(path):
        file = unpacked(path) if is_pack(path) else path
        scene = scene_from_text(text_of(read_bytes(file, limits.SCENE_FILE_BYTES)), file)
    if file == path:
        return scene
    sweep = scene.sweep and with_sweep_files_moved(scene.sweep, file.parent.joinpath)
    return scene.replace(sweep=sweep, _name=path.name, _path=path.absolute())


def scene_from_text(source: str, path: Path) -> Scene:
    table = lower_keys(parse_toml(source)[1])
    check_version(table.pop("version", VERSION))
    for place, holder, key in paths_in(table):
        name = holder[key]
        if is_remote(name):
            raise SettingError(f"{place}.{key}", f"must be a local file, not {name!r}")
        holder[key] = _beside(path, name)
    _rejoin_file_names(table, path)
    move_brdf_files(table, lambda name: _brdf_beside(path, name))
    refuse_remote_steps(table.get("sweep"))
    return from_table(Scene, table, _name=path.name, _path=path.absolute())


def paths_in(table: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str]]:
    """For each name of a file: where its table is, that table, and its key there."""
    models = table["models"] if isinstance(table.get("models"), list) else ()
    for place, holder, key in [
        *((f"models.{n}", model, "path") for n, model in enumerate(models)),
        ("environment", table.get("environment"), "path"),
        *(("homework", table.get("homework"), key) for key in ("vertex", "fragment", "picture")),
    ]:
        if isinstance(holder, dict) and isinstance(holder.get(key), str) and holder[key]:
            yield place, holder, key


def _beside(scene_file: Path, name: str) -> Path:
    return locate(scene_file.parent, name) or scene_file.parent / resources.located(Path(name))


def _brdf_beside(scene_file: Path, name: str) -> str:
    if is_remote(name):
        raise InputError(f"the BRDF {name} must be a local file.")
    return str(_beside(scene_file, name))


def move_brdf_files(table: dict[str, Any], moved: Callable[[str], str]) -> None:
    def moved_view(view: Any) -> Any:
        if not _is_brdf_name(view):
            return view
        *modes, name = words_of(view)
        name = moved(name)
        is_ambiguous = len(words_of(name)) > 1  # as phong+rim.glsl is
        return "+".join([*modes, f"./{name}" if is_ambiguous else name])

    if _is_brdf_name(table.get("reflection")):
        table["reflection"] = moved(table["reflection"])
    _change_views(table, moved_view)


def _rejoin_file_names(table: dict[str, Any], scene_file: Path) -> None:
    """Version 0.1.0 saved the view of a file named phong+rim.glsl without the ./ before it."""

    def rejoined(view: Any) -> Any:
        words = words_of(view) if _is_brdf_name(view) else []
        for count in reversed(range(len(words))):
            name = "+".join(words[count:])
            if locate(scene_file.parent, name):
                return "+".join([*words[:count], f"./{name}"]) if len(words_of(name)) > 1 else view
        return view

    _change_views(table, rejoined)


def _is_brdf_name(value: Any) -> bool:
    return isinstance(value, str) and is_brdf_file(value)


def _change_views(table: dict[str, Any], changed: Callable[[Any], Any]) -> None:
    compare = table.get("compare")
    views = listed_modes(compare.get("views")) if isinstance(compare, dict) else None
    if isinstance(views, list):
        table["compare"]["views"] = [changed(view) for view in views]


def refuse_remote_steps(sweep: Any) -> None:
    for key in ("across", "down"):
        series = sweep.get(key) if isinstance(sweep, dict) else None
        if isinstance(series, str):
            for value in series_of(series)[1]:
                if _names_remote(parse_value(value)):
                    raise SettingError(f"sweep.{key}", f"must name local files, not {value!r}")


def _names_remote(value: Any) -> bool:
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, dict | list):
            pending.extend(item.values() if isinstance(item, dict) else item)
        elif isinstance(item, str) and is_remote(item):
            return True
    return False


def check_version(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise SettingError("version", f"must be {VERSION}, not {version!r}")
    if version > VERSION:
        raise SettingError(
            "version", f"is {version}, which needs a newer phongview; this one reads {VERSION}"
        )


def text_of(data: bytes) -> str:
    refuse_stand_ins(data)
    return text.decode(text.plain_bytes(data))


def lower_keys(node: Any, depth: int = 0) -> Any:
    if depth > 6:  # deeper than any setting
        return node
    if isinstance(node, list):
        return [lower_keys(item, depth + 1) for item in node]
    if not isinstance(node, dict):
        return node
    lowered = {}
    for key, value in node.items():
        if key.lower() in lowered:
            raise SettingError(key.lower(), "is given twice")
        lowered[key.lower()] = lower_keys(value, depth + 1)
    return lowered
