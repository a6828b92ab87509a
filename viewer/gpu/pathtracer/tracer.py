"""The progressive path tracer. It adds one path to each pixel of a band of rows at a time."""

import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import moderngl
import numpy as np

from viewer import diagnostics, limits
from viewer.arrays import Array
from viewer.content.surface_material import MAPS
from viewer.errors import InputError, OpenGLError
from viewer.geometry.bvh import MAX_TREES
from viewer.gpu import programs
from viewer.gpu.brdfs import brdf_of
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.pathtracer import tables
from viewer.gpu.pathtracer.bands import Bands
from viewer.gpu.programs import Macros, Variant
from viewer.gpu.targets import Targets, begin, read
from viewer.gpu.view import View
from viewer.render_list import RenderList
from viewer.scene.scene import Scene, Trace, reflection_of

MEAN = Variant(("common/fullscreen.vert", "pathtracer/resolve.frag"))

_DRAW_SECONDS = 0.2


def trace_variant(scene: Scene, render_list: RenderList) -> Variant:
    batches = tables.traced_batches(render_list)
    surfaces, brdf = [batch.surface for batch in batches], brdf_of(reflection_of(scene))
    own: Macros = (
        *((name.upper(), any(getattr(surface, name) for surface in surfaces)) for name in MAPS),
        ("HAS_SHADOWS", False),
        ("MAX_TREES", MAX_TREES),
        ("MAX_LAYERS", limits.TRANSPARENT_LAYERS),
        ("HAS_COLOR_OR_UV", tables.has_colors_or_uvs(batches)),
        ("HAS_ALPHA", not all(surface.is_opaque for surface in surfaces)),
        ("HAS_EMITTERS", any(any(surface.material.emission or ()) for surface in surfaces)),
        ("READS_ROUGHNESS", bool(brdf and "roughness" in brdf.reads)),
    )
    return Variant(("common/fullscreen.vert", "pathtracer/path.frag"), programs.scene_macros(scene) + own)


def _warn_of_what_is_left_out(scene: Scene, render_list: RenderList) -> None:
    if render_list.point_count:
        diagnostics.warn(f"{scene._name}: point clouds have no surface to trace, so they are left out.")
    if keys := [key for key in ("wireframe", "normal_lines", "mark_back_faces") if getattr(scene, key)]:
        diagnostics.warn(f"{scene._name}: a traced picture does not show {' or '.join(keys)}.")


class Film:
    """The sum of the paths so far. Rows above `row` have one more than `passes`."""

    def __init__(self, context: moderngl.Context, scene: Scene, render_list: RenderList, view: View) -> None:
        self.scene, self.render_list, self.view = scene, render_list, view
        self.targets = Targets(context, view.size, 1)
        begin(self.targets.sums)
        self.passes = self.row = 0
        self.bands = Bands(view.size)
        self.is_new, self.is_done = True, False

    def shows(self, scene: Scene, render_list: RenderList, view: View) -> bool:
        is_same_view = (view.camera, view.size, view.corner) == (
            self.view.camera,
            self.view.size,
            self.view.corner,
        )
        return render_list is self.render_list and is_same_view and scene == self.scene


class Tracer:
    def __init__(self, gpu: GpuScene, is_jittered: bool) -> None:
        self._gpu, self._context, self._is_jittered = gpu, gpu.context, is_jittered
        self._width = min(self._context.info["GL_MAX_TEXTURE_SIZE"], 16_384)
        self._film: Film | None = None
        self._shape: object = None
        self._triangles: Future[tables.Triangles] = Future()
        self._overridden: object = None
        self._inputs: dict[str, Any] = {}

    def film(self, scene: Scene, render_list: RenderList, view: View) -> Film:
        """The last one again, if it is of this picture and not finished."""
        if not (self._film and not self._film.is_done and self._film.shows(scene, render_list, view)):
            if self._film:
                self._film.targets.release()
            self._film = Film(self._context, scene, render_list, view)
        return self._film

    def accumulate(self, film: Film, seconds: float | None) -> float:
        """Trace for about that long, or to the end. Gives the share that is done."""
        scene, render_list, (width, height) = film.scene, film.render_list, film.view.size
        trace, deadline = scene.trace or Trace(), time.perf_counter() + (seconds or float("inf"))
        if film.is_new:
            _warn_of_what_is_left_out(scene, render_list)
        film.is_new = False
        if not self._upload_scene(scene, render_list, seconds):
            return 0.0
        self._gpu.prepare(scene, render_list, film.view, has_shadows=False)
        (centre, radius), variant = render_list.bounding_sphere, trace_variant(scene, render_list)
        inputs = self._inputs | {
            "eye": tuple((film.view.camera.position - centre) / radius),
            "view_unit": film.view.scene_scale / radius,
            "corner": film.view.corner,
            "background": (0, 0, 0, 0) if scene.transparent else (*scene.background, 1),
            "bounces": trace.bounces,
            "jitter": float(self._is_jittered),
            "may_start_in_glass": not all(
                film.view.is_outside(b.boxes)
                for b in render_list.batches
                if any(b.surface.material.transmission or ())
            ),
            "two": 2,
        }
        sums = film.targets.sums
        self._context.enable_only(moderngl.BLEND)
        self._context.blend_func = moderngl.ONE, moderngl.ONE
        while film.passes < trace.samples and (started := time.perf_counter()) < deadline:
            rows = film.bands.rows_from(film.row, min(_DRAW_SECONDS, seconds or _DRAW_SECONDS))
            sums.scissor = 0, film.row, width, rows
            sums.use()
            self._gpu.draw_fullscreen(variant, **inputs, sample_number=film.passes)
            self._context.finish()
            film.bands.record(film.row, rows, time.perf_counter() - started)
            film.passes, film.row = divmod(film.passes * height + film.row + rows, height)
            diagnostics.progress("Tracing", (film.passes + film.row / height) / trace.samples)
        return self._resolve(film, trace)

    def _resolve(self, film: Film, trace: Trace) -> float:
        film.targets.radiance.use()
        self._context.enable_only(moderngl.NOTHING)
        self._gpu.draw_fullscreen(
            MEAN, radiance=film.targets.sums.color_attachments[0], passes=film.passes, row=film.row
        )
        film.is_done = film.passes == trace.samples
        if film.is_done:
            faults = read(film.targets.sums, 4, "f1", attachment=1)
            is_cut_short, is_not_finite = faults[..., 0].any(), faults[..., 1].any()
            if is_cut_short:
                raise OpenGLError(
                    f"{film.scene._name}: this OpenGL cut a long path short; trace with fewer bounces."
                )
            if is_not_finite and (brdf := brdf_of(reflection_of(film.scene))):
                brdf.warn_not_finite()
        return (film.passes + film.row / film.view.size[1]) / trace.samples

    def _upload_scene(self, scene: Scene, render_list: RenderList, seconds: float | None) -> bool:
        """False while the hierarchy is still being built, in a thread so that a window stays alive."""
        batches, brdf = tables.traced_batches(render_list), brdf_of(reflection_of(scene))
        if render_list.triangle_count > limits.TRACED_TRIANGLES:
            raise InputError(
                f"{scene._name}: it has {render_list.triangle_count:,} triangles, "
                f"and the tracer's limit is {limits.TRACED_TRIANGLES:,}."
            )
        if render_list.geometry_key != self._shape:
            self._release_tables()
            self._shape = render_list.geometry_key
            if batches:
                worker = ThreadPoolExecutor(1)
                self._triangles = worker.submit(tables.triangle_tables, render_list)
                worker.shutdown(wait=False)
        if not batches:
            self._inputs = {"tree_count": 0}
            return True
        if not wait([self._triangles], seconds).done:
            return False
        triangles = self._triangles.result()
        if "nodes" not in self._inputs:
            self._upload(nodes=triangles.nodes, corners=triangles.corners, vertices=triangles.vertices)
            trees = triangles.trees
            self._inputs |= {"tree_count": len(trees), "trees": (trees * MAX_TREES)[:MAX_TREES]}
        if (render_list, brdf) != self._overridden:
            emitters, power = tables.emitter_table(batches, triangles)
            pixels = [bitmap.pixels.reshape(-1, 4) for bitmap in tables.bitmaps_of(batches)]
            bitmaps = np.concatenate([np.zeros((0, 4), np.uint8), *pixels])
            self._upload(materials=tables.material_table(batches, brdf), emitters=emitters, bitmaps=bitmaps)
            self._inputs |= {"emitter_count": len(emitters), "emitted_power": power}
            self._overridden = render_list, brdf
        return True

    def _upload(self, **tables: Array) -> None:
        for name, table in tables.items():
            full, rest = divmod(table.size // 4, self._width)
            if full >= self._context.info["GL_MAX_TEXTURE_SIZE"]:
                raise InputError(f"The scene's {name} are too large for the tracer on this OpenGL.")
            if name in self._inputs:
                self._inputs.pop(name).release()
            rows = np.ascontiguousarray(table).reshape(-1, 4)
            texture = self._context.texture(
                (self._width, full + 1), 4, dtype="f1" if name == "bitmaps" else "f4"
            )
            if full:
                texture.write(rows[: full * self._width], (0, 0, self._width, full))
            if rest:
                texture.write(rows[full * self._width :], (0, full, rest, 1))
            self._inputs |= {name: texture, "row_bits": self._width.bit_length() - 1}

    def _release_tables(self) -> None:
        for value in self._inputs.values():
            if isinstance(value, moderngl.Texture):
                value.release()
        self._inputs, self._shape, self._overridden = {}, None, None

    def release(self) -> None:
        self._release_tables()
        if self._film:
            self._film.targets.release()
