"""OpenEXR. The library prints its complaints on standard output, so it gets a process of its own."""

import io
from typing import Any

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.images.sizes import check_size

_LUMINANCE = 0.2126, 0.7152, 0.0722  # of Rec. 709's primaries
_USUAL_LAYERS = "combined", "beauty", "rgba", "composite", "image"  # what renderers call the picture itself
_HALF_MAX = 65504


def read_exr(data: bytes, room: int, is_panorama: bool = False) -> Array:
    """Linear RGBA, of its display window."""
    from viewer.files.isolated import run_isolated

    return run_isolated("OpenEXR", _checked, data, room, is_panorama)


def _checked(data: bytes, room: int, is_panorama: bool) -> Array:
    try:
        return _decode(data, room, is_panorama)
    except (RuntimeError, ValueError, LookupError, StopIteration) as error:
        raise error if isinstance(error, InputError) else InputError("it is damaged or cut short.") from None


def _decode(data: bytes, room: int, is_panorama: bool) -> Array:
    import OpenEXR

    with OpenEXR.File(io.BytesIO(data), header_only=True) as file:
        for part in file.parts:
            for window in ("dataWindow", "displayWindow"):
                check_size(*_size_of(part.header[window]), room)
    with OpenEXR.File(io.BytesIO(data), separate_channels=True) as file:
        part, channels = min(_layers(file), key=lambda layer: layer[0])[1:]
        if is_panorama and part.header.get("envmap") == OpenEXR.ENVMAP_CUBE:
            raise InputError("this is a cube map; convert it to a latitude-longitude panorama.")
        size = _size_of(part.header["dataWindow"])
        planes = {name: _plane(pixels, size) for name, pixels in channels.items()}
        return _in_display_window(_rgba(planes), part.header["dataWindow"], part.header["displayWindow"])


def _size_of(window: Any) -> tuple[int, int]:
    low, high = window
    return int(high[0]) - int(low[0]) + 1, int(high[1]) - int(low[1]) + 1


def _layers(file: Any) -> list[tuple[tuple[bool, bool, bool], Any, dict[str, Array]]]:
    """Each one's rank as the picture, its part, and its channels. A channel is named layer.R, or just R."""
    layers = []
    for part in file.parts:
        by_layer: dict[str, dict[str, Array]] = {}
        for name, channel in part.channels.items():
            layer, _, short = name.rpartition(".")
            letter = short[0] if short.lower() in ("red", "green", "blue", "alpha") else short
            by_layer.setdefault(layer, {})[letter.upper()] = channel.pixels
        for layer, channels in by_layer.items():
            is_picture = channels.keys() >= set("RGB") or ("Y" in channels and "X" not in channels)
            is_usual = (layer or str(part.header.get("name", ""))).rpartition(".")[2].lower() in _USUAL_LAYERS
            layers.append(((not is_picture, bool(layer), not is_usual), part, channels))
    return layers


def _plane(pixels: Array, size: tuple[int, int]) -> Array:
    """Chroma may have a sample for each 2 x 2 pixels.

    A half float that has overflowed is as bright as one can be.
    """
    plane = pixels.astype(np.float32)
    if pixels.dtype == np.float16:
        plane[np.isposinf(plane)] = _HALF_MAX
    for axis, side in enumerate(size[::-1]):
        if plane.shape[axis] != side:
            places = (np.arange(side) * plane.shape[axis] / side).clip(max=plane.shape[axis] - 1)
            shares = np.expand_dims(places % 1, 1 - axis).astype(np.float32)
            before, after = (plane.take(rounded(places).astype(int), axis) for rounded in (np.floor, np.ceil))
            plane = before + shares * (after - before)
    return plane


def _rgba(planes: dict[str, Array]) -> Array:
    grey = planes.get("Y", next(iter(planes.values())))
    if planes.keys() >= {"Y", "RY", "BY"}:  # RY is (R - Y) / Y
        red, blue = ((planes[name] + 1) * grey for name in ("RY", "BY"))
        green = (grey - _LUMINANCE[0] * red - _LUMINANCE[2] * blue) / _LUMINANCE[1]
        planes = {"R": red, "G": green, "B": blue} | planes
    rgb = (planes.get(name, grey) for name in "RGB")
    return np.stack([*rgb, planes.get("A", np.ones_like(grey))], axis=-1, dtype=np.float32)


def _in_display_window(pixels: Array, data_window: Any, display_window: Any) -> Array:
    """It is black and clear where there is no data."""
    width, height = _size_of(display_window)
    left, top = (int(a) - int(b) for a, b in zip(data_window[0], display_window[0], strict=True))
    if (left, top, *pixels.shape[:2]) == (0, 0, height, width):
        return pixels
    shown = np.zeros((height, width, 4), np.float32)
    inside = pixels[max(-top, 0) : max(height - top, 0), max(-left, 0) : max(width - left, 0)]
    shown[max(top, 0) :, max(left, 0) :][: inside.shape[0], : inside.shape[1]] = inside
    return shown
