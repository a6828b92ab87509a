"""Changes to a scene by dotted key, as `--set` makes them."""

from collections.abc import Iterable
from typing import Any

from viewer.base.errors import InputError
from viewer.scene.scene import Scene
from viewer.schema.field_types import Parameters, Size, Table, Tables, Vector
from viewer.schema.settings import FieldType, SettingError, Settings, from_table, settings_of, unknown_key
from viewer.schema.values import Text, parse_value, series_of

_SCENE = Table(Scene)


class _Draft(dict[str, Any]):
    """A record's fields while they change, and need not agree with each other yet."""


def with_settings(scene: Scene, changes: Iterable[tuple[str, Any]]) -> Scene:
    """The scene with each key set, checked once at the end. `material` stands for every model's."""
    draft = _opened(_SCENE, scene)
    for key, value in changes:
        steps = key.strip().lower().split(".")
        if steps[0] == "material" and isinstance(draft["models"], list | tuple):
            for index in range(len(draft["models"])):
                draft = _changed(_SCENE, draft, ["models", str(index), *steps], value)
        else:
            draft = _changed(_SCENE, draft, steps, value)
    return _closed(_SCENE, draft)


def swept_scenes(scene: Scene) -> list[Scene]:
    """The plain scene of each cell of its sweep, row by row."""
    if not scene.sweep:
        return []
    plain = scene.replace(sweep=None)
    columns = _changes_of(scene.sweep.across)
    rows = [[change] for change in _changes_of(scene.sweep.down)] if scene.sweep.down else [[]]
    try:
        return [with_settings(plain, [column, *row]) for row in rows for column in columns]
    except SettingError as error:
        raise InputError(f"{scene._name}: in the sweep, {error}") from None


def _changes_of(series: str) -> list[tuple[str, Any]]:
    key, values = series_of(series)
    return [(key, parse_value(value)) for value in values]


def _opened(field_type: Table, node: Any) -> _Draft:
    record = field_type.parse(node) if isinstance(node, str) else node
    if isinstance(record, Settings):
        return _Draft(vars(record.replace()))  # a fresh copy has no cached properties
    return _Draft(record if isinstance(record, dict) else {})


def _changed(field_type: FieldType, node: Any, steps: list[str], value: Any) -> Any:
    if not steps:
        is_none = isinstance(value, str) and value == "none" and not isinstance(field_type, Text)
        return None if is_none else value
    step = steps[0]
    rest = steps[1:]
    changed: Any
    if isinstance(field_type, Table):
        fields = settings_of(field_type.record)
        if step not in fields:
            raise unknown_key(step, field_type.record)
        changed = _opened(field_type, node)
        inner = fields[step].type
        sources = fields.keys() & {"path", "shape", "name"}
        if step in sources:  # there is only one source
            changed.update(dict.fromkeys(sources))
        slot: Any = step
        changed.setdefault(step, None)
    elif isinstance(field_type, Tables) and isinstance(node, list | tuple | None):
        changed = list(node or ())
        inner = Table(field_type.record)
        slot = _index(step, len(changed))
        if slot == len(changed):  # one past the end adds an entry
            changed.append(None)
    elif isinstance(field_type, Vector | Size) and node is not None:
        changed = list(field_type.parse(node))
        inner = FieldType()
        slot = _index(step, len(changed) - 1)
    elif isinstance(field_type, Parameters):
        changed = {step: None} | dict(field_type.parse(node or {}))
        inner = FieldType()
        slot = step
    else:
        raise SettingError("", "can only be set as a whole")
    try:
        changed[slot] = _changed(inner, changed[slot], rest, value)
    except SettingError as error:
        raise error.under(step) from None
    return changed


def _index(step: str, highest: int) -> int:
    if step.isdecimal() and len(step) < 10 and int(step) <= highest:
        return int(step)
    raise SettingError(step, f"does not exist: the index must be from 0 to {highest}")


def _closed(field_type: FieldType, node: Any) -> Any:
    """Drafts turned back into records, innermost first."""
    if isinstance(field_type, Tables) and isinstance(node, list):
        return [_closed_under(index, Table(field_type.record), item) for index, item in enumerate(node)]
    if isinstance(field_type, Table) and isinstance(node, _Draft):
        field_types = {name: field.type for name, field in settings_of(field_type.record).items()}
        given = {
            key: _closed_under(key, field_types.get(key, FieldType()), value) for key, value in node.items()
        }
        private = {key: given.pop(key) for key in list(given) if key.startswith("_")}
        return from_table(field_type.record, given, **private)
    return node


def _closed_under(step: object, field_type: FieldType, node: Any) -> Any:
    try:
        return _closed(field_type, node)
    except SettingError as error:
        raise error.under(step) from None
