"""Low-discrepancy points of the unit square, in parts that each cover it evenly too.

They are a rank-1 lattice: point i of n is i (1, g) / n, wrapped round. A part takes every k-th point, and is
itself such a lattice. Cools, Kuo and Nuyens 2006, "Constructing embedded lattice rules for multivariate
integration".
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array


class Lattice(NamedTuple):
    size: int
    start: tuple[float, float]
    stride: tuple[float, float]

    @property
    def points(self) -> Array:
        return (self.start + np.arange(self.size)[:, None] * self.stride) % 1


def lattice(size: int, part: int = 0, parts: int = 1) -> Lattice:
    """One of that many parts, with `size` points in each. The first few parts are far from each other."""
    total = size * parts
    generator = _generator(size, parts)
    first = _scattered(parts)[part]
    start = (first + 0.5) / total, (first * generator % total + 0.5) / total
    return Lattice(size, start, (1 / size, generator % size / size))


@cache
def _generator(size: int, parts: int) -> int:
    """The best g for one part, and then of those that give the same parts, the best for the whole."""
    of_a_part = _best(size, range(size))
    total = size * parts
    return _best(total, range(of_a_part, total, size))


def _best(size: int, generators: range) -> int:
    """One that shares no factor with the size, so that each row of the square has a point."""
    coprime = (generator for generator in generators if math.gcd(generator, size) == 1)
    return min(coprime, key=lambda generator: _unevenness(size, generator))


def _unevenness(size: int, generator: int) -> float:
    """The criterion P2: the worst error in the integral of a smooth function (Sloan and Joe 1994)."""
    points = np.outer(np.arange(size), (1, generator)) % size / size
    bernoulli = points**2 - points + 1 / 6
    return round(float((1 + 2 * np.pi**2 * bernoulli).prod(axis=1).mean()), 12)


@cache
def _scattered(count: int) -> list[int]:
    """The numbers below `count` in van der Corput's order, which reverses their bits."""
    return sorted(range(count), key=lambda number: f"{number:032b}"[::-1])
