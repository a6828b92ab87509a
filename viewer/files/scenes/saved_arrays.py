"""The .npz files beside a scene file, which hold the arrays of its `Model.from_arrays`.

Each is named for its scene and its content, so that writing one replaces nothing that differs from it.
"""

import hashlib
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.disk import read_bytes
from viewer.files.formats.npz import read_arrays

_DIGEST = re.compile(r"-([0-9a-f]{12})\.npz$")


def name_for(arrays: dict[str, Array], scene_file: Path) -> str:
    return f"{scene_file.stem[:100]}-{_digest(arrays)}.npz"


def is_named_for(path: Path, arrays: dict[str, Array]) -> bool:
    """Whether `save` wrote that file, and not the user."""
    named = _DIGEST.search(path.name)
    return named is not None and named[1] == _digest(arrays)


def _digest(arrays: dict[str, Array]) -> str:
    layout = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    digest = hashlib.sha256(repr(layout).encode())
    for array in arrays.values():
        digest.update(array.tobytes())
    return digest.hexdigest()[:12]


def name_for_glb(data: bytes, scene_file: Path) -> str:
    return f"{scene_file.stem[:100]}-{hashlib.sha256(data).hexdigest()[:12]}.glb"


def bytes_of(content: dict[str, Array] | bytes) -> bytes:
    if isinstance(content, bytes):
        return content
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **content)
    return file.getvalue()


def remove_unused(paths: Iterable[Path], scene_file: Path) -> None:
    """Of files that the scene no longer names, those that it wrote and that no scene beside it names."""
    candidates = [path for path in paths if _DIGEST.search(path.name)]
    with suppress(InputError, OSError, ValueError):  # when in doubt, a file stays
        scene_files = scene_file.parent.glob("*.[tT][oO][mM][lL]") if candidates else ()
        for other in scene_files:
            content = read_bytes(other, limits.SCENE_FILE_BYTES).replace(b"\0", b"")  # it may be UTF-16
            candidates = [path for path in candidates if path.name[-16:].encode() not in content]
        for path in candidates:
            if path.exists() and path.name == name_for(read_arrays(read_bytes(path))[0], scene_file):
                path.unlink()
