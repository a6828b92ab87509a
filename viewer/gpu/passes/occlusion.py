"""The ambient occlusion pass: small shadow maps from all round. They are redrawn only when a mesh moves."""

import moderngl
import numpy as np

from viewer.base.arrays import Array
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.shadows import draw_depths
from viewer.gpu.programs.macros import OCCLUSION_MAPS
from viewer.gpu.shadows.views import ShadowLight, scene_views
from viewer.gpu.view import View
from viewer.prepare.coverage import coverage_of


def draw_occlusion(gpu: GpuScene, view: View, is_draft: bool = False) -> None:
    """It looks through other views, so the camera's must be set afterwards. A draft draws no new maps."""
    atlas = gpu.occlusion_atlas
    if not (gpu.scene.ambient_occlusion and gpu.draws):
        return
    coverage = coverage_of(gpu.render_list, gpu.brdf)
    if atlas.coverage != coverage:
        atlas.coverage = None
        atlas.to_maps = []
        if is_draft:
            return
        gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        for number, heading in enumerate(_directions()):
            light = ShadowLight("directional", position=(), heading=tuple(heading), cutoff=0)
            (shadow_view,) = scene_views(light, gpu.render_list, atlas.CELL)
            # The maps are too coarse to show more than a draft's triangles.
            draw_depths(gpu, atlas.target_for(number), shadow_view.view, is_draft=True, keeps_shapes=False)
            atlas.to_maps.append(shadow_view.to_map)
        atlas.coverage = coverage
    atlas.block.write((np.array(atlas.to_maps) @ np.linalg.inv(view.matrix)).astype(np.float32))


def _directions() -> Array:
    """A Fibonacci spiral, which covers a hemisphere evenly, with each direction followed by its opposite."""
    steps = np.arange(OCCLUSION_MAPS // 2)
    y = (steps + 0.5) / len(steps)
    turns = steps * np.pi * (3 - 5**0.5)
    upper = np.column_stack([np.sqrt(1 - y**2) * np.cos(turns), y, np.sqrt(1 - y**2) * np.sin(turns)])
    return np.stack([upper, -upper], axis=1).reshape(-1, 3)
