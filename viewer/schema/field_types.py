"""The kinds of value that a setting can have."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from viewer.base import limits, resources
from viewer.base.arrays import Vec3, to_numpy, vec3
from viewer.base.color import from_srgb, to_srgb
from viewer.schema.settings import (
    FieldType,
    SettingError,
    Settings,
    from_table,
    invalid_value,
    nearest,
    to_table,
)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)


def _plain(number: float) -> float | int:
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


@dataclass(frozen=True)
class Number(FieldType):
    low: float = -limits.MAGNITUDE
    high: float = limits.MAGNITUDE
    exclusive: bool = False
    whole: bool = False

    def parse(self, value: Any) -> float:
        if _is_number(value):
            inside = self.low < value < self.high if self.exclusive else self.low <= value <= self.high
            if inside and not (self.whole and value % 1):
                return int(value) if self.whole else float(value)
        noun = "a whole number" if self.whole else "a number"
        span = "above {:g} and below {:g}" if self.exclusive else "from {:g} to {:g}"
        raise invalid_value(f"{noun} {span.format(self.low, self.high)}", value)

    def dump(self, value: float) -> float:
        return _plain(float(value))


@dataclass(frozen=True)
class Vector(FieldType):
    """Three numbers, or with `uniform` one that stands for all three."""

    low: float = -limits.MAGNITUDE
    high: float = limits.MAGNITUDE
    nonzero: bool = False
    uniform: bool = False

    def parse(self, value: Any) -> Vec3:
        items = value.tolist() if hasattr(value, "tolist") else value  # an array or a tensor
        if self.uniform and _is_number(items):
            items = (items,) * 3
        if not (isinstance(items, list | tuple) and len(items) == 3 and all(map(_is_number, items))):
            raise invalid_value("a number or three numbers" if self.uniform else "three numbers", value)
        if not all(self.low <= item <= self.high for item in items):
            raise invalid_value(f"made of numbers from {self.low:g} to {self.high:g}", value)
        if self.nonzero and not any(items):
            raise SettingError("", "must not be all zeros")
        return float(items[0]), float(items[1]), float(items[2])

    def dump(self, value: Vec3) -> Any:
        if self.uniform and len(set(value)) == 1:
            return _plain(value[0])
        return [_plain(item) for item in value]


def _is_singular(rows: list[list[float]]) -> bool:
    """Of the first three columns. Only a small determinant needs the singular values."""
    (a, b, c, _), (d, e, f, _), (g, h, i, _) = rows
    determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    if abs(determinant) > 1e-9 * math.hypot(a, b, c, d, e, f, g, h, i) ** 3:
        return False
    return bool(np.linalg.matrix_rank(np.array(rows)[:, :3]) < 3)


class Affine(FieldType):
    """A 4x4 matrix for column vectors, by rows."""

    def parse(self, value: Any) -> tuple[tuple[float, ...], ...]:
        # In plain floats: on sixteen numbers NumPy is several times slower, and a loop may set many a frame.
        matrix = to_numpy(value)
        rows = matrix.astype(float).tolist() if matrix is not None and matrix.shape == (4, 4) else []
        if not (rows and all(abs(item) <= limits.MAGNITUDE for row in rows for item in row)):
            raise invalid_value("4 x 4 finite numbers", value)
        x, y, z, w = rows.pop()
        if max(abs(x), abs(y), abs(z), abs(w - 1)) > 1e-6:
            raise SettingError("", "must have 0, 0, 0, 1 as its last row; the translation is the last column")
        if _is_singular(rows):
            raise SettingError("", "must not flatten the model, as a singular matrix does")
        return (*map(tuple, rows), (0.0, 0.0, 0.0, 1.0))

    def dump(self, value: tuple[tuple[float, ...], ...]) -> list[list[float]]:
        return [[_plain(item) for item in row] for row in value]


class Size(FieldType):
    """A width and a height, or one number for both."""

    def parse(self, value: Any) -> tuple[float, float]:
        items = (value, value) if _is_number(value) else value
        if not (isinstance(items, list | tuple | np.ndarray) and len(items) == 2):
            raise invalid_value("a width and a height", value)
        width, height = map(Number(0, exclusive=True).parse, items)
        return width, height

    def dump(self, value: tuple[float, float]) -> list[float]:
        return [_plain(item) for item in value]


@dataclass(frozen=True)
class Color(Vector):
    """Numbers are linear; "#rrggbb" and CSS names are sRGB."""

    low: float = 0.0
    uniform: bool = True
    is_radiance: bool = False  # of a light, which may well be far brighter than white

    def looks_like_bytes(self, color: Vec3) -> bool:
        """Whether it was probably meant to run to 255."""
        brightest = max(color)
        if not 8 < brightest <= 255 or any(channel % 1 for channel in color):
            return False
        if min(color) == brightest:  # one number for all three is more often a plain gain
            return brightest == 255 if self.is_radiance else brightest > 127
        return brightest > 127 or not self.is_radiance

    def parse(self, value: Any) -> Vec3:
        return _named_color(value) if isinstance(value, str) else super().parse(value)

    def dump(self, value: Vec3) -> Any:
        code = "#" + bytes(np.rint(to_srgb(value) * 255).astype(np.uint8)).hex()
        if _named_color(code) == value and not set(value) <= {0.0, 1.0}:
            return code
        return super().dump(value)


@lru_cache(maxsize=256)
def _named_color(text: str) -> Vec3:
    from PIL import ImageColor

    name = text.strip().lower()
    if name in ImageColor.colormap or re.fullmatch(r"#([0-9a-f]{3}){1,2}", name):
        return vec3(from_srgb(np.array(ImageColor.getrgb(name)) / 255))
    raise invalid_value(
        'a number, [r, g, b], "#rrggbb" or a CSS name', text, nearest(name, ImageColor.colormap)
    )


class Choice(FieldType):
    def __init__(self, *options: str) -> None:
        self.options = options

    def parse(self, value: Any) -> str:
        if isinstance(value, str) and value.strip().lower() in self.options:
            return value.strip().lower()
        raise invalid_value(f"{', '.join(self.options[:-1])} or {self.options[-1]}", value)


class NameOrIndex(FieldType):
    def parse(self, value: Any) -> str | int:
        if isinstance(value, str):
            return value
        if _is_number(value) and 0 <= value < limits.MAGNITUDE and not value % 1:
            return int(value)
        raise invalid_value("a name, or a number counted from 0", value)


class NamesOrIndices(FieldType):
    """One alone stands for a list of one."""

    def parse(self, value: Any) -> tuple[str | int, ...]:
        return tuple(map(NameOrIndex().parse, value if isinstance(value, list | tuple) else [value]))

    def dump(self, value: tuple[str | int, ...]) -> list[str | int]:
        return list(value)


class Flag(FieldType):
    def parse(self, value: Any) -> bool:
        if isinstance(value, bool | np.bool_):
            return bool(value)
        raise invalid_value("true or false", value)


_ANY_COLOR = Color(low=-limits.MAGNITUDE)  # a shader may use one as a direction


class Parameters(FieldType):
    """Numbers and colours by name, stored as sorted pairs so that a record stays hashable."""

    def parse(self, value: Any) -> tuple[tuple[str, float | Vec3], ...]:
        if not isinstance(value, Mapping | tuple) or (
            isinstance(value, tuple) and not all(isinstance(v, tuple) and len(v) == 2 for v in value)
        ):
            raise invalid_value("a table of numbers or colours", value)
        numbers = {}
        for name, number in dict(value).items():
            try:
                number = float(number) if isinstance(number, bool) else number  # a switch
                is_color = isinstance(number, str | list | tuple | np.ndarray)
                numbers[str(name).lower()] = (_ANY_COLOR if is_color else Number()).parse(number)
            except SettingError as error:
                raise error.under(name) from None
        return tuple(sorted(numbers.items()))

    def dump(self, value: tuple[tuple[str, float | Vec3], ...]) -> dict[str, Any]:
        return {name: [*map(_plain, v)] if isinstance(v, tuple) else _plain(v) for name, v in value}


def real_folder(folder: Path) -> Path:
    """Absolute and through any links, but a mapped network drive keeps its letter.

    Windows would resolve that to \\\\host\\share, which a scene file may not name.
    """
    real = os.path.realpath(folder)
    return Path(os.path.abspath(folder) if real.startswith(("\\\\", "//")) else real)


class FilePath(FieldType):
    """Stored absolute, so that a scene outlives a change of the working folder."""

    def parse(self, value: Any) -> Path:
        if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
            raise invalid_value("the name of a file", value)
        path = resources.located(Path(value))
        return real_folder(path.parent) / path.name

    def dump(self, value: Path) -> str:
        return str(value)


@dataclass(frozen=True)
class Table(FieldType):
    """A record, given as one, as a mapping of its keys or by one of its `names`."""

    record: type[Settings]
    names: Mapping[str, Settings] | None = None

    def parse(self, value: Any) -> Settings:
        if isinstance(value, self.record):
            return value
        if isinstance(value, Mapping):
            return from_table(self.record, value)
        if self.names and isinstance(value, str):
            return self.names[Choice(*self.names).parse(value)]
        raise invalid_value("a table of keys", value)

    def dump(self, value: Settings) -> Any:
        named = (name for name, record in (self.names or {}).items() if record == value)
        return next(named, None) or to_table(value)


@dataclass(frozen=True)
class Tables(FieldType):
    record: type[Settings]
    most: int

    def parse(self, value: Any) -> tuple[Settings, ...]:
        if not isinstance(value, list | tuple):
            raise invalid_value("a list of tables", value)
        if len(value) > self.most:
            raise SettingError("", f"has {len(value):,} entries, and the limit is {self.most:,}")
        if all(type(item) is self.record for item in value):
            return tuple(value)  # the same tuple again, by which a renderer sees that nothing changed
        records = []
        for index, item in enumerate(value):
            try:
                records.append(Table(self.record).parse(item))
            except SettingError as error:
                raise error.under(index) from None
        return tuple(records)

    def dump(self, value: tuple[Settings, ...]) -> list[dict[str, Any]]:
        return [to_table(record) for record in value]
