"""An environment's small bright parts, such as a sun, as a few distant lights.

A handful of samples cannot find them, so their highlights are computed directly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, normalize

MAX_SOURCES = 8

_THRESHOLD = 16  # times the mean radiance
_SMALL = 0.02  # radians: a cluster with less spread is not split


class BrightSources(NamedTuple):
    excess: Array  # each texel's radiance above the threshold, as a multiple of `color`
    color: Array
    lights: Array  # rows of a direction and the flux of `excess`
    spread: float  # the RMS angle between a texel and its light


def bright_sources(pixels: Array, solid_angles: Array, direction_at: Callable[..., Array]) -> BrightSources:
    """`direction_at` takes texels' rows and columns."""
    brightness = pixels @ np.full(3, 1 / 3, np.float32)
    threshold = _THRESHOLD * np.average(brightness, weights=solid_angles)
    excess = np.zeros_like(brightness)
    is_bright = brightness > threshold
    color = solid_angles[is_bright] @ pixels[is_bright] + 1e-30
    color /= color.mean()
    excess[is_bright] = np.maximum((pixels[is_bright] / color).min(axis=1) - threshold, 0)
    is_bright = excess > 0
    if not is_bright.any():
        return BrightSources(excess, color, np.zeros((0, 4)), 1.0)
    clusters = [_Cluster(direction_at(*is_bright.nonzero()), excess[is_bright] * solid_angles[is_bright])]
    # Variance cut: the cluster with the largest squared error is split, across its longest axis.
    while len(clusters) < MAX_SOURCES and _spread(clusters) > _SMALL:
        clusters.sort(key=lambda cluster: np.trace(cluster.scatter))
        clusters += clusters.pop().halves()
    lights = np.array([(*normalize(each.fluxes @ each.directions), each.fluxes.sum()) for each in clusters])
    return BrightSources(excess, color, lights, float(np.hypot(_spread(clusters), 1 / len(pixels))))


class _Cluster:
    def __init__(self, directions: Array, fluxes: Array) -> None:
        self.directions = directions
        self.fluxes = fluxes
        self._offsets = directions - np.average(directions, axis=0, weights=fluxes)
        self.scatter = fluxes * self._offsets.T @ self._offsets

    def halves(self) -> list["_Cluster"]:
        side = self._offsets @ np.linalg.eigh(self.scatter)[1][:, -1] > 0
        return [_Cluster(self.directions[half], self.fluxes[half]) for half in (side, ~side)]


def _spread(clusters: list[_Cluster]) -> float:
    return float(np.sqrt(sum(np.trace(c.scatter) for c in clusters) / sum(c.fluxes.sum() for c in clusters)))
