"""One frame as a list of passes. The package's docstring has the diagram."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import moderngl
import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import TargetPool, Targets, begin, usable_samples
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.culling import warn_if_all_is_culled
from viewer.gpu.meshes.scissor import Rectangle, bounding_rectangle, scissored
from viewer.gpu.passes import post
from viewer.gpu.passes.background import draw_background
from viewer.gpu.passes.depth_complexity import Round, draft_rounds, plan_rounds
from viewer.gpu.passes.occlusion import draw_occlusion
from viewer.gpu.passes.opaque import draw_opaque, resolves_itself
from viewer.gpu.passes.overlays import SURFACE_OFFSET, draw_overlays
from viewer.gpu.passes.shadows import draw_shadows
from viewer.gpu.passes.transparent import draw_transparent
from viewer.gpu.tiles import Tile, tiles_for, tiles_of
from viewer.gpu.view import View
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.scene import Scene, is_traced, shown_environment

if TYPE_CHECKING:
    from viewer.gpu.pathtracer.tracer import Tracer

_MAX_BACKGROUNDS = 256  # that are remembered; each pane of a sweep may have its own


class Options(NamedTuple):
    is_draft: bool = False  # simplified meshes, with no anti-aliasing and no tracing
    needs_radiance: bool = False  # whether `hdr` will be read, and not only `ldr`
    trace_seconds: float | None = None  # stop tracing after this long; the next call goes on from there


class Result(NamedTuple):
    targets: Targets
    progress: float = 1.0  # the fraction of its samples that a traced picture has


class Pipeline:
    """Every method needs its context to be current."""

    def __init__(self, context: moderngl.Context, samples: int, max_reorder_triangles: int) -> None:
        self.context, self.samples = context, usable_samples(context, samples)
        self.targets = TargetPool(context)
        self._max_reorder_triangles = max_reorder_triangles
        self._tracer: Tracer | None = None
        self._background: dict[object, Array] = {}

    @cached_property
    def gpu(self) -> GpuScene:
        return GpuScene(self.context, self._max_reorder_triangles)

    def render(self, loaded: LoadedScene, view: View, options: Options) -> Result:
        scene, brdf = loaded.scene, loaded.brdf
        self.gpu.upload(loaded)
        if not options.is_draft:
            warn_if_all_is_culled(loaded, view)
        if is_traced(scene) and not options.is_draft:
            return self._trace(view, options)
        targets = self.targets.get(view.size, 1 if options.is_draft else self.samples)
        has_transparency = bool(self.gpu.transparent_draws)
        is_blended = has_transparency or scene.wireframe or scene.normal_lines
        is_checked = brdf and brdf.is_users
        is_toned = scene.exposure or scene.tone_mapping != "none"
        if targets.samples == 1 and not (options.needs_radiance or is_blended or is_checked or is_toned):
            # With nothing to average or blend, each surface applies the display transform itself.
            self._prepare(view, options)
            self._rasterise(view, targets, targets.ldr)
            return Result(targets)
        # Outside the models' rectangle there is only the background, so nothing need be drawn or resolved.
        is_whole = shown_environment(scene) or scene.normal_lines
        rectangle = (0, 0, *view.size) if is_whole else bounding_rectangle(self.gpu.draws, view)
        self._clear(targets.ldr, targets)
        if options.needs_radiance or is_checked or has_transparency:
            self._clear(targets.hdr, targets)
        self._prepare(view, options)
        if has_transparency:
            self._blend(view, targets, rectangle, options.is_draft)
        else:
            output = targets.hdr if targets.samples == 1 or resolves_itself(self.gpu) else targets.msaa
            with scissored(rectangle, output):
                self._rasterise(view, targets, output)
                if output is not targets.hdr:
                    self.context.copy_framebuffer(targets.hdr, output)  # the resolve
        post.check_users_brdf(self.gpu, targets)
        with scissored(rectangle, targets.ldr):
            post.draw_post(self.gpu, targets, scene)
        return Result(targets)

    def _prepare(self, view: View, options: Options) -> None:
        """The passes that look through other views, and then the camera's."""
        draw_shadows(self.gpu, view, options.is_draft)
        draw_occlusion(self.gpu, view, options.is_draft)
        self.gpu.set_camera(view, options.is_draft)

    def _clear(self, output: moderngl.Framebuffer, targets: Targets) -> None:
        scene = self.gpu.scene
        r, g, b = self.display_color(scene) / 255 if output is targets.ldr else scene.background
        begin(output, (0, 0, 0, 0) if scene.transparent else (r, g, b, 1.0))

    def _rasterise(
        self, view: View, targets: Targets, output: moderngl.Framebuffer, rounds: Sequence[Round] = ()
    ) -> None:
        gpu = self.gpu
        self._clear(output, targets)
        draw_background(gpu, targets, output)
        self.context.polygon_offset = SURFACE_OFFSET if gpu.scene.wireframe else (0.0, 0.0)
        draw_opaque(gpu, targets, output)
        draw_transparent(gpu, targets, rounds)
        self.context.polygon_offset = 0.0, 0.0
        draw_overlays(gpu, output, view)

    def _blend(self, view: View, targets: Targets, rectangle: Rectangle, is_draft: bool) -> None:
        """OpenGL 3.3 cannot peel a pixel's samples apart, so each sample gets a whole, shifted picture."""
        gpu, count, single = self.gpu, targets.samples, self.targets.get(view.size, 1)
        # N-rooks sampling: one sample in each row and each column of the pixel.
        rows = np.argsort(np.argsort((np.arange(count) * 0.618 + 0.3) % 1))
        shifts = (np.column_stack([np.arange(count), rows]) + 0.5) / count - 0.5
        sample_views = [view.part(x, y, view.size) for x, y in shifts] if count > 1 else [view]
        rounds = draft_rounds(gpu, view) if is_draft else plan_rounds(gpu, single, view, sample_views)
        if count == 1:
            with scissored(rectangle, targets.hdr):
                self._rasterise(view, targets, targets.hdr, rounds)
            return
        self._clear(single.hdr, single)  # glass may look outside the rectangle
        with scissored(rectangle, targets.hdr, single.hdr):
            begin(targets.hdr)
            for shifted in sample_views:
                gpu.set_camera(shifted)
                self._rasterise(shifted, single, single.hdr, rounds)
                targets.hdr.use()
                post.blend_add(self.context)
                post.blit(self.gpu, single.hdr_texture, 1 / count)

    def _trace(self, view: View, options: Options) -> Result:
        from viewer.gpu.pathtracer.denoise import check_denoiser, denoise
        from viewer.gpu.pathtracer.tracer import Tracer

        if is_denoised := (trace := self.gpu.scene.trace) and trace.denoise:
            check_denoiser(self.gpu.scene._name)
        if (brdf := self.gpu.brdf) and brdf.is_shade:
            raise InputError(f"{brdf.path}: shade() is not a BRDF, so it has no meaning for the path tracer.")
        self._tracer = self._tracer or Tracer(self.gpu, is_jittered=self.samples > 1)
        film = self._tracer.film(view)
        if options.trace_seconds is not None and film.is_new:  # something to see until the first paths arrive
            self._prepare(view, options)
            self._rasterise(view, film.targets, film.targets.hdr, draft_rounds(self.gpu, view))
        progress = self._tracer.accumulate(film, options.trace_seconds)
        if is_denoised and film.is_done:
            denoise(self.gpu, film.targets, view)
        post.draw_post(self.gpu, film.targets, self.gpu.scene)
        return Result(film.targets, progress)

    def display_color(self, scene: Scene) -> Array:
        """The background colour's three bytes."""
        key = scene.background, scene.exposure, scene.tone_mapping, scene.show
        if key not in self._background:
            if len(self._background) >= _MAX_BACKGROUNDS:
                self._background.clear()
            self._background[key] = post.display_color(self.gpu, scene)
        return self._background[key]

    def tiles(self, loaded: LoadedScene, view: View, options: Options) -> list[Tile]:
        if options.is_draft:
            return tiles_of(self.context, view, 1)
        return tiles_for(self.context, loaded, view, self.samples)

    def release(self) -> None:
        """Keep nothing: no shader, no buffer and no OpenGL state. The next picture starts afresh."""
        context = self.context
        release(self._tracer, vars(self).pop("gpu", None), self.targets)
        self._tracer, self._background = None, {}
        context.wireframe, context.depth_func, context.polygon_offset = False, "<", (0.0, 0.0)
