"""Transparent surfaces by depth peeling (Mammen 1989): each pass finds the farthest that are left."""

import itertools
from collections.abc import Callable

import moderngl
import numpy as np

from viewer import diagnostics, limits
from viewer.gpu import programs, uniforms
from viewer.gpu.buffers import DrawCall
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.programs import Macros
from viewer.gpu.targets import Targets, begin
from viewer.gpu.view import View


def _box_round(draws: list[DrawCall], view: View) -> tuple[int, int, int, int]:
    """The pixels that the draws can touch: left, top, width and height."""
    seen = view.pixels_of(np.concatenate([draw.batch.corners.reshape(-1, 3) for draw in draws]))
    if seen[:, 2].min() <= view.near:
        return 0, 0, *view.size
    low, high = (
        np.clip(end, 0, view.size).astype(int)
        for end in (seen[:, :2].min(0) - view.max_point_size, seen[:, :2].max(0) + view.max_point_size)
    )
    return int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1])


def draw_transparent(
    gpu: GpuScene, draws: list[DrawCall], targets: Targets, view: View, macros: Macros, query: moderngl.Query
) -> None:
    """Over the opaque surfaces, which `targets.radiance` holds."""
    context, box = gpu.context, _box_round(draws, view)

    def draw_all(fragment: str, is_left_over: bool = False) -> None:
        for draw in draws:
            draw.render(gpu.program(draw, fragment, (*macros, ("PEEL_OVERFLOW", is_left_over))))

    def over_the_picture(paint: Callable[[], None]) -> None:
        targets.radiance.use()
        context.enable_only(moderngl.PROGRAM_POINT_SIZE)
        gpu.blend_over()
        context.scissor = box
        try:
            paint()
        finally:
            context.scissor = None

    peeled = targets.depths
    for number in itertools.count():
        layer, depths = targets.peels[number % 2]
        layer.scissor = box
        begin(layer, depth=0)
        peeled.use(uniforms.UNITS["peeled_depths"])
        context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        try:
            context.depth_func = ">"
            with query:
                draw_all("raster/depth_peel.frag")
            if not query.samples:
                return
            context.depth_func = "=="
            draw_all("raster/forward.frag")
        finally:
            context.depth_func = "<"
        if number == limits.TRANSPARENT_LAYERS:
            diagnostics.warn(
                f"More than {number} transparent surfaces overlap, so the nearest are blended in no order."
            )
            over_the_picture(lambda: draw_all("raster/forward.frag", is_left_over=True))
            return
        over_the_picture(
            lambda: gpu.draw_fullscreen(programs.SCALED, radiance=targets.peel_colors, scale=1.0)
        )
        peeled = depths
