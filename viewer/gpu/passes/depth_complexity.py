"""Depth complexity: how many transparent surfaces lie on each pixel. It plans the rounds of depth peeling.

Reading the counts back is a frame's one wait for the GPU. Deep layers usually cover few pixels, so each round
is then given only the rectangle, and the meshlets, that still have something to peel.
"""

from collections.abc import Sequence
from typing import NamedTuple

import moderngl
import numpy as np

from viewer.base import diagnostics, limits
from viewer.base.arrays import Array
from viewer.geometry import transforms
from viewer.geometry.meshlets import Runs
from viewer.gpu.gl.targets import Targets, begin, read
from viewer.gpu.gpu_scene import MAX_DRAWS_CULLED, GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall, render_all
from viewer.gpu.meshes.scissor import Rectangle, bounding_rectangle, scissored
from viewer.gpu.passes.post import blend_add, blending_max, blit
from viewer.gpu.view import View

_TILE = 8  # pixels a side
_MIN_MESHLETS = 16  # with fewer, culling them costs more than drawing them


class Round(NamedTuple):
    rectangle: Rectangle
    runs: dict[DrawCall, Runs]  # a draw that is not here is drawn whole
    is_overflow: bool = False  # it blends all that is left, unsorted


def plan_rounds(
    gpu: GpuScene, targets: Targets, view: View, sample_views: Sequence[View], is_draft: bool
) -> list[Round]:
    """They serve each of `sample_views`, which are `view` shifted by less than a pixel."""
    if not gpu.transparent_draws:
        return []
    if is_draft:  # only the farthest layer is sorted, and nothing is counted
        rectangle = bounding_rectangle(gpu.render_list.transparent_batches, view)
        return [Round(rectangle, {}), Round(rectangle, {}, is_overflow=True)]
    counts = _count_layers(gpu, targets, view, sample_views)
    deepest = int(counts.max())
    if deepest > limits.TRANSPARENT_LAYERS:
        diagnostics.warn(
            f"More than {limits.TRANSPARENT_LAYERS} transparent surfaces overlap, "
            "so the nearest are blended unsorted."
        )
    culled = gpu.transparent_draws if len(gpu.transparent_draws) <= MAX_DRAWS_CULLED else []
    spans = {draw: _meshlet_tiles(draw, view) for draw in culled if _is_worth_culling(draw)}
    return [
        _round(counts > number, spans, number == limits.TRANSPARENT_LAYERS)
        for number in range(min(deepest, limits.TRANSPARENT_LAYERS + 1))
    ]


def _count_layers(gpu: GpuScene, targets: Targets, view: View, sample_views: Sequence[View]) -> Array:
    """The max in each tile, over all samples. Layers that something opaque hides are counted too."""
    context = gpu.context
    draws = gpu.transparent_draws
    one, most = targets.layer_counts
    begin(most)
    with scissored(bounding_rectangle(gpu.render_list.transparent_batches, view), one, most):
        for sample_view in sample_views:
            gpu.set_view(sample_view)
            begin(one)
            blend_add(context)
            context.enable(moderngl.PROGRAM_POINT_SIZE)
            # The lit variant has the geometry shader that peeling has, so both cover the same pixels.
            render_all(draws, lambda draw: gpu.lit_mesh_program(draw, "raster/depth_complexity.frag"))
            most.use()
            with blending_max(context):
                blit(gpu, targets.count_texture)
    counts = np.pad(read(most, 1, "f1")[..., 0], [(0, -side % _TILE) for side in view.size[::-1]])
    rows = counts.reshape(-1, _TILE, counts.shape[1]).max(axis=1)
    return rows.reshape(len(rows), -1, _TILE).max(axis=2)


def _is_worth_culling(draw: DrawCall) -> bool:
    return bool(
        draw.meshlets and len(draw.meshlets.centres) >= _MIN_MESHLETS and len(draw.batch.to_world) == 1
    )


def _meshlet_tiles(draw: DrawCall, view: View) -> Array:
    """Rows of left, top, right and bottom: the tiles that each meshlet's box may touch."""
    assert draw.meshlets
    corners = transforms.apply(draw.batch.to_world[0], draw.meshlets.corners)
    seen = view.pixels_of(corners.reshape(-1, 3)).reshape(corners.shape)
    margin = np.where(seen[..., 2:].min(axis=0) > view.near / 2, 1, np.inf)  # or it reaches behind the eye
    first = np.floor((seen[..., :2].min(axis=0) - margin).clip(0, view.size) / _TILE)
    last = np.ceil((seen[..., :2].max(axis=0) + margin).clip(0, view.size) / _TILE)
    return np.hstack([first, last]).T.astype(int)


def _round(is_left: Array, spans: dict[DrawCall, Array], is_overflow: bool) -> Round:
    """Given the tiles that have a layer left."""
    # A summed-area table (Crow 1984) counts those in any rectangle with four look-ups.
    sums = np.pad(is_left.cumsum(axis=0).cumsum(axis=1), (1, 0))
    runs = {
        draw: draw.meshlets.runs(
            sums[bottom, right] - sums[top, right] > sums[bottom, left] - sums[top, left]
        )
        for draw, (left, top, right, bottom) in spans.items()
        if draw.meshlets
    }
    ys, xs = (_TILE * np.flatnonzero(is_left.any(axis=axis)) for axis in (1, 0))
    return Round((xs[0], ys[0], xs[-1] + _TILE - xs[0], ys[-1] + _TILE - ys[0]), runs, is_overflow)
