"""Reading BRDF files and shaders: the built-in ones and users'."""

import os
import re
from functools import lru_cache
from pathlib import Path

from viewer.base import limits, resources
from viewer.base.errors import InputError
from viewer.content.materials.brdf import Brdf
from viewer.files.brdfs.explorer import read_explorer
from viewer.files.brdfs.glsl import read_glsl
from viewer.files.brdfs.merl import read_merl
from viewer.files.disk import write_bytes
from viewer.scene.render_modes import CLASSIC_REFLECTIONS, REFLECTIONS

_MAX_BYTES = 2**20  # of text


def brdf_of(reflection: str) -> Brdf | None:
    """None for the models of the classic equation. A file is read again when it has changed."""
    if reflection in CLASSIC_REFLECTIONS:
        return None
    path = (
        resources.SHADERS / "brdf" / f"{reflection}.glsl" if reflection in REFLECTIONS else Path(reflection)
    )
    try:
        status = path.stat()
        if not path.is_file():
            raise InputError(f"{path}: a BRDF must be a regular file.")
        return _read(path, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise InputError(f"{path}: the BRDF cannot be read ({error.strerror}).") from None


@lru_cache(maxsize=128)
def _read(path: Path, changed: int, size: int) -> Brdf:
    if path.name.lower().endswith(".binary"):
        return read_merl(path, changed)
    if size > _MAX_BYTES:
        raise InputError(f"{path}: a BRDF must be a regular file of at most {_MAX_BYTES:,} bytes.")
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    # Some drivers refuse what is not ASCII, even in a comment.
    lines = [re.sub(r"[^ -~\t]", " ", line) for line in re.split(r"\r\n?|\n", text)]
    brdf = (read_explorer if path.name.lower().endswith(".brdf") else read_glsl)(path, lines)
    count = sum(parameter.size for parameter in brdf.parameters)
    if count > limits.BRDF_PARAMETERS:
        raise InputError(
            f"{path}: it has {count} parameters, with a colour as three, "
            f"and the limit is {limits.BRDF_PARAMETERS}."
        )
    return brdf


def write_template(path: Path, kind: str = "shade") -> None:
    """A new file to start from. `kind` is the name of its function."""
    if not path.name.lower().endswith(".glsl"):
        raise InputError(f"{path}: a shader's name must end in .glsl.")
    if os.path.lexists(path):
        raise InputError(f"{path}: the file exists already, so it is left as it is.")
    write_bytes(path, (resources.ASSETS / f"templates/{kind}.glsl").read_bytes())
