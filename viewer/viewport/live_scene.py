"""A scene that is being looked at, and that changes while it is."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from viewer.base.arrays import Vec3
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.scene import Probe, Scene

# Gives a scene's render list, and may reuse one of those that it is given.
Prepare = Callable[[Scene, Collection[RenderList]], RenderList]


class Hit(NamedTuple):
    """What a click has found."""

    probe: Probe
    model: int
    part: int
    snapped: Vec3  # the nearest vertex, if one is near; else the point itself


class LiveScene:
    """A Scene is immutable, so each change makes a new one, and this holds the latest."""

    def __init__(self, prepare: Prepare) -> None:
        self.scene = Scene(_name="")
        self.render_list = RenderList(self.scene)
        self.aspect = 1.0  # of the picture
        self.probe: Probe | None = None  # kept out of the scene, so that a click draws nothing anew
        self.is_playing = False
        self._prepare = prepare

    @property
    def camera(self) -> Camera:
        """The scene's, with its gaps filled."""
        return self.render_list.frame_camera(self.scene.camera, self.aspect)

    def change(self, **settings: object) -> None:
        self.show(self.scene.replace(**settings))

    def show(self, scene: Scene, render_list: RenderList | None = None) -> None:
        """A new shape is built here, and too many triangles are refused."""
        if scene.probe:
            self.probe = scene.probe
            scene = scene.replace(probe=None)
        self.render_list = self._prepare(scene, [render_list or self.render_list])
        models = self.render_list.models
        self.scene = scene if models is scene.models else scene.replace(models=models)

    def take_click(self, hit: Hit) -> None:
        self.probe = hit.probe
