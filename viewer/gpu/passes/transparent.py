"""The transparent pass: depth peeling (Mammen 1989), from back to front.

Each round finds, at every pixel, the farthest surface that is nearer than the last round's. That layer is
lit and blended over the picture, so the order is right even where meshes intersect.
depth_complexity.py says how many rounds there are, and where each has work to do.
"""

from collections.abc import Sequence

import moderngl

from viewer.content.materials.brdf import supports_extensions
from viewer.gpu.gl.targets import PeelLayer, Targets, begin
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall, only_runs, render_all
from viewer.gpu.meshes.scissor import scissored
from viewer.gpu.passes import deferred
from viewer.gpu.passes.depth_complexity import Round
from viewer.gpu.passes.post import blend_over, blit
from viewer.gpu.programs.macros import macros
from viewer.gpu.programs.program import Program
from viewer.gpu.watchdog import bands


def draw_transparent(gpu: GpuScene, targets: Targets, rounds: Sequence[Round]) -> None:
    """Over the opaque surfaces, which `targets.hdr` holds with one sample a pixel."""
    batches = gpu.render_list.transparent_batches
    if not batches:
        return
    heavy = deferred.worth_deferring(gpu.scene, gpu.brdf, batches) if len(batches) == 1 else None
    is_deferred = heavy and not heavy.surface.alpha_cutoff and heavy.surface.material.opacity
    peel = _peel_deferred if is_deferred else _peel_forward
    peeled = targets.depth
    try:
        for number, (rectangle, runs, is_overflow) in enumerate(rounds):
            layer = targets.peel_layers[number % 2]
            with only_runs(runs), scissored(rectangle, layer.alone, layer.over_picture, targets.hdr):
                if is_overflow:
                    _blend_into(gpu.context, targets.hdr)
                    _draw_all(gpu, "raster/forward.frag", targets, peeled, is_overflow=True)
                else:
                    peel(gpu, targets, layer, peeled)
            peeled = layer.depth
    finally:
        gpu.context.depth_func = "<"


def _peel_forward(gpu: GpuScene, targets: Targets, layer: PeelLayer, peeled: moderngl.Texture) -> None:
    _begin_layer(gpu.context, layer.alone)
    _draw_all(gpu, "raster/depth_peel.frag", targets, peeled)
    if supports_extensions(gpu.brdf):
        _prepare_for_glass(gpu, targets.hdr_texture)
    gpu.context.depth_func = "=="  # only the layer that was found is lit
    _draw_all(gpu, "raster/forward.frag", targets, peeled)
    _blend_into(gpu.context, targets.hdr)
    blit(gpu, targets.scratch_texture)


def _prepare_for_glass(gpu: GpuScene, picture: moderngl.Texture) -> None:
    """Glass shows the picture so far. Only rough glass blurs it, for which it needs mipmaps."""
    surfaces = (batch.surface for batch in gpu.render_list.transparent_batches)
    if any(surface.extensions.transmission and surface.material.roughness for surface in surfaces):
        picture.build_mipmaps()
    picture.repeat_x = picture.repeat_y = False


def _peel_deferred(gpu: GpuScene, targets: Targets, layer: PeelLayer, peeled: moderngl.Texture) -> None:
    (draw,) = gpu.transparent_draws
    gbuffer = targets.gbuffer(deferred.layers_for(draw.batch), layer.depth)
    with scissored(layer.alone.scissor, gbuffer):
        _begin_layer(gpu.context, gbuffer)
        deferred.fill_gbuffer(gpu, draw, gbuffer, peeled_depth=peeled)
    blend_over(gpu.context)
    deferred.light_gbuffer(gpu, gbuffer, layer.over_picture, (), cleared_depth=0)


def _begin_layer(context: moderngl.Context, target: moderngl.Framebuffer) -> None:
    begin(target, depth=0)
    context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    context.depth_func = ">"


def _blend_into(context: moderngl.Context, target: moderngl.Framebuffer) -> None:
    target.use()
    context.enable_only(moderngl.PROGRAM_POINT_SIZE)
    blend_over(context)


def _draw_all(
    gpu: GpuScene, fragment: str, targets: Targets, peeled: moderngl.Texture, is_overflow: bool = False
) -> None:
    def program_of(draw: DrawCall) -> Program:
        program = gpu.lit_mesh_program(draw, fragment, macros(PEEL_OVERFLOW=is_overflow))
        program.set(peeled_depth=peeled, behind=targets.hdr_texture)
        return program

    for _ in bands(gpu):
        render_all(gpu.transparent_draws, program_of)
