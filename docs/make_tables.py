"""Writes the tables of scene keys and of the shaders' macros from their declarations: `make tables`."""

import re
from dataclasses import MISSING
from pathlib import Path

from viewer.base import limits, resources
from viewer.gpu.programs import macros
from viewer.homework.diagnosis.findings import CONVENTIONS, MISTAKES
from viewer.scene import camera, colormap, homework, light, material, model, scene, surroundings
from viewer.schema.field_types import Choice, Number, Table, Tables
from viewer.schema.settings import settings_of

PAGE = Path(__file__).parent / "scene-files.md"

SHADER_GUIDE = resources.SHADERS / "README.md"
HOMEWORK = PAGE.with_name("homework.md")
MODULES = camera, colormap, homework, light, material, model, scene, surroundings
CLASSES = {name: value for m in MODULES for name, value in vars(m).items()}


def written(value):
    if isinstance(value, tuple | list):
        return f"[{', '.join(written(item).strip('`') for item in value)}]"
    return f"`{value}`" if isinstance(value, str) else str(value).lower()


def default_of(record, name, field):
    """In the manual's words."""
    implied = field.help.partition("; by default ")[2]
    default = field.default
    if implied:
        return implied
    if record is material.Material and (value := getattr(record().completed(), name)) is not None:
        default = field.type.dump(value)
    if default is None:
        return "none"
    if isinstance(field.type, Table | Tables):
        return ""
    if default is MISSING:
        return "required"
    return written(default).replace("``", "")


def row(record, name, field):
    kind = field.type
    meaning = field.help.partition("; by default ")[0]
    if isinstance(kind, Choice):
        meaning += f": {', '.join(map(written, kind.options))}"
    elif isinstance(kind, Number) and kind.high < limits.MAGNITUDE:
        meaning += f" ({kind.low:,.10g} to {kind.high:,.10g})"
    elif isinstance(kind, Table | Tables):
        meaning += f": [below](#{name})"
    return f"| `{name}` | {default_of(record, name, field)} | {meaning} |\n"


def with_tables(text):
    """Each table follows a comment that names its class."""

    def table(match):
        record = CLASSES[match[1]]
        rows = "".join(row(record, *item) for item in settings_of(record).items())
        return f"<!-- keys of {match[1]} -->\n| Key | Default | |\n|---|---|---|\n{rows}"

    return re.sub(r"<!-- keys of (\w+) -->\n(\|.*\n)*", table, text)


def with_macros(text):
    """They follow a comment, and run to the end."""
    tables = []
    for heading, rows in macros.TABLE.items():
        lines = [f"| {heading} | |", "|---|---|"]
        for defaults, meaning, label in rows:
            names = ", ".join(f"`{name}`" for name in ([label] if label else defaults))
            lines.append(f"| {names} | {meaning} |")
        tables.append("\n".join(lines))
    before, comment, _ = text.partition("<!-- macros -->\n")
    return before + comment + "\n\n".join(tables) + "\n"


def with_findings(text):
    """Each table follows a comment and its own heading row."""
    tables = {
        "mistakes": (
            f"| `{id}` | {cause} | {shows} | {cure} |\n" for id, (cause, shows, cure) in MISTAKES.items()
        ),
        "conventions": (f"| `{id}` | {meaning} |\n" for id, meaning in CONVENTIONS.items()),
    }
    pattern = r"(<!-- (\w+) -->\n\|.*\n\|.*\n)(\|.*\n)*"
    return re.sub(pattern, lambda match: match[1] + "".join(tables[match[2]]).replace("*", r"\*"), text)


if __name__ == "__main__":
    SHADER_GUIDE.write_text(with_macros(SHADER_GUIDE.read_text(encoding="utf-8")), encoding="utf-8")
    HOMEWORK.write_text(with_findings(HOMEWORK.read_text(encoding="utf-8")), encoding="utf-8")
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
