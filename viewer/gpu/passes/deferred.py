"""Deferred shading of one heavy mesh. Forward shading lights a block of pixels for each tiny triangle."""

from operator import attrgetter

import moderngl

from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.programs.macros import Macros, macros
from viewer.gpu.programs.variants import fullscreen_variant

# Triangles times lights, for a G-buffer of one layer. Below this, the second pass costs more than it saves.
_MIN_WORK = 30_000
_IN_TWO_LAYERS = {"diffuse_map", "occlusion_map", "normal_map", "alpha_map"}


def layers_for(draw: DrawCall) -> int:
    """Those of the G-buffer that hold all that varies over it."""
    surface, has_vertex_color = draw.batch.surface, draw.batch.has_vertex_color
    if not surface.maps.keys() <= _IN_TWO_LAYERS or (has_vertex_color and surface.is_metal):
        return 4
    return 2 if has_vertex_color or surface.diffuse_map or surface.occlusion_map else 1


def worth_deferring(gpu: GpuScene, draws: list[DrawCall]) -> DrawCall | None:
    """The heaviest batch, if a G-buffer can hold it and would repay its cost."""
    scene = gpu.scene
    if not draws or scene.shading == "gouraud" or scene.mark_back_faces:
        return None
    draw = max(draws, key=attrgetter("batch.size"))
    surface = draw.batch.surface
    if draw.batch.mesh.topology != "triangles" or surface.is_extended or surface.is_blended:
        return None
    # The environment under a BRDF costs about as much as 100 lights, and so does ambient occlusion.
    lights = len(scene.lights) + 100 * (bool(scene.environment and gpu.brdf) + scene.ambient_occlusion)
    return draw if draw.batch.size * lights >= _MIN_WORK * max(layers_for(draw) - 1, 1) ** 2 else None


def _macros(gbuffer: moderngl.Framebuffer) -> Macros:
    samples = max(gbuffer.color_attachments[0].samples, 1)
    return macros(GBUFFER_LAYERS=len(gbuffer.color_attachments), GBUFFER_SAMPLES=samples)


def fill_gbuffer(gpu: GpuScene, draw: DrawCall, gbuffer: moderngl.Framebuffer, **inputs: object) -> None:
    """It is bound, and its depth test is set."""
    program = gpu.lit_mesh_program(draw, "raster/gbuffer.frag", _macros(gbuffer))
    program.set(**inputs)
    draw.render(program)


def light_gbuffer(
    gpu: GpuScene,
    gbuffer: moderngl.Framebuffer,
    output: moderngl.Framebuffer,
    own: Macros,
    cleared_depth: int = 1,
) -> None:
    """`output` has the G-buffer's depths, and the mesh's material is still bound."""
    program = gpu.lit_program(
        fullscreen_variant("raster/deferred.frag", gpu.macros + own + _macros(gbuffer), gpu.brdf)
    )
    output.use()
    # The full-screen triangle lies at the cleared depth, so it passes only where the mesh was drawn.
    context, offset = gpu.context, gpu.context.polygon_offset
    context.depth_func, context.polygon_offset, output.depth_mask = "!=", (0.0, 0.0), False
    program.draw_fullscreen(g_buffer=list(gbuffer.color_attachments), is_near=cleared_depth == 0)
    context.depth_func, context.polygon_offset, output.depth_mask = "<", offset, True
