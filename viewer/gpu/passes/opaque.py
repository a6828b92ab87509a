"""The opaque pass: the z-buffer keeps the nearest surface at each pixel, which is then lit."""

import moderngl

from viewer.gpu.gl.targets import Targets, begin
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall, render_all
from viewer.gpu.meshes.scissor import scissored
from viewer.gpu.passes import deferred
from viewer.gpu.passes.post import blend_over
from viewer.gpu.programs.macros import Macros, macros
from viewer.gpu.watchdog import bands
from viewer.prepare.batch import Batch


def draw_opaque(
    gpu: GpuScene, targets: Targets, output: moderngl.Framebuffer, deferred_batch: Batch | None
) -> None:
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    switches = macros(WRITE_DISPLAY_COLOR=output is targets.ldr)
    forward = list(gpu.opaque_draws)
    if deferred_batch:
        draw = forward.pop(gpu.render_list.opaque_batches.index(deferred_batch))
        _draw_deferred(gpu, draw, targets, output, switches)
    output.use()
    for _ in bands(gpu):
        render_all(forward, lambda draw: gpu.lit_mesh_program(draw, "raster/forward.frag", switches))


def _draw_deferred(
    gpu: GpuScene, draw: DrawCall, targets: Targets, output: moderngl.Framebuffer, switches: Macros
) -> None:
    gbuffer = targets.gbuffer(deferred.layers_for(draw.batch))
    first_layer = targets.gbuffer(1)
    with scissored(output.scissor, gbuffer, first_layer):
        if targets.samples > 1:  # so that the samples that the mesh misses can be told
            begin(first_layer)
        gbuffer.use()
        deferred.fill_gbuffer(gpu, draw, gbuffer)
    if targets.samples > 1 and output is targets.hdr:  # it resolves the samples, and blends by their share
        gpu.context.enable_only(moderngl.NOTHING)
        blend_over(gpu.context)
        switches = macros(WRITE_COVERAGE=True)
    deferred.light_gbuffer(gpu, gbuffer, output, switches)
