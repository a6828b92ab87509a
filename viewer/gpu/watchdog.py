"""Costly lighting is drawn in bands of rows. Windows resets a GPU that is busy with one draw for 2 s."""

import math
from collections.abc import Iterator

from viewer.content.materials.brdf import Brdf
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.scissor import scissored
from viewer.scene.scene import Scene

# Pixels times lights, in one band. At 100 operations each, a weak GPU of 100 GFLOPS takes a quarter of a
# second, which leaves room for overdraw.
_MAX_WORK = 2**28

_LIGHTS_AN_INTEGRAL = 100  # about what an environment under a BRDF costs, and so does ambient occlusion
_LIGHTS_A_SOFT_LIGHT = 16  # and an area light, or a shadow's filter


def lighting_cost(scene: Scene, brdf: Brdf | None) -> int:
    """Of one pixel, in point lights."""
    integrals = bool(scene.environment and brdf) + scene.ambient_occlusion
    return len(scene.lights) + _LIGHTS_AN_INTEGRAL * integrals


def bands(gpu: GpuScene) -> Iterator[None]:
    """Draw once in each turn: the bound framebuffer's scissor is one band. Most frames have only one."""
    target = gpu.context.fbo
    left, top, width, height = target.scissor
    soft_lights = sum(light.shadows or light.type == "area" for light in gpu.scene.lights)
    cost = lighting_cost(gpu.scene, gpu.brdf) + _LIGHTS_A_SOFT_LIGHT * soft_lights
    count = math.ceil(width * height * cost / _MAX_WORK)
    if count <= 1:
        yield
        return
    rows = math.ceil(height / count)
    for start in range(0, height, rows):
        with scissored((left, top + start, width, min(rows, height - start)), target):
            yield
        gpu.context.finish()  # or the driver would send all the bands as one piece of work
