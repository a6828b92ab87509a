"""The camera moves that go by the surface under the pointer: the wheel, and a double click."""

import math

import numpy as np

from viewer.base.arrays import Array
from viewer.gpu.view import view_of
from viewer.lab.probe.report import pick_pixel
from viewer.picture.painter import LoadedPicture, Painter
from viewer.viewport import orbit
from viewer.viewport.events import DoubleClick, Wheel
from viewer.viewport.live_scene import LiveScene

_ZOOM_A_NOTCH = 1.15
_MAX_NOTCHES = 20  # in one event
_SAME_PIXELS = 2


class Aimer:
    def __init__(self, live: LiveScene, painter: Painter) -> None:
        self._live = live
        self._painter = painter
        # What the wheel last went toward. Picking costs about a frame, so it serves until the pointer leaves
        # it.
        self._point: Array | None = None
        self._render_list: object = None

    def take(self, event: Wheel | DoubleClick, picture: LoadedPicture | None) -> None:
        live = self._live
        camera = live.camera
        if isinstance(event, DoubleClick):
            point = self._point_at(event, picture, must_hit=True)
            if point is not None:
                live.change(camera=orbit.centre_on(camera, point))
            return
        point = self._point_at(event, picture, must_hit=False)
        factor = _ZOOM_A_NOTCH ** max(min(event.notches, _MAX_NOTCHES), -_MAX_NOTCHES)
        radius = live.render_list.bounding_sphere[1]
        live.change(
            camera=orbit.zoom_toward(camera, camera.pivot if point is None else point, factor, radius)
        )

    def _point_at(
        self, event: Wheel | DoubleClick, picture: LoadedPicture | None, must_hit: bool
    ) -> Array | None:
        """On the background, it is as far away as the target."""
        pane = picture and picture.plan.pane_at(event.x, event.y)
        if not (picture and pane):
            return None
        loaded = picture.panes[pane].unrefined
        # The camera may have moved since that picture. A figure's panes have cameras of their own.
        view = (
            picture.view(pane)
            if pane.size != picture.size
            else view_of(self._live.camera, loaded.render_list, pane.size)
        )
        pixel = int(event.x) - pane.left, int(event.y) - pane.top
        centre = np.add(pixel, 0.5)
        if self._point is not None and self._render_list is loaded.render_list and not must_hit:
            x, y, depth = view.pixels_of(self._point[None])[0]
            if depth > 0 and math.dist((x, y), centre) < _SAME_PIXELS:
                return self._point
        hit = pick_pixel(self._painter.gpu, loaded, view, *pixel)
        if must_hit:
            return hit.position if hit else None
        self._point = hit.position if hit else view.points_at(np.array([(*centre, view.camera.distance)]))[0]
        self._render_list = loaded.render_list
        return self._point
