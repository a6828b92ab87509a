"""Texture images."""

import io
import threading
from typing import TYPE_CHECKING

import numpy as np

from viewer import limits
from viewer.content.texture import Bitmap
from viewer.errors import InputError

if TYPE_CHECKING:
    from PIL.Image import Image

# Not all that Pillow knows: for some it would start another program.
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "WEBP", "TIFF", "DDS", "PSD", "AVIF", "TGA")
_lock = threading.Lock()


class TooLargeError(InputError):
    pass


def decode_image(data: bytes, name: str, room: int) -> Bitmap:
    """`room` is how many more pixels the model's textures may have."""
    import PIL.Image

    PIL.Image.preinit()
    if not data.startswith((b"\x89PNG", b"\xff\xd8")):
        PIL.Image.init()
    with _lock:
        # Pillow's own limit is below a 16k texture, and can only be set for the whole process.
        its_limit, PIL.Image.MAX_IMAGE_PIXELS = PIL.Image.MAX_IMAGE_PIXELS, None
        try:
            formats = [format for format in _FORMATS if format in PIL.Image.OPEN]
            with PIL.Image.open(io.BytesIO(data), formats=formats) as image:
                _check_size(*image.size, room)
                return bitmap_of(image, name)
        except (TooLargeError, MemoryError):
            raise
        except Exception:  # each decoder has errors of its own
            raise InputError("it is damaged, or not an image in a supported format.") from None
        finally:
            PIL.Image.MAX_IMAGE_PIXELS = its_limit


def _check_size(width: int, height: int, room: int) -> None:
    if width * height > limits.TEXTURE_PIXELS:
        raise TooLargeError(f"is {width}x{height}, and the limit is {limits.TEXTURE_PIXELS:,} pixels.")
    if width * height > room:
        raise TooLargeError(
            f"takes the file's textures past the limit of {limits.ALL_TEXTURE_PIXELS:,} pixels."
        )


def bitmap_of(image: "Image", name: str) -> Bitmap:
    if image.mode.startswith("I"):  # 16-bit grey, which Pillow would clip and not scale
        grey = (np.asarray(image).clip(0, 65535) >> 8).astype(np.uint8)
        return Bitmap(np.stack([grey, grey, grey, np.full_like(grey, 255)], axis=-1), name)
    return Bitmap(np.asarray(image.convert("RGBA")), name)
