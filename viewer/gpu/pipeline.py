"""One frame as a list of passes. The package's docstring has the diagram."""

import time
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

import moderngl

from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.gpu.frame_plan import FramePlan, plan_frame
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import TargetPool, Targets, begin, usable_samples
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.culling import warn_if_all_is_culled
from viewer.gpu.meshes.scissor import scissored
from viewer.gpu.passes import post
from viewer.gpu.passes.accumulation import AccumulationBuffer
from viewer.gpu.passes.background import draw_background
from viewer.gpu.passes.depth_complexity import Round, plan_rounds
from viewer.gpu.passes.guides import draw_axes, draw_grid
from viewer.gpu.passes.lighting import prepare_lighting
from viewer.gpu.passes.opaque import draw_opaque
from viewer.gpu.passes.overlays import SURFACE_OFFSET, draw_overlays
from viewer.gpu.passes.shadow_floor import draw_shadow_floor
from viewer.gpu.passes.transparent import draw_transparent
from viewer.gpu.quality import Quality
from viewer.gpu.steps import Step, steps_of
from viewer.gpu.tiles import Tile, tiles_for, tiles_of
from viewer.gpu.view import View
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.drawn import clear_color, is_refined
from viewer.scene.scene import Scene, is_traced

if TYPE_CHECKING:
    from viewer.gpu.pathtracer.tracer import Tracer

_DISPLAY_KEYS = attrgetter(
    "background", "exact_background", "exposure", "tone_mapping", "gamma_correction", "show"
)
_MAX_BACKGROUNDS = 256  # that are remembered; each pane of a sweep may have its own


class Result(NamedTuple):
    targets: Targets
    progress: float = 1.0  # the fraction of its samples that a refined or traced picture has


class Pipeline:
    """Every method needs its context to be current."""

    def __init__(self, context: moderngl.Context, samples: int, max_reorder_triangles: int) -> None:
        self.context = context
        self.samples = usable_samples(context, samples)
        self.targets = TargetPool(context)
        self._max_reorder_triangles = max_reorder_triangles
        self._tracer: Tracer | None = None
        self._accumulation: AccumulationBuffer | None = None
        self._background: dict[object, Array] = {}

    @cached_property
    def gpu(self) -> GpuScene:
        return GpuScene(self.context, self._max_reorder_triangles)

    def render(self, loaded: LoadedScene, view: View, quality: Quality) -> Result:
        progress = 0.0 if is_refined(loaded.scene) and not quality.is_draft else 1.0
        loaded = quality.applied(loaded)
        self.gpu.upload(loaded)
        if not quality.is_draft:
            warn_if_all_is_culled(loaded, view)
        if is_traced(loaded.scene) and not quality.is_draft:
            return self._trace(loaded, view, quality)
        if is_refined(loaded.scene):
            return self._refine(loaded, view, quality.seconds)
        plan = plan_frame(loaded, view, self.samples, quality)
        targets = self.targets.get(view.size, plan.samples)
        self._rasterise(plan, view, targets, quality.is_draft)
        return Result(targets, progress)

    def render_tiled(self, loaded: LoadedScene, view: View, quality: Quality) -> Result:
        """As `render`, with the tiles of a large picture joined on the GPU. Only `ldr` holds it."""
        is_gradual = is_traced(loaded.scene) or is_refined(quality.applied(loaded).scene)
        tiles = self.tiles(loaded, view, quality)
        if is_gradual or len(tiles) == 1:  # a tile cannot be taken up again
            return self.render(loaded, view, quality)
        for tile, rows, columns in tiles:
            drawn, progress = self.render(loaded, tile, quality)
            whole = self.targets.get(view.size, 1)
            left, top = map(int, tile.corner)
            with scissored((columns.start, rows.start, len(columns), len(rows)), whole.ldr):
                whole.ldr.use()
                self.context.enable_only(moderngl.NOTHING)
                post.blit(self.gpu, drawn.ldr_texture, origin=(left, top))
        return Result(whole, progress)

    def _rasterise(self, plan: FramePlan, view: View, targets: Targets, is_draft: bool) -> None:
        gpu = self.gpu
        # An accumulated picture draws each of its samples into targets of their own.
        drawn = self.targets.get(view.size, 1) if plan.is_accumulated else targets
        output = getattr(drawn, plan.output)

        self._clear_outside(plan, targets, drawn)
        prepare_lighting(gpu, view, is_draft)
        rounds = plan_rounds(gpu, drawn, view, plan.sample_views, is_draft)
        with scissored(plan.rectangle, output):
            for number, sample_view in enumerate(plan.sample_views):
                if plan.is_accumulated:
                    gpu.set_camera(sample_view)
                self._draw_surfaces(plan, sample_view, drawn, output, rounds)
                if plan.is_accumulated:
                    post.accumulate(gpu, targets, drawn, plan.rectangle, number)
            if plan.output == "msaa":
                self.context.copy_framebuffer(targets.hdr, output)  # the resolve
        if plan.output != "ldr":
            post.check_users_brdf(gpu, targets, plan.rectangle)
            with scissored(plan.rectangle, targets.ldr):
                post.draw_post(gpu, targets, gpu.scene)

    def _refine(self, loaded: LoadedScene, view: View, seconds: float | None) -> Result:
        """Draw steps for about that long, and at least one; or else all that are left."""
        gpu = self.gpu
        deadline = time.perf_counter() + (float("inf") if seconds is None else seconds)
        plan = plan_frame(loaded, view, 1, Quality(needs_radiance=True))
        buffer = self._accumulation_for(loaded, view)
        drawn = self.targets.get(view.size, 1)
        if not buffer.progress:
            self._clear_outside(plan, buffer.targets, buffer.targets)
        self._clear(drawn.hdr, drawn)  # glass may look outside the rectangle
        while buffer.steps:
            self._draw_step(plan, buffer.steps[0], view, drawn)
            buffer.add(gpu, drawn, plan.rectangle)
            diagnostics.progress("Refining", buffer.progress)
            if seconds is not None:
                self.context.finish()  # or the clock would count only the sending
            if time.perf_counter() >= deadline:
                break
        with scissored(plan.rectangle, buffer.targets.ldr):
            post.draw_accumulated(gpu, buffer.targets, buffer.progress)
        return Result(buffer.targets, buffer.progress)

    def _accumulation_for(self, loaded: LoadedScene, view: View) -> AccumulationBuffer:
        """It goes on with its picture, if that is this one and is not finished."""
        buffer = self._accumulation
        if not buffer or buffer.targets.size != view.size:
            release(buffer)
            buffer = self._accumulation = AccumulationBuffer(self.context, view.size)
        key = loaded, view.camera, view.corner
        if not buffer.steps or buffer.key != key:
            buffer.start(key, steps_of(loaded.scene, self.samples))
        return buffer

    def _draw_step(self, plan: FramePlan, step: Step, view: View, drawn: Targets) -> None:
        gpu = self.gpu
        view = step.shifted(view)
        prepare_lighting(gpu, view, step=step)
        rounds = plan_rounds(gpu, drawn, view, [view], is_draft=False)
        with scissored(plan.rectangle, drawn.hdr):
            self._draw_surfaces(plan, view, drawn, drawn.hdr, rounds)
        post.check_users_brdf(gpu, drawn, plan.rectangle)

    def _draw_surfaces(
        self,
        plan: FramePlan,
        view: View,
        targets: Targets,
        output: moderngl.Framebuffer,
        rounds: Sequence[Round],
    ) -> None:
        gpu = self.gpu
        self._clear(output, targets)
        draw_background(gpu, targets, output)
        self.context.polygon_offset = SURFACE_OFFSET if gpu.has_wireframe else (0.0, 0.0)
        draw_opaque(gpu, targets, output, plan.deferred)
        draw_shadow_floor(gpu, output, view)
        draw_grid(gpu, output, view)
        draw_transparent(gpu, targets, rounds)
        self.context.polygon_offset = 0.0, 0.0
        draw_overlays(gpu, output, view)
        draw_axes(gpu, output, view)

    def _clear_outside(self, plan: FramePlan, targets: Targets, drawn: Targets) -> None:
        """What is read beyond the plan's rectangle must hold the background."""
        if plan.output != "ldr":
            self._clear(targets.ldr, targets)
        if plan.reads_hdr:
            self._clear(targets.hdr, targets)
        if plan.is_accumulated:  # glass may look outside the rectangle
            self._clear(drawn.hdr, drawn)

    def _clear(self, output: moderngl.Framebuffer, targets: Targets) -> None:
        scene = self.gpu.scene
        if output is targets.ldr and not scene.transparent:
            r, g, b = self.display_color(scene) / 255
            begin(output, (r, g, b, 1.0))
        else:
            begin(output, clear_color(scene))

    def _trace(self, loaded: LoadedScene, view: View, quality: Quality) -> Result:
        from viewer.gpu.pathtracer.denoise import check_denoiser, denoise
        from viewer.gpu.pathtracer.tracer import Tracer

        scene = loaded.scene
        brdf = loaded.brdf
        is_denoised = scene.trace and scene.trace.denoise
        if is_denoised:
            check_denoiser(scene._name)
        if brdf and brdf.is_shade:
            raise InputError(f"{brdf.path}: shade() is not a BRDF, so it has no meaning for the path tracer.")
        self._tracer = self._tracer or Tracer(self.gpu, is_jittered=self.samples > 1)
        film = self._tracer.film(view)
        if quality.seconds is not None and film.is_new:  # something to see until the first paths arrive
            prepare_lighting(self.gpu, view)
            rounds = plan_rounds(self.gpu, film.targets, view, [view], is_draft=True)
            self._draw_surfaces(
                plan_frame(loaded, view, 1, quality), view, film.targets, film.targets.hdr, rounds
            )
        progress = self._tracer.accumulate(film, quality.seconds)
        if is_denoised and film.is_done:
            denoise(self.gpu, film.targets, view)
        post.draw_post(self.gpu, film.targets, scene)
        return Result(film.targets, progress)

    def display_color(self, scene: Scene) -> Array:
        """The background colour's three bytes."""
        key = _DISPLAY_KEYS(scene)
        if key not in self._background:
            if len(self._background) >= _MAX_BACKGROUNDS:
                self._background.clear()
            self._background[key] = post.display_color(self.gpu, scene)
        return self._background[key]

    def tiles(self, loaded: LoadedScene, view: View, quality: Quality) -> list[Tile]:
        if quality.is_draft:
            return tiles_of(self.context, view, 1)
        return tiles_for(self.context, quality.applied(loaded), view, self.samples)

    def release(self) -> None:
        """Keep nothing: no shader, no buffer and no OpenGL state. The next picture starts afresh."""
        context = self.context
        release(self._tracer, self._accumulation, vars(self).pop("gpu", None), self.targets)
        self._tracer = None
        self._accumulation = None
        self._background = {}
        context.wireframe = False
        context.depth_func = "<"
        context.polygon_offset = (0.0, 0.0)
