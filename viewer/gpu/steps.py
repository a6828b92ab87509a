"""The steps of a refined picture, and the samples that each takes.

A step draws the scene once, through its own place in the pixel, and is one pass. But a pass has so few
samples of soft light that it is noisy, and a tone curve darkens noise. So where light is sampled, a step
draws several passes together. Their samples are then averaged before the curve.
"""

import math
from typing import NamedTuple

from viewer.geometry.lattice import Lattice, lattice
from viewer.gpu.view import View
from viewer.scene.drawn import samples_light
from viewer.scene.scene import Scene

_MIN_STEPS = 4  # where light is sampled; together they have at least the samples of an unrefined picture


class Budget(NamedTuple):
    """The samples of one integral."""

    per_pass: int
    min_per_step: int
    max_per_step: int


class Step(NamedTuple):
    number: int
    total: int
    passes: int  # that it draws together

    def shifted(self, view: View) -> View:
        """Through its place in the pixel."""
        x, y = lattice(1, self.number, self.total).start
        return view.part(x - 0.5, y - 0.5, view.size)

    def samples(self, budget: Budget) -> Lattice:
        """Those of all the steps make one lattice."""
        size = min(max(budget.per_pass * self.passes, budget.min_per_step), budget.max_per_step)
        size += -size % 4  # the shaders take them in fours
        return lattice(size, self.number, self.total)


def steps_of(scene: Scene, samples: int = 1) -> list[Step]:
    """At least as many as the `samples` that would anti-alias the picture if it were not refined."""
    total = scene.refine
    if samples_light(scene):
        total = max(math.ceil(2 * math.sqrt(scene.refine)), _MIN_STEPS)
    total = max(total, samples)
    passes = math.ceil(scene.refine / total)
    return [Step(number, total, passes) for number in range(total)]
