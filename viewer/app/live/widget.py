"""The view in a notebook. jupyter_rfb carries its pictures to the browser, and the browser's events back."""

import atexit
from typing import Any

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.loading import load
from viewer.gpu.gl.targets import DEFAULT_SAMPLES, check_picture
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene, checked_scene
from viewer.viewport.events import DoubleClick, Move, Press, Release, Wheel

_BUTTONS: dict[int, Any] = {1: "left", 2: "right", 3: "middle"}
_WHEEL_NOTCH = 100  # in a browser's pixels
_MOVING_QUALITY = 85  # of a JPEG; at 100 a picture goes as a PNG
_MAX_SIDE = 4096


class Widget:
    """An interactive view in a notebook's cell. It is drawn by the kernel, so it needs no display.

    It shows `scene` until `update` gives another. `size` is in the page's pixels, and `samples` is as for
    `render`. It needs the extra `notebook`.
    """

    def __init__(
        self, scene: Scene, size: tuple[int, int] = (640, 480), samples: int = DEFAULT_SAMPLES
    ) -> None:
        try:
            from jupyter_rfb import RemoteFrameBuffer
        except ImportError:
            raise InputError(
                "A Widget needs an extra, which pip install 'phongview[notebook]' adds."
            ) from None
        from viewer.app.live.offscreen import OffscreenView

        check_picture(size, samples)
        first = load(checked_scene(scene))
        width, height = int(size[0]), int(size[1])
        self._ratio = 1.0  # of the picture's pixels to the page's
        self._canvas = RemoteFrameBuffer(css_width=f"{width}px", css_height=f"{height}px")
        self._view = OffscreenView(first, (width, height), int(samples), self._send)
        self._canvas.handle_event = self._handle
        self._last_pixels: Array
        atexit.register(self._view.close)

    def update(self, scene: Scene) -> None:
        """Show `scene` as soon as can be, even while the cell runs. The person's camera and shading stay."""
        self._view.update(checked_scene(scene))

    @property
    def camera(self) -> Camera:
        """As the person has it."""
        return self._view.live.camera

    @property
    def picked(self) -> dict[str, Any] | None:
        """As for a Window."""
        return self._view.picked

    def close(self) -> None:
        """Take it off the page, and give back its memory."""
        self._view.close()
        self._canvas.close()
        atexit.unregister(self._view.close)

    def _send(self, pixels: Array, is_final: bool) -> None:
        """Pushed from the view's thread, as a kernel that runs a cell answers no browser."""
        self._last_pixels = pixels
        self._canvas.quality = 100 if is_final else _MOVING_QUALITY
        self._canvas.send_frame(pixels)

    def _handle(self, event: dict[str, Any]) -> None:
        view = self._view
        x, y = (self._ratio * event.get(axis, 0) for axis in "xy")
        modifiers = event.get("modifiers", ())
        match event["type"]:
            case "resize" if event["width"] and event["height"]:
                self._ratio = min(event["ratio"], _MAX_SIDE / max(event["width"], event["height"]))
                view.resize(
                    (
                        max(round(self._ratio * event["width"]), 1),
                        max(round(self._ratio * event["height"]), 1),
                    )
                )
                self._canvas.send_frame(self._last_pixels)  # a new view of it has no picture yet
            case "pointer_down" if event["button"] in _BUTTONS:
                view.feed(Press(x, y, _BUTTONS[event["button"]], "Shift" in modifiers))
            case "pointer_move" if event["buttons"]:
                view.feed(Move(x, y))
            case "pointer_up":
                view.feed(Release(x, y))
            case "wheel":
                view.feed(Wheel(-event["dy"] / _WHEEL_NOTCH, x, y))
            case "double_click":
                view.feed(DoubleClick(x, y))
            case "key_down" if not {"Control", "Meta", "Alt"}.intersection(modifiers):
                view.feed(event["key"])

    def _ipython_display_(self) -> None:
        """Only this way does the saved notebook keep a picture."""
        self._canvas.display()
