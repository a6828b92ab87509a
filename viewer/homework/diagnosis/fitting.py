"""How near one recipe can come to their pixels.

The picture is linear in the strength of each term, so those are solved for, by iteratively reweighted least
squares. The other constants are then found by Levenberg-Marquardt (together: variable projection).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.base.arrays import Array
from viewer.homework.diagnosis import display
from viewer.homework.diagnosis.equation import Constants, Equation, Term
from viewer.homework.diagnosis.steps import Recipe

STRAY_SHARE = 0.001  # of pixels, which may differ: two rasterisers round differently at a discontinuity

_USUAL_TERM = 2
# The highlight's strength over the diffuse term's, if unknown and if known. A vector that is too long gives
# more.
_MAX_HIGHLIGHT = 200, 10
_RIDGE = 1e-10
_MIN_DAMPING = 1e-3  # for a constant that changes nothing

# Each constant's range, and a step that changes the picture a little.
_RANGES = {
    "log_shininess": (-3.5, 5.0, 0.02),
    "constant": (0.0, 10.0, 0.01),
    "linear": (0.0, 100.0, 0.003),
    "quadratic": (0.0, 100.0, 0.001),
    "spot_exponent": (0.0, 500.0, 0.2),
    "outer_cutoff": (1.0, 90.0, 0.2),
    "inner_share": (0.0, 0.999, -0.01),
    "light_x": (-1e3, 1e3, 0.01),
    "light_y": (-1e3, 1e3, 0.01),
    "light_z": (-1e3, 1e3, 0.01),
}


@dataclass(frozen=True, eq=False)
class Fit:
    recipe: Recipe
    constants: Constants
    terms: list[Term]
    strengths: Array  # RGB x terms
    predicted: Array
    errors: Array  # in tolerances, with their signs

    @cached_property
    def misses(self) -> Array:
        """Whether each pixel is out of tolerance."""
        return np.abs(self.errors).max(axis=0) > 1

    @cached_property
    def is_match(self) -> bool:
        return bool(self.misses.mean() <= STRAY_SHARE)

    @cached_property
    def loss(self) -> float:
        """Like the absolute error, but nearly blind to what is within tolerance."""
        squares = self.errors**2
        return float(np.mean(squares / (1 + np.sqrt(squares)))) + 1e-6

    @property
    def strengths_by_term(self) -> dict[tuple[str, int | None, str], Array]:
        return {term.key: strength for term, strength in zip(self.terms, self.strengths.T, strict=True)}

    def term(self, kind: str, light: int) -> Array:
        """With a strength of 1."""
        return next(term.colors for term in self.terms if (term.kind, term.light) == (kind, light))

    def part(self, kind: str, light: int | None = None) -> Array:
        """The terms of that kind, of one light or of all, as RGB x corners x pixels."""
        parts = (
            term.colors * self.strengths[:, index, None, None]
            for index, term in enumerate(self.terms)
            if term.kind == kind and light in (None, term.light)
        )
        return np.nan_to_num(sum(parts, np.zeros((3, 1, self.errors.shape[1]))))


def fit(equation: Equation, recipe: Recipe, constants: Constants, strengths: Array | None = None) -> Fit:
    """With `strengths`, nothing is solved for."""
    pixels = equation.pixels
    observed = pixels.observed
    gamma = recipe.gamma
    terms = equation.terms(recipe, constants)
    basis = np.concatenate([equation.interpolated(term.colors) for term in terms], axis=1)
    period = display.PERIODS.get(recipe.overflow)
    is_at_vertices = recipe.where == recipe.gamma_where == "vertices"

    def shown(strengths: Array) -> tuple[Array, Array]:
        """The radiance, and what the program makes of it before it is stored."""
        radiance = (strengths[:, None] @ basis)[:, 0]
        if not is_at_vertices:
            return radiance, display.encoded(radiance, gamma)
        at_corners = sum(term.colors * strengths[:, index, None, None] for index, term in enumerate(terms))
        return radiance, equation.interpolated(display.encoded(np.asarray(at_corners), gamma))[:, 0]

    def errors_of(values: Array) -> Array:
        errors = (display.stored(values, recipe.overflow) - observed) / pixels.tolerance
        if period:  # at the seam, 0 and 255 are neighbours
            errors[np.abs(errors) > period / pixels.tolerance - 1] = 0
        return errors

    if strengths is None:
        is_defined = ~np.isnan(basis.sum(axis=1))
        finite_basis = basis if is_defined.all() else np.nan_to_num(basis)
        is_signed = np.array([term.kind == "ambient" for term in terms])  # such terms may nearly cancel
        is_diffuse = np.array([term.kind == "diffuse" for term in terms])
        is_specular = np.array([term.kind == "specular" for term in terms])
        ties = equation.ties(tuple(term.key for term in terms)) if equation.are_tied else None
        target, tolerance = equation.observed_radiance(gamma)
        precision = is_defined / tolerance
        is_clipped = (observed <= 0) | ((observed >= 1) & (period is None))
        # A power of a cosine above 1 is huge, and a few such pixels must not ask for a tiny strength.
        if finite_basis.max() > _USUAL_TERM:
            finite_basis = np.where(is_clipped[:, None], np.minimum(finite_basis, _USUAL_TERM), finite_basis)
            precision /= np.maximum(finite_basis.max(axis=1) / _USUAL_TERM, 1)
        free_basis = finite_basis if ties is None else ties @ finite_basis
        weights = precision * ~is_clipped
        for _ in range(6 if period else 4 if is_at_vertices else 2):
            strengths = _least_squares(free_basis, target, weights)
            strengths = strengths if ties is None else (strengths[:, None] @ ties)[:, 0]
            strengths = np.where(is_signed, strengths, np.maximum(strengths, 0))
            most = _MAX_HIGHLIGHT[equation.are_tied] * strengths[:, is_diffuse].max()
            strengths = np.where(is_specular, np.minimum(strengths, most), strengths)
            radiance, values = shown(strengths)
            errors = errors_of(values)
            # A clipped pixel counts only while it is missed.
            weights = precision * (~is_clipped | (errors != 0)) / np.sqrt(1 + np.abs(errors))
            if period or is_at_vertices:  # as the radiance cannot be read from the pixel alone
                # Wrapped pixels have dragged the fit down, so a doubtful one is taken as wrapped.
                wanted = (
                    observed + period * np.floor((values - observed) / period + 0.7).clip(0)
                    if period
                    else observed
                )
                target = (
                    np.fmax(radiance, 0) + display.decoded(wanted, gamma) - display.decoded(values, gamma)
                )
    else:
        _, values = shown(strengths)
        errors = errors_of(values)
    assert strengths is not None
    return Fit(recipe, constants, terms, strengths, display.stored(values, recipe.overflow), errors)


def _least_squares(basis: Array, target: Array, weights: Array) -> Array:
    """For each channel, by the normal equations with columns of length 1."""
    weighted = basis * weights[:, None]
    gram = weighted @ weighted.swapaxes(1, 2)
    lengths = np.sqrt(np.einsum("ckk->ck", gram))[..., None] + 1e-12
    gram = gram / lengths / lengths.swapaxes(1, 2) + _RIDGE * np.eye(len(gram[0]))
    return (np.linalg.solve(gram, weighted @ (target * weights)[..., None] / lengths) / lengths)[..., 0]


def with_constants_fitted(
    fit_of: Callable[[Recipe, Constants], Fit], start: Fit, names: list[str], max_steps: int
) -> Fit:
    low, high, steps = np.transpose([_RANGES[name] for name in names])

    def fit_at(values: Array) -> Fit:
        return fit_of(
            start.recipe, start.constants._replace(**dict(zip(names, values.tolist(), strict=True)))
        )

    best = start
    damping = 1e-3
    for _ in range(max_steps):
        values = np.array([getattr(best.constants, name) for name in names])
        weights = 1 / np.sqrt(1 + np.abs(best.errors.ravel()))
        jacobian = np.array([(fit_at(values + step).errors - best.errors).ravel() for step in np.diag(steps)])
        jacobian *= weights
        gradient = jacobian @ (best.errors.ravel() * weights)
        is_held = ((values <= low) & (gradient * steps > 0)) | ((values >= high) & (gradient * steps < 0))
        jacobian[is_held] = 0
        gram = jacobian @ jacobian.T
        before = best.loss
        for _ in range(4):
            damped = gram + np.diag(damping * gram.diagonal() + _MIN_DAMPING)
            tried = fit_at((values - steps * np.linalg.solve(damped, gradient * ~is_held)).clip(low, high))
            if tried.loss < best.loss:
                best = tried
                damping /= 10
                break
            damping *= 30
        if best.loss > 0.95 * before or best.loss < 1e-3:
            break
    return best
