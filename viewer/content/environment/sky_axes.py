"""The sky as many distant lights, in opposite pairs: a surface sees just one end of each axis."""

from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array

_EVEN_SHARE = 0.5  # of the axes, spread evenly whatever the brightness, since they sample ambient light too


class SkyAxes(NamedTuple):
    directions: Array  # in the upper hemisphere, with y up
    solid_angles: Array  # that each stands for, at either end
    ahead: Array  # the radiance along each direction
    behind: Array  # and along its opposite


def even_axes(points: Array) -> SkyAxes:
    """From points of the unit square, for a sky with no environment."""
    count = len(points)
    dark = np.zeros((count, 3))
    return SkyAxes(_directions(1 - points[:, 0], points[:, 1]), np.full(count, 2 * np.pi / count), dark, dark)


class AxisSampler:
    """Importance sampling of an environment, so that a sun gets many axes and casts a clean shadow."""

    def __init__(self, pixels: Array) -> None:
        """`pixels` are equirectangular, with an even number of rows and twice as many columns."""
        rows = len(pixels) // 2
        self._ahead = pixels[:rows]
        self._behind = np.roll(pixels[::-1], 2 * rows, axis=1)[:rows]
        self._heights = np.cos(np.linspace(0, np.pi / 2, rows + 1))  # of the rows' edges
        solid_angles = -np.diff(self._heights)[:, None] * 2 * np.pi / pixels.shape[1]
        brightness = (self._ahead + self._behind).mean(axis=2, dtype=float)
        flux = float((brightness * solid_angles).sum()) or 1.0
        # The PDF is a constant, plus a multiple of the brightness at the axis's two ends.
        self.density = _EVEN_SHARE / (2 * np.pi), (1 - _EVEN_SHARE) / flux
        weights = self.density[0] + self.density[1] * brightness
        self._pdf = weights / (weights * solid_angles).sum()
        self._in_row = _cdf(self._pdf)
        self._of_rows = _cdf((self._pdf * solid_angles).sum(axis=1))

    def axes(self, points: Array) -> SkyAxes:
        """Each point of the unit square picks a row, and then a place in it, by inverting their CDFs."""
        edges = np.arange(len(self._of_rows))
        down = np.interp(points[:, 0], self._of_rows, edges)
        rows = down.astype(int)
        turns = np.linspace(0, 1, self._in_row.shape[1])
        across = np.array(
            [np.interp(u, self._in_row[row], turns) for u, row in zip(points[:, 1], rows, strict=True)]
        )
        cells = rows, (across * self._pdf.shape[1]).astype(int)
        return SkyAxes(
            directions=_directions(np.interp(down, edges, self._heights), across),
            solid_angles=1 / (len(points) * self._pdf[cells]),
            ahead=self._ahead[cells],
            behind=self._behind[cells],
        )


def _cdf(weights: Array) -> Array:
    """Along the last axis, from 0 to 1."""
    sums = np.insert(np.cumsum(weights, axis=-1), 0, 0, axis=-1)
    return sums / sums[..., -1:]


def _directions(heights: Array, turns: Array) -> Array:
    radii = np.sqrt(1 - heights**2)
    azimuths = 2 * np.pi * (turns - 0.5)
    return np.column_stack([radii * np.sin(azimuths), heights, -radii * np.cos(azimuths)])
