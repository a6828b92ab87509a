"""Pictures with no window and no display."""

import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.gpu.gl.context import checked, claim_opengl, close, is_forked, open_offscreen
from viewer.gpu.gl.targets import DEFAULT_SAMPLES, DEFAULT_SIZE, check_picture
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.quality import Quality
from viewer.picture.frame import Frame
from viewer.picture.painter import LoadedPicture, Painter
from viewer.scene.camera import Camera
from viewer.scene.drawn import is_srgb
from viewer.scene.render_modes import LAYERS
from viewer.scene.scene import Probe, Scene, checked_scene

if TYPE_CHECKING:
    from viewer.files.meshes.colored_meshes import ColoredMesh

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

    _painter: Painter | None = None
    _max_reorder_triangles = limits.TRIANGLES

    def __init__(
        self, size: tuple[int, int] = DEFAULT_SIZE, samples: int = DEFAULT_SAMPLES, gpu: int | None = None
    ) -> None:
        check_picture(size, samples)
        self._size = int(size[0]), int(size[1])
        self._lock = threading.Lock()  # a context can be current in one thread at a time
        claim_opengl()
        with suppress(IndexError):
            while True:
                _release(_unclosed.pop())
        self._context = open_offscreen(gpu)
        try:
            with self._context, checked(self._context, "The Renderer"):
                self._painter = Painter(self._context, int(samples), self._max_reorder_triangles)
        except BaseException:
            close(self._context)
            raise
        self._forgotten = weakref.finalize(self, _unclosed.append, self._painter.pipeline)

    def render(
        self, scene: Scene, camera: Camera | None = None, layers: Iterable[str] = (), color: bool = True
    ) -> Frame:
        """Draw `scene`, through `camera` in place of its own if one is given.

        `layers` names the arrays wanted beside the picture: any of radiance, ambient, diffuse, specular,
        depth, normal, model_id, face_id, part_id, position, barycentric, albedo, uv and value. Without
        `color` there is no picture, and no lighting is done for one.
        """
        names = _checked_layers(layers)
        with self._painting(scene, camera) as (painter, picture):
            painted = painter.paint(picture, names, Quality(has_color=color)).layers
            pixels: Any = painted["color"] if color else None
            if color and scene.probe:
                from viewer.lab.probe.probed_point import painted_diagrams

                pixels = painted_diagrams(pixels, painter.gpu, picture.plan, picture.seen, scene.probe)
        arrays = {name: painted[name] for name in names}
        return Frame(pixels, arrays, picture.camera, picture.inputs, is_srgb(scene))

    def probe(self, scene: Scene, x: int, y: int, camera: Camera | None = None) -> dict[str, Any]:
        """The lighting equation at the centre of the pixel in column `x` and row `y`, from the top left.

        `scene` and `camera` are as for `render`.
        """
        from viewer.lab.probe.report import missed, probe_pixel

        width, height = self._size
        if not all(isinstance(at, Integral) and 0 <= at < side for at, side in ((x, width), (y, height))):
            name = checked_scene(scene)._name
            raise InputError(f"{name}: ({x}, {y}) is not a pixel of a {width}x{height} picture.")
        with self._painting(scene, camera) as (painter, picture):
            pane = picture.plan.pane_at(x, y)
            if not pane:
                return missed(scene)
            column = int(x) - pane.left
            row = int(y) - pane.top
            if scene.homework:
                reference = picture.plan.panes[1]
                report, _ = probe_pixel(
                    painter.gpu, picture.panes[reference], picture.view(reference), column, row
                )
                return report | {"yours": painter.their_pixels(picture)[row, column].tolist()}
            reports = {
                probed: probe_pixel(painter.gpu, picture.panes[probed], picture.view(probed), column, row)[0]
                for probed in (picture.panes if scene.compare else [pane])
            }
        return reports[pane] | {"views": list(reports.values())} if scene.compare else reports[pane]

    @contextmanager
    def _painting(
        self, scene: Scene, camera: Camera | None = None
    ) -> Iterator[tuple[Painter, LoadedPicture]]:
        """The scene loaded, with the context current and OpenGL's errors checked."""
        claim_opengl()  # before the lock, which a fork may have copied while it was held
        with self._lock:
            if self._painter is None:
                raise InputError("This Renderer is closed.")
            scene = checked_scene(scene) if camera is None else checked_scene(scene).replace(camera=camera)
            picture = self._painter.load(scene, self._size)
            with self._context, self._painter.drawing(scene._name):
                yield self._painter, picture

    def close(self) -> None:
        """Give back the context and all of its memory. Closing again does nothing."""
        if is_forked():  # the context is the parent's
            return
        with self._lock:
            if self._painter is not None:
                self._forgotten.detach()
                self._painter.end_homework()
                _release(self._painter.pipeline)
                self._painter = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class OneFrameRenderer(Renderer):
    """For `render`, `probe` and the commands, which also bake and plot."""

    # One frame never repays ordering. Small meshes get it still, to match a Renderer's picture to the bit.
    _max_reorder_triangles = 200_000

    def bake(self, scene: Scene) -> "ColoredMesh":
        from viewer.lab.bake import bake

        if not scene.models:
            raise InputError(f"{scene._name}: there are no models to bake.")
        with self._painting(scene.replace(compare=None, sweep=None)) as (painter, picture):
            ((loaded, view),) = picture.seen.values()
            return bake(painter.gpu, loaded, view)

    def background_of(self, scene: Scene) -> Array:
        """Its three bytes."""
        with self._painting(scene.replace(models=())) as (painter, _):
            return painter.pipeline.display_color(scene)

    def polar_svg(self, scene: Scene, probe: Probe, x: int, y: int) -> bytes:
        """As the pane at that pixel has it."""
        from viewer.lab.probe.probed_point import probed_points

        with self._painting(scene) as (painter, picture):
            pane = picture.plan.pane_at(x, y)
            for point in probed_points(painter.gpu, [pane] if pane else [], picture.seen, probe):
                return point.polar_svg(painter.gpu, probe.light)
        raise InputError(f"{scene._name}: the probed point is out of sight.")


def render(
    scene: Scene,
    size: tuple[int, int] = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    camera: Camera | None = None,
    layers: Iterable[str] = (),
    color: bool = True,
) -> Frame:
    """Draw one frame of `scene`. For several, a `Renderer` is faster.

    `size` is the width and height in pixels. `samples` is the anti-aliasing; 1 samples each pixel at its
    centre. `camera` takes the place of the scene's own. `layers` names arrays to return too, as
    `Renderer.render` lists. Without `color`, only those are drawn.
    """
    with OneFrameRenderer(size, samples) as renderer:
        return renderer.render(scene, camera, layers, color)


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
