"""The shadow pass: depth as each light sees it. A map is drawn again only when what it shows has changed."""

import math
from dataclasses import replace
from functools import cache

import moderngl
import numpy as np

from viewer.base.arrays import Array
from viewer.geometry.lattice import Lattice, lattice
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import begin, depth_only
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import render_all
from viewer.gpu.programs import uniforms
from viewer.gpu.shadows.atlas import FIRST_CASCADE, MAPS_PER_LIGHT, LightMaps
from viewer.gpu.shadows.views import ShadowLight, ShadowView, cascade_views, may_need_cascades, scene_views
from viewer.gpu.steps import Step
from viewer.gpu.surroundings import lattice_uniforms
from viewer.gpu.view import View
from viewer.prepare.coverage import coverage_of
from viewer.scene.light import Light

_PREPASS_SIZE = 128, 128
_LAMP_POINTS = 16  # on each area light, in a step or a draft. More would make each one's map smaller
_UNREFINED_LAMP_POINTS = 64


def draw_shadows(gpu: GpuScene, view: View, is_draft: bool, step: Step | None) -> None:
    """It looks through the lights' views, so the camera's must be set afterwards."""
    points = lattice(_LAMP_POINTS if is_draft else _UNREFINED_LAMP_POINTS)
    if step:
        points = lattice(_LAMP_POINTS, step.number, step.total)
    if any(light.type == "area" for light in gpu.scene.lights):
        gpu.lighting_inputs |= lattice_uniforms("lamp", points) | {"lamp_map_columns": _columns(points)}
    lights = [
        _shadow_light(light, view, points) for light in gpu.scene.lights if light.shadows and light.enabled
    ]
    if not (lights and gpu.draws):
        return
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    atlas = gpu.shadow_atlas
    fitted = _fit_maps(gpu, lights, view.whole or view, is_draft)
    target = atlas.target_for(len(fitted), has_cascades=any(maps.cascades for maps in fitted))
    packed = np.zeros((len(fitted), MAPS_PER_LIGHT, 4 * uniforms.SHADOW_MAP.rows), np.float32)
    view_to_world = np.linalg.inv(view.matrix)
    for slot, maps in enumerate(fitted):
        for number, shadow_view in maps.numbered():
            corner = atlas.corner_of(slot, number)
            side = shadow_view.view.size[0]
            if number not in maps.drawn:
                _draw_map(gpu, target, corner, maps.light, shadow_view, is_draft)
                maps.drawn.add(number)
            packed[slot, number] = uniforms.SHADOW_MAP.pack(
                to_map=shadow_view.to_map @ view_to_world,
                focus_depth=shadow_view.focus_depth,
                atlas_centre=np.add(corner, side / 2) / target.size,
                atlas_half_size=np.divide(side / 2, target.size),
                texel_size=2 / side,
                is_perspective=maps.light.type != "directional",
                is_cube=len(maps.views) > 1,
                cascade_count=len(maps.cascades),
            )
    atlas.block.write(packed)


def _draw_map(
    gpu: GpuScene,
    target: moderngl.Framebuffer,
    corner: tuple[int, int],
    light: ShadowLight,
    shadow_view: ShadowView,
    is_draft: bool,
) -> None:
    """An area light has a grid of small ones in its place, each from another of its points."""
    side = shadow_view.view.size[0]
    if not light.points:
        target.viewport = target.scissor = *corner, side, side
        gpu.set_view(shadow_view.view, is_draft)
        _draw_depths(gpu, target)
        return
    budget = triangles_for(side // 4 if is_draft else side)
    for number, offset in enumerate((2 * light.points.points - 1) @ light.half_sides):
        row, column = divmod(number, _columns(light.points))
        target.viewport = target.scissor = corner[0] + column * side, corner[1] + row * side, side, side
        gpu.set_view(shadow_view.seen_from(offset), is_draft=True, budget=budget)
        _draw_depths(gpu, target)


def _columns(points: Lattice | None) -> int:
    return math.ceil(math.sqrt(points.size)) if points else 1


def triangles_for(side: int) -> int:
    """About as many as a map with that side can show. For a grid of maps, heavier meshes are simplified."""
    return int(0.4 * side**2)


def _draw_depths(gpu: GpuScene, target: moderngl.Framebuffer) -> None:
    begin(target)
    render_all(gpu.draws, lambda draw: gpu.depth_program(draw, "raster/shadow_map.frag"))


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
            views = scene_views(light, render_list, 2 * atlas.cell // _columns(light.points))
            maps = atlas.lights[slot] = LightMaps(light, is_draft, views)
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
        gpu.set_view(small, is_draft)
        _draw_depths(gpu, target)
        stored = np.frombuffer(texture.read(), np.float32).reshape(_PREPASS_SIZE[::-1])
    finally:
        release(target, texture, *target.color_attachments)
    rows, columns = np.nonzero((stored > 0) & (stored < 1))
    depths = stored[rows, columns].astype(float) * view.scene_scale
    return small.points_at(np.column_stack([columns + 0.5, rows + 0.5, depths])), view.heights_at(depths)


def _shadow_light(light: Light, view: View, points: Lattice) -> ShadowLight:
    """What its type ignores is left empty, so that changing it redraws nothing."""
    position, heading = map(tuple, light.in_world(view.camera))
    if light.type == "area":
        return ShadowLight("area", position, (), 0, tuple(map(tuple, light.half_sides(view.camera))), points)
    return ShadowLight(
        light.type,
        () if light.type == "directional" else position,
        () if light.type == "point" else heading,
        light.cutoff if light.type == "spot" else 0,
    )
