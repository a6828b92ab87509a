"""Shadow maps in one atlas. Each is drawn again only when its light or the geometry has changed."""

from collections.abc import Callable

import moderngl
import numpy as np

from viewer import limits
from viewer.gpu import blocks
from viewer.gpu.context import release
from viewer.gpu.shadow_views import Caster, shadow_views
from viewer.gpu.targets import begin, depth_only
from viewer.gpu.view import View
from viewer.scene.arrays import Array
from viewer.scene.layout import Layout
from viewer.scene.light import Light

_SIDE = 2048  # of a single map. A light's region is half as wide again, for a cube's 3 x 2 faces


class ShadowMaps:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._side = min(_SIDE, context.info["GL_MAX_TEXTURE_SIZE"] // 4)
        self._block = context.buffer(reserve=limits.SHADOWS * blocks.SHADOW.itemsize, dynamic=True)
        self._atlas: tuple[moderngl.Texture, moderngl.Framebuffer] | None = None
        self._room = 0
        self._geometry: object = None
        self._drawn: dict[int, tuple[Caster, bool, Array, list[float]]] = {}

    def update(
        self,
        lights: tuple[Light, ...],
        layout: Layout,
        view: View,
        draw: Callable[[View], None],
        is_draft: bool,
    ) -> None:
        self._block.bind_to_uniform_block(blocks.BINDINGS["Shadows"])
        casters = [_caster(light, view) for light in lights if light.shadows and light.enabled]
        if not (casters and layout.batches):
            return
        texture, atlas = self._atlas_for(len(casters))
        skins = (batch.skin for batch in layout.batches)
        geometry = (
            layout.shape,
            [(s.material.opacity, s.alpha_map, s.alpha_cutoff, s.is_blended) for s in skins],
        )
        if geometry != self._geometry:
            self._geometry, self._drawn = geometry, {}
        records, from_view = np.zeros((len(casters), 20), np.float32), np.linalg.inv(view.matrix)
        for slot, caster in enumerate(casters):
            if slot not in self._drawn or self._drawn[slot][:2] not in ((caster, False), (caster, is_draft)):
                self._drawn[slot] = caster, is_draft, *self._draw_map(atlas, slot, caster, layout, draw)
            records[slot] = [*(self._drawn[slot][2] @ from_view).ravel(), *self._drawn[slot][3]]
        self._block.write(records)
        texture.use(blocks.UNITS["shadow_atlas"])

    def _atlas_for(self, count: int) -> tuple[moderngl.Texture, moderngl.Framebuffer]:
        if self._atlas is None or count > self._room:
            self._release_atlas()
            columns, rows = min(count, 2), (count + 1) // 2
            texture = self._context.depth_texture((columns * self._side * 3 // 2, rows * self._side))
            self._atlas, self._room = (texture, depth_only(self._context, texture)), columns * rows
        return self._atlas

    def _draw_map(
        self,
        atlas: moderngl.Framebuffer,
        slot: int,
        light: Caster,
        layout: Layout,
        draw: Callable[[View], None],
    ) -> tuple[Array, list[float]]:
        views, to_light = shadow_views(light, layout, self._side)
        left, top, side = slot % 2 * self._side * 3 // 2, slot // 2 * self._side, views[0].size[0]
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        for face, view in enumerate(views):
            atlas.viewport = atlas.scissor = left + face % 3 * side, top + face // 3 * side, side, side
            begin(atlas)
            draw(view)
        region = np.divide([[left + side / 2, top + side / 2], [side / 2, side / 2]], atlas.size)
        return to_light, [*region.ravel(), light.type != "directional", len(views) > 1, 2 / side, 0]

    def _release_atlas(self) -> None:
        if self._atlas:
            release(*self._atlas[1].color_attachments, *self._atlas)
        self._atlas, self._drawn = None, {}

    def release(self) -> None:
        self._release_atlas()
        self._block.release()


def _caster(light: Light, view: View) -> Caster:
    position, heading = map(tuple, light.in_world(view.camera))
    is_spot = light.type == "spot"
    return Caster(
        light.type,
        position * (light.type != "directional"),
        heading * (light.type != "point"),
        light.cutoff * is_spot,
    )
