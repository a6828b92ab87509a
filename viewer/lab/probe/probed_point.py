"""A scene's probed point, as one pane shows it: its report, its lobes and its diagram."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array, normalize
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.view import View
from viewer.lab.figures.marks import Mark, moved
from viewer.lab.figures.painters import painted
from viewer.lab.figures.panes import Pane, Plan
from viewer.lab.probe import diagrams, lobes
from viewer.lab.probe.report import Report, probe_point
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.scene import Probe

_MIN_SIDE_VIEW_EMS = 20

Seen = Mapping[Pane, tuple[LoadedScene, View]]


@dataclass(frozen=True, eq=False)
class ProbedPoint:
    pane: Pane
    report: Report
    surface: SurfaceMaterial
    axes: Array  # of the surface

    def light(self, index: int) -> Report | None:
        """That light's row of the report, if it shines."""
        return next((light for light in self.report["lights"][index : index + 1] if light["enabled"]), None)

    def toward_light(self, index: int) -> Array:
        """In the surface's axes."""
        light = self.light(index)
        return self.axes @ light["L"] if light else lobes.direction(np.radians(45))

    def diagram(
        self, view: View, light: int, lobe: Array | None, em: float, toward_light: Array | None = None
    ) -> list[Mark]:
        """In the whole picture's pixels. `lobe`, and any other L to draw, are in the surface's axes."""
        diagram = diagrams.probe_diagram(
            view,
            self.report,
            self._vectors(light, toward_light),
            None if lobe is None else lobe @ self.axes,
            em,
        )
        return moved(diagram, (self.pane.left, self.pane.top))

    def side_view(self, light: int, em: float) -> list[Mark]:
        """For an exported figure, which cannot be turned. A small one has no room for it."""
        if min(self.pane.size) < _MIN_SIDE_VIEW_EMS * em:
            return []
        inset = diagrams.side_view(self._vectors(light, None), self.pane.size[1], em)
        return moved(inset, (self.pane.left, self.pane.top))

    def _vectors(self, light: int, toward_light: Array | None) -> dict[str, Array]:
        vectors = {"N": np.array(self.report["normal"]), "V": np.array(self.report["V"])}
        if toward_light is not None or self.light(light):
            local_light = self.toward_light(light) if toward_light is None else toward_light
            vectors |= {"L": local_light @ self.axes, "R": local_light * (-1, -1, 1) @ self.axes}
            vectors["H"] = normalize(vectors["L"] + vectors["V"])
        return vectors

    def polar_svg(self, gpu: GpuScene, light: int) -> bytes:
        toward_light = self.toward_light(light)
        curves = [
            diagrams.curve_of(name, *lobes.polar_curve(gpu, self.surface, name, toward_light, True))
            for name in dict.fromkeys(["phong", "blinn", self.report["reflection"]])
        ]
        return diagrams.polar_svg(curves, toward_light)


def probed_points(gpu: GpuScene, panes: Iterable[Pane], seen: Seen, probe: Probe) -> list[ProbedPoint]:
    """One for each of those panes in which the point is in sight."""
    points = []
    for pane in panes:
        if probed := probe_point(gpu, *seen[pane], probe.position):
            report, picked = probed
            axes = lobes.surface_axes(report["normal"], seen[pane][0].render_list.up)
            points.append(
                ProbedPoint(pane, report, lobes.surface_at(report, picked.draw.batch.surface), axes)
            )
    return points


def painted_diagrams(picture: Array, gpu: GpuScene, plan: Plan, seen: Seen, probe: Probe) -> Array:
    """The picture with the point's vectors and lobe on it. They grow with its size."""
    panes = plan.showing({pane: view for pane, (_, view) in seen.items()}, probe.position)
    em = max(min(plan.panes[0].size) / 28, 11)
    marks = []
    for point in probed_points(gpu, panes, seen, probe):
        lobe = None
        reflection = point.report["reflection"]
        if probe.lobe and point.light(probe.light):
            lobe = lobes.lobe_surface(gpu, point.surface, reflection, point.toward_light(probe.light), True)
        marks += point.diagram(seen[point.pane][1], probe.light, lobe, em)
        marks += point.side_view(probe.light, em)
    if not marks:
        diagnostics.warn(
            f"{plan.panes[0].scene._name}: the probed point is out of sight, so it is not drawn."
        )
    return painted(picture, marks, em) if marks else picture
