"""Screenshot tests: whether a picture is its reference, but for what differs between drivers."""

import os
from functools import reduce
from pathlib import Path

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError, naming
from viewer.files.disk import make_folder, read_bytes
from viewer.files.images.pictures import save_image
from viewer.files.images.textures import decode_image
from viewer.files.inputs import check_not_inputs
from viewer.picture.frame import Frame
from viewer.schema.field_types import Number
from viewer.schema.settings import SettingError

DEFAULT_TOLERANCE = 2
_EDGE_CONTRAST = 12  # among 3x3 pixels, in levels of 255
_STRAY_PIXELS = 0.001  # the fraction of all that may be past the tolerance
_DRIFT = 0.01  # the mean error of smooth pixels that each level of the tolerance allows


def assert_matches(
    frame: Frame, reference: str | os.PathLike[str], tolerance: float = DEFAULT_TOLERANCE
) -> None:
    """Raise AssertionError unless `frame` looks like the picture in the file `reference`.

    `tolerance` is in levels of 255, and 0 asks for the very same pixels. On a failure, the frame and a
    picture of the difference are written beside the reference, as NAME.new.png and NAME.diff.png. It is never
    written over.
    """
    __tracebackhide__ = True  # pytest then points at the test
    if not isinstance(frame, Frame):
        raise InputError(f"A Frame is needed, not {type(frame).__name__}; viewer.render makes one.")
    if problem := mismatch(frame.color, Path(reference), tolerance, frame._inputs):
        raise AssertionError(problem)


def mismatch(pixels: Array, reference: Path, tolerance: float, inputs: tuple[Path, ...] = ()) -> str:
    """One sentence, or nothing if they match."""
    try:
        tolerance = Number(0, 255).parse(tolerance)
    except SettingError as error:
        raise error.under("tolerance") from None
    new, diff = (reference.with_name(f"{reference.stem}.{kind}.png") for kind in ("new", "diff"))
    written = {new: pixels}
    expected = _read(reference) if os.path.lexists(reference) else None
    if expected is None:
        problem = f"there is no such reference; if {new} is right, rename it to that"
    elif expected.shape[:2] != pixels.shape[:2]:
        problem = f"the reference is {_size_of(expected)}, but the picture, in {new}, is {_size_of(pixels)}"
    else:
        rgba = pixels if pixels.shape[2] == 4 else np.insert(pixels, 3, 255, axis=2)
        errors, problem = _compared(_premultiplied(rgba), _premultiplied(expected), tolerance)
        if not problem:
            return ""
        problem += f"; the picture is in {new}, and the difference in {diff}"
        heat = np.where(errors > 0, 96 + 8 * errors, 0).clip(0, 255)[..., None] * (1, 0.15, 0.6)
        written[diff] = np.maximum(expected[..., :3].mean(axis=2, keepdims=True) / 4, heat).astype(np.uint8)
    check_not_inputs(written, [reference, *inputs])
    make_folder(reference.parent)
    for path, picture in written.items():
        save_image(path, picture)
    return f"{reference}: {problem}."


def _size_of(pixels: Array) -> str:
    return f"{pixels.shape[1]}x{pixels.shape[0]}"


def _read(path: Path) -> Array:
    with naming(path):
        return decode_image(read_bytes(path, limits.FILE_BYTES), str(path), limits.PICTURE_PIXELS).pixels


def _premultiplied(rgba: Array) -> Array:
    """The colour of a pixel that is nearly clear hardly counts."""
    pixels = rgba.astype(np.int32)
    pixels[..., :3] = (pixels[..., :3] * pixels[..., 3:] + 127) // 255
    return pixels


def _compared(pixels: Array, expected: Array, tolerance: float) -> tuple[Array, str]:
    """Each pixel's error, and what is wrong.

    Drivers place their samples differently, so on an edge a pixel need only lie between its neighbours in the
    other picture. They also round differently, but up as often as down: a drift one way is a change of light.
    """
    signed = pixels - expected
    if not tolerance:
        errors = np.abs(signed).max(axis=2)
        return errors, f"{np.count_nonzero(errors):,} pixels differ" if errors.any() else ""
    low, high = _range_of_neighbours(expected)
    own_low, own_high = _range_of_neighbours(pixels)
    is_edge = np.maximum(high - low, own_high - own_low).max(axis=2) > _EDGE_CONTRAST
    outside = np.maximum.reduce([low - pixels, pixels - high, own_low - expected, expected - own_high])
    errors = np.where(is_edge, outside.max(axis=2).clip(0), np.abs(signed).max(axis=2))
    count = np.count_nonzero(errors > tolerance)
    if count > _STRAY_PIXELS * errors.size:
        return (
            errors,
            f"{count:,} pixels differ by more than {tolerance:g} of 255, and the worst by {errors.max()}",
        )
    drifts = signed[~is_edge].sum(axis=0) / errors.size
    drift = drifts[np.abs(drifts).argmax()]
    if abs(drift) > _DRIFT * tolerance:
        return (
            errors,
            f"the picture is {'brighter' if drift > 0 else 'darker'}, by {abs(drift):.2g} of 255 on average",
        )
    return errors, ""


def _range_of_neighbours(pixels: Array) -> tuple[Array, Array]:
    padded = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), "edge")
    height, width = pixels.shape[:2]
    shifted = [padded[y : y + height, x : x + width] for y in range(3) for x in range(3)]
    return reduce(np.minimum, shifted), reduce(np.maximum, shifted)
