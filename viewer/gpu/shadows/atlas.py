"""One depth texture that holds every shadow map, since a texture for each would use up the texture units.

A light's part of it is 5 x 2 square cells. On the left, 3 x 2 hold its cube map, or 2 x 2 its single map.
On the right, 2 x 2 hold its cascades; those columns are left out until some light needs them.
"""

from dataclasses import dataclass, field

import moderngl

from viewer.base import limits
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import depth_only
from viewer.gpu.programs import uniforms
from viewer.gpu.shadows.views import MAX_CASCADES, ShadowLight, ShadowView
from viewer.prepare.coverage import Coverage

FIRST_CASCADE = 6  # a light's maps are numbered with a cube's faces first
MAPS_PER_LIGHT = FIRST_CASCADE + MAX_CASCADES

_CELL = 1024  # texels a side


@dataclass
class LightMaps:
    """One light's views, and which of them the atlas holds already."""

    light: ShadowLight
    is_draft: bool
    views: list[ShadowView]
    cascades: list[ShadowView] = field(default_factory=list)
    cascades_key: object = None  # the camera that they were fitted to
    drawn: set[int] = field(default_factory=set)

    def numbered(self) -> list[tuple[int, ShadowView]]:
        return [*enumerate(self.views), *enumerate(self.cascades, FIRST_CASCADE)]


class ShadowAtlas:
    def __init__(self, context: moderngl.Context) -> None:
        self.cell = min(_CELL, context.info["GL_MAX_TEXTURE_SIZE"] // 10)
        self.block = context.buffer(reserve=limits.SHADOWS * MAPS_PER_LIGHT * uniforms.SHADOW_MAP.nbytes)
        self.texture: moderngl.Texture | None = None
        self.lights: dict[int, LightMaps] = {}  # by slot
        self.coverage: Coverage | None = None  # of the scene that the maps show
        self._context = context
        self._target: moderngl.Framebuffer | None = None
        self._slots = self._columns_per_light = 0

    def target_for(self, slots: int, has_cascades: bool) -> moderngl.Framebuffer:
        """It grows when it must, which loses what it held."""
        columns_per_light = 5 if has_cascades else 3
        if self._target is None or slots > self._slots or columns_per_light > self._columns_per_light:
            self._release_texture()
            across = min(slots, 2)
            down = (slots + 1) // 2
            self.texture = self._context.depth_texture(
                (across * columns_per_light * self.cell, down * 2 * self.cell)
            )
            self._target = depth_only(self._context, self.texture)
            self._slots = across * down
            self._columns_per_light = columns_per_light
        return self._target

    def corner_of(self, slot: int, number: int) -> tuple[int, int]:
        """Of that map of that light, in texels."""
        cascade = number - FIRST_CASCADE
        column, row = (number % 3, number // 3) if cascade < 0 else (3 + cascade % 2, cascade // 2)
        return (slot % 2 * self._columns_per_light + column) * self.cell, (slot // 2 * 2 + row) * self.cell

    def _release_texture(self) -> None:
        release(self.texture, self._target, *(self._target.color_attachments if self._target else ()))
        self.texture = self._target = None
        for maps in self.lights.values():
            maps.drawn.clear()

    def release(self) -> None:
        self._release_texture()
        self.block.release()
