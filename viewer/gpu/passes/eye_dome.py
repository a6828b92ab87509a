"""The depth pre-pass for eye-dome lighting, of the points that have no normals."""

import moderngl

from viewer.gpu.gl.targets import begin
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import render_all
from viewer.gpu.view import View


def draw_cloud_depths(gpu: GpuScene, view: View) -> None:
    """The view is set."""
    if not (gpu.scene.eye_dome_lighting and gpu.render_list.counts["points"]):
        return
    clouds = [draw for draw in gpu.draws if draw.batch.mesh.is_cloud_without_normals]
    if not clouds:
        return
    target = gpu.cloud_targets.get(view.size, 1).aov_depth_only
    begin(target)
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    render_all(clouds, lambda draw: gpu.unlit_mesh_program(draw, "raster/aov.frag"))
    gpu.lighting_inputs["cloud_depths"] = target.color_attachments[0]
