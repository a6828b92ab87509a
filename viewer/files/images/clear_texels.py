"""Alpha bleeding: filtering mixes a texel with its neighbours, so those with no alpha must look like them."""

import numpy as np

from viewer.base.arrays import Array
from viewer.content.materials.surface_material import MAP_SLOTS, SurfaceMaterial
from viewer.content.materials.texture import Bitmap


class ClearTexelFiller:
    """Materials that share an image share the filled one too."""

    def __init__(self) -> None:
        self._filled: dict[tuple[Bitmap, Bitmap], Bitmap] = {}

    def __call__(self, surface: SurfaceMaterial) -> SurfaceMaterial:
        alpha = surface.alpha_map
        if surface.is_opaque or not alpha:
            return surface
        for slot, texture in surface.maps.items():
            is_aligned = (texture.uv_set, texture.transform) == (alpha.uv_set, alpha.transform)
            if (
                MAP_SLOTS[slot].is_srgb
                and is_aligned
                and texture.bitmap.pixels.shape == alpha.bitmap.pixels.shape
            ):
                key = texture.bitmap, alpha.bitmap
                if key not in self._filled:
                    self._filled[key] = _filled(*key)
                surface = surface.with_maps({slot: texture.showing(self._filled[key])})
        return surface


def _filled(color: Bitmap, alpha: Bitmap) -> Bitmap:
    is_visible = alpha.pixels[..., 3] > 0
    if is_visible.all() or not is_visible.any():
        return color
    pixels = _push_pull(color.pixels, is_visible)
    pixels[..., 3] = color.pixels[..., 3]
    return Bitmap(pixels, color.name)


def _push_pull(pixels: Array, is_known: Array) -> Array:
    """Gortler et al. 1996: halve the image, averaging only what is known, and fill the gaps from the half."""
    from PIL import Image

    pixels = pixels.copy()
    if is_known.all():
        return pixels
    pixels[..., 3] = 255 * is_known.view(np.uint8)
    half = np.asarray(Image.fromarray(pixels).reduce(2))  # Pillow weights the mean by alpha
    coarse = _push_pull(half, half[..., 3] > 0).view(np.uint32).repeat(2, 0).repeat(2, 1)
    np.copyto(pixels.view(np.uint32), coarse[: len(pixels), : pixels.shape[1]], where=~is_known[..., None])
    return pixels
