"""Deferred shading of one heavy mesh. Forward shading lights a block of pixels for each tiny triangle."""

from operator import attrgetter

import moderngl

from viewer.content.materials.brdf import Brdf
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.programs.macros import Macros, macros
from viewer.gpu.programs.variants import fullscreen_variant
from viewer.gpu.watchdog import bands, lighting_cost
from viewer.prepare.batch import Batch
from viewer.scene.render_modes import PROPERTIES
from viewer.scene.scene import Scene

# Triangles times lights, for a G-buffer of one layer. Below this, the second pass costs more than it saves.
_MIN_WORK = 30_000

_IN_TWO_LAYERS = {"diffuse_map", "occlusion_map", "normal_map", "alpha_map"}


def layers_for(batch: Batch) -> int:
    """Those of the G-buffer that hold all that varies over it."""
    surface = batch.surface
    if not surface.maps.keys() <= _IN_TWO_LAYERS or (batch.has_vertex_color and surface.is_metal):
        return 4
    return 2 if batch.has_vertex_color or surface.diffuse_map or surface.occlusion_map else 1


def worth_deferring(scene: Scene, brdf: Brdf | None, batches: list[Batch]) -> Batch | None:
    """The heaviest, if a G-buffer can hold it and would repay its cost."""
    if not batches or scene.shading == "gouraud" or scene.mark_back_faces or scene.show in PROPERTIES:
        return None
    batch = max(batches, key=attrgetter("size"))
    if batch.mesh.topology != "triangles" or batch.surface.is_extended or batch.surface.is_blended:
        return None
    work = batch.size * lighting_cost(scene, brdf)
    return batch if work >= _MIN_WORK * max(layers_for(batch) - 1, 1) ** 2 else None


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
    switches: Macros,
    cleared_depth: int = 1,
) -> None:
    """`output` has the G-buffer's depths, and the mesh's material is still bound."""
    program = gpu.lit_program(
        fullscreen_variant("raster/deferred.frag", gpu.macros + switches + _macros(gbuffer), gpu.brdf)
    )
    output.use()
    # The full-screen triangle lies at the cleared depth, so it passes only where the mesh was drawn.
    context = gpu.context
    offset = gpu.context.polygon_offset
    context.depth_func = "!="
    context.polygon_offset = (0.0, 0.0)
    output.depth_mask = False
    for _ in bands(gpu):
        program.draw_fullscreen(g_buffer=list(gbuffer.color_attachments), is_near=cleared_depth == 0)
    context.depth_func = "<"
    context.polygon_offset = offset
    output.depth_mask = True
