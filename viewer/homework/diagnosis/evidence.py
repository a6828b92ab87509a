"""Their pixels under one reading of what the program was given, and the fits that are tried on them.

A fit is made on a sample. A match is then tried on all of the pixels, and those that it misses join the
sample.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from viewer.base.arrays import Array
from viewer.homework.diagnosis.equation import Constants, Equation, color_of
from viewer.homework.diagnosis.fitting import Fit, fit
from viewer.homework.diagnosis.pixels import Pixels
from viewer.homework.diagnosis.steps import WAYS, Recipe
from viewer.scene.light import Light

Unknowns = tuple[Mapping[str, list[float]], ...]  # constants that go together, each with values to start from

_SAMPLE = 300  # pixels


class Evidence:
    """`knows_colors`: the program was given the material's and the lights'.

    `can_mistake_units`: the cutoff that it was given is one that an application would give.
    """

    def __init__(
        self,
        pixels: Pixels,
        lights: list[Light],
        unknowns: Unknowns = (),
        knows_colors: bool = True,
        can_mistake_units: bool = True,
        are_tied: bool = False,
    ) -> None:
        self.pixels = pixels
        self.lights = lights
        self.unknowns = unknowns
        self.knows_colors = knows_colors
        self._can_mistake_units = can_mistake_units
        self.whole = Equation(pixels, lights, are_tied)
        self.work = 0  # in terms of the equation, over all fits to the sample
        self._random = np.random.default_rng(0)
        self._sampled = self._first_sample()
        self._sample = Equation(pixels.take(self._sampled), lights, are_tied)
        starts = {name: values[0] for together in unknowns for name, values in together.items()}
        self.first_constants = Constants(**starts)
        self.unknown_names = ["log_shininess", *starts]

    def _first_sample(self) -> Array:
        """A third is spread evenly, a third over what is lit, and a third leans to highlights."""
        brightness = self.pixels.observed.sum(axis=0)
        above_darkest = brightness - np.percentile(brightness, 5)
        shares = np.ones_like(brightness), np.abs(above_darkest) > 0.02, np.abs(above_darkest) ** 3
        chances = sum(share / (share.sum() or 1) for share in shares)
        return self._random.choice(
            len(brightness), min(_SAMPLE, len(brightness)), False, chances / np.sum(chances)
        )

    @cached_property
    def contrast(self) -> float:
        """How far the pixels are from one colour, in tolerances. A fit's loss is measured against this."""
        pixels = self._sample.pixels
        return float(
            (np.abs(pixels.observed - np.median(pixels.observed, axis=1)[:, None]) / pixels.tolerance).mean()
        )

    @property
    def shows_light(self) -> bool:
        return self.contrast > 0.5

    def fit(self, recipe: Recipe, constants: Constants) -> Fit:
        fitted = fit(self._sample, recipe, constants)
        self.work += len(fitted.terms) + 6
        return fitted

    def verified(self, fitted: Fit) -> Fit | None:
        """The fit to all of the pixels, if that is a match."""
        whole = fit(self.whole, fitted.recipe, fitted.constants)
        self.work += 40 * len(whole.terms)
        if whole.is_match:
            return None if self.missing_lights(whole) else whole
        missed = self._random.permutation(np.flatnonzero(whole.misses))[: _SAMPLE // 10]
        self._sampled = np.append(self._sampled, missed)
        self._sample = Equation(self.pixels.take(self._sampled), self.lights, self.whole.are_tied)
        return None

    def missing_lights(self, whole: Fit) -> list[int]:
        """Those that should show plainly, and whose strength was fitted as nothing."""
        missing = []
        for index, light in enumerate(self.lights):
            color = color_of(light, "diffuse")[:, None, None]
            expected, fitted = (
                self.whole.interpolated(colors)[:, 0] / self.pixels.tolerance
                for colors in (whole.term("diffuse", index) * color, whole.part("diffuse", index))
            )
            is_plain = (expected > 5).any(axis=0) & (whole.predicted < 1).any(axis=0)
            if is_plain.mean() > 0.005 and fitted.max() < 1:
                missing.append(index)
        return missing

    @cached_property
    def ways(self) -> dict[str, list[str]]:
        """Of each step, without those that cannot change these pixels."""
        types = {light.type for light in self.lights}
        falls_off = any(light.type != "directional" and any(light.attenuation[1:]) for light in self.lights)
        ways = {step: list(WAYS[step]) for step in WAYS}
        fixed = []
        if "spot" not in types:
            fixed += ["cone", "rim", "cone_vector"]
            ways["light_space"] = [way for way in ways["light_space"] if "axis" not in way]
        if types == {"directional"}:
            fixed += ["light", "light_length", "distance"]
            ways["light_space"] = ["same", "source"]
        if not self._can_mistake_units:
            ways["cone"] = [way for way in ways["cone"] if WAYS["cone"][way] != "spot-angle-for-cosine"]
        if not falls_off:
            ways["distance"].remove("of the unit L")
        if (self.pixels.observed >= 1).any(axis=0).mean() > 0.02:
            fixed.append("overflow")
        if "light_x" in self.unknown_names:
            fixed += ["light", "light_sign", "light_space"]
        if not np.ptp(self.pixels.diffuse, axis=(1, 2)).any():
            fixed.append("highlight_color")
        return ways | {step: ways[step][:1] for step in fixed}

    def allowed(self, recipe: Recipe) -> Recipe:
        ways = recipe._asdict()
        return Recipe(
            **{step: way if way in self.ways[step] else self.ways[step][0] for step, way in ways.items()}
        )
