"""Pictures with no window and no display."""

import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.inputs import asset_files, own_files
from viewer.files.loading import load_scenes, render_list_of
from viewer.gpu.frame_plan import Options
from viewer.gpu.gl.context import GpuFailure, checked, claim_opengl, close, is_forked, open_offscreen
from viewer.gpu.gl.targets import DEFAULT_SAMPLES, DEFAULT_SIZE, check_picture
from viewer.gpu.layers import Layers, draw_layers
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.view import View, view_of
from viewer.picture.advice import Adviser
from viewer.picture.frame import Frame
from viewer.prepare.loaded_scene import LoadedScene
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.render_modes import LAYERS
from viewer.scene.scene import Probe, Scene, checked_scene

if TYPE_CHECKING:
    from viewer.files.meshes.colored_meshes import ColoredMesh
    from viewer.lab.figures.panes import Pane, Plan

# Of Renderers that were dropped unclosed. The collector may run while another context is current, so
# they wait here for the next Renderer.
_unclosed: list[Pipeline] = []


def _release(pipeline: Pipeline) -> None:
    with pipeline.context:
        pipeline.release()
    close(pipeline.context)


class Renderer:
    """Draws many frames, uploading each mesh once. Close it, or use it in a `with` block.

    `size` is the width and height in pixels. `samples` is the anti-aliasing; 1 samples each pixel at its
    centre. `gpu` numbers an EGL device, on Linux.
    """

    _pipeline: Pipeline | None = None
    _max_reorder_triangles = limits.TRIANGLES

    def __init__(
        self, size: tuple[int, int] = DEFAULT_SIZE, samples: int = DEFAULT_SAMPLES, gpu: int | None = None
    ) -> None:
        check_picture(size, samples)
        self._size = int(size[0]), int(size[1])
        self._lock = threading.Lock()  # a context can be current in one thread at a time
        self._render_lists: list[RenderList] = []  # of the last picture
        self._adviser = Adviser()
        claim_opengl()
        with suppress(IndexError):
            while True:
                _release(_unclosed.pop())
        self._context = open_offscreen(gpu)
        try:
            with self._context, checked(self._context, "The Renderer"):
                self._pipeline = Pipeline(self._context, int(samples), self._max_reorder_triangles)
        except BaseException:
            close(self._context)
            raise
        self._forgotten = weakref.finalize(self, _unclosed.append, self._pipeline)

    def render(self, scene: Scene, camera: Camera | None = None, layers: Iterable[str] = ()) -> Frame:
        """Draw `scene`, through `camera` in place of its own if one is given.

        `layers` names the arrays wanted beside the picture: any of radiance, ambient, diffuse, specular,
        depth, normal, model_id, face_id, position, barycentric, albedo and uv.
        """
        names = _checked_layers(layers)
        with self._locked():
            render_list = self._render_list_of(scene)
            if not isinstance(camera, Camera):
                camera = scene.camera if camera is None else scene.replace(camera=camera).camera
            view = view_of(camera, render_list, self._size)
            if scene.compare or scene.sweep:
                found, inputs = self._figure(scene.replace(camera=camera), names)
            else:
                (loaded,), inputs = self._load([scene], render_list)
                with self._drawing(scene) as pipeline:
                    found = draw_layers(pipeline, loaded, view, names, Options())[0]
            if scene.probe:
                found["color"] = self._with_diagram(found["color"], scene.replace(camera=camera), scene.probe)
        layers = {name: found[name] for name in names}
        return Frame(found["color"], layers, view.camera, (*own_files(scene), *inputs))

    def _planned(self, scene: Scene) -> tuple["Plan", dict["Pane", tuple[LoadedScene, View]], list[Path]]:
        """The picture's panes, each ready to draw, and the files that they were made from."""
        from viewer.lab.figures.panes import plan_of

        plan = plan_of(scene, render_list := self._render_list_of(scene), self._size)
        loaded, inputs = self._load([pane.scene for pane in plan.panes], render_list)
        views = [
            view_of(p.scene.camera, one.render_list, p.size)
            for p, one in zip(plan.panes, loaded, strict=True)
        ]
        return plan, dict(zip(plan.panes, zip(loaded, views, strict=True), strict=True)), inputs

    def _figure(self, scene: Scene, names: list[str]) -> tuple[Layers, list[Path]]:
        from viewer.lab.figures.compose import compose

        plan, seen, inputs = self._planned(scene)

        def draw(pane: "Pane", names: list[str]) -> Layers:
            return draw_layers(pipeline, *seen[pane], names, Options())[0]

        with self._drawing(scene) as pipeline:
            background = pipeline.display_color(scene)
            return compose(scene, plan, self._size, names, draw, background), inputs

    def _with_diagram(self, picture: Array, scene: Scene, probe: Probe) -> Array:
        from viewer.lab.probe.probed_point import painted_diagrams

        plan, seen, _ = self._planned(scene)
        with self._drawing(scene) as pipeline:
            return painted_diagrams(picture, pipeline.gpu, plan, seen, probe)

    def _polar_svg(self, scene: Scene, probe: Probe, x: int, y: int) -> bytes:
        """As the pane at that pixel has it."""
        from viewer.lab.probe.probed_point import probed_points

        with self._locked():
            plan, seen, _ = self._planned(scene)
            with self._drawing(scene) as pipeline:
                for point in probed_points(pipeline.gpu, filter(None, [plan.pane_at(x, y)]), seen, probe):
                    return point.polar_svg(pipeline.gpu, probe.light)
        raise InputError(f"{scene._name}: the probed point is out of sight.")

    def probe(self, scene: Scene, x: int, y: int, camera: Camera | None = None) -> dict[str, Any]:
        """The lighting equation at the centre of the pixel in column `x` and row `y`, from the top left.

        `scene` and `camera` are as for `render`.
        """
        from viewer.lab.probe.report import missed, probe_pixel

        width, height = self._size
        with self._locked():
            checked_scene(scene)
            if not all(isinstance(at, Integral) and 0 <= at < side for at, side in ((x, width), (y, height))):
                raise InputError(f"{scene._name}: ({x}, {y}) is not a pixel of a {width}x{height} picture.")
            plan, seen, _ = self._planned(scene.replace(camera=camera or scene.camera))
            if not (pane := plan.pane_at(x, y)):
                return missed(scene)
            with self._drawing(scene) as pipeline:
                reports = {
                    each: probe_pixel(pipeline.gpu, *seen[each], int(x) - pane.left, int(y) - pane.top)[0]
                    for each in (plan.panes if scene.compare else [pane])
                }
        return reports[pane] | ({"views": list(reports.values())} if scene.compare else {})

    def _bake(self, scene: Scene) -> "ColoredMesh":
        from viewer.lab.bake import bake

        with self._locked():
            if not (render_list := self._render_list_of(scene)).batches:
                raise InputError(f"{scene._name}: there are no models to bake.")
            (loaded,), _ = self._load([scene], render_list)
            with self._drawing(scene) as pipeline:
                return bake(pipeline.gpu, loaded, view_of(scene.camera, render_list, self._size))

    def _render_list_of(self, scene: Scene) -> RenderList:
        return render_list_of(checked_scene(scene), self._render_lists)

    def _load(self, panes: list[Scene], whole: RenderList) -> tuple[list[LoadedScene], list[Path]]:
        """The panes of one picture, and the files that they were made from."""
        loaded = load_scenes(panes, [whole, *self._render_lists])
        self._adviser.advise(loaded)
        self._render_lists = list(dict.fromkeys([whole, *(pane.render_list for pane in loaded)]))
        assets = dict.fromkeys(asset for render_list in self._render_lists for asset in render_list.assets)
        return loaded, [*chain(*map(own_files, panes)), *asset_files(assets)]

    @contextmanager
    def _locked(self) -> Iterator[None]:
        claim_opengl()  # before the lock, which a fork may have copied while it was held
        with self._lock:
            if self._pipeline is None:
                raise InputError("This Renderer is closed.")
            yield

    @contextmanager
    def _drawing(self, scene: Scene) -> Iterator[Pipeline]:
        """With the context current, and OpenGL's errors checked."""
        assert self._pipeline
        with self._context:
            try:
                with checked(self._context, scene._name):
                    yield self._pipeline
            except GpuFailure:
                self._pipeline.release()
                raise

    def close(self) -> None:
        """Give back the context and all of its memory. Closing again does nothing."""
        if is_forked():  # the context is the parent's
            return
        with self._lock:
            if self._pipeline is not None:
                self._forgotten.detach()
                _release(self._pipeline)
                self._pipeline, self._render_lists = None, []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class OneFrameRenderer(Renderer):
    # One frame never repays ordering. Small meshes get it still, to match a Renderer's picture to the bit.
    _max_reorder_triangles = 200_000


def render(
    scene: Scene,
    size: tuple[int, int] = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    camera: Camera | None = None,
    layers: Iterable[str] = (),
) -> Frame:
    """Draw one frame of `scene`. For several, a `Renderer` is faster.

    `size` is the width and height in pixels. `samples` is the anti-aliasing; 1 samples each pixel at its
    centre. `camera` takes the place of the scene's own. `layers` names arrays to return too, as
    `Renderer.render` lists.
    """
    with OneFrameRenderer(size, samples) as renderer:
        return renderer.render(scene, camera, layers)


def probe(
    scene: Scene, x: int, y: int, size: tuple[int, int] = DEFAULT_SIZE, camera: Camera | None = None
) -> dict[str, Any]:
    """The lighting equation at a pixel of the picture that `render` draws of `scene`, `size` and `camera`.

    `x` is its column and `y` its row, from 0 at the top left.
    """
    with OneFrameRenderer(size, samples=1) as renderer:
        return renderer.probe(scene, x, y, camera)


def _checked_layers(layers: Iterable[str]) -> list[str]:
    names = [layers] if isinstance(layers, str) else list(layers)
    for name in names:
        if name not in LAYERS:
            raise InputError(f"There is no layer {name!r}; the layers are: {', '.join(LAYERS)}.")
    return names
