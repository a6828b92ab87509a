"""All that must happen before anything is lit: a picture, the probe or a bake."""

from collections.abc import Callable

import numpy as np

from viewer.base.arrays import Array
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.eye_dome import draw_cloud_depths
from viewer.gpu.passes.shadows import draw_shadows
from viewer.gpu.passes.sky import draw_sky
from viewer.gpu.steps import Budget, Step, steps_of
from viewer.gpu.surroundings import lattice_uniforms
from viewer.gpu.view import View
from viewer.scene.drawn import is_refined, samples_light

_LOBE_SAMPLES = Budget(per_pass=3, min_per_step=12, max_per_step=64)


def prepare_lighting(gpu: GpuScene, view: View, is_draft: bool = False, step: Step | None = None) -> None:
    """A refined scene needs a step. The passes that look through other views come first, and the camera's
    view is left set.
    """
    gpu.lighting_inputs = {}
    if step:
        gpu.lighting_inputs |= lattice_uniforms("lobe", step.samples(_LOBE_SAMPLES))
        gpu.lighting_inputs["step_count"] = step.total
    draw_shadows(gpu, view, is_draft, step)
    draw_sky(gpu, view, is_draft, step)
    gpu.set_camera(view, is_draft)
    draw_cloud_depths(gpu, view)


def mean_of_steps(gpu: GpuScene, view: View, evaluate: Callable[[], dict[str, Array]]) -> dict[str, Array]:
    """For what is lit at given points and not at pixels: `evaluate` is called under each step's light."""
    if not (is_refined(gpu.scene) and samples_light(gpu.scene)):
        prepare_lighting(gpu, view)
        return evaluate()
    steps = steps_of(gpu.scene)
    sums: dict[str, Array] = {}
    for step in steps:
        prepare_lighting(gpu, view, step=step)
        for name, values in evaluate().items():
            sums[name] = sums.get(name, 0) + values.astype(np.float64)
    return {name: total / len(steps) for name, total in sums.items()}
