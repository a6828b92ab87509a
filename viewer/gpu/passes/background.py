"""The background pass: the environment, where a scene shows it."""

import moderngl

from viewer.gpu.gl.targets import Targets
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.programs.macros import macros
from viewer.gpu.programs.variants import fullscreen_variant
from viewer.scene.drawn import shown_environment


def draw_background(gpu: GpuScene, targets: Targets, output: moderngl.Framebuffer) -> None:
    if environment := shown_environment(gpu.scene):
        gpu.context.enable_only(moderngl.NOTHING)
        switches = macros(WRITE_DISPLAY_COLOR=output is targets.ldr)
        program = gpu.lit_program(fullscreen_variant("raster/background.frag", switches))
        program.draw_fullscreen(blur=environment.blur)
