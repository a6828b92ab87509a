"""sRGB, as defined in IEC 61966-2-1. Everything else in phongview is linear."""

import numpy as np
from numpy.typing import ArrayLike

from viewer.base.arrays import Array


def from_srgb(encoded: ArrayLike) -> Array:
    value = np.maximum(encoded, 0.0)
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def to_srgb(linear: ArrayLike) -> Array:
    value = np.clip(linear, 0.0, 1.0)
    return np.where(value <= 0.0031308, value * 12.92, 1.055 * value ** (1 / 2.4) - 0.055)
