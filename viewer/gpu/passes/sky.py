"""The sky pass: it picks the axes along which the sky is sampled, and draws an occlusion map along each.

An unrefined picture always has the same axes, so their maps are redrawn only when a mesh moves. Each step of
a refined picture has axes of its own, most of them where the environment is bright.
"""

from functools import cache
from typing import Any

import moderngl
import numpy as np

from viewer.base.arrays import Array, vec3
from viewer.content.environment.sky_axes import SkyAxes, even_axes
from viewer.geometry import transforms
from viewer.geometry.lattice import lattice
from viewer.gpu.gl.targets import begin
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.post import blending_max
from viewer.gpu.passes.shadows import triangles_for
from viewer.gpu.programs.macros import MAX_SKY_AXES, macros
from viewer.gpu.shadows.occlusion_atlas import OcclusionAtlas
from viewer.gpu.steps import Budget, Step
from viewer.gpu.surroundings import environment_axes
from viewer.gpu.view import View, framed
from viewer.prepare.coverage import coverage_of
from viewer.scene.camera import Camera

_ENVIRONMENT_AXES = Budget(per_pass=14, min_per_step=32, max_per_step=MAX_SKY_AXES)
_OCCLUSION_AXES = _ENVIRONMENT_AXES._replace(per_pass=24)  # with no BRDF to evaluate, an axis costs less
_DRAFT_AXES = 16
_SIDE = 256  # of a map, in texels; a refined picture's grow with its height
_TEXELS_A_PIXEL = 0.375
_BIAS = 0.5  # in texels; what is twice as far above a surface hides it fully
_SIMPLIFIED_BIAS = 0.9  # a simplified mesh bridges the hollows of the whole one
_MARGIN = 1.03  # a map sees a little past the models, for the bias and the shift
_SHIFTS = np.sqrt([2, 3, 5])  # irrational, so that their multiples never repeat

Sphere = tuple[Array, float]


def draw_sky(gpu: GpuScene, view: View, is_draft: bool, step: Step | None) -> None:
    """It looks through other views, so the camera's must be set afterwards."""
    scene = gpu.scene
    if not (gpu.draws and (scene.ambient_occlusion or (step and scene.environment))):
        return
    axes = _axes(gpu, view, step)
    gpu.sky_block.write(_packed(axes, view))
    count = len(axes.directions)
    if scene.ambient_occlusion:
        atlases = gpu.occlusion_atlases
        side = max(_SIDE, int(_TEXELS_A_PIXEL * view.whole_size[1])) if step else _SIDE
        atlas = atlases.of_step(step, count * side**2) if step else atlases.unrefined
        sphere = _sphere(gpu, side, step)
        key = coverage_of(gpu.render_list, gpu.brdf), axes.directions.tobytes(), side
        if atlas.key != key and not is_draft:
            atlas.key = None
            _draw_maps(gpu, atlas, axes.directions, side, sphere)
            atlas.key = key
        if atlas.key != key:  # a draft draws no new maps, and goes without
            count = 0
        gpu.lighting_inputs |= _map_uniforms(sphere, view)
        gpu.lighting_inputs |= {"occlusion_atlas": atlas.texture, "occlusion_bias": atlas.bias}
    gpu.lighting_inputs["sky_axis_count"] = min(count, _DRAFT_AXES) if is_draft else count


def _axes(gpu: GpuScene, view: View, step: Step | None) -> SkyAxes:
    """With their directions in the world."""
    if not step:
        return _unrefined_axes()
    if not gpu.environment.map:
        return even_axes(step.samples(_OCCLUSION_AXES).points)
    axes = gpu.environment.map.axis_sampler.axes(step.samples(_ENVIRONMENT_AXES).points)
    to_world = environment_axes(gpu.scene, gpu.render_list.up, view)
    return axes._replace(directions=axes.directions @ to_world)


@cache
def _unrefined_axes() -> SkyAxes:
    """The first part alone serves a draft."""
    parts = MAX_SKY_AXES // _DRAFT_AXES
    return even_axes(np.concatenate([lattice(_DRAFT_AXES, part, parts).points for part in range(parts)]))


def _packed(axes: SkyAxes, view: View) -> Array:
    """The uniform block Sky."""
    block = np.zeros((3, MAX_SKY_AXES, 4), np.float32)
    count = len(axes.directions)
    block[0, :count, :3] = axes.directions @ view.camera.axes.T * axes.solid_angles[:, None]
    block[1, :count, :3] = axes.ahead
    block[2, :count, :3] = axes.behind
    return block


def _sphere(gpu: GpuScene, side: int, step: Step | None) -> Sphere:
    """What the maps show. Each step shifts it by part of a texel, so that the steps' grids differ."""
    centre, radius = gpu.render_list.occluder_sphere
    shift = (step.number if step else 0) * _SHIFTS % 1
    return centre + shift * 2 * radius / side, _MARGIN * radius


def _map_uniforms(sphere: Sphere, view: View) -> dict[str, Any]:
    centre, radius = sphere
    return {"occlusion_sphere": (*transforms.apply(view.matrix, centre[None])[0], radius / view.scene_scale)}


def _draw_maps(gpu: GpuScene, atlas: OcclusionAtlas, directions: Array, side: int, sphere: Sphere) -> None:
    atlas.resize(len(directions), side)
    view = _overview(sphere, atlas.side)
    gpu.set_view(view, is_draft=True, budget=triangles_for(atlas.side), keeps_shapes=False)
    atlas.bias = _SIMPLIFIED_BIAS if gpu.is_simplified else _BIAS
    axes = [tuple(axis) for axis in directions @ view.camera.axes.T]
    thresholds = lattice(len(axes)).points[:, 1]  # a surface is in as large a share of the maps as it hides
    begin(atlas.target)
    with blending_max(gpu.context):
        gpu.context.enable(moderngl.PROGRAM_POINT_SIZE)
        for draw in gpu.draws:
            switches = macros(WRITE_OCCLUSION_MAP=True)
            program = gpu.depth_program(draw, "raster/occlusion_map.frag", switches)
            program.set(is_single_sided=draw.batch.is_single_sided, **_map_uniforms(sphere, view))
            for number, axis in enumerate(axes):
                atlas.select(number)
                program.set(drawn_axis=axis, drawn_number=number, threshold=thresholds[number])
                draw.render_both_sides(program)


def _overview(sphere: Sphere, side: int) -> View:
    """The space that the meshes are drawn in. It has the maps' scale, which sizes points and lines."""
    centre, radius = sphere
    width = 2 * radius
    position = centre + np.array([0, 0, width])
    camera = Camera(position=vec3(position), target=vec3(centre), projection="orthographic", height=width)
    return framed(camera, (side, side), width, transforms.orthographic(1, 1, 0, 2), (0, 2 * width), 0)
