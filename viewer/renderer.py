"""Pictures with no window and no display."""

import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from viewer import limits
from viewer.arrays import Array
from viewer.errors import InputError
from viewer.files.inputs import model_files, own_files
from viewer.files.loading import SceneLoader
from viewer.frame import Frame
from viewer.gpu.brdfs import warn_of_unknown_parameters
from viewer.gpu.context import GpuFailure, checked, claim_opengl, close, is_forked, open_offscreen
from viewer.gpu.layers import draw_layers
from viewer.gpu.pipeline import Options, Pipeline
from viewer.gpu.targets import DEFAULT_SAMPLES, DEFAULT_SIZE, check_picture
from viewer.gpu.view import view_of
from viewer.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.render_modes import LAYERS
from viewer.scene.scene import Scene, checked_scene

if TYPE_CHECKING:
    from viewer.files.colored_meshes import ColoredMesh
    from viewer.lab.panes import Pane

# Of Renderers that were dropped unclosed. The collector may run while another context is current, so
# they wait here for the next Renderer.
_unclosed: list[Pipeline] = []


def _release(pipeline: Pipeline) -> None:
    with pipeline.context:
        pipeline.release()
    close(pipeline.context)


class Renderer:
    """Draws many frames, uploading each mesh once. Close it, or use it in a `with` block.

    `samples` is the anti-aliasing; 1 samples each pixel at its centre. `gpu` numbers an EGL device, on Linux.
    """

    _pipeline: Pipeline | None = None
    _max_reorder_triangles = limits.TRIANGLES

    def __init__(
        self, size: tuple[int, int] = DEFAULT_SIZE, samples: int = DEFAULT_SAMPLES, gpu: int | None = None
    ) -> None:
        check_picture(size, samples)
        self._size = int(size[0]), int(size[1])
        self._lock = threading.Lock()  # a context can be current in one thread at a time
        self._loader = SceneLoader()
        self._models: object = None
        self._model_files: list[Path] = []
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
        """Draw a scene, through `camera` in place of its own if one is given."""
        names = _checked_layers(layers)
        with self._drawing(scene) as (pipeline, render_list):
            if not isinstance(camera, Camera):
                camera = scene.camera if camera is None else scene.replace(camera=camera).camera
            view = view_of(camera, render_list, self._size)
            inputs = [*own_files(scene), *self._model_files]
            if scene.compare or scene.sweep:
                found = self._figure(pipeline, scene.replace(camera=camera), render_list, names, inputs)
            else:
                found = draw_layers(pipeline, scene, render_list, view, names, Options())[0]
        return Frame(found["color"], {name: found[name] for name in names}, view.camera, tuple(inputs))

    def _figure(
        self, pipeline: Pipeline, scene: Scene, render_list: RenderList, names: list[str], inputs: list[Path]
    ) -> dict[str, Array]:
        """The files that its panes name are added to `inputs`."""
        from viewer.lab.figures import compose
        from viewer.lab.panes import plan_of

        def draw(pane: "Pane", names: list[str]) -> dict[str, Array]:
            own = self._loader.render_list_of(pane.scene)
            inputs.extend([*own_files(pane.scene), *model_files(own.models)])
            return draw_layers(
                pipeline, pane.scene, own, view_of(pane.scene.camera, own, pane.size), names, Options()
            )[0]

        return compose(
            scene,
            plan_of(scene, render_list, self._size),
            self._size,
            names,
            draw,
            pipeline.display_color(scene.background),
        )

    def probe(self, scene: Scene, x: int, y: int, camera: Camera | None = None) -> dict[str, Any]:
        """The lighting equation at a pixel's centre, light by light. (0, 0) is the top left."""
        from viewer.lab.panes import plan_of
        from viewer.lab.probe import missed, probe_pixel

        width, height = self._size
        with self._drawing(scene) as (pipeline, render_list):
            if not all(isinstance(at, Integral) and 0 <= at < side for at, side in ((x, width), (y, height))):
                raise InputError(f"{scene._name}: ({x}, {y}) is not a pixel of a {width}x{height} picture.")
            pane = plan_of(scene.replace(camera=camera or scene.camera), render_list, self._size).pane_at(
                x, y
            )
            if pane is None:
                return missed(scene)
            render_list = self._loader.render_list_of(pane.scene)
            view = view_of(pane.scene.camera, render_list, pane.size)
            return probe_pixel(
                pipeline.gpu, pane.scene, render_list, view, int(x) - pane.left, int(y) - pane.top
            )[0]

    def _bake(self, scene: Scene) -> "ColoredMesh":
        from viewer.lab.bake import bake

        with self._drawing(scene) as (pipeline, render_list):
            if not render_list.batches:
                raise InputError(f"{scene._name}: there are no models to bake.")
            return bake(pipeline.gpu, scene, render_list, view_of(scene.camera, render_list, self._size))

    @contextmanager
    def _drawing(self, scene: Scene) -> Iterator[tuple[Pipeline, RenderList]]:
        claim_opengl()  # before the lock, which a fork may have copied while it was held
        with self._lock:
            if self._pipeline is None:
                raise InputError("This Renderer is closed.")
            if checked_scene(scene).models is not self._models:
                warn_of_unknown_parameters(scene)
                self._model_files = model_files(self._loader.render_list_of(scene).models)
                self._models = scene.models
            render_list = self._loader.render_list_of(scene)
            with self._context:
                try:
                    with checked(self._context, scene._name):
                        yield self._pipeline, render_list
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
                self._pipeline, self._models, self._loader = None, None, SceneLoader()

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
    """Draw one frame. For several, a `Renderer` is faster."""
    with OneFrameRenderer(size, samples) as renderer:
        return renderer.render(scene, camera, layers)


def probe(
    scene: Scene, x: int, y: int, size: tuple[int, int] = DEFAULT_SIZE, camera: Camera | None = None
) -> dict[str, Any]:
    """The lighting equation at one pixel of the picture that `render` would draw."""
    with OneFrameRenderer(size, samples=1) as renderer:
        return renderer.probe(scene, x, y, camera)


def _checked_layers(layers: Iterable[str]) -> list[str]:
    names = [layers] if isinstance(layers, str) else list(layers)
    for name in names:
        if name not in LAYERS:
            raise InputError(f"There is no layer {name!r}; the layers are: {', '.join(LAYERS)}.")
    return names
