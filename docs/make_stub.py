"""Writes viewer/__init__.pyi, the types that a user's program sees: `make tables`.

A setting takes more forms than the one that it is stored in, which a dataclass's annotations cannot say.
"""

import ast
import inspect
import subprocess
import sys
import textwrap
from dataclasses import MISSING
from pathlib import Path

import viewer
from viewer.scene.colormap import Interval
from viewer.scene.model import ARRAY_NAMES
from viewer.scene.render_modes import LAYERS, Reflection, RenderModes
from viewer.schema import field_types as types
from viewer.schema.settings import Settings, settings_of

STUB = Path(viewer.__file__).with_suffix(".pyi")
HEAD = """# Written by docs/make_stub.py from the settings' declarations.
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Final, Literal, Self, TypeAlias

from numpy.typing import ArrayLike, NDArray

from viewer.base.errors import InputError, InputWarning, OpenGLError

_Vec3: TypeAlias = tuple[float, float, float]
_Numbers: TypeAlias = Sequence[float] | NDArray[Any]
_Rows: TypeAlias = ArrayLike | Sequence[Any]  # mypy cannot tell that mixed ints and floats are numbers
_Table: TypeAlias = Mapping[str, Any]
_Path: TypeAlias = str | os.PathLike[str]

__version__: str
"""
METHODS = {
    "Scene": ["bounds"],
    "Model": ["from_arrays", "arrows", "frustum", "to_arrays"],
    "Camera": ["from_opencv", "to_opencv", "from_pose", "to_pose"],
    "Frame": ["save"],
    "Renderer": ["__init__", "render", "probe", "close", "__enter__", "__exit__"],
    "Window": ["__init__", "update", "is_open", "camera", "picked", "wait", "close", "__enter__", "__exit__"],
    "Widget": ["__init__", "update", "camera", "picked", "close"],
}
FORWARDED = {  # the keys that a method's **settings may not have
    "from_arrays": {"path", "shape", "detail"},
    "arrows": {"path", "shape", "detail"},
    "frustum": {"path", "shape", "detail", "camera"},
    "from_pose": {"position", "target", "up"},
}
LOOSER = {
    "tuple[int, int]": "Sequence[int]",
    "Camera | None": "Camera | _Table | None",
    "Iterable[str]": "Iterable[_Layer] | _Layer",
}


def name_of(record):
    return record.__name__ if record.__name__ in viewer.__all__ else f"_{record.__name__}"


def type_pair(kind):
    """What a setting takes, and what it holds."""
    match kind:
        case types.Number():
            return ("int", "int") if kind.whole else ("float", "float")
        case types.Color():
            return "float | str | _Numbers", "_Vec3"
        case types.Vector():
            return ("float | _Numbers" if kind.uniform else "_Numbers"), "_Vec3"
        case types.Size():
            return "float | _Numbers", "tuple[float, float]"
        case types.Affine():
            return "_Rows", "tuple[tuple[float, ...], ...]"
        case types.Choice():
            return (f"Literal[{', '.join(map(repr, kind.options))}]",) * 2
        case Interval():
            return "_Numbers", "tuple[float, float]"
        case types.Flag():
            return "bool", "bool"
        case types.NameOrIndex():
            return "str | int", "str | int"
        case types.FilePath():
            return "_Path", "Path"
        case types.Parameters():
            held = "tuple[tuple[str, float | _Vec3], ...]"
            return f"Mapping[str, float | str | _Numbers] | {held}", held
        case types.Table():
            name = name_of(kind.record)
            return (f"{name} | _Table | str" if kind.names else f"{name} | _Table"), name
        case types.Tables():
            return f"Sequence[{name_of(kind.record)} | _Table]", f"tuple[{name_of(kind.record)}, ...]"
        case Reflection():
            return "_Path", "str"
        case RenderModes():
            return "Sequence[str]", "tuple[str, ...]"
    return "str", "str"


def keywords(record, without=(), are_optional=False):
    def keyword(name, field):
        takes = type_pair(field.type)[0]
        if field.default is not MISSING:
            return f"{name}: {takes} | None = ..."
        return f"{name}: {takes} = ..." if are_optional else f"{name}: {takes}"

    return ", ".join(keyword(*item) for item in settings_of(record).items() if item[0] not in without)


def function(defined, record=None):
    """Its own signature, with no body."""
    node = ast.parse(textwrap.dedent(inspect.getsource(getattr(defined, "fget", defined)))).body[0]
    node.body = [ast.Expr(ast.Constant(...))]
    node.args.defaults = [ast.Constant(...)] * len(node.args.defaults)
    for argument in node.args.args:
        written = ast.unparse(argument.annotation) if argument.annotation else ""
        for strict, loose in LOOSER.items():
            if strict in written:
                argument.annotation = ast.parse(written.replace(strict, loose)).body[0].value
    text = ast.unparse(node).replace("'Camera'", "Camera")
    if node.name in FORWARDED:
        taken = FORWARDED[node.name] | {argument.arg for argument in node.args.kwonlyargs}
        star = "" if node.args.kwonlyargs else "*, "
        text = text.replace("**settings: Any", star + keywords(record, taken))
    return text.replace("ArrayLike", "_Rows").replace("Array", "NDArray[Any]")


def body(kind):
    if issubclass(kind, Settings):
        for name, field in settings_of(kind).items():
            held = type_pair(field.type)[1]
            if field.default is None:
                held += " | None"
            yield f"{name}: Final[{held}]"
        yield f"def __init__(self, *, {keywords(kind)}) -> None: ..."
        arrays = "".join(f", {name}: _Rows | None = ..." for name in ARRAY_NAMES if kind is viewer.Model)
        yield f"def replace(self, *, {keywords(kind, are_optional=True)}{arrays}) -> Self: ..."
    elif kind is viewer.Frame:
        yield "color: NDArray[Any]\nlayers: dict[str, NDArray[Any]]\ncamera: Camera"
    yield from (function(getattr(kind, name), kind) for name in METHODS.get(kind.__name__, ()))


def stub():
    public = [getattr(viewer, name) for name in viewer.__all__]
    classes = [
        *sorted(Settings.__subclasses__(), key=name_of),
        viewer.Frame,
        viewer.Renderer,
        viewer.Window,
        viewer.Widget,
    ]
    parts = [HEAD, f"_Layer: TypeAlias = Literal{list(LAYERS)!r}"]
    parts.append(f"__all__ = {viewer.__all__!r}")
    parts += [
        f"class {name_of(kind)}:\n" + textwrap.indent("\n".join(body(kind)), "    ") for kind in classes
    ]
    parts += [function(each) for each in public if inspect.isfunction(each)]
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", STUB]
    return subprocess.run(command, input="\n".join(parts), text=True, capture_output=True, check=True).stdout


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
