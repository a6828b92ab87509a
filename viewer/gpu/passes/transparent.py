"""The transparent pass: depth peeling (Mammen 1989), from back to front.

Each round finds, at every pixel, the farthest surface that is nearer than the last round's. That layer is
lit and blended over the picture, so the order is right even where meshes intersect.

Asking whether a round found anything would stall the GPU. So a frame has as many rounds as the last one
needed, and two more, of which the GPU may itself skip the empty ones (conditional rendering). The one wait
comes at the end, for the last query: if there were more layers, the frame is drawn again.
"""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import moderngl

from viewer import diagnostics, limits
from viewer.gpu.draw_calls import DrawCall, render_all
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes import deferred
from viewer.gpu.passes.post import blend_over, blit
from viewer.gpu.programs import Program
from viewer.gpu.scissor import bounding_rectangle, scissored
from viewer.gpu.targets import Targets, begin
from viewer.gpu.variants import macros
from viewer.gpu.view import View
from viewer.scene.scene import reflection_of

_FIRST_ROUNDS = 12
_DRAFT_ROUNDS = 1


class Peeler:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._guess = self._rounds = _FIRST_ROUNDS
        self._queries: list[moderngl.Query] = []
        self._used = 0  # of them, in this frame: for each picture, one for each round and one for the rest

    def draw_until_sorted(self, draw: Callable[[], None], is_draft: bool) -> None:
        """`draw` calls `draw_transparent` for each of a frame's pictures. A draft sorts only one layer."""
        while True:
            self._rounds, self._used = _DRAFT_ROUNDS if is_draft else self._guess, 0
            draw()
            if is_draft:
                return
            found = (
                n % (self._rounds + 1) + 1 for n in reversed(range(self._used)) if self._queries[n].samples
            )
            layers = max(found, default=0)
            is_sorted = layers <= self._rounds
            self._guess = min(layers + 2 if is_sorted else 3 * self._rounds, limits.TRANSPARENT_LAYERS)
            if is_sorted:
                return
            if self._rounds == limits.TRANSPARENT_LAYERS:
                diagnostics.warn(
                    f"More than {self._rounds} transparent surfaces overlap, "
                    "so the nearest are blended unsorted."
                )
                return

    def _next_query(self) -> moderngl.Query:
        if self._used == len(self._queries):
            self._queries.append(self._context.query(samples=True))
        self._used += 1
        return self._queries[self._used - 1]

    def draw_transparent(self, gpu: GpuScene, targets: Targets, view: View) -> None:
        """Over the opaque surfaces, which `targets.hdr` holds with one sample a pixel."""
        if not (draws := gpu.transparent_draws):
            return
        heavy = deferred.worth_deferring(gpu, draws) if len(draws) == 1 else None
        is_deferred = bool(
            heavy and not heavy.batch.surface.alpha_cutoff and heavy.batch.surface.material.opacity
        )
        context, peeled, query = self._context, targets.depth, None
        rectangle = bounding_rectangle(draws, view)
        try:
            for number in range(self._rounds):
                layer, depth = targets.peel_layers[number % 2]
                gbuffer = targets.gbuffer(deferred.layers_for(draws[0]), depth) if is_deferred else layer
                with scissored(rectangle, layer, gbuffer, targets.hdr):
                    begin(layer, depth=0)
                    with _if_any_passed(query):
                        gbuffer.use()
                        context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
                        context.depth_func = ">"
                        with (query := self._next_query()):
                            if is_deferred:
                                deferred.fill_gbuffer(gpu, draws[0], gbuffer, peeled_depth=peeled)
                            else:
                                _draw_all(gpu, draws, "raster/depth_peel.frag", targets, peeled)
                    with _if_any_passed(query):
                        if is_deferred:
                            deferred.light_gbuffer(gpu, gbuffer, layer, (), cleared_depth=0)
                        else:
                            _light_layer(gpu, draws, targets, peeled)
                        _blend_into_picture(context, targets)
                        blit(gpu, targets.peel_color)
                peeled = depth
            with _if_any_passed(query), self._next_query():
                _draw_all(gpu, draws, "raster/forward.frag", targets, peeled, is_overflow=True)
        finally:
            context.depth_func = "<"


def _if_any_passed(query: moderngl.Query | None) -> Any:
    """Inside it, the GPU may skip the drawing if that query counted no sample.

    It need not, so a layer is cleared outside it, and drawing an empty one changes nothing.
    """
    return query.crender if query else nullcontext()


def _light_layer(gpu: GpuScene, draws: list[DrawCall], targets: Targets, peeled: moderngl.Texture) -> None:
    if reflection_of(gpu.scene) == "ggx" and any(
        draw.batch.surface.extensions.transmission for draw in draws
    ):
        targets.hdr_texture.build_mipmaps()  # glass shows the picture so far, which rough glass blurs
        targets.hdr_texture.repeat_x = targets.hdr_texture.repeat_y = False
    gpu.context.depth_func = "=="  # only the layer that was found is lit
    _draw_all(gpu, draws, "raster/forward.frag", targets, peeled)


def _blend_into_picture(context: moderngl.Context, targets: Targets) -> None:
    targets.hdr.use()
    context.enable_only(moderngl.PROGRAM_POINT_SIZE)
    blend_over(context)


def _draw_all(
    gpu: GpuScene,
    draws: list[DrawCall],
    fragment: str,
    targets: Targets,
    peeled: moderngl.Texture,
    is_overflow: bool = False,
) -> None:
    def program_of(draw: DrawCall) -> Program:
        program = gpu.lit_mesh_program(draw, fragment, macros(PEEL_OVERFLOW=is_overflow))
        program.set(peeled_depth=peeled, behind=targets.hdr_texture)
        return program

    render_all(draws, program_of)
