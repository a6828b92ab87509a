"""The framebuffers of one picture."""

from functools import cached_property
from typing import Any, TypeVar

import moderngl
import numpy as np

from viewer import diagnostics, limits
from viewer.arrays import Array
from viewer.errors import InputError
from viewer.gpu.context import release

DEFAULT_SIZE = (1280, 720)
DEFAULT_SAMPLES = 4

_Owned = TypeVar("_Owned", moderngl.Texture, moderngl.Renderbuffer, moderngl.Framebuffer)


def check_picture(size: Any, samples: Any) -> None:
    def is_count(value: Any) -> bool:
        return isinstance(value, int | np.integer) and not isinstance(value, bool) and bool(value > 0)

    if not (isinstance(size, tuple | list | np.ndarray) and len(size) == 2 and all(map(is_count, size))):
        raise InputError(f"The size must be a width and a height in whole pixels, not {size!r}.")
    if not is_count(samples):
        raise InputError(f"samples must be a whole number from 1 up, not {samples!r}.")
    width, height = map(int, size)
    if max(width, height) > limits.PICTURE_SIDE or width * height > limits.PICTURE_PIXELS:
        raise InputError(
            f"A picture of size {width}x{height} is over the limit of {limits.PICTURE_SIDE:,} pixels a side "
            f"and {limits.PICTURE_PIXELS:,} in all."
        )


def max_side(context: moderngl.Context) -> int:
    return min(context.info["GL_MAX_RENDERBUFFER_SIZE"], context.info["GL_MAX_TEXTURE_SIZE"])


def begin(
    target: moderngl.Framebuffer, color: tuple[float, float, float, float] = (0, 0, 0, 0), depth: float = 1
) -> None:
    """Cleared before it is in use, it would be cut by the last framebuffer's scissor."""
    target.use()
    target.clear(color=color, depth=depth)


def depth_only(context: moderngl.Context, depths: moderngl.Texture) -> moderngl.Framebuffer:
    """A framebuffer that draws depth alone. Release its colour attachment with it.

    OpenGL 3.3 calls one with no colour incomplete unless its read buffer is GL_NONE, which moderngl
    cannot set. So it gets a byte a pixel that is never written.
    """
    target = context.framebuffer(context.renderbuffer(depths.size, 1), depths)
    target.color_mask = (False, False, False, False)
    return target


def read(source: moderngl.Framebuffer, components: int, dtype: str, attachment: int = 0) -> Array:
    width, height = source.size
    pixels: Array = np.empty((height, width, components), np.uint8 if dtype == "f1" else np.float32)
    source.read_into(pixels, components=components, dtype=dtype, attachment=attachment)
    return pixels


def usable_samples(context: moderngl.Context, samples: int) -> int:
    """The next power of two, or the largest that the driver has."""
    most = 1 << max(context.max_samples.bit_length() - 1, 0)
    usable = min(1 << (samples - 1).bit_length(), most)
    if usable != samples:
        diagnostics.warn(
            f"This OpenGL takes a power of two of samples a pixel, at most {most}, "
            f"so {usable} are used, not {samples}."
        )
    return usable


class Targets:
    """Surfaces are drawn into `drawn`, averaged into `radiance` and encoded into `color`.

    Each is made when it is first used. Those with one sample a pixel share a depth buffer.
    """

    def __init__(self, context: moderngl.Context, size: tuple[int, int], samples: int) -> None:
        self.size, self.samples = size, samples
        self._context = context
        self._owned: list[Any] = []
        self.depths = self._depths()
        self.color_texture = self._own(context.texture(size, 4))
        self.color = self._framebuffer(self.color_texture)

    def _own(self, made: _Owned) -> _Owned:
        self._owned.append(made)
        return made

    def _floats(self) -> moderngl.Texture:
        return self._own(self._context.texture(self.size, 4, dtype="f4"))

    def _depths(self) -> moderngl.Texture:
        depths = self._own(self._context.depth_texture(self.size))
        depths.compare_func = ""  # read as numbers, not as a shadow map
        return depths

    def _framebuffer(self, *colors: moderngl.Texture) -> moderngl.Framebuffer:
        return self._own(self._context.framebuffer(colors, self.depths))

    radiance_texture = cached_property(_floats)
    normals_and_depths = cached_property(_floats)
    peel_colors = cached_property(_floats)
    tints = cached_property(_floats)

    @cached_property
    def radiance(self) -> moderngl.Framebuffer:
        if self.samples == 1:
            return self._framebuffer(self.radiance_texture)
        return self._own(self._context.framebuffer(self.radiance_texture))  # so that no depth is resolved

    @cached_property
    def drawn(self) -> moderngl.Framebuffer:
        if self.samples == 1:
            return self.radiance
        color = self._own(self._context.renderbuffer(self.size, 4, samples=self.samples, dtype="f4"))
        depth = self._own(self._context.depth_renderbuffer(self.size, samples=self.samples))
        return self._own(self._context.framebuffer(color, depth))

    @cached_property
    def normals(self) -> moderngl.Framebuffer:
        return self._framebuffer(self.normals_and_depths)

    @cached_property
    def sums(self) -> moderngl.Framebuffer:
        """The path tracer's own, so that it may use the others for a preview. Beside the sum, its faults."""
        return self._own(
            self._context.framebuffer([self._floats(), self._own(self._context.texture(self.size, 2))])
        )

    @cached_property
    def distances(self) -> moderngl.Framebuffer:
        return self._framebuffer(self._own(self._context.texture(self.size, 1, dtype="f4")))

    @cached_property
    def tinted_normals(self) -> moderngl.Framebuffer:
        return self._framebuffer(self.normals_and_depths, self.tints)

    @cached_property
    def peels(self) -> list[tuple[moderngl.Framebuffer, moderngl.Texture]]:
        """Two depth buffers, so that a layer can be drawn while the last one's depths are read."""
        pair = self._depths(), self._depths()
        return [(self._own(self._context.framebuffer(self.peel_colors, depths)), depths) for depths in pair]

    def release(self) -> None:
        while self._owned:
            release(self._owned.pop())
