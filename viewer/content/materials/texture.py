"""Images, and how a surface reads them."""

from dataclasses import dataclass, replace
from typing import Literal

from viewer.base.arrays import Array, Vec3

Wrap = Literal["repeat", "clamp", "mirror"]


@dataclass(frozen=True, eq=False)
class Bitmap:
    """8-bit RGBA pixels, top row first. Textures that share one share its upload."""

    pixels: Array
    name: str
    linear_pixels: Array | None = None  # of a floating-point image, whose `pixels` are encoded as sRGB

    @property
    def as_data(self) -> "Bitmap":
        """For a map that holds numbers and not colours."""
        return self if self.linear_pixels is None else Bitmap(self.linear_pixels, self.name)


@dataclass(frozen=True)
class Texture:
    """A bitmap and the way to read it. (0, 0) is its top left corner."""

    bitmap: Bitmap
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
    smooth: bool = True  # when it is magnified
    min_filter: str = "LINEAR_MIPMAP_LINEAR"  # OpenGL's name, for when it is minified
    uv_set: int = 0
    transform: tuple[Vec3, Vec3] = ((1, 0, 0), (0, 1, 0))  # rows that multiply (u, v, 1)

    def showing(self, bitmap: Bitmap) -> "Texture":
        return replace(self, bitmap=bitmap)
