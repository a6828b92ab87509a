"""Scene files: TOML in, a checked Scene out, and back."""

import io
import os
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from viewer import limits, resources
from viewer.content.asset import Asset, asset_of
from viewer.errors import InputError, naming
from viewer.files import text
from viewer.files.disk import read_bytes, write_bytes
from viewer.files.formats.sniff import refuse_stand_ins
from viewer.files.inputs import check_not_inputs, model_files
from viewer.files.lenient_toml import parse_toml
from viewer.files.side_files import is_remote, locate
from viewer.scene.render_modes import is_brdf_file, listed_modes, words_of
from viewer.scene.scene import Scene, checked_scene
from viewer.schema.field_types import Table, Tables, real_folder
from viewer.schema.settings import FieldType, SettingError, from_table, settings_of, to_table
from viewer.schema.values import parse_value, series_of

VERSION = 1


def read_scene(path: Path) -> Scene:
    """The scene in a file, with its models not loaded yet."""
    with naming(path):
        table = _lower_keys(parse_toml(_read_text(path))[1])
        check_version(table.pop("version", VERSION))
        for key, holder in _with_paths(table):
            if is_remote(name := holder["path"]):
                raise SettingError(f"{key}.path", f"must be a local file, not {name!r}")
            holder["path"] = locate(path.parent, name) or path.parent / resources.located(Path(name))
        _move_brdf_files(table, lambda name: _beside(path, name))
        _refuse_remote_steps(table.get("sweep"))
        return from_table(Scene, table, _name=path.name, _path=path.absolute())


def _with_paths(table: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The tables that name a file, and their keys."""
    models = table["models"] if isinstance(table.get("models"), list) else ()
    for key, holder in [
        *((f"models.{n}", model) for n, model in enumerate(models)),
        ("environment", table.get("environment")),
    ]:
        if isinstance(holder, dict) and isinstance(holder.get("path"), str) and holder["path"]:
            yield key, holder


def _beside(scene_file: Path, name: str) -> str:
    if is_remote(name):
        raise InputError(f"the BRDF {name} must be a local file.")
    return str(locate(scene_file.parent, name) or scene_file.parent / resources.located(Path(name)))


def _move_brdf_files(table: dict[str, Any], moved: Callable[[str], str]) -> None:
    def mode(text: Any) -> Any:
        is_file = isinstance(text, str) and is_brdf_file(text)
        return "+".join([*words_of(text)[:-1], moved(words_of(text)[-1])]) if is_file else text

    if "reflection" in table:
        table["reflection"] = mode(table["reflection"])
    if isinstance(compare := table.get("compare"), dict) and "views" in compare:
        views = listed_modes(compare["views"])
        compare["views"] = [mode(view) for view in views] if isinstance(views, list) else views


def _refuse_remote_steps(sweep: Any) -> None:
    for key in ("across", "down"):
        if isinstance(sweep, dict) and isinstance(series := sweep.get(key), str):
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


def _read_text(path: Path) -> str:
    refuse_stand_ins(data := read_bytes(path, limits.SCENE_FILE_BYTES))
    return text.decode(text.plain_bytes(data))


def _lower_keys(node: Any, depth: int = 0) -> Any:
    if depth > 6:  # deeper than any setting
        return node
    if isinstance(node, list):
        return [_lower_keys(item, depth + 1) for item in node]
    if not isinstance(node, dict):
        return node
    lowered = {}
    for key, value in node.items():
        if key.lower() in lowered:
            raise SettingError(key.lower(), "is given twice")
        lowered[key.lower()] = _lower_keys(value, depth + 1)
    return lowered


def save(scene: Scene, path: str | os.PathLike[str]) -> None:
    """Write `scene` as a file that loads as the same. Saving over one keeps its comments and spelling.

    `path` ends in .toml. The arrays of each `Model.from_arrays` go into an .npz file beside it.
    """
    import tomlkit

    path = Path(path)
    with naming(path):
        if path.suffix.lower() != ".toml":
            raise InputError("a scene file's name must end in .toml.")
        table: dict[str, Any] = {"version": VERSION} | to_table(checked_scene(scene))
        for _, holder in _with_paths(table):
            holder["path"] = _relative(Path(holder["path"]), path.parent)
        side_files: dict[Asset, tuple[str, bytes]] = {}
        for index, (model, written) in enumerate(zip(scene.models, table.get("models", ()), strict=True)):
            if model.source:
                continue
            if not (asset := asset_of(model)).arrays:
                raise SettingError(f"models.{index}", "was made in memory, so export it to a mesh file first")
            side_files[asset] = side_files.get(asset) or _packed(asset.arrays, path.stem)
            written["path"] = side_files[asset][0]
        _move_brdf_files(table, lambda name: _relative(Path(name), path.parent))
        _refuse_remote_steps(table.get("sweep"))
        try:
            document = tomlkit.parse(parse_toml(_read_text(path))[0])
        except ValueError:  # no file, or none whose form is worth keeping
            document = tomlkit.document()
        _update(document, table, Scene)
        try:
            data = tomlkit.dumps(document).encode()
        except UnicodeEncodeError:
            raise InputError("a model's path is not valid Unicode, so TOML cannot hold it.") from None
    check_not_inputs([path], model_files(scene.models))
    for name, packed in side_files.values():
        write_bytes(path.with_name(name), packed)
    write_bytes(path, data)


def _packed(arrays: dict[str, Any], stem: str) -> tuple[str, bytes]:
    """An .npz file. It is named for its content, so that it replaces nothing that differs from it."""
    import hashlib

    digest = hashlib.sha256(repr([(name, a.dtype.str, a.shape) for name, a in arrays.items()]).encode())
    for array in arrays.values():
        digest.update(array.tobytes())
    np.savez(file := io.BytesIO(), **arrays)
    return f"{stem[:100]}-{digest.hexdigest()[:12]}.npz", file.getvalue()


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


def _update(node: MutableMapping[str, Any], table: dict[str, Any], record: type) -> None:
    """Make part of a TOML document mean `table`, touching only what means something else."""
    fields = settings_of(record)
    spelling = {key.lower(): key for key in node}
    for key in [*table, *sorted(spelling.keys() - table.keys())]:
        written, field = spelling.get(key, key), fields.get(key)
        field_type = field.metadata["type"] if field else FieldType()
        old, new = node.get(written), table.get(key)
        if old is not None and _same(field_type, old, field.default if field and new is None else new):
            continue
        if new is None:
            del node[written]
        elif isinstance(field_type, Table) and isinstance(old, dict) and isinstance(new, dict):
            _update(old, new, field_type.record)
        elif isinstance(field_type, Tables) and new and old and _is_tables(old):
            _update_each(old, new, field_type.record)
        else:
            node[written] = _styled(new, inline=record is not Scene)


def _update_each(nodes: list[Any], tables: list[dict[str, Any]], record: Any) -> None:
    # Take out the entries that went, so that the comments of the others stay with them.
    for index in reversed(range(len(nodes))):
        if len(nodes) > len(tables) and not any(_same(Table(record), nodes[index], t) for t in tables):
            del nodes[index]
    del nodes[len(tables) :]
    nodes.extend({} for _ in tables[len(nodes) :])
    for node, table in zip(nodes, tables, strict=True):
        _update(node, table, record)


def _is_tables(node: Any) -> bool:
    return isinstance(node, list) and all(isinstance(item, dict) for item in node)


def _same(field_type: FieldType, written: Any, value: Any) -> bool:
    plain = _lower_keys(written.unwrap() if hasattr(written, "unwrap") else written)
    try:
        return bool(plain == value or field_type.parse(plain) == field_type.parse(value))
    except (InputError, NotImplementedError):
        return False


def _styled(value: Any, inline: bool) -> Any:
    """Tables inside tables are written on one line."""
    import tomlkit

    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        table.update({key: _styled(item, inline=True) for key, item in value.items()})
        return table
    if value and _is_tables(value) and inline:
        rows = tomlkit.array()
        rows.extend(_styled(item, inline=True) for item in value)
        return rows.multiline(True)
    if value and _is_tables(value):
        tables = tomlkit.aot()
        tables.extend(_styled(item, inline=False) for item in value)
        return tables
    return value
