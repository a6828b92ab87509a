"""What exporters mean by what they write, in the formats whose materials are loosely defined."""

from dataclasses import replace

import numpy as np

from viewer.base.arrays import Vec3, normalize
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture
from viewer.files.formats.common.source import Source

_BUMP_SLOPE = 4.0  # of a step from black to white between neighbouring texels
_CHANNELS = {"r": 0, "g": 1, "b": 2, "m": 3}  # as MTL's -imfchan names them
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # its "l"
_GREY_TOLERANCE = 8  # JPEG leaves a grey image's channels this far apart


def believed_ambient(color: Vec3 | None) -> Vec3 | None:
    """Blender writes white for every material, which would turn a black one grey."""
    return None if color == (1, 1, 1) else color


def believing_no_zero_opacity(surfaces: list[SurfaceMaterial], source: Source) -> list[SurfaceMaterial]:
    """If every material of a file is invisible, its exporter counts opacity the other way round."""
    opacities = {surface.material.opacity for surface in surfaces if surface != SurfaceMaterial()}
    if opacities != {0}:
        return surfaces
    source.warn("every material has an opacity of 0, which is taken to mean opaque.")
    return [replace(surface, material=surface.material.replace(opacity=None)) for surface in surfaces]


def with_alpha_map(surface: SurfaceMaterial, texture: Texture | None) -> SurfaceMaterial:
    """For a format that does not say whether alpha cuts out or blends: the image's own values decide."""
    alpha = texture.bitmap.pixels[..., 3] if texture else np.zeros(1)
    if not alpha.any() or alpha.min() >= 250:  # a channel that is unused
        return surface
    partial = np.count_nonzero((alpha > 25) & (alpha < 230))
    clear = np.count_nonzero(alpha <= 25)
    if clear and partial < 0.25 * (alpha.size - clear):  # only the soft edges of a cut-out
        return replace(surface, alpha_map=texture, alpha_cutoff=0.5)
    return replace(surface, alpha_map=texture, is_blended=True)


def one_channel(bitmap: Bitmap, name: str = "", prefers_alpha: bool = False) -> Bitmap:
    """The named channel in all four. With no name, it is the grey, or if preferred any alpha that is used."""
    pixels = bitmap.as_data.pixels
    if name.lower() == "l":
        return Bitmap(
            np.rint(pixels[..., :3] @ _LUMA).astype(np.uint8)[..., None].repeat(4, axis=2), bitmap.name
        )
    channel = _CHANNELS.get(
        name.lower(), 3 if prefers_alpha and not name and pixels[..., 3].min() < 255 else 1
    )
    return Bitmap(pixels[..., channel : channel + 1].repeat(4, axis=2), bitmap.name)


def as_normals(bitmap: Bitmap, channel: str = "") -> Bitmap:
    """A bump map is a normal map in some exporters' files, and in others' a grey map of heights."""
    pixels = bitmap.as_data.pixels
    sample = pixels[:: len(pixels) // 256 + 1, :, :3]
    is_grey = np.mean(np.ptp(sample, axis=2) <= _GREY_TOLERANCE) > 0.95
    is_blue = np.mean(sample[..., 2] >= 127) > 0.9  # as a normal map is, whose normals all point outward
    if is_blue and not is_grey and channel.lower() not in _CHANNELS:
        return bitmap.as_data
    heights = one_channel(bitmap, channel).pixels[..., 0] * np.float32(_BUMP_SLOPE / 255)
    down, across = ((np.roll(heights, -1, axis) - np.roll(heights, 1, axis)) / 2 for axis in (0, 1))
    normals = pixels.copy()
    normals[..., :3] = np.rint(
        127.5 + 127.5 * normalize(np.stack([-across, down, np.ones_like(down)], axis=-1))
    )
    return Bitmap(normals, bitmap.name)
