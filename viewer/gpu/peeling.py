"""Transparent surfaces by depth peeling (Mammen 1989): each pass finds the farthest that are left."""

import moderngl

from viewer import feedback, limits
from viewer.gpu import blocks, programs
from viewer.gpu.buffers import Draw
from viewer.gpu.programs import Macros
from viewer.gpu.stage import Stage
from viewer.gpu.targets import Targets


def draw_transparent(
    stage: Stage, draws: list[Draw], targets: Targets, macros: Macros, query: moderngl.Query
) -> None:
    """Over the opaque surfaces, which `targets.radiance` holds."""
    context = stage.context

    def draw_all_before(depths: moderngl.Texture) -> int:
        depths.use(blocks.UNITS["peeled_depths"])
        with query:
            for draw in draws:
                draw.render(stage.program(draw, "surface.frag", macros))
        return query.samples

    peeled = targets.depths
    for number in range(limits.TRANSPARENT_LAYERS):
        layer, depths = targets.peels[number % 2]
        layer.use()
        layer.clear(depth=0.0)
        context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        context.depth_func = ">"
        found = draw_all_before(peeled)
        context.depth_func = "<"
        if not found:
            return
        targets.radiance.use()
        context.enable_only(moderngl.PROGRAM_POINT_SIZE)
        stage.blend_over()
        stage.cover(programs.SCALED, radiance=targets.peel_colors, scale=1.0)
        peeled = depths
    if draw_all_before(peeled):
        feedback.warn(
            f"More than {limits.TRANSPARENT_LAYERS} transparent surfaces overlap, "
            "so the nearest are blended in no order."
        )
