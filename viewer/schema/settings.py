"""One declaration of each setting: its kind, default and help sit on a dataclass field.

Constructors, scene files and `--set` all check values through these declarations.
"""

import dataclasses
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, Field, dataclass
from functools import cache
from typing import Any, ClassVar, Self

from viewer.base.errors import InputError


class SettingError(InputError):
    """A bad value. The key grows into a dotted path on its way out of nested records."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key, self.problem = key, problem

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


def setting(field_type: FieldType, help: str, default: Any = MISSING) -> Any:
    """Declare a field. A default of None means "not given"; no default makes the key required."""
    return dataclasses.field(default=default, metadata={"type": field_type, "help": help})


def _settings_of(record: type) -> dict[str, Field[Any]]:
    return {field.name: field for field in dataclasses.fields(record) if "type" in field.metadata}


settings_of: Callable[[type], dict[str, Field[Any]]] = cache(_settings_of)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """An immutable group of settings, checked when it is made."""

    _synonyms: ClassVar[dict[str, str]] = {}  # for a hint: what to write for each of other programs' words

    def __init_subclass__(cls) -> None:
        """Before @dataclass runs: list the settings for help(), and keep the short repr."""
        helps = {
            name: field.metadata.get("help") for name, field in vars(cls).items() if isinstance(field, Field)
        }
        cls.__doc__ = f"{cls.__doc__ or ''}\n\n" + "\n".join(
            f"{k}: {help}." for k, help in helps.items() if help
        )
        cls.__repr__ = vars(cls).get("__repr__", Settings.__repr__)  # type: ignore[method-assign]

    def __repr__(self) -> str:
        """Only what differs from the defaults, and only the first few of a long list."""

        def shown(name: str, dumped: Any) -> str:
            value = getattr(self, name)
            if isinstance(value, tuple) and value and isinstance(value[0], Settings):
                more = [f"... {len(value) - 4:,} more"] * (len(value) > 4)
                return f"[{', '.join([*map(repr, value[:4]), *more])}]"
            return repr(value if isinstance(dumped, dict) and isinstance(value, Settings) else dumped)

        return f"{type(self).__name__}({', '.join(f'{k}={shown(k, v)}' for k, v in to_table(self).items())})"

    def __post_init__(self) -> None:
        for name, field in settings_of(type(self)).items():
            value = getattr(self, name)
            if value is None and field.default is not MISSING:
                value = field.default
            if value is not None or field.default is MISSING:
                try:
                    object.__setattr__(self, name, field.metadata["type"].parse(value))
                except SettingError as error:
                    raise error.under(name) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed. Meshes are shared, not copied."""
        for key in changes.keys() - {field.name for field in dataclasses.fields(self)}:
            raise unknown_key(key, type(self))
        return dataclasses.replace(self, **changes)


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
        if field.default is MISSING and name not in table:
            raise SettingError(name, "is missing")
    return record(**table, **private)


def to_table(record: Settings) -> dict[str, Any]:
    """What differs from the defaults, as TOML data."""
    table = {}
    for name, field in settings_of(type(record)).items():
        value, field_type = getattr(record, name), field.metadata["type"]
        if value is None:
            continue
        if field.default in (None, MISSING) or value != field_type.parse(field.default):
            table[name] = field_type.dump(value)
    return table
