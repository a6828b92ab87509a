"""Texture images."""

from typing import TYPE_CHECKING

import numpy as np

from viewer.scene.material import Bitmap

if TYPE_CHECKING:
    from PIL.Image import Image


def bitmap_of(image: "Image", name: str) -> Bitmap:
    if image.mode.startswith("I"):  # 16-bit grey, which Pillow would clip and not scale
        grey = (np.asarray(image).clip(0, 65535) >> 8).astype(np.uint8)
        return Bitmap(np.stack([grey, grey, grey, np.full_like(grey, 255)], axis=-1), name)
    return Bitmap(np.asarray(image.convert("RGBA")), name)
