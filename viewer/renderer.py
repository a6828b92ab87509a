"""Pictures with no window and no display."""

import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from viewer import limits
from viewer.errors import InputError
from viewer.files.loading import Shelf
from viewer.files.pictures import check_picture_name, save_array, save_image
from viewer.gpu.context import open_offscreen
from viewer.gpu.painter import Painter
from viewer.gpu.targets import DEFAULT_SAMPLES, DEFAULT_SIZE, check_picture
from viewer.gpu.view import view_of
from viewer.scene.arrays import Array
from viewer.scene.camera import Camera
from viewer.scene.layout import Layout
from viewer.scene.scene import Scene, checked_scene

LAYERS = ("radiance",)


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """One picture: `color` is 8-bit sRGB, H x W x 3, and `layers` holds the arrays asked for.

    All are top row first.
    """

    color: Array
    layers: dict[str, Array]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture as .png, .jpg or .webp, or the radiance layer as .npy."""
        path = Path(path)
        if check_picture_name(path) != ".npy":
            save_image(path, self.color)
        elif "radiance" in self.layers:
            save_array(path, self.layers["radiance"])
        else:
            raise InputError(f'{path}: a .npy file holds the radiance, so render with layers=("radiance",).')

    def __repr__(self) -> str:
        return f"<Frame {self.color.shape[1]}x{self.color.shape[0]}, layers {list(self.layers)}>"


class Renderer:
    """Draws many frames, uploading each mesh once. Close it, or use it in a `with` block.

    `samples` is the anti-aliasing; 1 samples each pixel at its centre.
    """

    _painter: Painter | None = None
    _most_ordered = limits.TRIANGLES

    def __init__(self, size: tuple[int, int] = DEFAULT_SIZE, samples: int = DEFAULT_SAMPLES) -> None:
        check_picture(size, samples)
        self._size = int(size[0]), int(size[1])
        self._lock = threading.Lock()  # a context can be current in one thread at a time
        self._shelf = Shelf()
        self._models: object = None
        self._layout = Layout(())
        self._context = open_offscreen()
        try:
            with self._context:
                self._painter = Painter(self._context, int(samples), self._most_ordered)
        except BaseException:
            self._context.release()
            raise

    def render(self, scene: Scene, camera: Camera | None = None, layers: Iterable[str] = ()) -> Frame:
        """Draw a scene, through `camera` in place of its own if one is given."""
        scene, names = checked_scene(scene), _checked_layers(layers)
        if not isinstance(camera, Camera):
            camera = scene.camera if camera is None else scene.replace(camera=camera).camera
        with self._lock:
            if self._painter is None:
                raise InputError("This Renderer is closed.")
            if scene.models is not self._models:
                self._layout, self._models = Layout(self._shelf.loaded(scene.models)), scene.models
            with self._context:
                view = view_of(camera, self._layout, self._size)
                targets = self._painter.paint(scene, self._layout, view, keeps_radiance=bool(names))
                return Frame(targets.read_color(), {name: targets.read_radiance() for name in names})

    def close(self) -> None:
        """Give back the context and all of its memory. Closing again does nothing."""
        if self._painter is not None:
            with self._lock:
                with self._context:
                    self._painter.release()
                self._context.release()
                self._painter, self._models, self._layout, self._shelf = None, None, Layout(()), Shelf()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _OneFrameRenderer(Renderer):
    # One frame never repays ordering. Small meshes get it still, to match a Renderer's picture to the bit.
    _most_ordered = 200_000


def render(
    scene: Scene,
    size: tuple[int, int] = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    camera: Camera | None = None,
    layers: Iterable[str] = (),
) -> Frame:
    """Draw one frame. For several, a `Renderer` is faster."""
    with _OneFrameRenderer(size, samples) as renderer:
        return renderer.render(scene, camera, layers)


def _checked_layers(layers: Iterable[str]) -> list[str]:
    names = [layers] if isinstance(layers, str) else list(layers)
    for name in names:
        if name not in LAYERS:
            raise InputError(f"There is no layer {name!r}; the layers are: {', '.join(LAYERS)}.")
    return names
