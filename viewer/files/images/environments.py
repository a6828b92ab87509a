"""Reading environment pictures."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.color import from_srgb
from viewer.base.errors import InputError, naming
from viewer.content.environment.environment_map import EnvironmentMap
from viewer.content.environment.skies import built_in_environment
from viewer.files.disk import read_bytes, stamp_of
from viewer.files.formats.common.sniff import refuse_stand_ins
from viewer.files.images.exr import read_exr
from viewer.files.images.rgbe import decode_rgbe
from viewer.files.images.sizes import TooLargeError
from viewer.files.images.textures import decode_image
from viewer.scene.surroundings import Environment

ENVIRONMENT_SUFFIXES = ".hdr", ".exr", ".png", ".jpg", ".jpeg", ".webp"
_MAX_SIDE = 4096  # a larger picture is averaged down


def environment_of(environment: Environment) -> EnvironmentMap:
    """A file is read again when it has changed."""
    if environment.path:
        return _read(environment.path, stamp_of(environment.path))
    return built_in_environment(environment.name or "studio")


@lru_cache(maxsize=3)
def _read(path: Path, _stamp: object) -> EnvironmentMap:
    with naming(path), np.errstate(all="ignore"):
        data = read_bytes(path, limits.FILE_BYTES)
        refuse_stand_ins(data)
        try:
            pixels = _decoded(data, path)
        except TooLargeError as error:
            raise InputError(f"the picture {error}") from None
        except MemoryError:
            raise InputError("there is not enough memory to load it.") from None
        if not pixels.size:
            raise InputError("the picture has no pixels.")
        if not (np.abs(pixels) < limits.MAGNITUDE).all():
            raise InputError("some of its pixels are not finite (NaN or infinity), or are beyond any light.")
    for axis in (0, 1):
        step = -(-pixels.shape[axis] // _MAX_SIDE)
        if step > 1:
            starts = np.arange(0, pixels.shape[axis], step)
            counts = np.diff(starts, append=pixels.shape[axis]).astype(np.float32)
            pixels = np.add.reduceat(pixels, starts, axis) / np.expand_dims(counts, (1 - axis, 2))
    return EnvironmentMap(np.maximum(pixels, 0))


def _decoded(data: bytes, path: Path) -> Array:
    room = limits.ENVIRONMENT_PIXELS
    if data.startswith(b"#?"):
        return decode_rgbe(data, room)
    if not data.startswith(b"v/1\x01"):
        return from_srgb(np.arange(256) / 255).astype(np.float32)[
            decode_image(data, str(path), room).pixels[..., :3]
        ]
    return read_exr(data, room, is_panorama=True)[..., :3]
