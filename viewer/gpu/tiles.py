"""Cutting a large picture into tiles that fit the driver's limits and a modest amount of GPU memory."""

import math
from itertools import product
from typing import NamedTuple

import moderngl

from viewer.gpu.targets import max_side
from viewer.gpu.view import View

_MAX_PIXELS = 4096 * 2304
_MAX_SAMPLES = 2**24  # each has a float colour and a depth: 20 bytes
_TILE_SIDE = 2048


class Tile(NamedTuple):
    view: View  # of the tile and its margin
    rows: range  # of the whole picture, without the margin
    columns: range


def tiles_of(context: moderngl.Context, view: View, samples: int) -> list[Tile]:
    (width, height), limit = view.size, max_side(context)
    if max(width, height) <= limit and width * height <= min(_MAX_PIXELS, _MAX_SAMPLES / samples):
        return [Tile(view, range(height), range(width))]
    # OpenGL drops a point whose centre is outside the viewport, so tiles overlap by the largest's radius.
    margin = 2 * int(view.max_point_size / 4 + 1)
    # Even sides keep the 2x2 pixel quads, and with them the derivatives, where the whole picture has them.
    side = min(_TILE_SIDE, math.isqrt(_MAX_SAMPLES // samples), limit - 2 * margin) & ~1
    across, down = min(width, side), min(height, side)
    return [
        Tile(
            view.part(left - margin, top - margin, (across + 2 * margin, down + 2 * margin)),
            range(height)[top : top + down],
            range(width)[left : left + across],
        )
        for top, left in product(range(0, height, down), range(0, width, across))
    ]
