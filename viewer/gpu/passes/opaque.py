"""The opaque pass: the z-buffer keeps the nearest surface at each pixel, which is then lit."""

import moderngl

from viewer.gpu.draw_calls import DrawCall
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.targets import Targets
from viewer.gpu.variants import Macros, fullscreen_variant, macros

# Triangles times lights. Below this, deferred shading's second pass costs more than it saves.
_MIN_WORK_DEFERRED = 30_000
_MAPS_IN_GBUFFER = {"diffuse_map", "normal_map", "alpha_map"}


def draw_opaque(gpu: GpuScene, targets: Targets, output: moderngl.Framebuffer) -> None:
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    own = macros(WRITE_DISPLAY_COLOR=output is targets.ldr)
    draws = [draw for draw in gpu.draws if not draw.batch.surface.is_transparent]
    if targets.samples == 1 and (deferred := _worth_deferring(gpu, draws)):
        _draw_deferred(gpu, deferred, targets, output, own)
        draws.remove(deferred)
    output.use()
    for draw in draws:
        draw.render(gpu.lit_mesh_program(draw, "raster/forward.frag", own))


def _worth_deferring(gpu: GpuScene, draws: list[DrawCall]) -> DrawCall | None:
    """The heaviest batch, if the G-buffer can hold all that varies over it."""
    scene = gpu.scene
    if not draws or scene.shading == "gouraud" or scene.mark_back_faces:
        return None
    draw = max(draws, key=lambda draw: draw.batch.size)
    fits = draw.batch.mesh.triangles is not None and draw.batch.surface.maps.keys() <= _MAPS_IN_GBUFFER
    return (
        draw
        if fits
        and not draw.batch.surface.is_extended
        and draw.batch.size * len(scene.lights) >= _MIN_WORK_DEFERRED
        else None
    )


def _draw_deferred(
    gpu: GpuScene, draw: DrawCall, targets: Targets, output: moderngl.Framebuffer, own: Macros
) -> None:
    """Deferred shading lights each pixel once. Forward shading lights a block for every tiny triangle."""
    has_albedo = bool(draw.batch.has_vertex_color or draw.batch.surface.diffuse_map)
    own += macros(HAS_ALBEDO=has_albedo)
    gbuffer = targets.gbuffer_with_albedo if has_albedo else targets.gbuffer
    gbuffer.use()
    draw.render(gpu.lit_mesh_program(draw, "raster/gbuffer.frag", own))

    program = gpu.lit_program(fullscreen_variant("raster/deferred.frag", gpu.macros + own, gpu.brdf))
    program.set(**dict(zip(("g_normal_depth", "g_albedo"), gbuffer.color_attachments, strict=False)))
    output.use()
    # The full-screen triangle lies on the far plane, so with ">" it passes only where the mesh was drawn.
    gpu.context.depth_func, output.depth_mask = ">", False
    program.draw_fullscreen()
    gpu.context.depth_func, output.depth_mask = "<", True
