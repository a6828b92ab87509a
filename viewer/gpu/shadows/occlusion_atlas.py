"""The texture that holds an occlusion map for each axis of the sky. shaders/lighting/sky.glsl reads it."""

import math

import moderngl

from viewer.gpu.gl.context import release
from viewer.gpu.programs.macros import OCCLUSION_COLUMNS
from viewer.gpu.steps import Step

_MAX_TEXELS = 2**26  # in all of a refined picture's atlases; each takes four bytes


class OcclusionAtlas:
    """Square maps in a grid. A texel holds how far the models reach toward each end of the map's axis."""

    def __init__(self, context: moderngl.Context) -> None:
        self.texture = context.texture((1, 1), 2, dtype="nu2")
        self.target = context.framebuffer(self.texture)
        self.side = 1  # of a map, in texels
        self.bias = 0.0  # that the maps need, in texels
        self.key: object = None  # of what the maps show
        self._context = context

    def resize(self, count: int, side: int) -> None:
        rows = math.ceil(count / OCCLUSION_COLUMNS)
        longest = self._context.info["GL_MAX_TEXTURE_SIZE"]
        self.side = min(side, math.isqrt(_MAX_TEXELS // count), longest // max(rows, OCCLUSION_COLUMNS))
        size = OCCLUSION_COLUMNS * self.side, rows * self.side
        if size != self.texture.size:
            self.release()
            self.texture = self._context.texture(size, 2, dtype="nu2")
            self.texture.filter = moderngl.NEAREST, moderngl.NEAREST
            self.target = self._context.framebuffer(self.texture)

    def select(self, number: int) -> None:
        """Draw into that map from now on."""
        row, column = divmod(number, OCCLUSION_COLUMNS)
        self.target.viewport = column * self.side, row * self.side, self.side, self.side

    def release(self) -> None:
        release(self.target, self.texture)


class OcclusionAtlases:
    """One for the unrefined picture. If they fit, one for each step too, so that a new view draws no maps."""

    def __init__(self, context: moderngl.Context) -> None:
        self.unrefined = OcclusionAtlas(context)
        self._of_steps: list[OcclusionAtlas] = []
        self._context = context

    def of_step(self, step: Step, texels: int) -> OcclusionAtlas:
        """Given the texels that each step needs."""
        kept = step.total if step.total * texels <= _MAX_TEXELS else 1
        while len(self._of_steps) > kept:
            self._of_steps.pop().release()
        while len(self._of_steps) < kept:
            self._of_steps.append(OcclusionAtlas(self._context))
        return self._of_steps[step.number % kept]

    def release(self) -> None:
        release(self.unrefined, *self._of_steps)
