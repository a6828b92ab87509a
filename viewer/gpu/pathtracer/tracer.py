"""The progressive path tracer. Each draw adds one path to every pixel of a band of rows."""

import time
from typing import Any

import moderngl

from viewer.base import diagnostics
from viewer.base.errors import OpenGLError
from viewer.gpu.gl.targets import Targets, begin, read
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.post import blend_add
from viewer.gpu.passes.shadow_floor import floor_uniforms
from viewer.gpu.pathtracer import tables
from viewer.gpu.pathtracer.bands import Bands
from viewer.gpu.pathtracer.table_textures import TableTextures
from viewer.gpu.programs import uniforms
from viewer.gpu.programs.brdfs import warn_not_finite
from viewer.gpu.programs.macros import macros
from viewer.gpu.programs.variants import Variant, extension_macros, fullscreen_variant, map_macros
from viewer.gpu.view import View
from viewer.prepare.batch import Batch
from viewer.scene.drawn import OVERLAYS, clear_color, has_shadow_floor, shown_environment
from viewer.scene.scene import Trace

_DRAW_SECONDS = 0.2


class Film:
    """The sum of the paths so far. Every pixel has `passes` of them, and those above `row` one more."""

    def __init__(self, gpu: GpuScene, view: View) -> None:
        self.key = self.key_of(gpu, view)
        self.view = view
        self.targets = Targets(gpu.context, view.size, 1)
        self.bands = Bands(view.size)
        begin(self.targets.path_sums)
        self.passes = self.row = 0
        self.is_new = True
        self.is_done = False

    @staticmethod
    def key_of(gpu: GpuScene, view: View) -> object:
        return gpu.render_list, view.camera, view.size, view.corner, gpu.scene


class Tracer:
    """It traces the scene that was last uploaded to `gpu`."""

    def __init__(self, gpu: GpuScene, is_jittered: bool) -> None:
        self._gpu = gpu
        self._is_jittered = is_jittered
        self._tables = TableTextures(gpu.context)
        self._film: Film | None = None

    def film(self, view: View) -> Film:
        """The last one again, if it is of this picture and not finished."""
        if not self._film or self._film.is_done or self._film.key != Film.key_of(self._gpu, view):
            if self._film:
                self._film.targets.release()
            self._film = Film(self._gpu, view)
        return self._film

    def accumulate(self, film: Film, seconds: float | None) -> float:
        """Trace for about that long, or to the end, and resolve into the film's `hdr`. Gives the progress."""
        gpu = self._gpu
        width, height = film.view.size
        trace = gpu.scene.trace or Trace()
        deadline = time.perf_counter() + (seconds or float("inf"))
        if film.is_new:
            _warn_of_what_is_left_out(gpu)
        film.is_new = False
        area_lights = tables.area_lights_of(gpu.scene, film.view.camera)
        if not self._tables.sync(gpu, area_lights, seconds):
            return 0.0
        gpu.set_camera(film.view)
        program = gpu.lit_program(_variant(gpu, tables.traced_batches(gpu.render_list, area_lights)))
        program.set(**self._tables.inputs, **self._uniforms(film.view), max_bounces=trace.bounces)
        if has_shadow_floor(gpu.scene):
            models = tables.traced_batches(gpu.render_list)
            program.set(**floor_uniforms(gpu, film.view), first_lamp_material=len(models))
        blend_add(gpu.context)
        while film.passes < trace.samples and time.perf_counter() < deadline:
            started = time.perf_counter()
            rows = film.bands.rows_from(film.row, min(_DRAW_SECONDS, seconds or _DRAW_SECONDS))
            film.targets.path_sums.scissor = 0, film.row, width, rows
            film.targets.path_sums.use()
            program.draw_fullscreen(sample_index=film.passes)
            gpu.context.finish()
            film.bands.record(film.row, rows, time.perf_counter() - started)
            film.passes, film.row = divmod(film.passes * height + film.row + rows, height)
            diagnostics.progress("Tracing", (film.passes + film.row / height) / trace.samples)
        self._resolve(film)
        if film.passes == trace.samples:
            film.is_done = True
            self._report_faults(film)
        return (film.passes + film.row / height) / trace.samples

    def _uniforms(self, view: View) -> dict[str, Any]:
        scene = self._gpu.scene
        render_list = self._gpu.render_list
        centre, radius = render_list.bounding_sphere
        glass = filter(tables.is_glass, render_list.batches)
        return {
            "eye": tuple((view.camera.position - centre) / radius),
            "view_scale": view.scene_scale / radius,
            "tile_origin": view.corner,
            "background": clear_color(scene),
            "jitter": float(self._is_jittered),
            "may_start_in_glass": not all(view.is_outside(batch.boxes) for batch in glass),
            "opaque_two": 2,
            "world_unit": radius,
            "background_blur": scene.environment.blur if scene.environment else 0,
        }

    def _resolve(self, film: Film) -> None:
        film.targets.hdr.use()
        self._gpu.context.enable_only(moderngl.NOTHING)
        self._gpu.programs[fullscreen_variant("pathtracer/resolve.frag")].draw_fullscreen(
            path_sums=film.targets.path_sums.color_attachments[0], passes=film.passes, row=film.row
        )

    def _report_faults(self, film: Film) -> None:
        faults = read(film.targets.path_sums, 4, "f1", attachment=1)
        if faults[..., 0].any():
            raise OpenGLError(
                f"{self._gpu.scene._name}: this OpenGL cut a long path short; trace with fewer bounces."
            )
        if faults[..., 1].any() and self._gpu.brdf:
            warn_not_finite(self._gpu.brdf)

    def release(self) -> None:
        self._tables.release()
        if self._film:
            self._film.targets.release()


def _variant(gpu: GpuScene, batches: list[Batch]) -> Variant:
    of_the_tracer = macros(
        HAS_SHADOWS=False,  # no shadow maps: it casts shadow rays
        HAS_COLOR_OR_UV=tables.has_colors_or_uvs(batches),
        HAS_TANGENTS=tables.has_tangents(batches),
        HAS_ALPHA=not all(batch.surface.is_opaque for batch in batches),
        HAS_EMITTERS=any(any(batch.surface.material.emission or ()) for batch in batches),
        HAS_AREA_LIGHTS=False,  # they are among the emissive triangles
        AMBIENT_OCCLUSION=False,
        HAS_SHADOW_FLOOR=has_shadow_floor(gpu.scene),
        SHOWS_ENVIRONMENT=bool(shown_environment(gpu.scene)),
    )
    unpackers = tuple(
        struct.unpack_macro() for struct in (uniforms.MATERIAL, uniforms.UV_TRANSFORM, tables.BITMAP)
    )
    switches = (
        gpu.macros + of_the_tracer + map_macros([[slot] for slot in tables.slots_in_use(batches)]) + unpackers
    )
    switches += extension_macros([batch.surface for batch in batches])
    return fullscreen_variant("pathtracer/path.frag", switches, gpu.brdf)


def _warn_of_what_is_left_out(gpu: GpuScene) -> None:
    scene = gpu.scene
    for topology, name in (("points", "point clouds"), ("lines", "lines")):
        if gpu.render_list.counts[topology]:
            diagnostics.warn(f"{scene._name}: {name} have no surface to trace, so they are left out.")
    if keys := [key for key in OVERLAYS if getattr(scene, key)]:
        diagnostics.warn(f"{scene._name}: a traced picture does not show {' or '.join(keys)}.")
