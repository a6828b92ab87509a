"""An interactive picture with no window: a thread that takes events and scenes, and gives pictures."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from viewer.app.editor.loader import MAX_REORDER_TRIANGLES
from viewer.app.live.following import Follower, picked_of
from viewer.app.live.mailbox import Mailbox
from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.files.loading import render_list_of
from viewer.gpu.gl.context import close, open_offscreen
from viewer.lab.figures.compose import LIGHT, write_label
from viewer.lab.figures.panes import Label
from viewer.lab.probe.probed_point import painted_diagrams
from viewer.picture.painter import Painter
from viewer.scene.scene import Scene, mode_name
from viewer.viewport.auto_refine import AutoRefine
from viewer.viewport.events import Event
from viewer.viewport.failures import message_of
from viewer.viewport.live_scene import LiveScene
from viewer.viewport.viewport import Viewport

Show = Callable[[Array, bool], None]  # takes a picture, and whether it is the last until something changes

_SHADING_KEYS = {"g": "gouraud", "p": "phong", "b": "blinn", "f": "flat"}
_MIN_FRAME_SECONDS = 1 / 30  # a browser's connection must keep up
_RESTING_SECONDS = 0.1


class OffscreenView:
    """The first picture is drawn before the constructor returns, so its errors are the caller's."""

    def __init__(self, scene: Scene, size: tuple[int, int], samples: int, show: Show) -> None:
        self.size = size
        self.picked: dict[str, Any] | None = None
        self.live = LiveScene(render_list_of)
        self._show = show
        self._auto_refine = AutoRefine()
        self._follower = Follower(self.live, scene)
        self._scenes: Mailbox[Scene] = Mailbox()
        self._inputs: deque[Event | str] = deque()
        self._has_work = threading.Event()
        self._is_closed = False
        self._pixels = np.zeros((1, 1, 3), np.uint8)
        self._click: object = None
        self._error = ""
        self.live.show(self._auto_refine.applied(scene))
        self._context = open_offscreen()
        with self._context:
            self._viewport = Viewport(
                self.live, Painter(self._context, samples, MAX_REORDER_TRIANGLES), time.perf_counter
            )
            self._step()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def update(self, scene: Scene) -> None:
        self._scenes.put(scene)
        self._has_work.set()

    def feed(self, event: Event | str) -> None:
        """A text is a key."""
        self._inputs.append(event)
        self._has_work.set()

    def resize(self, size: tuple[int, int]) -> None:
        self.size = size
        self._has_work.set()

    def close(self) -> None:
        self._is_closed = True
        self._has_work.set()
        self._thread.join()

    def _run(self) -> None:
        viewport = self._viewport
        with self._context, diagnostics.listening(diagnostics.Collector()):  # errors show in the picture
            while not self._is_closed:
                is_waiting = viewport.is_draft or viewport.is_refining or viewport.painter.examiner
                if not viewport.is_due:
                    self._has_work.wait(_RESTING_SECONDS if is_waiting else None)
                self._has_work.clear()
                started = time.perf_counter()
                try:
                    self._step()
                except Exception as error:  # whatever it is, the view stays alive
                    self._error = message_of(error)
                    self._show(self._captioned(self._pixels), True)
                time.sleep(max(started + _MIN_FRAME_SECONDS - time.perf_counter(), 0))
            viewport.painter.end_homework()
            viewport.painter.pipeline.release()
        close(self._context)

    def _step(self) -> None:
        viewport = self._viewport
        if scene := self._scenes.take(0):
            self.live.show(self._auto_refine.applied(self._follower.merged(scene)))
            self._error = ""
        had_probe = self.live.probe
        while self._inputs:
            self._take_input(self._inputs.popleft())
        painting = viewport.update(self.size)
        if viewport.prober.last_click is not self._click:
            self._click = viewport.prober.last_click
            self.picked = picked_of(viewport.prober.last_click)
        if painting:
            self._pixels = painting.color[..., : 4 if self.live.scene.transparent else 3]
        if painting or viewport.error or self.live.probe != had_probe:
            is_final = not viewport.is_draft and viewport.progress == 1
            self._show(self._captioned(self._with_probe(self._pixels)), is_final)

    def _take_input(self, event: Event | str) -> None:
        if not isinstance(event, str):
            self._viewport.feed(event)
        elif event.lower() in _SHADING_KEYS:
            self.live.change(shading=_SHADING_KEYS[event.lower()], reflection=None)
        elif event == "Escape":
            self.live.probe = None

    def _with_probe(self, pixels: Array) -> Array:
        viewport = self._viewport
        picture = viewport.picture
        if (
            not (self.live.probe and picture)
            or viewport.is_draft
            or viewport.error
            or viewport.prober.is_hidden
        ):
            return pixels
        seen = {pane: (loaded.unrefined, view) for pane, (loaded, view) in picture.seen.items()}
        with viewport.painter.drawing("The probe"):
            return painted_diagrams(pixels, viewport.painter.gpu, picture.plan, seen, self.live.probe)

    def _captioned(self, pixels: Array) -> Array:
        """With an error, or else the probed pixel's numbers."""
        viewport = self._viewport
        point = viewport.prober.point_in(viewport.picture) if viewport.picture and self.live.probe else None
        text = self._error or viewport.error
        if point and not text:
            report = point.report
            text = f"{mode_name(self.live.scene)}: {', '.join(map(str, report['display']['bytes']))}"
            text += "" if report["value"] is None else f"; value {report['value']:.6g}"
        if not text:
            return pixels
        image = Image.fromarray(pixels).resize(self.size)
        em = max(image.height / 32, 12)
        write_label(
            ImageDraw.Draw(image),
            Label(text, image.width / 2, em, "mt", image.width - 3 * em),
            em,
            LIGHT,
            True,
        )
        return np.asarray(image)
