"""The built-in environments. Each lights a white matte ball to about 1 on its bright side."""

from functools import cache

import numpy as np

from viewer.base.arrays import Array, Vec3, normalize
from viewer.content.environment.environment_map import EnvironmentMap, directions


@cache
def built_in_environment(name: str) -> EnvironmentMap:
    radiance_along = {"studio": _studio, "sky": _sky, "overcast": _overcast, "paper": _paper}[name]
    return EnvironmentMap(radiance_along(directions(256)))


def _ramp(values: Array, start: float, end: float) -> Array:
    t = ((values - start) / (end - start)).clip(0, 1)[..., None]
    return t * t * (3 - 2 * t)


def _studio(rays: Array) -> Array:
    """A grey room with five soft boxes: a key, a fill, two from behind and one overhead."""
    height = rays[..., 1]
    radiance = (0.16 + 0.14 * _ramp(height, -0.06, 0.02) + 0.1 * _ramp(height, 0, 0.8)) * np.ones(3)
    for toward, width, tall, color in (
        ((-0.5, 0.55, 0.8), 0.3, 0.22, (9, 8.6, 8)),
        ((1, 0.2, 0.35), 0.16, 0.4, (3.2, 3.5, 4)),
        ((0.45, 0.4, -0.9), 0.3, 0.12, (6, 6, 6)),
        ((-0.9, 0.25, -0.45), 0.1, 0.35, (4, 4, 4)),
        ((0.05, 1, 0.1), 0.3, 0.3, (2.5, 2.5, 2.5)),
    ):
        radiance += _soft_box(rays, toward, width, tall) * color
    return radiance


def _soft_box(rays: Array, toward: Vec3, width: float, tall: float, edge: float = 0.02) -> Array:
    """1 within a rectangle that faces the origin from a distance of 1. The lengths are from its centre."""
    forward = normalize(toward)
    right = normalize(np.cross(forward, (0, 1, 0)))
    across, up = (
        np.abs(rays @ axis) / np.maximum(rays @ forward, 1e-6) for axis in (right, np.cross(right, forward))
    )
    return _ramp(across, width + edge, width) * _ramp(up, tall + edge, tall)


def _paper(rays: Array) -> Array:
    """A bright room for figures on white.

    Most of its light is from high up, so a shadow stays near its model. Metal mirrors the warm floor and
    the windows, which give it colour, and the dark walls, which part it from the page.
    """
    height = rays[..., 1]
    ground = (0.13 + 0.35 * _ramp(height, -0.02, -0.45)) * np.array((1.07, 1, 0.93))
    walls = (0.05 + 0.42 * _ramp(height, 0.1, 0.75)) * np.array((1.14, 1, 0.86))
    radiance = ground + _ramp(height, -0.03, 0.01) * (walls - ground)
    for toward, width, tall, edge, color in (
        ((-0.4, 1, 0.55), 0.3, 0.22, 0.2, (3.9, 4, 4.2)),  # the key
        ((0.3, 1, -0.45), 0.3, 0.12, 0.15, (1.9, 2, 2.2)),
        ((1, 0.6, 0.35), 0.12, 0.2, 0.2, (1.2, 1.35, 1.6)),
        ((0.3, 0.15, 1), 0.15, 0.25, 0.3, (0.7, 0.7, 0.7)),
        ((-1, 0.45, 0.05), 0.08, 0.25, 0.15, (1.4, 1.45, 1.5)),
        ((-0.35, 0.5, -1), 0.2, 0.15, 0.2, (0.8, 0.85, 0.95)),
    ):
        radiance += _soft_box(rays, toward, width, tall, edge) * color
    return radiance


def _sky(rays: Array) -> Array:
    """A blue sky that pales toward the horizon, brown ground, and a sun 2 degrees wide."""
    height = rays[..., 1]
    to_sun = rays @ normalize((-0.55, 0.62, 0.56))
    air = (0.1, 0.2, 0.48) + np.exp(-4 * np.maximum(height, 0))[..., None] * (0.42, 0.4, 0.24)
    air += np.exp(12 * (to_sun - 1))[..., None] * (0.5, 0.42, 0.3)
    ground = np.array((0.15, 0.125, 0.095))
    sun = _ramp(to_sun, np.cos(np.radians(1.3)), np.cos(np.radians(0.7))) * (2500, 2300, 1950)
    return ground + _ramp(height, -0.015, 0.005) * (air - ground) + sun


def _overcast(rays: Array) -> Array:
    """The CIE overcast sky (Moon and Spencer 1942): three times as bright overhead as at the horizon."""
    height = rays[..., 1]
    clouds = (1 + 2 * np.maximum(height, 0))[..., None] / 3 * np.array((1.2, 1.23, 1.3))
    return 0.18 + _ramp(height, -0.015, 0.005) * (clouds - 0.18)
