"""The .brdf files of Disney's BRDF Explorer: a block of parameters, and a block of GLSL."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from viewer.base.arrays import vec3
from viewer.base.errors import InputError
from viewer.content.materials.brdf import Brdf, Parameter

_COUNTS = {"float": 3, "bool": 1, "color": 3}  # of the numbers after a parameter's name
_DIRECTIVE = re.compile(r"\s*#\s*(define|undef|if|ifn?def|elif|else|endif)\b")
_MARKER = re.compile(r"\s*::\s*(begin|end)\s+(\w+)", re.IGNORECASE)


def read_explorer(path: Path, lines: list[str]) -> Brdf:
    """Each line of the GLSL keeps its number, so that a compiler's errors point into the file."""
    first = next((line.split()[0] for line in lines if line.strip() and not _is_comment(line)), "")
    if first.lower() != "analytic":
        raise InputError(f"{path}: a file of BRDF Explorer's begins with the word `analytic`.")
    glsl = [""] * len(lines)
    parameters: dict[str, Parameter] = {}
    for index, block in _blocks(path, lines):
        where = f"{path}, line {index + 1}"
        if block == "shader":
            glsl[index] = lines[index]
        elif block == "parameters" and lines[index].strip():
            parameter = _parameter(where, re.split("#|//", lines[index])[0].split())
            if parameter.name in parameters:
                raise InputError(f"{where}: the parameter {parameter.name} is declared twice.")
            parameters[parameter.name] = parameter
    text = "\n".join(glsl)
    if not re.search(r"\bvec3\s+BRDF\s*\(", text):
        raise InputError(
            f"{path}: its shader block needs a function `vec3 BRDF(vec3 L, vec3 V, vec3 N, vec3 X, vec3 Y)`."
        )
    # They go on the first line, since their block may come after the shader's.
    declarations = "".join(f"{each.type} {each.name}; " for each in parameters.values())
    return Brdf(path, declarations + text, (), tuple(parameters.values()), function="BRDF")


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _blocks(path: Path, lines: list[str]) -> Iterator[tuple[int, str]]:
    """The index of each line that is in a block and is no comment, and the block's name."""
    block = ""
    for index, line in enumerate(lines):
        if marker := _MARKER.match(line):
            block = marker[2].lower() if marker[1].lower() == "begin" else ""
        elif block and (not _is_comment(line) or (block == "shader" and _DIRECTIVE.match(line))):
            yield index, block
    if block in ("parameters", "shader"):
        raise InputError(f"{path}: it is cut short: it has no `::end {block}`.")


def _parameter(where: str, words: list[str]) -> Parameter:
    kind, name, *rest = [*words, "", ""][: max(len(words), 2)]
    try:
        numbers = [float(word.lower().replace("true", "1").replace("false", "0")) for word in rest]
    except ValueError:
        numbers = []
    is_valid = len(numbers) >= _COUNTS.get(kind, math.inf) and all(abs(number) < 1e18 for number in numbers)
    if not (is_valid and name.isidentifier()):
        raise InputError(
            f"{where}: a parameter is `float NAME LEAST MOST DEFAULT`, `bool NAME 0` or `color NAME R G B`."
        )
    if kind == "bool":
        return Parameter(name, float(numbers[0] != 0), 0, 1, "", is_bounded=True, is_switch=True)
    if kind == "color":
        return Parameter(name, vec3(numbers[:3]), 0, 1, "", is_bounded=False)
    low, high = sorted(numbers[:2])
    return Parameter(name, numbers[2], low, high, "", is_bounded=False)  # defaults do lie outside
