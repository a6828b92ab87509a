"""Shadow maps in one atlas. Each is drawn again only when what it depends on has changed.

A light's part of the atlas is 5 x 2 cells: 3 x 2 for its cube map, or 2 x 2 of them for its single map,
and 2 x 2 for its cascades. Those last are left out until some light needs them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import moderngl
import numpy as np

from viewer import limits
from viewer.arrays import Array
from viewer.gpu import uniforms
from viewer.gpu.context import release
from viewer.gpu.shadow_views import (
    MAX_CASCADES,
    ShadowLight,
    ShadowView,
    cascade_views,
    may_need_cascades,
    scene_views,
)
from viewer.gpu.targets import begin, depth_only
from viewer.gpu.view import View
from viewer.render_list import RenderList
from viewer.scene.light import Light

MAPS_PER_LIGHT = 6 + MAX_CASCADES

_CELL = 1024  # texels a side
_PREPASS_SIZE = 128, 128

DrawDepths = Callable[[View], None]


@dataclass
class _LightMaps:
    light: ShadowLight
    is_draft: bool
    views: list[ShadowView]
    is_drawn: bool = False
    cascades: list[ShadowView] = field(default_factory=list)
    cascades_for: object = None  # the camera that they were fitted to
    are_cascades_drawn: bool = False


class ShadowMaps:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._cell = min(_CELL, context.info["GL_MAX_TEXTURE_SIZE"] // 10)
        self._records = np.zeros((limits.SHADOWS, MAPS_PER_LIGHT), uniforms.SHADOW_MAP)
        self._block = context.buffer(self._records, dynamic=True)
        self._atlas: moderngl.Framebuffer | None = None
        self._room = 0, 0  # the count of lights that the atlas holds, and the columns of cells for each
        self._asset: object = None
        self._lights: dict[int, _LightMaps] = {}

    def update(
        self, lights: tuple[Light, ...], render_list: RenderList, view: View, draw: DrawDepths, is_draft: bool
    ) -> None:
        self._block.bind_to_uniform_block(uniforms.BINDINGS["Shadows"])
        shadow_lights = [_shadow_light(light, view) for light in lights if light.shadows and light.enabled]
        if not (shadow_lights and render_list.batches):
            return
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        fitted = self._fit(shadow_lights, render_list, view.whole or view, draw, is_draft)
        atlas = self._atlas_for(len(fitted), 5 if any(maps.cascades for maps in fitted) else 3)
        from_view = np.linalg.inv(view.matrix)
        for slot, maps in enumerate(fitted):
            left, top = slot % 2 * self._room[1], slot // 2 * 2
            places = [(i, left + i % 3, top + i // 3, maps.is_drawn) for i in range(len(maps.views))]
            places += [
                (6 + i, left + 3 + i % 2, top + i // 2, maps.are_cascades_drawn)
                for i in range(len(maps.cascades))
            ]
            for shadow_view, (index, column, row, is_drawn) in zip(
                maps.views + maps.cascades, places, strict=True
            ):
                corner, side = np.array([column, row]) * self._cell, shadow_view.view.size[0]
                if not is_drawn:
                    self._draw_map(
                        atlas, (int(corner[0]), int(corner[1]), side, side), shadow_view.view, draw
                    )
                self._records[slot, index] = uniforms.record(
                    uniforms.SHADOW_MAP,
                    to_map=(shadow_view.to_map @ from_view).ravel(),
                    atlas_centre=(corner + side / 2) / atlas.size,
                    atlas_half_size=np.divide(side / 2, atlas.size),
                    texel_size=2 / side,
                    is_perspective=maps.light.type != "directional",
                    is_cube=len(maps.views) > 1,
                    cascade_count=len(maps.cascades),
                )[0]
            maps.is_drawn = maps.are_cascades_drawn = True
        self._block.write(self._records)
        atlas.depth_attachment.use(uniforms.UNITS["shadow_atlas"])  # type: ignore[union-attr]

    def _fit(
        self,
        shadow_lights: list[ShadowLight],
        render_list: RenderList,
        view: View,
        draw: DrawDepths,
        is_draft: bool,
    ) -> list[_LightMaps]:
        surfaces = (batch.surface for batch in render_list.batches)
        geometry = (
            render_list.geometry_key,
            [(s.material.opacity, s.alpha_map, s.alpha_cutoff, s.is_blended) for s in surfaces],
        )
        if geometry != self._asset:
            self._asset, self._lights = geometry, {}
        visible = cache(lambda: self._visible_points(view, draw))
        for slot, light in enumerate(shadow_lights):
            maps = self._lights.get(slot)
            if not maps or maps.light != light or maps.is_draft > is_draft:
                maps = self._lights[slot] = _LightMaps(
                    light, is_draft, scene_views(light, render_list, 2 * self._cell)
                )
            if maps.cascades_for != (camera := (view.camera, view.size, is_draft)):
                maps.cascades, maps.cascades_for, maps.are_cascades_drawn = [], camera, False
                if may_need_cascades(maps.views, view):
                    maps.cascades = cascade_views(light, render_list, maps.views, *visible(), self._cell)
        return [self._lights[slot] for slot in range(len(shadow_lights))]

    def _visible_points(self, view: View, draw: DrawDepths) -> tuple[Array, Array]:
        """Points that the camera sees, from a small depth pre-pass, and the picture's height at each."""
        small, texture = replace(view, size=_PREPASS_SIZE), self._context.depth_texture(_PREPASS_SIZE)
        target = depth_only(self._context, texture)
        try:
            begin(target)
            draw(small)
            stored = np.frombuffer(texture.read(), np.float32).reshape(_PREPASS_SIZE[::-1])
        finally:
            release(target, texture, *target.color_attachments)
        rows, columns = np.nonzero((stored > 0) & (stored < 1))
        depths = stored[rows, columns].astype(float) * view.scene_scale
        return small.points_at(np.column_stack([columns + 0.5, rows + 0.5, depths])), view.heights_at(depths)

    def _atlas_for(self, count: int, cells_across: int) -> moderngl.Framebuffer:
        if self._atlas is None or count > self._room[0] or cells_across > self._room[1]:
            self._release_atlas()
            columns, rows = min(count, 2), (count + 1) // 2
            texture = self._context.depth_texture(
                (columns * cells_across * self._cell, rows * 2 * self._cell)
            )
            self._atlas, self._room = depth_only(self._context, texture), (columns * rows, cells_across)
        return self._atlas

    def _draw_map(
        self, atlas: moderngl.Framebuffer, rectangle: tuple[int, int, int, int], view: View, draw: DrawDepths
    ) -> None:
        atlas.viewport = atlas.scissor = rectangle
        begin(atlas)
        draw(view)

    def _release_atlas(self) -> None:
        if self._atlas:
            release(*self._atlas.color_attachments, self._atlas.depth_attachment, self._atlas)
        self._atlas = None
        for maps in self._lights.values():
            maps.is_drawn = maps.are_cascades_drawn = False

    def release(self) -> None:
        self._release_atlas()
        self._block.release()


def _shadow_light(light: Light, view: View) -> ShadowLight:
    position, heading = map(tuple, light.in_world(view.camera))
    is_spot = light.type == "spot"
    return ShadowLight(
        light.type,
        position * (light.type != "directional"),
        heading * (light.type != "point"),
        light.cutoff * is_spot,
    )
