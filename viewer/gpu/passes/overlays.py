"""The overlay pass: the wireframe and the normals, as lines over the lit surfaces."""

import moderngl
import numpy as np

from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.post import blend_over
from viewer.gpu.view import View
from viewer.prepare.batch import Batch
from viewer.scene.drawn import has_wireframe

# Under a wireframe, surfaces are pushed back by this polygon offset, or they would hide their own edges.
SURFACE_OFFSET = 1.0, 2.0


def draw_overlays(gpu: GpuScene, output: moderngl.Framebuffer, view: View) -> None:
    scene = gpu.scene
    context = gpu.context
    if not (gpu.has_wireframe or scene.normal_lines):
        return
    output.use()
    context.enable_only(moderngl.DEPTH_TEST)
    blend_over(context)
    for draw in gpu.draws[: len(gpu.render_list.model_batches)]:  # not the floor
        if draw.batch.is_cap:  # its triangles are not the model's
            continue
        if has_wireframe(scene, draw.batch.model_ids[0]) and draw.batch.mesh.topology == "triangles":
            program = gpu.unlit_mesh_program(draw, "overlay/wireframe.frag")
            context.wireframe = True
            output.depth_mask = False  # so that the edges' order does not show
            draw.render(program, culls=False)
            context.wireframe = False
            output.depth_mask = True
        if scene.normal_lines and draw.batch.mesh.normals is not None:
            program = gpu.unlit_mesh_program(draw, "overlay/normal_lines.geom", "overlay/normal_lines.frag")
            program.set(
                line_length=_line_length(draw.batch, gpu.render_list.bounding_sphere[1]) / view.scene_scale
            )
            draw.render(program, culls=False)


def _line_length(batch: Batch, scene_radius: float) -> float:
    """About an edge's length, but neither too short to see nor longer than the model can bear."""
    spacing = batch.mesh.spacing * np.linalg.norm(batch.to_world[0, :3, :3], axis=0).mean()
    return float(np.clip(spacing, 0.01 * scene_radius, 0.15 * scene_radius))
