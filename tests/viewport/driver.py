"""A front end for the viewport, with no window."""

import viewer
from viewer.files.loading import render_list_of
from viewer.gpu.gl.context import open_offscreen
from viewer.picture.painter import Painter
from viewer.viewport.events import Press, Release
from viewer.viewport.live_scene import LiveScene
from viewer.viewport.viewport import Viewport

SIZE = 64, 48
BALL = viewer.Scene(models=[{"shape": "sphere"}])


class Driver:
    """A front end, on whose clock each picture takes `seconds_a_picture`."""

    def __init__(self, samples, seconds_a_picture):
        self.context = open_offscreen()
        self.live = LiveScene(render_list_of)
        self.now = 0.0
        with self.context:
            painter = Painter(self.context, samples, max_reorder_triangles=200_000)
        paint = painter.paint_on_gpu

        def timed(*arguments):
            self.now += seconds_a_picture
            return paint(*arguments)

        painter.paint_on_gpu = timed
        self.viewport = Viewport(self.live, painter, clock=lambda: self.now)

    def update(self, *events, size=SIZE):
        for event in events:
            self.viewport.feed(event)
        with self.context:
            if painting := self.viewport.update(size):
                self.pixels = painting.color[..., : 4 if self.live.scene.transparent else 3]
        return self.pixels

    def settled(self, scene=None):
        self.live.show(scene or self.live.scene)
        self.update()
        while self.viewport.is_due:
            self.update()
        return self.pixels

    def click(self, x, y):
        self.update(Press(x, y), Release(x, y))
        return self.viewport.prober.point_in(self.viewport.picture)
