"""An environment's picture, and the tables made from it for image-based lighting.

It is equirectangular: rows run from +y down to -y, the middle column is -z, and +x is a quarter to its right.
"""

from functools import cached_property, partial

import numpy as np

from viewer.base.arrays import Array
from viewer.content.environment.bright_sources import BrightSources, bright_sources
from viewer.content.environment.sky_axes import AxisSampler

ROUGHNESS_STEPS = 16  # the prefiltered layers have the roughnesses 2/16, 3/16 and so on up to 1
_LAYER_ROWS = 128
_MAX_CDF_ROWS = 512


def polar_angles(rows: int) -> Array:
    return np.pi * (np.arange(rows) + 0.5) / rows


def directions(rows: int) -> Array:
    """Through each texel's centre, (rows, 2 rows, 3)."""
    return _direction_at((rows, 2 * rows), *np.ogrid[:rows, : 2 * rows])


def _direction_at(shape: tuple[int, ...], row: Array, column: Array) -> Array:
    polar = polar_angles(shape[0])[row]
    azimuth = 2 * polar_angles(shape[1])[column] - np.pi
    return np.stack(
        np.broadcast_arrays(np.sin(polar) * np.sin(azimuth), np.cos(polar), -np.sin(polar) * np.cos(azimuth)),
        axis=-1,
    )


class EnvironmentMap:
    def __init__(self, pixels: Array) -> None:
        self.pixels = np.ascontiguousarray(pixels, np.float32)  # linear RGB

    @cached_property
    def sources(self) -> BrightSources:
        height, width = shape = self.pixels.shape[:2]
        solid_angles = np.sin(polar_angles(height))[:, None] * 2 * np.pi**2 / (height * width)
        return bright_sources(
            self.pixels, np.broadcast_to(solid_angles, shape), partial(_direction_at, shape)
        )

    @property
    def image(self) -> Array:
        """RGB, and in alpha how much of that the bright sources stand for."""
        return np.dstack([self.pixels, self.sources.excess])

    @cached_property
    def prefiltered(self) -> Array:
        """For each roughness r, the mean radiance over the lobe cos^n about each direction, where n = 1 / r⁴.

        At roughness 1 that is the cosine lobe, so the last layer is the irradiance over pi.
        """
        image = self.image
        fine, coarse = (_Convolution(image, rows) for rows in (_LAYER_ROWS, _LAYER_ROWS // 2))
        layers = []
        for step in range(2, ROUGHNESS_STEPS + 1):
            is_smooth = 5 <= step < ROUGHNESS_STEPS  # the cosine lobe has a sharp edge
            layer = (coarse if is_smooth else fine).with_lobe((ROUGHNESS_STEPS / step) ** 4)
            layers.append(_resampled(layer, _LAYER_ROWS))
        return np.array(layers, np.float32)

    @cached_property
    def axis_sampler(self) -> AxisSampler:
        rows = min(max(len(self.pixels) // 2 * 2, _LAYER_ROWS), _MAX_CDF_ROWS)
        flux, solid_angles = _flux_grid(self.pixels, rows)
        return AxisSampler(flux / solid_angles[..., None])

    @cached_property
    def _flux(self) -> Array:
        """On a grid for importance sampling. No cell has none, so every direction can be chosen."""
        brightness = self.pixels.mean(axis=2)
        while len(brightness) > _MAX_CDF_ROWS and not (len(brightness) % 2 or brightness.shape[1] % 2):
            brightness = brightness.reshape(len(brightness) // 2, 2, -1, 2).mean(axis=(1, 3))
        for axis in (0, 1):  # bilinear filtering spreads a texel onto its neighbours
            brightness = brightness + (np.roll(brightness, 1, axis) + np.roll(brightness, -1, axis)) / 6
        solid_angles = np.sin(polar_angles(len(brightness)))[:, None]
        return (brightness.astype(float) + (0.01 * brightness.mean() or 1)) * solid_angles

    @property
    def grid(self) -> tuple[int, ...]:
        return self._flux.shape[::-1]

    @cached_property
    def cdf(self) -> Array:
        """The cumulative distribution along each row of the grid, and in a last row that of the rows."""
        flux = self._flux
        columns, rows = self.grid
        table = np.ones((rows + 1, max(rows, columns)), np.float32)
        table[:rows, :columns] = np.cumsum(flux, axis=1) / flux.sum(axis=1, keepdims=True)
        table[rows, :rows] = np.cumsum(flux.sum(axis=1)) / flux.sum()
        return table


def _flux_grid(pixels: Array, rows: int) -> tuple[Array, Array]:
    """On a coarse grid, each cell's flux and its solid angle, both times one constant.

    A texel is shared among its neighbours there, so that a small sun keeps its place and its flux.
    """
    for axis, least in enumerate((2 * rows, 4 * rows)):
        pixels = pixels.repeat(-(-least // pixels.shape[axis]), axis)
    height, width = pixels.shape[:2]
    down = _tent(height, rows, wraps=False).T * np.sin(polar_angles(height)).astype(np.float32)
    across = _tent(width, 2 * rows, wraps=True).T
    flux = across @ (down @ pixels.reshape(height, -1)).reshape(rows, width, -1)
    return flux, np.outer(down.sum(axis=1), across.sum(axis=1))


class _Convolution:
    """A lobe looks the same at every longitude, so along the rows this is a product of Fourier transforms."""

    def __init__(self, pixels: Array, rows: int) -> None:
        """It works out all that is the same for every lobe."""
        spectrum = np.fft.rfft(np.dstack(_flux_grid(pixels, rows)).astype(float), axis=1).swapaxes(0, 1)
        # The lower half of the sphere mirrors the upper, so its picture is turned over and taken beside it.
        self._spectra = np.ascontiguousarray(np.dstack([spectrum, spectrum[:, ::-1]])).view(float)
        polar = polar_angles(rows)
        turns = np.arange(rows + 1) * np.pi / rows
        heights = np.cos(polar).astype(np.float32)
        radii = np.sin(polar).astype(np.float32)
        upper = slice(rows // 2)
        cos = np.outer(radii[upper], radii) * np.cos(turns, dtype=np.float32)[:, None, None]
        cos += np.outer(heights[upper], heights)
        self._log_cos = np.log(cos.clip(1e-30, 1, out=cos), out=cos)
        # The lobe is even in longitude, so its transform is a sum of cosines over half a turn.
        self._cosines = np.cos(np.outer(np.arange(rows + 1), turns)) * np.r_[1, [2] * (rows - 1), 1]

    def with_lobe(self, exponent: float) -> Array:
        lobe = exponent * self._log_cos
        np.exp(np.maximum(lobe, -60, out=lobe), out=lobe)  # denormal numbers would be slow
        kernel = (self._cosines @ lobe.reshape(len(lobe), -1)).reshape(lobe.shape)
        halves = np.fft.irfft((kernel @ self._spectra).view(complex).swapaxes(0, 1), axis=1)
        upper, lower = np.split(halves, 2, axis=2)
        sums = np.concatenate([upper, lower[::-1]])
        return np.maximum(sums[..., :-1] / sums[..., -1:], 0)


def _tent(count: int, other: int, wraps: bool) -> Array:
    """The weights (count, other) of linear interpolation at `count` texels' centres, from `other` texels."""
    places = (np.arange(count) + 0.5) * other / count - 0.5
    gaps = np.abs((places if wraps else places.clip(0, other - 1))[:, None] - np.arange(other))
    return np.maximum(1 - (np.minimum(gaps, other - gaps) if wraps else gaps), 0).astype(np.float32)


def _resampled(image: Array, rows: int) -> Array:
    if len(image) == rows:
        return image
    wide = _tent(2 * rows, image.shape[1], wraps=True) @ image
    return np.tensordot(_tent(rows, len(image), wraps=False), wide, 1)
