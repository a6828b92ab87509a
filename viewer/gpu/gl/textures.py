"""Bitmaps on the GPU, mipmapped."""

import moderngl
import numpy as np

from viewer.base import diagnostics
from viewer.content.materials.texture import Texture

_GL_SRGB8_ALPHA8 = 0x8C43


def texture_key(texture: Texture, is_srgb: bool) -> tuple[object, ...]:
    """Textures with the same key share an upload."""
    return texture.bitmap, is_srgb, texture.wrap, texture.smooth, texture.min_filter


def upload_texture(context: moderngl.Context, texture: Texture, is_srgb: bool) -> moderngl.Texture:
    pixels = texture.bitmap.pixels
    # moderngl has no switch for mirrored repeat, so the image is laid beside its reflection;
    # `uv_scale` is the other half of that.
    for axis, wrap in zip((1, 0), texture.wrap, strict=True):
        if wrap == "mirror":
            pixels = np.concatenate([pixels, np.flip(pixels, axis)], axis)
    most = context.info["GL_MAX_TEXTURE_SIZE"]
    height, width = pixels.shape[:2]
    if max(width, height) > most:
        from PIL import Image

        width = min(width, most)
        height = min(height, most)
        pixels = np.asarray(Image.fromarray(pixels).resize((width, height), Image.Resampling.BOX))
        diagnostics.warn(
            f"{texture.bitmap.name} is too large for this OpenGL, so it is scaled down to {width}x{height}."
        )
    # An sRGB format decodes before it filters, so mipmaps and blends are made in linear light.
    encoding = _GL_SRGB8_ALPHA8 if is_srgb else None
    uploaded = context.texture((width, height), 4, np.ascontiguousarray(pixels), internal_format=encoding)
    uploaded.build_mipmaps()
    uploaded.filter = (
        getattr(moderngl, texture.min_filter),
        moderngl.LINEAR if texture.smooth else moderngl.NEAREST,
    )
    uploaded.repeat_x, uploaded.repeat_y = (wrap != "clamp" for wrap in texture.wrap)
    return uploaded


def uv_scale(texture: Texture) -> list[list[float]]:
    """What the rows of a texture's transform are multiplied by, for the image that was uploaded."""
    return [[0.5 if wrap == "mirror" else 1.0] for wrap in texture.wrap]
