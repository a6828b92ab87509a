"""The opaque pass: the z-buffer keeps the nearest surface at each pixel, which is then lit."""

import moderngl

from viewer.gpu.gl.targets import Targets
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import render_all
from viewer.gpu.meshes.scissor import scissored
from viewer.gpu.passes import deferred
from viewer.gpu.passes.post import blend_over
from viewer.gpu.programs.macros import macros


def resolves_itself(gpu: GpuScene) -> bool:
    """A deferred mesh that is alone can be lit straight into `hdr`, so that `msaa` is not needed."""
    is_alone = len(gpu.draws) == 1 and not (gpu.scene.wireframe or gpu.scene.normal_lines)
    return is_alone and deferred.worth_deferring(gpu, gpu.draws) is not None


def draw_opaque(gpu: GpuScene, targets: Targets, output: moderngl.Framebuffer) -> None:
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    own = macros(WRITE_DISPLAY_COLOR=output is targets.ldr)
    draws = list(gpu.opaque_draws)
    if heavy := deferred.worth_deferring(gpu, draws):
        gbuffer = targets.gbuffer(deferred.layers_for(heavy))
        with scissored(output.scissor, gbuffer):
            gbuffer.use()
            if targets.samples > 1:  # so that the samples that the mesh misses can be told
                gbuffer.clear()
            deferred.fill_gbuffer(gpu, heavy, gbuffer)
        if targets.samples > 1 and output is targets.hdr:
            gpu.context.enable_only(moderngl.NOTHING)
            blend_over(gpu.context)
            own = macros(WRITE_COVERAGE=True)
        deferred.light_gbuffer(gpu, gbuffer, output, own)
        draws.remove(heavy)
    output.use()
    render_all(draws, lambda draw: gpu.lit_mesh_program(draw, "raster/forward.frag", own))
