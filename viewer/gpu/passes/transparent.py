"""The transparent pass: depth peeling (Mammen 1989), from back to front.

Each round finds, at every pixel, the farthest surface that is nearer than the last round's. That layer is
lit and blended over the picture, so the order is right even where meshes intersect.
"""

import itertools

import moderngl
import numpy as np

from viewer import diagnostics, limits
from viewer.gpu.draw_calls import DrawCall
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.post import blend_over, blit
from viewer.gpu.targets import Targets, begin
from viewer.gpu.variants import macros
from viewer.gpu.view import View
from viewer.scene.scene import reflection_of


def draw_transparent(gpu: GpuScene, targets: Targets, view: View, query: moderngl.Query) -> None:
    """Over the opaque surfaces, which `targets.hdr` holds with one sample a pixel."""
    if not (draws := [draw for draw in gpu.draws if draw.batch.surface.is_transparent]):
        return
    context, rectangle, peeled = gpu.context, _bounding_rectangle(draws, view), targets.depth
    has_glass = reflection_of(gpu.scene) == "ggx" and any(
        draw.batch.surface.extensions.transmission for draw in draws
    )

    def draw_all(fragment: str, is_overflow: bool = False) -> None:
        for draw in draws:
            program = gpu.lit_mesh_program(draw, fragment, macros(PEEL_OVERFLOW=is_overflow))
            program.set(peeled_depth=peeled, behind=targets.hdr_texture)
            draw.render(program)

    try:
        for number in itertools.count():
            layer, layer_depth = targets.peel_layers[number % 2]
            layer.scissor = rectangle
            begin(layer, depth=0)
            context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
            context.depth_func = ">"
            with query:
                draw_all("raster/depth_peel.frag")
            if not query.samples:
                return
            if has_glass:  # it shows the picture so far, which rough glass blurs
                targets.hdr_texture.build_mipmaps()
                targets.hdr_texture.repeat_x = targets.hdr_texture.repeat_y = False
            context.depth_func = "=="  # only the layer that was found is lit
            draw_all("raster/forward.frag")

            targets.hdr.scissor = rectangle
            targets.hdr.use()
            context.enable_only(moderngl.PROGRAM_POINT_SIZE)
            blend_over(context)
            if number == limits.TRANSPARENT_LAYERS:
                diagnostics.warn(
                    f"More than {number} transparent surfaces overlap, so the nearest are blended unsorted."
                )
                draw_all("raster/forward.frag", is_overflow=True)
                return
            blit(gpu, targets.peel_color)
            peeled = layer_depth
    finally:
        context.depth_func, targets.hdr.scissor = "<", (0, 0, *view.size)


def _bounding_rectangle(draws: list[DrawCall], view: View) -> tuple[int, int, int, int]:
    """The pixels that the draws can touch: left, top, width and height."""
    seen = view.pixels_of(np.concatenate([draw.batch.corners.reshape(-1, 3) for draw in draws]))
    if seen[:, 2].min() <= view.near:
        return 0, 0, *view.size
    low, high = (
        np.clip(end, 0, view.size).astype(int)
        for end in (seen[:, :2].min(0) - view.max_point_size, seen[:, :2].max(0) + view.max_point_size)
    )
    return int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1])
