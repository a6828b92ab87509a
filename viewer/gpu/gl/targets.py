"""The framebuffers of one picture."""

from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import moderngl
import numpy as np

from viewer.base import diagnostics, limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.gpu.gl.context import release

DEFAULT_SIZE = (1280, 720)
DEFAULT_SAMPLES = 4

_POOL_SIZE = 4  # a window's draft, its picture, a tile of that, and one sample of the tile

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


class PeelLayer(NamedTuple):
    depth: moderngl.Texture
    alone: moderngl.Framebuffer  # that depth with `scratch_texture`
    over_picture: moderngl.Framebuffer  # and with `hdr_texture`


class Targets:
    """Surfaces are drawn into `msaa`, resolved into `hdr` as linear radiance, and end in `ldr` as 8-bit sRGB.

    Each is made when it is first used. Those with one sample a pixel share a depth buffer.
    """

    def __init__(self, context: moderngl.Context, size: tuple[int, int], samples: int) -> None:
        self.size = size
        self.samples = samples
        self._context = context
        self._owned: list[Any] = []
        self._gbuffer_layers: list[moderngl.Texture] = []
        self._gbuffers: dict[tuple[int, int], moderngl.Framebuffer] = {}
        self.depth = self._depth_texture()
        self.ldr_texture = self._own(context.texture(size, 4))
        self.ldr = self._framebuffer(self.ldr_texture)

    def _own(self, made: _Owned) -> _Owned:
        self._owned.append(made)
        return made

    def _float_texture(self, components: int = 4) -> moderngl.Texture:
        return self._own(self._context.texture(self.size, components, dtype="f4"))

    def _depth_texture(self) -> moderngl.Texture:
        depth = self._own(self._context.depth_texture(self.size))
        depth.compare_func = ""  # read as numbers, not as a shadow map
        return depth

    def _framebuffer(self, *colors: Any) -> moderngl.Framebuffer:
        return self._own(self._context.framebuffer(colors, self.depth))

    hdr_texture = cached_property(_float_texture)
    scratch_texture = cached_property(_float_texture)
    tone_mapped = cached_property(_float_texture)

    @cached_property
    def hdr(self) -> moderngl.Framebuffer:
        if self.samples == 1:
            return self._framebuffer(self.hdr_texture)
        return self._own(self._context.framebuffer(self.hdr_texture))  # so that no depth is resolved

    @cached_property
    def scratch(self) -> moderngl.Framebuffer:
        return self._own(self._context.framebuffer(self.scratch_texture))

    @cached_property
    def msaa(self) -> moderngl.Framebuffer:
        color = self._own(self._context.renderbuffer(self.size, 4, samples=self.samples, dtype="f4"))
        return self._own(self._context.framebuffer(color, self._msaa_depth))

    @cached_property
    def _msaa_depth(self) -> moderngl.Renderbuffer:
        return self._own(self._context.depth_renderbuffer(self.size, samples=self.samples))

    def gbuffer(self, layers: int, depth: Any = None) -> moderngl.Framebuffer:
        """By default on the depth buffer that surfaces are drawn with."""
        samples = self.samples if self.samples > 1 else 0
        depth = depth or (self._msaa_depth if samples else self.depth)
        while len(self._gbuffer_layers) < layers:
            self._gbuffer_layers.append(
                self._own(self._context.texture(self.size, 4, samples=samples, dtype="f4"))
            )
        key = (layers, depth.glo)
        if key not in self._gbuffers:
            self._gbuffers[key] = self._own(self._context.framebuffer(self._gbuffer_layers[:layers], depth))
        return self._gbuffers[key]

    @cached_property
    def aov_depth_only(self) -> moderngl.Framebuffer:
        return self._framebuffer(self._float_texture(1))

    @cached_property
    def aov(self) -> moderngl.Framebuffer:
        return self._framebuffer(self._float_texture())

    @cached_property
    def aov_with_ids(self) -> moderngl.Framebuffer:
        return self._framebuffer(*self.aov.color_attachments, self._float_texture())

    @cached_property
    def surface_aov(self) -> moderngl.Framebuffer:
        return self._framebuffer(
            *self.aov_with_ids.color_attachments, self._float_texture(), self._float_texture()
        )

    @cached_property
    def peel_layers(self) -> list[PeelLayer]:
        """Two depth buffers, so that a layer can be drawn while the last one's depths are read."""
        colors = self.scratch_texture, self.hdr_texture
        return [
            PeelLayer(depth, *(self._own(self._context.framebuffer(color, depth)) for color in colors))
            for depth in (self._depth_texture(), self._depth_texture())
        ]

    @cached_property
    def count_texture(self) -> moderngl.Texture:
        return self._own(self._context.texture(self.size, 1))

    @cached_property
    def layer_counts(self) -> list[moderngl.Framebuffer]:
        """One for `count_texture`, and one for the max of that over a pixel's samples."""
        colors = self.count_texture, self._own(self._context.texture(self.size, 1))
        return [self._own(self._context.framebuffer(color)) for color in colors]

    @cached_property
    def accumulation(self) -> moderngl.Framebuffer:
        return self._own(self._context.framebuffer([self.hdr_texture, self.tone_mapped]))

    @cached_property
    def path_sums(self) -> moderngl.Framebuffer:
        """The sum of the path tracer's samples, and beside it the faults that it met."""
        faults = self._own(self._context.texture(self.size, 2))
        return self._own(self._context.framebuffer([self._float_texture(), faults]))

    def release(self) -> None:
        while self._owned:
            release(self._owned.pop())


class TargetPool:
    """The targets of the last few sizes and sample counts."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._kept: dict[tuple[tuple[int, int], int], Targets] = {}  # the least recently used first

    def get(self, size: tuple[int, int], samples: int) -> Targets:
        key = size, samples
        self._kept[key] = self._kept.pop(key) if key in self._kept else Targets(self._context, size, samples)
        if len(self._kept) > _POOL_SIZE:
            self._kept.pop(next(iter(self._kept))).release()
        return self._kept[key]

    def release(self) -> None:
        release(*self._kept.values())
        self._kept = {}
