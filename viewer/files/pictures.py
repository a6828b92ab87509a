"""Writing pictures and raw layers."""

from pathlib import Path
from typing import Any

import numpy as np

from viewer.errors import InputError
from viewer.files.disk import replacing
from viewer.scene.arrays import Array
from viewer.scene.color import to_srgb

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

    if pixels.shape[2] == 4 and IMAGE_FORMATS[path.suffix.lower()] is _JPEG:
        raise InputError(f"{path}: a JPEG cannot be transparent; use .png or .webp.")
    with replacing(path) as file:
        try:
            Image.fromarray(pixels).save(file, **IMAGE_FORMATS[path.suffix.lower()])
        except ValueError as error:  # too large for the format
            raise InputError(f"{path}: the picture cannot be written in this format ({error}).") from None


def save_array(path: Path, array: Array) -> None:
    with replacing(path) as file:
        np.save(file, array, allow_pickle=False)


def save_animation(path: Path, frames: list[Array], rate: float) -> None:
    """A GIF or a WebP that loops."""
    from PIL import Image

    images = [Image.fromarray(frame) for frame in frames]
    options: dict[str, Any] = {"format": "WEBP", "quality": 90}
    if path.suffix.lower() == ".gif":
        # One palette for all, or the colours would flicker. Its last place is left for transparency.
        some = Image.fromarray(np.vstack(frames[:: len(frames) // 6 + 1])[..., :3])
        palette, options = some.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2), {"format": "GIF"}
        images = [image.convert("RGB").quantize(palette=palette) for image in images]
        if frames[0].shape[2] == 4:
            options |= {"transparency": 255, "disposal": 2, "optimize": False}
            for image, frame in zip(images, frames, strict=True):
                image.putpalette([*(image.getpalette() or ()), *bytes(768)][:768])
                image.paste(255, mask=Image.fromarray(frame[..., 3] < 128))
    with replacing(path) as file:
        try:
            images[0].save(
                file, save_all=True, append_images=images[1:], duration=round(1000 / rate), loop=0, **options
            )
        except (ValueError, RuntimeError) as error:
            raise InputError(f"{path}: the pictures cannot be written in this format ({error}).") from None


def layer_as_picture(name: str, layer: Array) -> Array:
    """8-bit RGB to look at. Only a .npy file holds a layer's values."""
    if name == "depth":
        seen = layer[layer > 0] if layer.any() else np.ones(1)
        nearness = 1 - 0.8 * (layer - seen.min()) / (np.ptp(seen) or 1)
        shown = np.repeat(np.where(layer > 0, nearness, 0)[..., None], 3, axis=2)
    elif name == "normal":
        shown = (layer / 2 + 0.5) * layer.any(axis=2, keepdims=True)
    elif name.endswith("_id"):
        shown = (0.25 + 0.75 * ((layer[..., None] + 1) * [0.8192, 0.671, 0.5497] % 1)) * (
            layer[..., None] >= 0
        )
    else:
        shown = to_srgb(layer)
    return np.rint(255 * shown).astype(np.uint8)
