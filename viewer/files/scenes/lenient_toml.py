"""TOML as people type it, or paste it from a web page or a chat."""

import re
import tomllib
import unicodedata
from typing import Any

from viewer.base.errors import InputError

_STRING_OR_COMMENT = r"""(?s:"{3}.*?"{3}|'{3}.*?'{3})|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*"""
_NOT_ASCII = re.compile(rf"{_STRING_OR_COMMENT}|([^\t\n -~])")  # the group is outside strings and comments


def parse_toml(source: str) -> tuple[str, dict[str, Any]]:
    """The text as valid TOML, and its data."""
    # Single backslashes in a path are Windows's, though TOML would read \b and \t as escapes.
    source = re.sub(r'(?i)(\b(?:path|reflection)\s*=\s*)"([^"\'\n]*\\[^"\'\n]*)"', _literal_path, source)
    try:
        try:
            return source, tomllib.loads(source)
        except tomllib.TOMLDecodeError:
            source = _mended(source)
            return source, tomllib.loads(source)
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {_stray_character(source) or error}.") from None
    except RecursionError:
        raise InputError("its brackets are nested too deeply.") from None


def _literal_path(match: re.Match[str]) -> str:
    is_escaped = re.search(r"\\(\\|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|$)", match[2])
    return match[0] if is_escaped else f"{match[1]}'{match[2]}'"


def _mended(source: str) -> str:
    """Without the slips that can mean only one thing. Every line keeps its number."""
    source = _NOT_ASCII.sub(_plain_space, source)
    source = re.sub(r"(?m)^[ \t]*(?:`{3,}|~{3,})[ \t]*\w*[ \t]*$", "", source)  # Markdown's code fences
    # Outside brackets a comma can only be a decimal one, unless three digits follow.
    source = re.sub(
        r"(?m)^(\s*[\w.]+\s*=\s*[-+]?(?:0(?=,)|\d+(?!,\d{3}\b))),(\d+\s*(#.*)?)$", r"\1.\2", source
    )
    return re.sub(r"(?i)(=\s*)(true|false)\b", lambda m: m[1] + m[2].lower(), source)


def _plain_space(match: re.Match[str]) -> str:
    """A no-break or wide space becomes a plain one, and an invisible formatting mark goes."""
    return {"Zs": " ", "Cf": ""}.get(unicodedata.category(match[1]), match[0]) if match[1] else match[0]


def _stray_character(source: str) -> str:
    """Such as a curly quote or a dash, which look right and are not."""
    for match in _NOT_ASCII.finditer(source):
        if character := match[1]:
            line = source.count("\n", 0, match.start()) + 1
            name = unicodedata.name(character, "a control character").lower()
            return f"line {line} has U+{ord(character):04X} ({name}) outside plain quotes"
    return ""
