"""The GLSL that joins a BRDF file to the lighting equation, and the check of what it gave."""

import itertools
import re

from viewer.base import diagnostics, resources
from viewer.base.arrays import Array
from viewer.content.materials.brdf import Brdf
from viewer.gpu.programs import glsl_names
from viewer.gpu.programs.glsl_names import prefixed_name

NOT_FINITE_BELOW = -1e6  # NOT_FINITE of reflection.glsl, even after attenuation and blending
_CALLS = {
    "brdf": "return lobes_of({}(l, v));",
    "shade": "return lobes_of({}(s.normal, l, v));",
    # BRDF Explorer passes the normal and the tangents, and draws what is negative as black.
    "BRDF": "vec3 f = {}(l, v, vec3(0, 0, 1), vec3(1, 0, 0), vec3(0, 1, 0)); "
    "return lobes_of(f * step(0.0, f));",
}


def warn_not_finite(brdf: Brdf) -> None:
    if not brdf.unset_uniforms:  # those are the likely cause, and have their own warning
        diagnostics.warn(
            f"{brdf.path}: this BRDF gives NaN or infinity for some directions, which are left black."
        )


def blacken_not_finite(brdf: Brdf, values: Array) -> None:
    """Where the shader has marked a NaN."""
    is_marked = ~(values > NOT_FINITE_BELOW)
    if is_marked.any():
        values[is_marked] = 0
        warn_not_finite(brdf)


def brdf_source(brdf: Brdf, first_line: int) -> str:
    """GLSL that defines `evaluate_brdf`. It goes last in a shader, where it can hide nothing of ours."""
    values = {key: f"s.{key}" for key in brdf.reads}
    floats = (f"s.parameters[{i // 16}][{i // 4 % 4}][{i % 4}]" for i in itertools.count())
    for parameter in brdf.parameters:
        values[parameter.name] = f"{parameter.type}({', '.join(itertools.islice(floats, parameter.size))})"
    text = re.sub(r"(?m)^([ \t]*)parameter\b", r"\1", glsl_names.without_comments(brdf.text))
    text = glsl_names.prefixed(text, values)
    assignments = " ".join(f"{prefixed_name(name)} = {value};" for name, value in values.items())
    function = prefixed_name(brdf.function)
    call = _CALLS[brdf.function].format(function)
    # If the call does not compile, the fault is in the function's first line.
    brdf_line = text.partition(f" {function}(")[0].count("\n")
    return (
        f"{_api_for(text)}\n#line {first_line}\n{text}\n#line {first_line + brdf_line}\n"
        f"Lobes evaluate_brdf(Surface s, vec3 l, vec3 v) {{ {assignments} {call} }}\n"
    )


def _api_for(text: str) -> str:
    """The lines of brdf_api.glsl, but for those that would clash with the file's own definitions."""
    defined = glsl_names.global_declarations(text)

    def clashes(line: str) -> bool:
        return any(
            name == other and (types == other_types or None in (types, other_types))
            for name, types in glsl_names.global_declarations(line)
            for other, other_types in defined
        )

    api = glsl_names.without_comments(
        (resources.SHADERS / "lighting/brdf_api.glsl").read_text(encoding="utf-8")
    )
    return "\n".join(line for line in api.splitlines() if not clashes(line))
