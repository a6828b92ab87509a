"""Cutting a large picture into tiles that fit the driver's limits and a modest amount of GPU memory."""

import math
from itertools import product
from typing import NamedTuple

import moderngl
import numpy as np

from viewer.base import diagnostics
from viewer.content.materials.brdf import supports_extensions
from viewer.gpu.gl.targets import max_side
from viewer.gpu.view import View
from viewer.prepare.batch import Batch
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.drawn import is_refined
from viewer.scene.scene import is_traced

_MAX_PIXELS = 4096 * 2304
_MAX_SAMPLES = 2**24  # each has a float colour and a depth: 20 bytes
_TILE_SIDE = 2048

_MAX_REFRACTED_PIXELS = 4 * _MAX_PIXELS  # glass looks across the picture, so it is worth more memory
_DENOISER_REACH = 128  # pixels; half of its network's receptive field, rounded up


class Tile(NamedTuple):
    view: View  # of the tile and its margin
    rows: range  # of the whole picture, without the margin
    columns: range


def _refracts(loaded: LoadedScene) -> bool:
    """Whether glass shows a bent and blurred view of the picture behind it."""
    return supports_extensions(loaded.brdf) and bool(_glass(loaded))


def _glass(loaded: LoadedScene) -> list[Batch]:
    return [batch for batch in loaded.render_list.batches if batch.surface.extensions.transmission]


def _refraction_reach(loaded: LoadedScene, view: View) -> float:
    """In pixels: how far from itself a pixel of glass may look. See transmission.glsl."""
    height = view.size[1]
    nearest = np.array([max(view.depths[0], view.near)])
    pixel_size = view.heights_at(nearest)[0] / height
    reach = 0.0
    for batch in _glass(loaded):
        scale = np.linalg.norm(batch.to_world[:, :3, :3], axis=1).max() / batch.mesh.to_source[0, 0]
        offset = batch.surface.extensions.thickness * scale / pixel_size
        blur = 2 * height ** (batch.surface.material.roughness or 0)
        reach = max(reach, offset + blur)
    return reach


def tiles_for(context: moderngl.Context, loaded: LoadedScene, view: View, samples: int) -> list[Tile]:
    """Tiles that overlap by as much as a pixel of this scene depends on its neighbours."""
    scene = loaded.scene
    if is_traced(scene):
        is_denoised = scene.trace and scene.trace.denoise
        return tiles_of(context, view, 1, _DENOISER_REACH if is_denoised else 0)
    if not _refracts(loaded):
        return tiles_of(context, view, 1 if is_refined(scene) else samples)
    if _fits(context, view, _MAX_REFRACTED_PIXELS):  # glass is drawn with no multisampling
        return [_whole(view)]
    reach = _refraction_reach(loaded, view)
    most = min(_TILE_SIDE, max_side(context) // 4)
    if reach > most:
        diagnostics.warn(
            f"{scene._name}: a picture this large is drawn in tiles, and its glass may show a seam "
            "between them; a smaller or a path-traced picture has none."
        )
    # With a power of two, the mipmaps that blur rough glass line up from tile to tile.
    return _cut(context, view, _TILE_SIDE, min(2 ** math.ceil(math.log2(reach)), most))


def tiles_of(context: moderngl.Context, view: View, samples: int, overlap: int = 0) -> list[Tile]:
    if _fits(context, view, min(_MAX_PIXELS, _MAX_SAMPLES // samples)):
        return [_whole(view)]
    return _cut(context, view, min(_TILE_SIDE, math.isqrt(_MAX_SAMPLES // samples)), overlap)


def _fits(context: moderngl.Context, view: View, max_pixels: int) -> bool:
    width, height = view.size
    return max(width, height) <= max_side(context) and width * height <= max_pixels


def _whole(view: View) -> Tile:
    width, height = view.size
    return Tile(view, range(height), range(width))


def _equal_share(length: int, most: int) -> int:
    share = math.ceil(length / math.ceil(length / most))
    return share + share % 2


def _cut(context: moderngl.Context, view: View, longest_side: int, overlap: int) -> list[Tile]:
    width, height = view.size
    # OpenGL drops a point whose centre is outside the viewport, so tiles overlap by the largest's radius.
    margin = max(overlap, 2 * int(view.widest_point / 4 + 1))
    # Even sides keep the 2x2 pixel quads, and with them the derivatives, where the whole picture has them.
    side = min(longest_side, max_side(context) - 2 * margin) & ~1
    # Equal tiles waste the least, but those that look at their neighbours must keep to a power of two.
    across, down = (min(length, side if overlap else _equal_share(length, side)) for length in view.size)
    return [
        Tile(
            view.part(left - margin, top - margin, (across + 2 * margin, down + 2 * margin)),
            range(height)[top : top + down],
            range(width)[left : left + across],
        )
        for top, left in product(range(0, height, down), range(0, width, across))
    ]
