"""The progressive path tracer. It adds one path to each pixel of a band of rows at a time."""

import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import moderngl
import numpy as np

from viewer import feedback, limits
from viewer.errors import InputError, OpenGLError
from viewer.gpu import programs, trace_tables
from viewer.gpu.bands import Bands
from viewer.gpu.brdfs import brdf_of
from viewer.gpu.programs import Macros, Variant
from viewer.gpu.stage import Stage
from viewer.gpu.targets import Targets, begin, read
from viewer.gpu.view import View
from viewer.scene.arrays import Array
from viewer.scene.hierarchy import MOST_TREES
from viewer.scene.layout import Layout
from viewer.scene.material import MAPS
from viewer.scene.scene import Scene, Trace, reflection_of

MEAN = Variant(("cover.vert", "trace/mean.frag"))

_DRAW_SECONDS = 0.2


def trace_variant(scene: Scene, layout: Layout) -> Variant:
    batches = trace_tables.traced_batches(layout)
    skins, brdf = [batch.skin for batch in batches], brdf_of(reflection_of(scene))
    own: Macros = (
        *((name.upper(), any(getattr(skin, name) for skin in skins)) for name in MAPS),
        ("SHADOWS", False),
        ("MOST_TREES", MOST_TREES),
        ("MOST_LAYERS", limits.TRANSPARENT_LAYERS),
        ("DECORATED", trace_tables.is_decorated(batches)),
        ("SEE_THROUGH", not all(skin.is_opaque for skin in skins)),
        ("EMITTERS", any(any(skin.material.emission or ()) for skin in skins)),
        ("READS_ROUGHNESS", bool(brdf and "roughness" in brdf.reads)),
    )
    return Variant(("cover.vert", "trace/path.frag"), programs.scene_macros(scene) + own)


def _warn_of_what_is_left_out(scene: Scene, layout: Layout) -> None:
    if layout.point_count:
        feedback.warn(f"{scene._name}: point clouds have no surface to trace, so they are left out.")
    if keys := [key for key in ("wireframe", "normal_lines", "mark_back_faces") if getattr(scene, key)]:
        feedback.warn(f"{scene._name}: a traced picture does not show {' or '.join(keys)}.")


class Film:
    """The sum of the paths so far. Rows above `row` have one more than `passes`."""

    def __init__(self, context: moderngl.Context, scene: Scene, layout: Layout, view: View) -> None:
        self.scene, self.layout, self.view = scene, layout, view
        self.targets = Targets(context, view.size, 1)
        begin(self.targets.sums)
        self.passes = self.row = 0
        self.bands = Bands(view.size)
        self.is_new, self.is_done = True, False

    def shows(self, scene: Scene, layout: Layout, view: View) -> bool:
        is_same_view = (view.camera, view.size, view.corner) == (
            self.view.camera,
            self.view.size,
            self.view.corner,
        )
        return layout is self.layout and is_same_view and scene == self.scene


class Tracer:
    def __init__(self, stage: Stage, is_jittered: bool) -> None:
        self._stage, self._context, self._is_jittered = stage, stage.context, is_jittered
        self._width = min(self._context.info["GL_MAX_TEXTURE_SIZE"], 16_384)
        self._film: Film | None = None
        self._shape: object = None
        self._triangles: Future[trace_tables.Triangles] = Future()
        self._dressed: object = None
        self._inputs: dict[str, Any] = {}

    def film(self, scene: Scene, layout: Layout, view: View) -> Film:
        """The last one again, if it is of this picture and not finished."""
        if not (self._film and not self._film.is_done and self._film.shows(scene, layout, view)):
            if self._film:
                self._film.targets.release()
            self._film = Film(self._context, scene, layout, view)
        return self._film

    def expose(self, film: Film, seconds: float | None) -> float:
        """Trace for about that long, or to the end. Gives the share that is done."""
        scene, layout, (width, height) = film.scene, film.layout, film.view.size
        trace, deadline = scene.trace or Trace(), time.perf_counter() + (seconds or float("inf"))
        if film.is_new:
            _warn_of_what_is_left_out(scene, layout)
        film.is_new = False
        if not self._hold(scene, layout, seconds):
            return 0.0
        self._stage.set(scene, layout, film.view, has_shadows=False)
        (centre, radius), variant = layout.ball, trace_variant(scene, layout)
        inputs = self._inputs | {
            "eye": tuple((film.view.camera.position - centre) / radius),
            "view_unit": film.view.unit / radius,
            "corner": film.view.corner,
            "background": (0, 0, 0, 0) if scene.transparent else (*scene.background, 1),
            "bounces": trace.bounces,
            "jitter": float(self._is_jittered),
            "may_start_in_glass": not all(
                film.view.is_outside(b.boxes)
                for b in layout.batches
                if any(b.skin.material.transmission or ())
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
            self._stage.cover(variant, **inputs, sample_number=film.passes)
            self._context.finish()
            film.bands.record(film.row, rows, time.perf_counter() - started)
            film.passes, film.row = divmod(film.passes * height + film.row + rows, height)
            feedback.progress("Tracing", (film.passes + film.row / height) / trace.samples)
        return self._develop(film, trace)

    def _develop(self, film: Film, trace: Trace) -> float:
        film.targets.radiance.use()
        self._context.enable_only(moderngl.NOTHING)
        self._stage.cover(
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

    def _hold(self, scene: Scene, layout: Layout, seconds: float | None) -> bool:
        """False while the hierarchy is still being built, in a thread so that a window stays alive."""
        batches, brdf = trace_tables.traced_batches(layout), brdf_of(reflection_of(scene))
        if layout.triangle_count > limits.TRACED_TRIANGLES:
            raise InputError(
                f"{scene._name}: it has {layout.triangle_count:,} triangles, "
                f"and the tracer's limit is {limits.TRACED_TRIANGLES:,}."
            )
        if layout.shape != self._shape:
            self._release_tables()
            self._shape = layout.shape
            if batches:
                worker = ThreadPoolExecutor(1)
                self._triangles = worker.submit(trace_tables.triangle_tables, layout)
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
            self._inputs |= {"tree_count": len(trees), "trees": (trees * MOST_TREES)[:MOST_TREES]}
        if (layout, brdf) != self._dressed:
            emitters, power = trace_tables.emitter_table(batches, triangles)
            pixels = [bitmap.pixels.reshape(-1, 4) for bitmap in trace_tables.bitmaps_of(batches)]
            bitmaps = np.concatenate([np.zeros((0, 4), np.uint8), *pixels])
            self._upload(
                materials=trace_tables.material_table(batches, brdf), emitters=emitters, bitmaps=bitmaps
            )
            self._inputs |= {"emitter_count": len(emitters), "emitted_power": power}
            self._dressed = layout, brdf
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
        self._inputs, self._shape, self._dressed = {}, None, None

    def release(self) -> None:
        self._release_tables()
        if self._film:
            self._film.targets.release()
