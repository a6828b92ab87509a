"""From the pointer's events to drags, clicks and zooms."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from viewer.base.arrays import Array
from viewer.scene.camera import Camera
from viewer.viewport import orbit
from viewer.viewport.events import DoubleClick, Event, Move, Press, Release, Wheel
from viewer.viewport.live_scene import LiveScene

Drag = Callable[[float, float], None]  # takes how far the pointer has gone across and down

_ZOOM_A_HEIGHT = 20
_CLICK_EMS = 0.3  # a press that moves less is a click


@dataclass(frozen=True)
class Handle:
    """Something over the picture that can be dragged. Its place and its drag are in pixels."""

    kind: str  # "light", "aim", "size", "sample", "section" or "split"
    index: int
    at: Array
    drag: Drag
    is_true_place: bool = True
    grab: Callable[[], None] = lambda: None


class Gestures:
    def __init__(self, live: LiveScene) -> None:
        self.clicks: deque[tuple[int, int]] = deque()  # the pixels that are still to be probed
        self.aims: deque[Wheel | DoubleClick] = (
            deque()
        )  # camera moves that wait for the surface at their pixel
        self.handles: list[Handle] = []
        self.height = 1  # of the picture
        self.em = 15.0  # pixels: the size of text, by which handles and clicks are measured
        # Their drags are in heights of the picture. A front end may add "light", for a drag with Ctrl.
        self.tools: dict[str, Drag] = {
            "orbit": partial(self._move_camera, orbit.orbit),
            "pan": partial(self._move_camera, orbit.pan),
            "zoom": lambda _across, down: self.zoom(_ZOOM_A_HEIGHT**-down),
        }
        self._live = live
        self._held: Handle | str | None = None  # a handle, or the name of a tool
        self._last = 0.0, 0.0
        self._may_be_click = False

    @property
    def is_dragging(self) -> bool:
        return self._held is not None

    def feed(self, event: Event) -> bool:
        """True if it has moved something, so that more is likely to come."""
        match event:
            case Press():
                self._press(event)
            case Move(x, y):
                return self._move(x, y)
            case Release(x, y):
                if self._may_be_click:
                    self.clicks.append((int(x), int(y)))
                self._held = None
                self._may_be_click = False
            case Wheel() | DoubleClick():
                self.aims.append(event)
                return isinstance(event, Wheel)
        return False

    def zoom(self, factor: float) -> None:
        radius = self._live.render_list.bounding_sphere[1]
        self._live.change(camera=orbit.zoom(self._live.camera, factor, radius))

    def _move_camera(
        self, move: Callable[[Camera, float, float], Camera], across: float, down: float
    ) -> None:
        self._live.change(camera=move(self._live.camera, across, down))

    def _press(self, press: Press) -> None:
        if press.button == "right":
            self._held = "zoom"
        elif press.button == "middle" or press.has_shift:
            self._held = "pan"
        elif press.has_control:
            self._held = "light"
        elif handle := self._handle_at(press.x, press.y):
            self._held = handle
            handle.grab()
        else:
            self._held = "orbit"
        self._last = press.x, press.y
        self._may_be_click = self._held == "orbit"

    def _move(self, x: float, y: float) -> bool:
        across = x - self._last[0]
        down = y - self._last[1]
        if self._held is None or (self._may_be_click and math.hypot(across, down) < _CLICK_EMS * self.em):
            return False
        self._may_be_click = False
        self._last = x, y
        if isinstance(self._held, Handle):
            self._held.drag(across, down)
        elif self._held in self.tools:
            self.tools[self._held](across / self.height, down / self.height)
        return True

    def _handle_at(self, x: float, y: float) -> Handle | None:
        def distance(handle: Handle) -> float:
            across, down = handle.at - (x, y)
            if handle.kind == "split":  # all of its line can be grabbed, but a light on it comes first
                return abs(across) + 0.3 * self.em
            return math.hypot(across, down)

        near = [handle for handle in self.handles if distance(handle) < self.em]
        return min(near, key=distance, default=None)
