"""Nonlinear least squares in the unit cube. SciPy has this too, but is too heavy to install for it."""

from collections.abc import Callable

import numpy as np

from viewer.base.arrays import Array

Residuals = Callable[[Array], Array]

_TRIED_STARTS = 32
_DESCENTS = 2  # from the best of those, since a BRDF's error has local minima
_MAX_STEPS = 40
_DIFFERENCE = 2e-4  # large enough for a GPU's 32-bit floats
_MIN_GAIN = 1e-4


def minimised(residuals: Residuals, count: int) -> tuple[Array, float]:
    """The point of `count` numbers, each from 0 to 1, with the least sum of squares; and that sum."""
    starts = np.random.default_rng(0).uniform(0.2, 0.9, (_TRIED_STARTS, count))
    best = sorted(starts, key=lambda start: _cost(residuals(start)))[:_DESCENTS]
    return min((_descend(residuals, start) for start in best), key=lambda result: result[1])


def _cost(values: Array) -> float:
    return float(values @ values)


def _descend(residuals: Residuals, point: Array) -> tuple[Array, float]:
    """Levenberg-Marquardt: Gauss-Newton steps, which are damped for as long as they fail."""
    values = residuals(point)
    damping = 1e-2
    for _ in range(_MAX_STEPS):
        steps = np.diag(np.where(point < 0.5, _DIFFERENCE, -_DIFFERENCE))
        jacobian = np.array([(residuals(point + step) - values) / step.sum() for step in steps])
        gradient = jacobian @ values
        is_free = ~(((point <= 0) & (gradient > 0)) | ((point >= 1) & (gradient < 0)))  # not held by a bound
        jacobian *= is_free[:, None]
        normal = jacobian @ jacobian.T
        scale = np.diag(np.diag(normal) + 1e-4 * normal.max(initial=0) + 1e-30)
        before = _cost(values)
        for _ in range(10):
            moved = (point - np.linalg.solve(normal + damping * scale, gradient * is_free)).clip(0, 1)
            if _cost(trial := residuals(moved)) < before:
                point, values = moved, trial
                damping /= 5
                break
            damping *= 6
        if _cost(values) >= before * (1 - _MIN_GAIN):
            break
    return point, _cost(values)
