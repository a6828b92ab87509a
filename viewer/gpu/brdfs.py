"""BRDF files: the parameters that one declares, and the GLSL that joins it to the lighting equation."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from viewer import diagnostics, limits, resources
from viewer.arrays import Array
from viewer.errors import InputError
from viewer.gpu import glsl_names
from viewer.gpu.glsl_names import prefixed_name
from viewer.scene.render_modes import CLASSIC_REFLECTIONS, REFLECTIONS
from viewer.scene.scene import Scene, compared_scenes, reflection_of
from viewer.schema.settings import nearest

_MATERIAL_KEYS = {
    "diffuse": "vec3",
    "specular": "vec3",
    "shininess": "float",
    "roughness": "float",
    "metallic": "float",
}
_MAX_BYTES = 2**20
_NOT_FINITE_BELOW = -1e6  # NOT_FINITE of reflection.glsl, even after attenuation and blending
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_DECLARATION = re.compile(
    rf"\s*parameter\s+(\w+)\s+(\w+)\s*(?:=\s*({_NUMBER})\s*)?;\s*"
    rf"(?://\s*(?:({_NUMBER}) to ({_NUMBER}):?)?(.*))?"
)


class Parameter(NamedTuple):
    name: str
    default: float
    low: float
    high: float
    help: str
    is_bounded: bool  # whether the file gave the range, and not just a slider's ends


class Brdf(NamedTuple):
    path: Path
    text: str
    reads: tuple[str, ...]  # keys of the material
    parameters: tuple[Parameter, ...]

    def values(self, given: dict[str, float]) -> list[float]:
        """Of its own parameters, in order."""
        values = [given.get(parameter.name.lower(), parameter.default) for parameter in self.parameters]
        for value, (name, _, low, high, _, is_bounded) in zip(values, self.parameters, strict=True):
            if is_bounded and not low <= value <= high:
                raise InputError(f"{self.path}: {name} must be from {low:g} to {high:g}, not {value:g}.")
        return values

    @property
    def is_users(self) -> bool:
        return not self.path.is_relative_to(resources.SHADERS)

    def warn_not_finite(self) -> None:
        diagnostics.warn(
            f"{self.path}: this BRDF gives NaN or infinity for some directions, which are left black."
        )

    def blacken_not_finite(self, values: Array) -> bool:
        """Where the shader has left its mark of a NaN. True if it has anywhere."""
        is_marked = ~(values > _NOT_FINITE_BELOW)
        if found := bool(is_marked.any()):
            values[is_marked] = 0
            self.warn_not_finite()
        return found

    def source(self, first_line: int) -> str:
        """GLSL that defines `evaluate_brdf`. It goes last in a shader, where it can hide nothing of ours."""
        values = {key: f"s.{key}" for key in self.reads}
        values |= {p.name: f"s.parameters[{i // 4}][{i % 4}]" for i, p in enumerate(self.parameters)}
        text = re.sub(r"(?m)^([ \t]*)parameter\b", r"\1", glsl_names.without_comments(self.text))
        text = glsl_names.prefixed(text, values)
        assignments = " ".join(f"{prefixed_name(name)} = {value};" for name, value in values.items())
        call = f"return lobes_of({prefixed_name('brdf')}(l, v));"
        # If the call does not compile, the fault is in the function's first line.
        brdf_line = text.partition(f" {prefixed_name('brdf')}(")[0].count("\n")
        return (
            f"{_api_for(text)}\n#line {first_line}\n{text}\n#line {first_line + brdf_line}\n"
            f"Lobes evaluate_brdf(Surface s, vec3 l, vec3 v) {{ {assignments} {call} }}\n"
        )


def _api_for(text: str) -> str:
    """The lines of brdf_api.glsl, but for those that would clash with the file's own definitions."""
    own = glsl_names.global_declarations(text)

    def clashes(line: str) -> bool:
        return any(
            name == other and (types == other_types or None in (types, other_types))
            for name, types in glsl_names.global_declarations(line)
            for other, other_types in own
        )

    api = glsl_names.without_comments(
        (resources.SHADERS / "lighting/brdf_api.glsl").read_text(encoding="utf-8")
    )
    return "\n".join(line for line in api.splitlines() if not clashes(line))


def brdf_of(reflection: str) -> Brdf | None:
    """None for the models of the classic equation. A file is read again when it has changed."""
    if reflection in CLASSIC_REFLECTIONS:
        return None
    path = (
        resources.SHADERS / "brdf" / f"{reflection}.glsl" if reflection in REFLECTIONS else Path(reflection)
    )
    try:
        status = path.stat()
        if not path.is_file() or status.st_size > _MAX_BYTES:
            raise InputError(f"{path}: a BRDF must be a regular file of at most {_MAX_BYTES:,} bytes.")
        return _read(path, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise InputError(f"{path}: the BRDF cannot be read ({error.strerror}).") from None


@lru_cache(maxsize=32)
def _read(path: Path, *_stamp: int) -> Brdf:
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    # Some drivers refuse what is not ASCII, even in a comment.
    lines, reads, own = [re.sub(r"[^ -~\t]", " ", line) for line in re.split(r"\r\n?|\n", text)], [], []
    for number, line in enumerate(lines, 1):
        where = f"{path}, line {number}"
        if re.match(r"\s*#\s*(include|version)", line):
            raise InputError(
                f"{where}: a BRDF is part of a larger shader, so it has no #version or #include."
            )
        if not re.match(r"\s*parameter\b", line):
            continue
        found = _DECLARATION.fullmatch(line)
        if found and _MATERIAL_KEYS.get(found[2]) == found[1]:
            reads.append(found[2])
        elif found and found[1] == "float" and found[3] and found[2] not in _MATERIAL_KEYS:
            default = float(found[3])
            span = (
                (float(found[4]), float(found[5])) if found[4] else (min(2 * default, 0), max(2 * default, 1))
            )
            own.append(Parameter(found[2], default, *span, (found[6] or "").strip(), bool(found[4])))
        else:
            raise InputError(
                f"{where}: a parameter is a material's, such as `parameter vec3 diffuse;`, "
                "or a number such as `parameter float width = 0.5;  // 0 to 1: its help`."
            )
    if not re.search(r"\b(Lobes|vec3)\s+brdf\s*\(", text):
        raise InputError(f"{path}: a BRDF file needs a function `vec3 brdf(vec3 l, vec3 v)`.")
    if len(own) > limits.BRDF_PARAMETERS:
        raise InputError(f"{path}: it has {len(own)} parameters, and the limit is {limits.BRDF_PARAMETERS}.")
    return Brdf(path, "\n".join(lines), tuple(reads), tuple(own))


def warn_of_unknown_parameters(scene: Scene) -> None:
    """Those of the built-in models may stay in a scene while another is in use."""
    if given := {name for model in scene.models for name, _ in model.material.parameters or ()}:
        brdfs = filter(
            None,
            map(brdf_of, [*REFLECTIONS, reflection_of(scene), *map(reflection_of, compared_scenes(scene))]),
        )
        known = {parameter.name.lower() for brdf in brdfs for parameter in brdf.parameters}
        for name in sorted(given - known):
            diagnostics.warn(
                f"{scene._name}: no BRDF in use has the parameter {name!r}{nearest(name, known)}."
            )
