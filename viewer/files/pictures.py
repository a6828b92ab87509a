"""Writing pictures and raw layers."""

from pathlib import Path
from typing import Any

import numpy as np

from viewer.errors import InputError
from viewer.files.disk import replacing
from viewer.scene.arrays import Array

_JPEG = {"format": "JPEG", "quality": 95, "subsampling": 0}
IMAGE_FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG", "compress_level": 3},
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": {"format": "WEBP", "lossless": True},
}


def check_picture_name(path: Path) -> str:
    """The suffix, which says what to write."""
    if path.suffix.lower() not in (*IMAGE_FORMATS, ".npy"):
        raise InputError(f"{path}: the name must end in .png, .jpg, .webp or .npy.")
    return path.suffix.lower()


def save_image(path: Path, pixels: Array) -> None:
    from PIL import Image

    with replacing(path) as file:
        try:
            Image.fromarray(pixels).save(file, **IMAGE_FORMATS[path.suffix.lower()])
        except ValueError as error:  # too large for the format
            raise InputError(f"{path}: the picture cannot be written in this format ({error}).") from None


def save_array(path: Path, array: Array) -> None:
    with replacing(path) as file:
        np.save(file, array, allow_pickle=False)
