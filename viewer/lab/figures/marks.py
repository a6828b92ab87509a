"""Flat shapes that a figure is made of. The window, a picture and an SVG file each paint the same list."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.base.arrays import Array

Color = tuple[float, float, float, float]  # sRGB and alpha

TEXT: Color = (0.88, 0.9, 0.93, 1)
MUTED: Color = (0.58, 0.62, 0.68, 1)
ACCENT: Color = (0.96, 0.74, 0.33, 1)
PANEL: Color = (0.075, 0.085, 0.105, 1)
LINE: Color = (0.24, 0.265, 0.32, 1)
BLUE: Color = (0.42, 0.7, 1, 1)
GREEN: Color = (0.45, 0.85, 0.58, 1)
PINK: Color = (1, 0.5, 0.62, 1)
VIOLET: Color = (0.74, 0.6, 1, 1)
VECTOR_COLORS = {"N": BLUE, "L": ACCENT, "V": GREEN, "R": PINK, "H": VIOLET}

# Those are for a dark ground. This is what each becomes on a white one.
ON_WHITE: dict[tuple[float, ...], tuple[float, float, float]] = {
    TEXT[:3]: (0.09, 0.1, 0.13),
    MUTED[:3]: (0.36, 0.39, 0.45),
    ACCENT[:3]: (0.68, 0.36, 0),
    PANEL[:3]: (0.965, 0.968, 0.975),
    LINE[:3]: (0.76, 0.78, 0.82),
    BLUE[:3]: (0.05, 0.36, 0.8),
    GREEN[:3]: (0.05, 0.5, 0.2),
    PINK[:3]: (0.8, 0.13, 0.35),
    VIOLET[:3]: (0.45, 0.23, 0.82),
}
LABEL_EMS = 0.7  # the radius of a label's disc


class Line(NamedTuple):
    at: Array  # its points
    color: Color
    width: float


class Polygon(NamedTuple):
    at: Array  # its corners; it is convex
    color: Color


class Disc(NamedTuple):
    at: Array
    radius: float
    color: Color


class Text(NamedTuple):
    at: Array  # its centre
    words: str
    color: Color


Mark = Line | Polygon | Disc | Text


def faded(color: Color, alpha: float) -> Color:
    return (*color[:3], alpha)


def moved(marks: Iterable[Mark], offset: ArrayLike, scale: float = 1) -> list[Mark]:
    """Their places are shifted and then scaled. Widths stay as they are."""
    return [mark._replace(at=np.add(mark.at, offset) * scale) for mark in marks]


def arrow(start: Array, end: Array, color: Color, em: float, weight: float = 1) -> Iterator[Mark]:
    """`em` is the height of the text, by which all is sized."""
    along = (end - start) / max(float(np.hypot(*(end - start))), 1e-6)
    across = np.array([-along[1], along[0]]) * 0.27 * em * weight
    back = end - along * 0.65 * em * weight
    yield Line(np.array([start, back]), color, 0.13 * em * weight)
    yield Polygon(np.array([end, back + across, back - across]), color)


def labels(
    tips: dict[str, tuple[Array, Color]], origin: Array, em: float, size: tuple[float, float]
) -> Iterator[Mark]:
    """Each as near past its arrow's tip as it can be, inside the figure and clear of all else."""
    grid = np.meshgrid(np.radians(np.arange(-180, 180, 15)), em * np.arange(1.1, 6, 0.5))
    turns = grid[0].ravel()
    reaches = grid[1].ravel()
    radius = LABEL_EMS * em
    shafts = np.concatenate([np.linspace(origin, tip, 24) for tip, _ in tips.values()])
    taken = [np.full(2, np.inf)]
    for name, (tip, color) in tips.items():
        x, y = tip - origin if np.hypot(*(tip - origin)) > 0.5 * em else (1, 1)
        angles = np.arctan2(y, x) + turns
        places = tip + reaches[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        to_labels, to_shafts = (
            np.linalg.norm(places[:, None] - each, axis=2).min(1) for each in (taken, shafts)
        )
        is_outside = ((places < radius) | (places > np.subtract(size, radius))).any(axis=1)
        faults = 100 * (to_labels < 2.1 * radius) + 10 * is_outside + (to_shafts < 1.2 * radius)
        place = places[np.argmin(10 * faults + reaches / em + 0.6 * np.abs(turns))]
        taken.append(place)
        yield Disc(place, radius, faded(PANEL, 0.85))
        yield Text(place, name, color)
