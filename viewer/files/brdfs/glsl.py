"""A .glsl file with a function `brdf` or `shade`, and its `parameter` lines."""

import re
from pathlib import Path

from viewer.base.arrays import vec3
from viewer.base.errors import InputError
from viewer.content.materials.brdf import CAPABILITIES, Brdf, Parameter

_MATERIAL_KEYS = {
    "diffuse": "vec3",
    "specular": "vec3",
    "shininess": "float",
    "roughness": "float",
    "metallic": "float",
}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_COLOR = rf"vec3\s*\(\s*{_NUMBER}\s*(?:(?:,\s*{_NUMBER}\s*){{2}})?\)"
_UNSET_UNIFORM = re.compile(r"\buniform\s+(?:\w+\s+)+(\w+)\s*(?:\[[^\]]*\]\s*)?[;,]")
_DECLARATION = re.compile(
    rf"\s*parameter\s+(\w+)\s+(\w+)\s*(?:=\s*({_NUMBER}|{_COLOR})\s*)?;\s*"
    rf"(?://\s*(?:({_NUMBER}) to ({_NUMBER}):?)?(.*))?"
)


def read_glsl(path: Path, lines: list[str]) -> Brdf:
    reads, parameters = _declarations(path, lines)
    code = re.sub(r"//.*|/\*[\s\S]*?\*/", " ", "\n".join(lines))
    is_brdf = re.search(r"\b(Lobes|vec3)\s+brdf\s*\(", code)
    if not (is_brdf or re.search(r"\bvec3\s+shade\s*\(", code)):
        raise InputError(
            f"{path}: it needs a function `vec3 brdf(vec3 l, vec3 v)` "
            "or `vec3 shade(vec3 n, vec3 l, vec3 v)`."
        )
    capabilities = frozenset(re.findall(r"#[ \t]*pragma[ \t]+supports[ \t]+(\w+)", code))
    for unknown in capabilities.difference(CAPABILITIES):
        raise InputError(f"{path}: a BRDF can support {' or '.join(CAPABILITIES)}, not {unknown}.")
    return Brdf(
        path,
        "\n".join(lines),
        tuple(reads),
        tuple(parameters),
        function="brdf" if is_brdf else "shade",
        unset_uniforms=tuple(_UNSET_UNIFORM.findall(code)),
        capabilities=capabilities,
    )


def _declarations(path: Path, lines: list[str]) -> tuple[list[str], list[Parameter]]:
    """The keys of the material that it reads, and its own parameters."""
    reads = []
    parameters = []
    for number, line in enumerate(lines, 1):
        where = f"{path}, line {number}"
        if re.match(r"\s*#\s*(include|version)", line):
            raise InputError(
                f"{where}: a BRDF is part of a larger shader, so it has no #version or #include."
            )
        if not re.match(r"\s*parameter\b", line):
            continue
        declaration = _DECLARATION.fullmatch(line)
        type, name, default = declaration.group(1, 2, 3) if declaration else ("", "", "")
        if _MATERIAL_KEYS.get(name) == type:
            reads.append(name)
        elif declaration and default and name not in _MATERIAL_KEYS and _type_of(default) == type:
            parameters.append(_parameter(declaration))
        else:
            raise InputError(
                f"{where}: a parameter is a material's, such as `parameter vec3 diffuse;`, "
                "a number such as `parameter float width = 0.5;  // 0 to 1: its help`, "
                "or a colour such as `parameter vec3 cool = vec3(0.0, 0.1, 0.5);`."
            )
    return reads, parameters


def _type_of(default: str) -> str:
    return "vec3" if default.startswith("vec3") else "float"


def _parameter(declaration: re.Match[str]) -> Parameter:
    type, name, written, low, high, help = declaration.groups()
    numbers = [float(number) for number in re.findall(_NUMBER, written.removeprefix("vec3"))]
    span = (float(low), float(high)) if low else (min(2 * min(numbers), 0), max(2 * max(numbers), 1))
    default = vec3((numbers * 3)[:3]) if type == "vec3" else numbers[0]
    return Parameter(name, default, *span, (help or "").strip(), bool(low))
