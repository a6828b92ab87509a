"""Draws a scene. The window, the command line and the library all draw through this."""

from functools import cached_property
from typing import TYPE_CHECKING

import moderngl
import numpy as np

from viewer.arrays import vec3
from viewer.color import to_srgb
from viewer.gpu import programs
from viewer.gpu.brdfs import brdf_of
from viewer.gpu.buffers import DrawCall
from viewer.gpu.context import release
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.transparent import draw_transparent
from viewer.gpu.programs import Macros, Variant
from viewer.gpu.targets import Targets, begin, read, usable_samples
from viewer.gpu.tiles import Tile, tiles_of
from viewer.gpu.view import View
from viewer.render_list import RenderList
from viewer.scene.scene import Scene, is_traced, reflection_of

if TYPE_CHECKING:
    from viewer.gpu.pathtracer.tracer import Tracer

# Triangles times lights. Below this, a second pass costs more than the lighting that it saves.
_MIN_WORK_DEFERRED = 30_000
_KEPT_TARGETS = 3


class Pipeline:
    """Every method needs its context to be current."""

    def __init__(self, context: moderngl.Context, samples: int, max_reorder_triangles: int) -> None:
        self.samples = usable_samples(context, samples)
        self.is_draft = False  # coarse, with no anti-aliasing and no tracing
        self.trace_seconds: float | None = None  # for each call, which then goes on from the last
        self.traced = 1.0  # the share of its samples that the last picture has
        self.context = context
        self._max_reorder_triangles = max_reorder_triangles
        self._query = context.query(samples=True)
        self._targets: dict[tuple[tuple[int, int], int], Targets] = {}
        self._tracer: Tracer | None = None

    @cached_property
    def gpu(self) -> GpuScene:
        return GpuScene(self.context, self._max_reorder_triangles)

    def targets(self, size: tuple[int, int], samples: int) -> Targets:
        key = size, samples
        self._targets[key] = self._targets.pop(key) if key in self._targets else Targets(self.context, *key)
        if len(self._targets) > _KEPT_TARGETS:
            self._targets.pop(next(iter(self._targets))).release()
        return self._targets[key]

    def tiles(self, scene: Scene, view: View) -> list[Tile]:
        is_multisampled = not (self.is_draft or is_traced(scene))
        return tiles_of(self.context, view, self.samples if is_multisampled else 1)

    def render(
        self, scene: Scene, render_list: RenderList, view: View, keeps_radiance: bool = False
    ) -> Targets:
        """Draw a scene with no comparison, whose models `layout` was made from."""
        self.traced = 1.0
        if is_traced(scene) and not self.is_draft:
            return self._trace(scene, render_list, view)
        targets = self.targets(view.size, 1 if self.is_draft else self.samples)
        is_peeled = any(batch.surface.is_transparent for batch in render_list.batches)
        # With nothing to average or blend, a surface's colour can go straight into 8 bits.
        is_blended = is_peeled or scene.wireframe or scene.normal_lines
        brdf = brdf_of(reflection_of(scene))
        unchecked = brdf if brdf and brdf.is_users else None
        if targets.samples == 1 and not (keeps_radiance or is_blended or unchecked):
            self._draw(scene, render_list, view, targets, targets.color)
            return targets
        if is_peeled and targets.samples > 1:
            self._draw_each_sample(scene, render_list, view, targets)
        else:
            self._draw(scene, render_list, view, targets, targets.drawn)
            if targets.samples > 1:
                self.context.copy_framebuffer(targets.radiance, targets.drawn)
        if unchecked and unchecked.blacken_not_finite(radiance := read(targets.radiance, 4, "f4")):
            targets.radiance_texture.write(radiance)
        return self._encoded(targets)

    def _trace(self, scene: Scene, render_list: RenderList, view: View) -> Targets:
        from viewer.gpu.pathtracer.tracer import Tracer

        self._tracer = self._tracer or Tracer(self.gpu, is_jittered=self.samples > 1)
        film = self._tracer.film(scene, render_list, view)
        if self.trace_seconds is not None and film.is_new:  # something to see until the first paths arrive
            self._draw(scene, render_list, view, film.targets, film.targets.radiance)
        self.traced = self._tracer.accumulate(film, self.trace_seconds)
        return self._encoded(film.targets)

    def _draw_each_sample(self, scene: Scene, render_list: RenderList, view: View, targets: Targets) -> None:
        """OpenGL 3.3 cannot peel the samples of a pixel apart, so each gets a whole picture."""
        single, count = self.targets(view.size, 1), targets.samples
        rows = np.argsort(np.argsort((np.arange(count) * 0.618 + 0.3) % 1))  # one in each row and column
        begin(targets.radiance)
        for x, y in (np.column_stack([np.arange(count), rows]) + 0.5) / count - 0.5:
            self._draw(scene, render_list, view.part(x, y, view.size), single, single.radiance)
            targets.radiance.use()
            self.context.enable_only(moderngl.BLEND)
            self.context.blend_func = moderngl.ONE, moderngl.ONE
            self.gpu.draw_fullscreen(programs.SCALED, radiance=single.radiance_texture, scale=1 / count)

    def _draw(
        self, scene: Scene, render_list: RenderList, view: View, targets: Targets, drawn: moderngl.Framebuffer
    ) -> None:
        self.gpu.prepare(scene, render_list, view, self.is_draft)
        is_encoded, draws = drawn is targets.color, self.gpu.cache.draws
        macros = (*self.gpu.macros, ("WRITE_DISPLAY_COLOR", is_encoded))
        background = vec3(to_srgb(scene.background)) if is_encoded else scene.background
        begin(drawn, (0, 0, 0, 0) if scene.transparent else (*background, 1.0))
        self.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        self.context.polygon_offset = (1.0, 2.0) if scene.wireframe else (0.0, 0.0)
        opaque = [draw for draw in draws if not draw.batch.surface.is_transparent]
        if targets.samples == 1 and (deferred := _worth_deferring(scene, opaque)):
            self._draw_deferred(deferred, targets, drawn, macros)
            opaque.remove(deferred)
        for draw in opaque:
            draw.render(self.gpu.program(draw, "raster/forward.frag", macros))
        if transparent := [draw for draw in draws if draw.batch.surface.is_transparent]:
            draw_transparent(self.gpu, transparent, targets, view, macros, self._query)
        self.context.polygon_offset = (0.0, 0.0)
        if scene.wireframe or scene.normal_lines:
            self._draw_lines(scene, render_list, view, drawn)

    def _draw_deferred(
        self, draw: DrawCall, targets: Targets, drawn: moderngl.Framebuffer, macros: Macros
    ) -> None:
        """Light each pixel once. Drawn as they come, small triangles each light a whole block of pixels."""
        is_tinted = bool(draw.batch.colored or draw.batch.surface.diffuse_map)
        macros = (*macros, ("HAS_ALBEDO", is_tinted))
        (targets.tinted_normals if is_tinted else targets.normals).use()
        draw.render(self.gpu.program(draw, "raster/gbuffer.frag", macros))
        drawn.use()
        # The cover lies on the far plane, so it passes only where the mesh was drawn.
        tints = {"tints": targets.tints} if is_tinted else {}
        variant = Variant(("common/fullscreen.vert", "raster/deferred.frag"), macros)
        self.gpu.programs[variant]  # an error in it must not leave the state below set
        self.context.depth_func, drawn.depth_mask = ">", False
        self.gpu.draw_fullscreen(variant, normals_and_depths=targets.normals_and_depths, **tints)
        self.context.depth_func, drawn.depth_mask = "<", True

    def _draw_lines(
        self, scene: Scene, render_list: RenderList, view: View, drawn: moderngl.Framebuffer
    ) -> None:
        drawn.use()
        self.context.enable_only(moderngl.DEPTH_TEST)
        self.gpu.blend_over()
        for draw in self.gpu.cache.draws:
            batch = draw.batch
            if batch.mesh.triangles is None or batch.model_ids[0] == len(scene.models):  # not the floor
                continue
            if scene.wireframe:
                program = self.gpu.program(draw, "overlay/wireframe.frag", programs.NO_LIGHTS)
                self.context.wireframe, drawn.depth_mask = True, False  # so that their order does not show
                draw.render(program, culls=False)
                self.context.wireframe, drawn.depth_mask = False, True
            if scene.normal_lines:
                program = self.gpu.program(draw, "overlay/normal_lines.frag", programs.NO_LIGHTS)
                spacing = batch.mesh.spacing * np.linalg.norm(batch.to_world[0, :3, :3], axis=0).mean()
                program["line_length"] = (
                    np.clip(spacing / render_list.bounding_sphere[1], 0.01, 0.15)
                    * render_list.bounding_sphere[1]
                    / view.scene_scale
                )
                draw.render(program, culls=False)

    def _encoded(self, targets: Targets) -> Targets:
        targets.color.use()
        self.context.enable_only(moderngl.NOTHING)
        self.gpu.draw_fullscreen(programs.ENCODE, radiance=targets.radiance_texture)
        return targets

    def release(self) -> None:
        """Keep nothing: no shader, no buffer and no OpenGL state. The next picture starts afresh."""
        context = self.context
        release(self._tracer, vars(self).pop("gpu", None), *self._targets.values())
        self._tracer, self._targets = None, {}
        context.wireframe, context.depth_func, context.polygon_offset = False, "<", (0.0, 0.0)


def _worth_deferring(scene: Scene, draws: list[DrawCall]) -> DrawCall | None:
    """The heaviest batch, if a normal and a tint are all that varies over it."""
    if not draws or scene.shading == "gouraud" or scene.mark_back_faces:
        return None
    draw = max(draws, key=lambda draw: draw.batch.size)
    surface, work = draw.batch.surface, draw.batch.size * len(scene.lights)
    is_plain = draw.batch.mesh.triangles is not None and not (
        surface.specular_map or surface.emission_map or surface.metallic_map or surface.roughness_map
    )
    return draw if is_plain and work >= _MIN_WORK_DEFERRED else None
