"""The framebuffers of one picture."""

from functools import cached_property
from typing import Any, TypeVar

import moderngl
import numpy as np

from viewer import feedback, limits
from viewer.errors import InputError
from viewer.scene.arrays import Array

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
    most_pixels = limits.PICTURE_SAMPLES // min(samples, DEFAULT_SAMPLES)
    if max(width, height) > limits.PICTURE_SIDE or width * height > most_pixels:
        raise InputError(
            f"A picture of size {width}x{height} is over the limit of {limits.PICTURE_SIDE:,} pixels a side "
            f"and {most_pixels:,} in all with {samples} samples a pixel."
        )


def usable_samples(context: moderngl.Context, samples: int) -> int:
    most = max(context.max_samples, 1)
    if samples > most:
        feedback.warn(f"This OpenGL gives at most {most} samples a pixel, so {most} are used, not {samples}.")
    return min(samples, most)


class Targets:
    """Surfaces are drawn into `drawn`, averaged into `radiance` and encoded into `color`.

    Each is made when it is first used. Those with one sample a pixel share a depth buffer.
    """

    def __init__(self, context: moderngl.Context, size: tuple[int, int], samples: int) -> None:
        most = min(context.info["GL_MAX_RENDERBUFFER_SIZE"], context.info["GL_MAX_TEXTURE_SIZE"])
        if max(size) > most:
            raise InputError(
                f"A picture of size {size[0]}x{size[1]} is over this OpenGL's limit of {most:,}."
            )
        self.size, self.samples = size, samples
        self._context = context
        self._owned: list[Any] = []
        self.depths = self._own(context.depth_texture(size))
        self.color_texture = self._own(context.texture(size, 4))
        self.color = self._framebuffer(self.color_texture)

    def _own(self, made: _Owned) -> _Owned:
        self._owned.append(made)
        return made

    def _floats(self) -> moderngl.Texture:
        return self._own(self._context.texture(self.size, 4, dtype="f4"))

    def _framebuffer(self, *colors: moderngl.Texture) -> moderngl.Framebuffer:
        return self._own(self._context.framebuffer(colors, self.depths))

    radiance_texture = cached_property(_floats)
    normals_and_depths = cached_property(_floats)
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
    def tinted_normals(self) -> moderngl.Framebuffer:
        return self._framebuffer(self.normals_and_depths, self.tints)

    def read_color(self) -> Array:
        return self._read(self.color, np.uint8, "f1")

    def read_radiance(self) -> Array:
        return self._read(self.radiance, np.float32, "f4")

    def _read(self, source: moderngl.Framebuffer, type: type, code: str) -> Array:
        pixels: Array = np.empty((self.size[1], self.size[0], 3), type)
        source.read_into(pixels, components=3, dtype=code)
        return pixels

    def release(self) -> None:
        while self._owned:
            self._owned.pop().release()
