"""Texture images."""

import io
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from viewer.base.arrays import Array
from viewer.base.color import to_srgb
from viewer.base.errors import InputError
from viewer.content.materials.texture import Bitmap
from viewer.files.images.exr import read_exr
from viewer.files.images.sizes import TooLargeError, check_size

if TYPE_CHECKING:
    from PIL.Image import Image

# Not all that Pillow knows: for some it would start another program.
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "WEBP", "TIFF", "DDS", "PSD", "AVIF", "TGA")
_lock = threading.Lock()


def decode_image(data: bytes, name: str, room: int) -> Bitmap:
    """`room` is how many more pixels the model's textures may have."""
    try:
        if data.startswith(b"v/1\x01"):
            rgba = read_exr(data, room)
            rgba[..., :3] /= np.where(rgba[..., 3:] > 0, rgba[..., 3:], 1)  # its alpha is premultiplied
            return float_bitmap(rgba, name)
        if data.startswith(b"\xabKTX 20"):
            return Bitmap(_decode_ktx2(data, room), name)
        return _decode_with_pillow(data, name, room)
    except (TooLargeError, MemoryError):
        raise
    except ImportError as error:
        raise InputError(f"it needs the package {error.name}, which is not installed.") from None
    except Exception:  # each decoder has errors of its own
        raise InputError("it is damaged, or not an image in a supported format.") from None


def _decode_ktx2(data: bytes, room: int) -> Array:
    import opengl_basisu

    width, height = struct.unpack_from("<II", data, 20)
    check_size(width, height, room)
    image = opengl_basisu.open(data).transcode(opengl_basisu.Target.RGBA8)
    return np.array(image.data, np.uint8).reshape(height, width, 4)


def float_bitmap(rgba: Array, name: str) -> Bitmap:
    """Floats are linear light, and 1 is white."""
    rgba = np.nan_to_num(rgba).clip(0, 1)
    linear = np.rint(255 * rgba).astype(np.uint8)
    pixels = linear.copy()
    for rows in range(0, len(rgba), 256):
        pixels[rows : rows + 256, :, :3] = np.rint(255 * to_srgb(rgba[rows : rows + 256, :, :3]))
    return Bitmap(pixels, name, linear)


def _decode_with_pillow(data: bytes, name: str, room: int) -> Bitmap:
    import PIL.Image

    with _without_pillows_limit():
        PIL.Image.preinit()
        if not is_png_or_jpeg(data):
            PIL.Image.init()
        formats = [format for format in _FORMATS if format in PIL.Image.OPEN]
        image = PIL.Image.open(io.BytesIO(data), formats=formats)
        check_size(*image.size, room)
        if not is_png_or_jpeg(data):  # others, such as TIFF, meet the limit again as they load
            image.load()
    with image:  # outside the lock, so that threads can decode at once
        return bitmap_of(image, name)


def is_png_or_jpeg(data: bytes) -> bool:
    return data.startswith((b"\x89PNG", b"\xff\xd8"))


@contextmanager
def _without_pillows_limit() -> Iterator[None]:
    """It is below a 16k texture, and can only be set for the whole process."""
    import PIL.Image

    with _lock:
        its_limit = PIL.Image.MAX_IMAGE_PIXELS
        PIL.Image.MAX_IMAGE_PIXELS = None
        try:
            yield
        finally:
            PIL.Image.MAX_IMAGE_PIXELS = its_limit


def bitmap_of(image: "Image", name: str) -> Bitmap:
    if image.mode == "F":
        values = np.asarray(image)
        if np.nanmax(values) > 100:  # some writers count to 255
            values = values / 255
        return float_bitmap(np.stack([values, values, values, np.ones_like(values)], axis=-1), name)
    if image.mode.startswith("I"):  # 16-bit grey, which Pillow would clip and not scale
        grey = (np.asarray(image).clip(0, 65535) >> 8).astype(np.uint8)
        return Bitmap(np.stack([grey, grey, grey, np.full_like(grey, 255)], axis=-1), name)
    return Bitmap(np.asarray(image.convert("RGBA")), name)
