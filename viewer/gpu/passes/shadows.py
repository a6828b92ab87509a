"""The shadow pass: depth as each light sees it. A map is drawn again only when what it shows has changed."""

from dataclasses import replace
from functools import cache

import moderngl
import numpy as np

from viewer.base.arrays import Array
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import begin, depth_only
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import render_all
from viewer.gpu.programs import uniforms
from viewer.gpu.shadows.atlas import FIRST_CASCADE, MAPS_PER_LIGHT, LightMaps
from viewer.gpu.shadows.views import ShadowLight, cascade_views, may_need_cascades, scene_views
from viewer.gpu.view import View
from viewer.prepare.coverage import coverage_of
from viewer.scene.light import Light

_PREPASS_SIZE = 128, 128


def draw_shadows(gpu: GpuScene, view: View, is_draft: bool = False) -> None:
    """It looks through the lights' views, so the camera's must be set afterwards."""
    lights = [_shadow_light(light, view) for light in gpu.scene.lights if light.shadows and light.enabled]
    if not (lights and gpu.draws):
        return
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    atlas = gpu.shadow_atlas
    fitted = _fit_maps(gpu, lights, view.whole or view, is_draft)
    target = atlas.target_for(len(fitted), has_cascades=any(maps.cascades for maps in fitted))
    packed = np.zeros((len(fitted), MAPS_PER_LIGHT, 4 * uniforms.SHADOW_MAP.rows), np.float32)
    view_to_world = np.linalg.inv(view.matrix)
    for slot, maps in enumerate(fitted):
        for number, (light_view, to_map) in maps.numbered():
            corner = atlas.corner_of(slot, number)
            side = light_view.size[0]
            if number not in maps.drawn:
                target.viewport = target.scissor = *corner, side, side
                draw_depths(gpu, target, light_view, is_draft)
                maps.drawn.add(number)
            packed[slot, number] = uniforms.SHADOW_MAP.pack(
                to_map=to_map @ view_to_world,
                atlas_centre=np.add(corner, side / 2) / target.size,
                atlas_half_size=np.divide(side / 2, target.size),
                texel_size=2 / side,
                is_perspective=maps.light.type != "directional",
                is_cube=len(maps.views) > 1,
                cascade_count=len(maps.cascades),
            )
    atlas.block.write(packed)


def draw_depths(
    gpu: GpuScene, target: moderngl.Framebuffer, view: View, is_draft: bool, keeps_shapes: bool = True
) -> None:
    begin(target)
    gpu.set_view(view, is_draft, keeps_shapes=keeps_shapes)
    render_all(gpu.draws, lambda draw: gpu.unlit_mesh_program(draw, "raster/shadow_map.frag"))


def _fit_maps(gpu: GpuScene, lights: list[ShadowLight], view: View, is_draft: bool) -> list[LightMaps]:
    """Each light's views: those of the last frame where they still hold."""
    atlas = gpu.shadow_atlas
    render_list = gpu.render_list
    coverage = coverage_of(render_list, gpu.brdf)
    if atlas.coverage != coverage:
        atlas.coverage = coverage
        atlas.lights = {}
    visible_points = cache(lambda: _visible_points(gpu, view, is_draft))
    for slot, light in enumerate(lights):
        maps = atlas.lights.get(slot)
        if not maps or maps.light != light or (maps.is_draft and not is_draft):
            maps = atlas.lights[slot] = LightMaps(
                light, is_draft, scene_views(light, render_list, 2 * atlas.cell)
            )
        camera = view.camera, view.size, is_draft
        if maps.cascades_key != camera:
            maps.cascades = []
            maps.drawn &= set(range(FIRST_CASCADE))
            if light.type != "area" and may_need_cascades(maps.views, view):
                maps.cascades = cascade_views(light, render_list, maps.views, *visible_points(), atlas.cell)
            maps.cascades_key = camera
    return [atlas.lights[slot] for slot in range(len(lights))]


def _visible_points(gpu: GpuScene, view: View, is_draft: bool) -> tuple[Array, Array]:
    """Points that the camera sees, from a small depth pre-pass, and the picture's height at each."""
    small = replace(view, size=_PREPASS_SIZE)
    texture = gpu.context.depth_texture(_PREPASS_SIZE)
    target = depth_only(gpu.context, texture)
    try:
        draw_depths(gpu, target, small, is_draft)
        stored = np.frombuffer(texture.read(), np.float32).reshape(_PREPASS_SIZE[::-1])
    finally:
        release(target, texture, *target.color_attachments)
    rows, columns = np.nonzero((stored > 0) & (stored < 1))
    depths = stored[rows, columns].astype(float) * view.scene_scale
    return small.points_at(np.column_stack([columns + 0.5, rows + 0.5, depths])), view.heights_at(depths)


def _shadow_light(light: Light, view: View) -> ShadowLight:
    """What its type ignores is left empty, so that changing it redraws nothing."""
    position, heading = map(tuple, light.in_world(view.camera))
    return ShadowLight(
        light.type,
        () if light.type == "directional" else position,
        () if light.type in ("point", "area") else heading,
        light.cutoff if light.type == "spot" else 0,
    )
