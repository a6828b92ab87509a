"""The pass of a floor that shows only shadows. It is no mesh, so it has no edge, no layers and no shadow."""

from typing import Any

import moderngl
import numpy as np

from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.post import blend_over
from viewer.gpu.programs.macros import macros
from viewer.gpu.programs.variants import fullscreen_variant
from viewer.gpu.view import View
from viewer.gpu.watchdog import bands
from viewer.scene.camera import UP_AXES
from viewer.scene.drawn import has_shadow_floor

_MATTE = macros(REFLECTION_PHONG=False, REFLECTION_BLINN=False, SIDES_ABS=False, HAS_BRIGHT_SOURCES=False)


def draw_shadow_floor(gpu: GpuScene, output: moderngl.Framebuffer, view: View) -> None:
    """Over the background, and over whatever is below it."""
    if not has_shadow_floor(gpu.scene):
        return
    output.use()
    gpu.context.enable_only(moderngl.DEPTH_TEST)
    blend_over(gpu.context)
    program = gpu.lit_program(fullscreen_variant("raster/shadow_floor.frag", gpu.macros + _MATTE))
    output.depth_mask = False
    for _ in bands(gpu):
        program.draw_fullscreen(**floor_uniforms(gpu, view))
    output.depth_mask = True


def floor_uniforms(gpu: GpuScene, view: View) -> dict[str, Any]:
    axis = gpu.scene.floor
    assert axis
    eye_height = np.array(view.camera.position) @ UP_AXES[axis] - gpu.render_list.floor_height(axis)
    return {
        "floor_normal": tuple(view.camera.axes @ UP_AXES[axis]),
        "eye_height": eye_height / view.scene_scale,
    }
