"""The probe of a live scene: a click places it, and it follows its point when the picture changes."""

from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, Vec3, vec3
from viewer.geometry import transforms
from viewer.gpu.passes.aov import PickResult
from viewer.gpu.view import View
from viewer.lab.figures.panes import Pane
from viewer.lab.probe.probed_point import ProbedPoint, probed_points
from viewer.lab.probe.report import Report, probe_pixel
from viewer.picture.painter import LoadedPicture, Painter
from viewer.scene.scene import Probe, Scene
from viewer.viewport.live_scene import Hit, LiveScene
from viewer.viewport.rounding import rounded


class Click(NamedTuple):
    report: Report
    picked: PickResult
    scene: Scene


class Prober:
    def __init__(self, live: LiveScene, painter: Painter) -> None:
        self.points: list[ProbedPoint] = []  # the probed point in each view of a comparison, or in one
        self.is_hidden = False  # whether it is out of sight, so that those are old
        self.last_click: Click | None = None  # None if that missed
        self.pane_index = 0  # of the pane that was clicked
        self._live = live
        self._painter = painter
        self._followed: object = None  # the picture and the position that `points` are for

    def pane_in(self, picture: LoadedPicture) -> Pane:
        panes = picture.plan.panes
        return panes[min(self.pane_index, len(panes) - 1)]

    def point_in(self, picture: LoadedPicture) -> ProbedPoint | None:
        """That of the clicked pane, or else of any."""
        pane = self.pane_in(picture)
        of_the_pane = [point for point in self.points if point.pane is pane]
        return next(iter(of_the_pane or self.points), None)

    def their_bytes(self, picture: LoadedPicture) -> list[int] | None:
        """The probed pixel of the homework's own picture."""
        examiner = self._painter.examiner
        probe = self._live.probe
        if not (examiner and examiner.last_picture is not None and probe and not self.is_hidden):
            return None
        x, y, _ = picture.view(picture.plan.panes[0]).pixels_of(np.array([probe.position]))[0].astype(int)
        height, width, _ = examiner.last_picture.shape
        return examiner.last_picture[y, x].tolist() if 0 <= x < width and 0 <= y < height else None

    def stop(self) -> None:
        self._live.probe = None
        self.points = []
        self._followed = None

    def click(self, picture: LoadedPicture, x: int, y: int, snap_pixels: float) -> None:
        """A pixel of the whole picture, in whichever pane shows there."""
        self.stop()
        self.last_click = None
        pane = picture.plan.pane_at(x, y)
        if not pane:
            return
        self.pane_index = picture.plan.panes.index(pane)
        view = picture.view(pane)
        loaded = picture.panes[pane].unrefined  # so that a click is answered at once
        report, picked = probe_pixel(self._painter.gpu, loaded, view, x - pane.left, y - pane.top)
        if picked:
            self.last_click = Click(report, picked, loaded.scene)
            probe = Probe(position=report["position"], lobe=False)
            snapped = _snapped(picked, np.array(report["position"]), view, snap_pixels)
            self._live.take_click(Hit(rounded(probe, view.camera), report["model"], report["part"], snapped))

    def follow(self, picture: LoadedPicture, probe: Probe, refines: bool) -> None:
        """`refines` says that the picture on show is as refined as its scene asks."""
        refines = refines and any(pane.scene.refine > 1 for pane in picture.panes)
        if self._followed == (picture, probe.position, refines):
            return
        showing = panes_showing(picture, probe)
        if showing and self.pane_in(picture) not in showing:  # the split has passed over it
            self.pane_index = picture.plan.panes.index(showing[0])
        panes = [self.pane_in(picture)] if picture.scene.sweep else picture.plan.panes
        panes = [pane for pane in panes if not pane.scene.homework]  # theirs has no equation to show
        seen = picture.seen
        if not refines:
            seen = {pane: (loaded.unrefined, view) for pane, (loaded, view) in seen.items()}
        points = probed_points(self._painter.gpu, panes, seen, probe)
        self.is_hidden = not points
        self.points = points or self.points
        self._followed = picture, probe.position, refines


def _snapped(picked: PickResult, point: Array, view: View, pixels: float) -> Vec3:
    """To a vertex within that many pixels. It is of the picked face or near in space, and so in sight."""
    batch = picked.draw.batch
    vertices = transforms.apply(batch.to_world[picked.instance], batch.mesh.positions)
    pixel = view.pixels_of(point[None])[0]
    reach = 1.5 * pixels * view.heights_at(pixel[2]) / view.size[1]
    is_near = np.linalg.norm(vertices - point, axis=1) < reach
    if batch.mesh.indices is not None:
        is_near[batch.mesh.indices[picked.face]] = True
    near = vertices[is_near]
    gaps = np.linalg.norm(view.pixels_of(near)[:, :2] - pixel[:2], axis=1)
    return vec3(near[gaps.argmin()] if gaps.min(initial=np.inf) < pixels else point)


def panes_showing(picture: LoadedPicture, probe: Probe) -> list[Pane]:
    return picture.plan.showing({pane: picture.view(pane) for pane in picture.panes}, probe.position)
