"""Values as they are typed on a command line."""

import re
import tomllib
from decimal import Decimal
from typing import Any

from viewer.base import limits
from viewer.schema.settings import FieldType, SettingError, invalid_value


def parse_value(text: str) -> Any:
    """A value as a scene file would have it. Quotes round a word and brackets round a list are optional."""
    for spelling in (text, f"[{text}]" if "," in text else text.lower()):
        try:
            table = tomllib.loads(f"value = {spelling}")
        except (ValueError, RecursionError):
            continue
        if len(table) == 1:
            return table["value"]
    return text


def series_of(text: str) -> tuple[str, list[str]]:
    """The key and the values of KEY=A,B,C. Among them, FROM:TO:STEP stands for a run of numbers."""
    key, _, listed = text.partition("=")
    values = []
    for item in re.findall(r"""(?:\[[^\]]*\]|\{[^}]*\}|"[^"]*"|[^,])+""", listed):
        if run := re.fullmatch(":".join([r"\s*(-?\d{0,15}\.?\d{1,15})\s*"] * 3), item):
            start, stop, step = map(Decimal, run.groups())
            count = min(int((stop - start) / step) + 1, limits.SWEEP_VALUES + 1) if step else 0
            values += [f"{(start + step * index).normalize():f}" for index in range(count)]
        else:
            values.append(item.strip())
    return key.strip(), values


class Series(FieldType):
    def parse(self, value: Any) -> str:
        key, values = series_of(value) if isinstance(value, str) else ("", [])
        if not (key and values) or key.lower().startswith(("sweep", "compare", "transparent")):
            raise invalid_value("a scene's key and its values, such as material.diffuse=0,0.5,1", value)
        if len(values) > limits.SWEEP_VALUES:
            raise SettingError("", f"has more values than the limit of {limits.SWEEP_VALUES}")
        return value


class Text(FieldType):
    def parse(self, value: Any) -> str:
        if isinstance(value, str):
            return value
        raise invalid_value("text", value)
