"""One declaration of each setting: its type, default, help, role and group sit on a dataclass field.

Constructors, scene files and `--set` check values through these declarations. The panel's rows, undo and
the question about unsaved changes follow from them too.
"""

import dataclasses
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, Field, dataclass
from enum import Enum
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self

from viewer.base.errors import InputError


class SettingError(InputError):
    """A bad value. The key grows into a dotted path on its way out of nested records."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key} {self.problem}."

    def under(self, parent: object) -> "SettingError":
        return SettingError(f"{parent}.{self.key}" if self.key else str(parent), self.problem)


def invalid_value(wanted: str, value: object, hint: str = "") -> SettingError:
    return SettingError("", f"must be {wanted}, not {reprlib.repr(value)}{hint}")


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """The end of a message that suggests the closest known word, if one is close."""
    import difflib

    close = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=cutoff)
    return f"; the nearest is {close[0]!r}" if close else ""


class FieldType:
    """A type of value, with its range."""

    def parse(self, value: Any) -> Any:
        """The one form that is stored, from any form that a user may give."""
        raise NotImplementedError

    def dump(self, value: Any) -> Any:
        """The stored form as TOML data, which `parse` turns back exactly."""
        return value


class Role(Enum):
    """What it means to change a setting in the window."""

    CONTENT = "an edit: it can be undone, and is asked about before it is lost"
    VIEW = "a way of looking, which undo leaves alone"
    STYLE = "a way of looking that also carries over to the next mesh file"


class Setting(NamedTuple):
    type: FieldType
    help: str
    default: Any  # None means "not given", and MISSING that the key is required
    role: Role
    group: str  # the section of the panel that shows it
    label: str | tuple[str, ...]  # there, in place of its key; or one for each of its components
    applies: Callable[[Any], object]  # whether it has any effect on a given record

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

    def parse(self, value: Any) -> Any:
        """None stands for the default."""
        if value is None and not self.is_required:
            return None if self.default is None else self.type.parse(self.default)
        return self.type.parse(value)


def setting(
    field_type: FieldType,
    help: str,
    default: Any = MISSING,
    *,
    role: Role = Role.CONTENT,
    group: str = "",
    label: str | tuple[str, ...] = "",
    applies: Callable[[Any], object] = lambda record: True,
) -> Any:
    """Declare a dataclass field as a Setting."""
    declared = Setting(field_type, help, default, role, group, label, applies)
    return dataclasses.field(default=default, metadata={"setting": declared})


def _settings_of(record: type) -> dict[str, Setting]:
    return {field.name: field.metadata["setting"] for field in dataclasses.fields(record) if field.metadata}


settings_of: Callable[[type], dict[str, Setting]] = cache(_settings_of)


def keys_with_role(record: type, *roles: Role) -> list[str]:
    return [name for name, declared in settings_of(record).items() if declared.role in roles]


def keys_in_group(record: "Settings", group: str = "") -> list[str]:
    """Without those that have no effect on this record."""
    return [
        name
        for name, declared in settings_of(type(record)).items()
        if declared.group == group and declared.applies(record)
    ]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """An immutable group of settings, checked when it is made."""

    _synonyms: ClassVar[dict[str, str]] = {}  # for a hint: what to write for each of other programs' words

    def __init_subclass__(cls) -> None:
        """Before @dataclass runs: list the settings for help(), and keep the short repr."""
        lines = [
            f"{name}: {field.metadata['setting'].help}."
            for name, field in vars(cls).items()
            if isinstance(field, Field) and field.metadata
        ]
        cls.__doc__ = "\n".join([cls.__doc__ or "", "", *lines])
        cls.__repr__ = vars(cls).get("__repr__", Settings.__repr__)  # type: ignore[method-assign]

    def __repr__(self) -> str:
        """Only what differs from the defaults, and only the first few of a long list."""

        def shown(name: str, dumped: Any) -> str:
            value = getattr(self, name)
            if isinstance(value, tuple) and value and isinstance(value[0], Settings):
                items = [repr(item) for item in value[:4]]
                if len(value) > 4:
                    items.append(f"... {len(value) - 4:,} more")
                return f"[{', '.join(items)}]"
            return repr(value if isinstance(dumped, dict) and isinstance(value, Settings) else dumped)

        arguments = (f"{name}={shown(name, dumped)}" for name, dumped in to_table(self).items())
        return f"{type(self).__name__}({', '.join(arguments)})"

    def __post_init__(self) -> None:
        self._parse(settings_of(type(self)))
        self._check()

    def _parse(self, names: Iterable[str]) -> None:
        """Bring those settings into the form that is stored."""
        declared = settings_of(type(self))
        stored = vars(self)
        for name in names:
            try:
                stored[name] = declared[name].parse(stored[name])
            except SettingError as error:
                raise error.under(name) from None

    def _check(self) -> None:
        """The rules that concern more than one setting."""

    @classmethod
    @cache
    def _field_names(cls) -> list[str]:
        return [field.name for field in dataclasses.fields(cls)]

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed. Meshes are shared, not copied."""
        stored = vars(self)
        values = {name: stored[name] for name in self._field_names()}  # no cached property is copied
        for key in changes.keys() - values.keys():
            raise unknown_key(key, type(self))
        copy = object.__new__(type(self))  # so that only the changes are parsed
        vars(copy).update(values | changes)
        copy._parse(name for name in settings_of(type(self)) if name in changes)
        copy._check()
        return copy


def unknown_key(key: str, record: type[Settings]) -> SettingError:
    """The hint is by meaning if the word is known, else by spelling, else a list of the keys."""
    known = settings_of(record)
    word = key.lower().replace("colour", "color")
    meant = record._synonyms.get(word) or _key_below(record, word)
    hint = f"; use {meant}" if meant else nearest(word, known, cutoff=0.7)
    return SettingError(key, f"is not a known key{hint or '; the keys are ' + ', '.join(known)}")


def _key_below(record: type[Settings], key: str) -> str | None:
    """Such as material.diffuse for a model's diffuse. Only tables that every record has are searched."""
    for name, field in settings_of(record).items():
        if isinstance(field.default, Settings) and key in settings_of(type(field.default)):
            return f"{name}.{key}"
    return None


def from_table(record: type[Settings], table: Mapping[str, Any], **private: Any) -> Any:
    fields = settings_of(record)
    for key in table:
        if key not in fields:
            raise unknown_key(str(key), record)
    for name, field in fields.items():
        if field.is_required and name not in table:
            raise SettingError(name, "is missing")
    return record(**table, **private)


def to_table(record: Settings) -> dict[str, Any]:
    """What differs from the defaults, as TOML data."""
    table = {}
    for name, field in settings_of(type(record)).items():
        value = getattr(record, name)
        field_type = field.type
        if value is None:
            continue
        if field.default in (None, MISSING) or value != field_type.parse(field.default):
            table[name] = field_type.dump(value)
    return table
