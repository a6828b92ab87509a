"""Writes docs/reference.md from the public names' signatures, docstrings and settings: `make tables`."""

import ast
import inspect
import re
import textwrap
from pathlib import Path

import viewer
from docs.make_stub import METHODS, type_pair
from docs.make_tables import default_of
from viewer.schema.settings import Settings, settings_of

PAGE = Path(__file__).parent / "reference.md"
HEAD = """# Reference

<!-- Written by docs/make_reference.py: change the docstrings and settings, and run `make tables`. -->

Every name of `viewer`. [Python](python.md) shows them in use. An `Array` is NumPy's.
A `dict` may stand for any class that is made of keys, and `None` for any key's default.
"""
# The stub's aliases, in words that need no definition.
PLAIN_TYPES = {"_Numbers": "Sequence[float]", "_Rows": "ArrayLike", "_Table": "dict", "_Path": "str | Path"}
MAX_LINE = 100


def signature(defined, prefix):
    """As it is called, with its types and defaults."""
    is_property = isinstance(defined, property)
    function = defined.fget if is_property else defined
    node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    returns = ast.unparse(node.returns).strip("'")
    if is_property:
        return f"{prefix}{node.name}: {returns}"

    written = {argument.arg: argument for argument in ast.walk(node.args) if isinstance(argument, ast.arg)}
    arguments = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self":
            continue
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in arguments:
            arguments.append("*")
        text = ast.unparse(written[parameter.name])
        if parameter.kind is parameter.VAR_KEYWORD:
            text = f"**{text}"
        if parameter.default is not parameter.empty:
            text += f" = {parameter.default!r}"
        arguments.append(text)

    if node.name == "__init__":
        name, ending = prefix.removesuffix("."), ""
    else:
        name, ending = prefix + node.name, f" -> {returns}"
    line = f"{name}({', '.join(arguments)}){ending}"
    if len(line) <= MAX_LINE:
        return line
    return f"{name}(\n" + "".join(f"    {argument},\n" for argument in arguments) + f"){ending}"


def entry(defined, prefix=""):
    description = inspect.cleandoc(defined.__doc__ or "")
    as_list = re.sub(r"(?m)^(\w+(?:, \w+)?): ", r"- `\1`: ", description)
    return f"```text\n{signature(defined, prefix)}\n```\n\n{as_list}".strip()


def plain_type(field):
    takes = type_pair(field.type)[0]
    if takes.startswith("Mapping"):
        return "dict"
    for alias, words in PLAIN_TYPES.items():
        takes = takes.replace(alias, words)
    takes = re.sub(r"\b_\w+ \| ", "", takes)  # a private class, which only a dict can stand for
    return takes.replace(" | ", " or ")


def key_table(record):
    rows = ["| Key | Type | Default |", "|---|---|---|"]
    for name, field in settings_of(record).items():
        is_flag = isinstance(field.default, bool)
        default = f"`{field.default}`" if is_flag else default_of(record, name, field) or "empty"
        rows.append(f"| `{name}` | {plain_type(field)} | {default} |")
    return "\n".join(rows)


def class_parts(kind):
    methods = [name for name in METHODS.get(kind.__name__, ()) if name not in ("__enter__", "__exit__")]
    if issubclass(kind, Settings):
        summary = kind.__doc__.partition("\n")[0]
        yield f"{summary} [Scene files](scene-files.md) explains each key."
        yield key_table(kind)
        methods.append("replace")
    elif issubclass(kind, Exception):
        yield f"{kind.__doc__} It is a `{kind.__base__.__name__}`."
    else:
        yield inspect.getdoc(kind)
    for name in methods:
        yield entry(getattr(kind, name), f"{kind.__name__}.")


def page():
    public = {name: getattr(viewer, name) for name in viewer.__all__}
    parts = [HEAD.strip()]
    for name in sorted(public, key=lambda name: inspect.isclass(public[name])):  # functions first
        parts.append(f"## {name}")
        parts += class_parts(public[name]) if inspect.isclass(public[name]) else [entry(public[name])]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
