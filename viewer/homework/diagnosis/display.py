"""From radiance to a pixel's value, in the ways of the steps `gamma` and `overflow`, and back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.base.color import from_srgb


class _Curve(NamedTuple):
    encode: Callable[[Array], Array]
    decode: Callable[[Array], Array]


def _power(gamma: float) -> _Curve:
    return _Curve(lambda linear: linear ** (1 / gamma), lambda encoded: encoded**gamma)


def _unclamped_srgb(linear: Array) -> Array:
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


_CURVES = {
    "none": _Curve(np.asarray, np.asarray),
    "2": _power(2),
    "2.2": _power(2.2),
    "2.4": _power(2.4),
    "inverse": _power(1 / 2.2),
    "sRGB": _Curve(_unclamped_srgb, from_srgb),
    "Reinhard": _Curve(
        lambda linear: linear / (1 + linear), lambda mapped: mapped / np.maximum(1 - mapped, 1e-3)
    ),
}
PERIODS = {"byte wraps": 256 / 255, "fraction wraps": 1.0}


def encoded(linear: Array, gamma: str) -> Array:
    """Not clamped above. NaN is black, as in an 8-bit framebuffer."""
    values = np.fmax(linear, 0)
    for curve in gamma.split(", "):
        values = _CURVES[curve].encode(values)
    return values


def decoded(values: Array, gamma: str) -> Array:
    for curve in reversed(gamma.split(", ")):
        values = _CURVES[curve].decode(values)
    return values


def stored(values: Array, overflow: str) -> Array:
    return values % PERIODS[overflow] if overflow in PERIODS else np.minimum(values, 1)
