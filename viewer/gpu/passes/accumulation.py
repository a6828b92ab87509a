"""The accumulation buffer (Haeberli and Akeley 1990): the mean of a refined picture's steps."""

import moderngl

from viewer.gpu.gl.targets import Targets, begin
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.scissor import Rectangle, scissored
from viewer.gpu.passes.post import blend_add, tone_mapping_of
from viewer.gpu.programs.variants import fullscreen_variant
from viewer.gpu.steps import Step


class AccumulationBuffer:
    """`targets.hdr` gathers the radiance, and `targets.tone_mapped` the colours after the tone curve."""

    def __init__(self, context: moderngl.Context, size: tuple[int, int]) -> None:
        self.targets = Targets(context, size, 1)
        self.key: object = None  # of the picture
        self.steps: list[Step] = []  # those that are left
        self.progress = 1.0

    def start(self, key: object, steps: list[Step]) -> None:
        self.key = key
        self.steps = steps
        self.progress = 0.0

    def add(self, gpu: GpuScene, drawn: Targets, rectangle: Rectangle) -> None:
        """The picture of the first step that is left."""
        step = self.steps.pop(0)
        sums = self.targets.accumulation
        switches, stops = tone_mapping_of(gpu.scene)
        program = gpu.programs[fullscreen_variant("post/accumulate.frag", switches)]
        with scissored(rectangle, sums):
            if step.number == 0:
                begin(sums)
            sums.use()
            blend_add(gpu.context)
            program.draw_fullscreen(hdr=drawn.hdr_texture, exposure=stops, weight=1 / step.total)
        self.progress = (step.number + 1) / step.total

    def release(self) -> None:
        self.targets.release()
