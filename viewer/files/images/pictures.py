"""Writing pictures and raw layers."""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array, aabb_of
from viewer.base.color import to_srgb
from viewer.base.errors import InputError
from viewer.files.disk import replacing

RAW_SUFFIXES = ".npy", ".exr"  # these hold a layer's values

_BT601 = 6  # FFmpeg's number for that colour space
_JPEG = {"format": "JPEG", "quality": 95, "subsampling": 0}
_PILLOW_FORMATS: dict[str, dict[str, Any]] = {
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": {"format": "WEBP", "lossless": True},
}
# The tick in milliseconds, and the max frame rate: browsers slow a frame of 10 ms or less down to 100 ms.
_FRAME_TIMES = {".gif": (10, 50), ".webp": (1, 90)}


def check_picture_name(path: Path) -> str:
    """The suffix, which says what to write."""
    if path.suffix.lower() not in (".png", *_PILLOW_FORMATS, *RAW_SUFFIXES):
        raise InputError(f"{path}: the name must end in .png, .jpg, .webp, .npy or .exr.")
    return path.suffix.lower()


def save_image(path: Path, pixels: Array) -> None:
    suffix = path.suffix.lower()
    if pixels.shape[2] == 4 and _PILLOW_FORMATS.get(suffix) is _JPEG:
        raise InputError(f"{path}: a JPEG cannot be transparent; use .png or .webp.")
    with replacing(path) as file:
        if suffix == ".png":
            file.writelines(png_chunks(pixels))
            return
        from PIL import Image

        try:
            Image.fromarray(pixels).save(file, **_PILLOW_FORMATS[suffix])
        except ValueError as error:  # too large for the format
            raise InputError(f"{path}: the picture cannot be written in this format ({error}).") from None


def save_scaled(path: Path, layer: Array, scale: float) -> None:
    """A PNG of 16 bits. NaN becomes 0, and so does the id -1."""
    if not (isinstance(scale, int | float | np.number) and 0 < scale < np.inf):
        raise InputError(f"{path}: scale must be a number above 0, not {scale!r}.")
    values = np.rint(np.nan_to_num(layer.astype(float)) * scale)
    values = values.clip(0) if layer.dtype.kind == "i" else values
    if not 0 <= values.min() <= values.max() <= 65535:
        raise InputError(
            f"{path}: at that scale the values run from {values.min():g} to {values.max():g}, "
            "and 16 bits hold 0 to 65535."
        )
    channels = _three_channels(values) if values.ndim == 3 else values[..., None]
    with replacing(path) as file:
        file.writelines(png_chunks(channels.astype(np.uint16)))


def png_chunks(pixels: Array) -> Iterator[bytes]:
    """Each row less the one above, run-length coded: as small as Pillow's, in a third of the time."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)

    height, width, channels = pixels.shape
    yield b"\x89PNG\r\n\x1a\n" + chunk(
        b"IHDR", struct.pack(">IIBB3x", width, height, 8 * pixels.itemsize, {1: 0, 3: 2, 4: 6}[channels])
    )
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    rows = pixels.reshape(height, -1)
    rows = rows if pixels.itemsize == 1 else rows.astype(">u2").view(np.uint8)
    for top in range(0, height, 256):
        steps = np.diff(rows[top : top + 256], axis=0, prepend=rows[top - 1 : top] if top else np.uint8(0))
        yield chunk(b"IDAT", packer.compress(np.insert(steps, 0, 2, axis=1).tobytes()))  # filter 2 is "up"
    yield chunk(b"IDAT", packer.flush()) + chunk(b"IEND", b"")


def save_array(path: Path, array: Array) -> None:
    with replacing(path) as file:
        if path.suffix.lower() == ".exr":
            import OpenEXR

            # The library writes an array that is not contiguous wrongly, and says nothing.
            name, values = ("RGB", _three_channels(array)) if array.ndim == 3 else ("Y", array)
            channels = {name: np.ascontiguousarray(values, np.float32)}
            encoded = io.BytesIO()
            OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, channels).write(encoded)
            file.write(encoded.getbuffer())
        else:
            np.save(file, array, allow_pickle=False)


def save_animation(path: Path, frames: list[Array], rate: float) -> None:
    """A GIF or a WebP that loops."""
    from PIL import Image

    kept, durations = _timing(path, len(frames), rate)
    frames = [frames[index] for index in kept]
    images = [Image.fromarray(frame) for frame in frames]
    options: dict[str, Any] = {"format": "WEBP", "quality": 90}
    if path.suffix.lower() == ".gif":
        # One palette for all, or the colours would flicker. Its last place is left for transparency.
        some = Image.fromarray(np.vstack(frames[:: len(frames) // 6 + 1])[..., :3])
        palette = some.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
        options = {"format": "GIF"}
        images = [image.convert("RGB").quantize(palette=palette) for image in images]
        if frames[0].shape[2] == 4:
            options |= {"transparency": 255, "disposal": 2, "optimize": False}
            for image, frame in zip(images, frames, strict=True):
                image.putpalette([*(image.getpalette() or ()), *bytes(768)][:768])
                image.paste(255, mask=Image.fromarray(frame[..., 3] < 128))
    with replacing(path) as file:
        try:
            images[0].save(
                file, save_all=True, append_images=images[1:], duration=durations, loop=0, **options
            )
        except (ValueError, RuntimeError) as error:
            raise InputError(f"{path}: the pictures cannot be written in this format ({error}).") from None


def _timing(path: Path, count: int, rate: float) -> tuple[list[int], list[int]]:
    """Which frames are kept, and the milliseconds of each.

    The formats count time in whole ticks. Rounding each frame's start, and not its length, keeps the speed.
    """
    tick, max_rate = _FRAME_TIMES[path.suffix.lower()]
    seconds = max(count / rate, 1 / max_rate)
    kept_count = count if rate <= max_rate else int(seconds * max_rate + 1e-9)
    if kept_count < count:
        diagnostics.warn(
            f"{path}: this format plays at most {max_rate} frames a second, "
            f"so {kept_count:,} of the {count:,} are kept."
        )
    starts = np.floor(np.linspace(0, 1000 * seconds / tick, kept_count + 1) + 0.5 + 1e-9).astype(int)
    return [index * count // kept_count for index in range(kept_count)], (tick * np.diff(starts)).tolist()


def save_video(path: Path, frames: Iterable[Array], rate: int) -> None:
    """H.264 in an MP4. It needs even sides, so an odd one gets its last row or column twice."""
    import av

    with replacing(path) as file:
        try:
            with av.open(file, "w", format="mp4") as container:
                stream: Any = container.add_stream("libx264", rate, options={"crf": "18"})
                for number, pixels in enumerate(frames):
                    if pixels.shape[2] == 4:
                        raise InputError(f"{path}: an MP4 cannot be transparent; use .webp or .png.")
                    pixels = np.pad(pixels, ((0, len(pixels) % 2), (0, pixels.shape[1] % 2), (0, 0)), "edge")
                    if number == 0:
                        stream.height, stream.width = pixels.shape[:2]
                        stream.codec_context.colorspace = _BT601  # as the conversion is; else players guess
                    container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, "rgb24")))
                container.mux(stream.encode())
        except av.FFmpegError as error:
            raise InputError(f"{path}: the video cannot be written ({error.strerror}).") from None


def _three_channels(layer: Array) -> Array:
    return np.pad(layer, ((0, 0), (0, 0), (0, 3 - layer.shape[2])))


def layer_as_picture(name: str, layer: Array, is_srgb: bool = True) -> Array:
    """8-bit RGB to look at. Only a .npy file holds a layer's values."""
    if name == "depth":
        seen = layer[layer > 0] if layer.any() else np.ones(1)
        nearness = 1 - 0.8 * (layer - seen.min()) / (np.ptp(seen) or 1)
        shown = np.repeat(np.where(layer > 0, nearness, 0)[..., None], 3, axis=2)
    elif name == "value":
        known = layer[np.isfinite(layer)] if np.isfinite(layer).any() else np.zeros(1)
        shares = 0.2 + 0.8 * (layer - known.min()) / (np.ptp(known) or 1)
        shown = np.repeat(np.nan_to_num(shares)[..., None].clip(0, 1), 3, axis=2)
    elif name == "normal":
        shown = (layer / 2 + 0.5) * layer.any(axis=2, keepdims=True)
    elif name == "position":
        points = layer[layer.any(axis=2)]
        low, high = aabb_of(points) if len(points) else np.zeros((2, 3))
        shown = (layer - low) / ((high - low).max() or 1) * layer.any(axis=2, keepdims=True)
    elif name in ("barycentric", "uv"):
        shown = _three_channels(np.where(layer == 1, 1, layer % 1) if name == "uv" else layer).clip(0, 1)
    elif name.endswith("_id"):
        ids = layer[..., None]
        scattered = (ids + 1) * [0.8192, 0.671, 0.5497] % 1  # so that neighbouring ids get unlike colours
        shown = np.where(ids >= 0, 0.25 + 0.75 * scattered, 0)
    else:
        shown = to_srgb(layer) if is_srgb else layer.clip(0, 1)
    return np.rint(255 * shown).astype(np.uint8)
