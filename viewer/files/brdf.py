"""Reading BRDF files: the built-in ones and users'."""

import re
from functools import lru_cache
from pathlib import Path

from viewer import diagnostics, limits, resources
from viewer.content.brdf import Brdf, Parameter
from viewer.errors import InputError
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
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_DECLARATION = re.compile(
    rf"\s*parameter\s+(\w+)\s+(\w+)\s*(?:=\s*({_NUMBER})\s*)?;\s*"
    rf"(?://\s*(?:({_NUMBER}) to ({_NUMBER}):?)?(.*))?"
)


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
