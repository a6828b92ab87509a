"""Changing a TOML document to mean other settings, while its comments and its spelling stay."""

from collections.abc import MutableMapping
from typing import Any

import tomlkit

from viewer.base.errors import InputError
from viewer.files.scenes.scene_file import lower_keys
from viewer.scene.scene import Scene
from viewer.schema.field_types import Table, Tables
from viewer.schema.settings import FieldType, settings_of


def updated_text(text: str, table: dict[str, Any]) -> str:
    """`text` is a scene file, and `table` is what it should mean."""
    document = tomlkit.parse(text)
    _update(document, table, Scene)
    return tomlkit.dumps(document)


def _update(node: MutableMapping[str, Any], table: dict[str, Any], record: type) -> None:
    """Touch only what means something else."""
    fields = settings_of(record)
    spellings = {key.lower(): key for key in node}
    for key in [*table, *sorted(spellings.keys() - table.keys())]:
        spelling = spellings.get(key, key)
        field = fields.get(key)
        field_type = field.type if field else FieldType()
        old = node.get(spelling)
        new = table.get(key)
        wanted = field.default if field and new is None else new
        if old is not None and _means(field_type, old, wanted):
            continue
        if new is None:
            del node[spelling]
        elif isinstance(field_type, Table) and isinstance(old, dict) and isinstance(new, dict):
            _update(old, new, field_type.record)
        elif isinstance(field_type, Tables) and new and old and _is_tables(old):
            _update_each(old, new, field_type.record)
        else:
            node[spelling] = _styled(new, inline=record is not Scene)


def _update_each(nodes: list[Any], tables: list[dict[str, Any]], record: Any) -> None:
    # Take out the entries that went, so that the comments of the others stay with them.
    if len(nodes) > len(tables):
        remaining = {_meaning(Table(record), table) for table in tables}
        for index in reversed(range(len(nodes))):
            if len(nodes) > len(tables) and _meaning(Table(record), nodes[index]) not in remaining:
                del nodes[index]
    del nodes[len(tables) :]
    nodes.extend({} for _ in tables[len(nodes) :])
    for node, table in zip(nodes, tables, strict=True):
        _update(node, table, record)


def _is_tables(node: Any) -> bool:
    return isinstance(node, list) and all(isinstance(item, dict) for item in node)


def _means(field_type: FieldType, written: Any, value: Any) -> bool:
    return bool(_plain(written) == value or _meaning(field_type, written) == _meaning(field_type, value))


def _meaning(field_type: FieldType, written: Any) -> Any:
    """The value as a scene stores it; if it has none, an object that equals no other."""
    try:
        return field_type.parse(_plain(written))
    except (InputError, NotImplementedError):
        return object()


def _plain(written: Any) -> Any:
    return lower_keys(written.unwrap() if hasattr(written, "unwrap") else written)


def _styled(value: Any, inline: bool) -> Any:
    """Tables inside tables are written on one line."""
    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        table.update({key: _styled(item, inline=True) for key, item in value.items()})
        return table
    if not (value and _is_tables(value)):
        return value
    if inline:
        rows = tomlkit.array()
        rows.extend(_styled(item, inline=True) for item in value)
        return rows.multiline(True)
    tables = tomlkit.aot()
    tables.extend(_styled(item, inline=False) for item in value)
    return tables
