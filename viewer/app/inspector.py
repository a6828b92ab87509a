"""The numbers behind the panel's probe and plots, found again only when what they depend on changes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.app.canvas import Canvas
from viewer.app.editor.session import Session
from viewer.app.rounding import rounded
from viewer.base.arrays import Array
from viewer.base.errors import InputError, OpenGLError
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.gpu import evaluate
from viewer.gpu.programs import uniforms
from viewer.lab.figures.marks import Mark, faded
from viewer.lab.figures.panes import Pane
from viewer.lab.probe import lobes
from viewer.lab.probe.diagrams import Curve, curve_of
from viewer.lab.probe.probed_point import ProbedPoint, painted_diagrams, probed_points
from viewer.lab.probe.report import Report, probe_pixel
from viewer.prepare.render_list import material_of
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.scene import DepthCue, Probe, reflection_of

INCIDENCES = np.linspace(0, 88, 23)


class Inspector:
    def __init__(self, session: Session, canvas: Canvas) -> None:
        self.points: list[ProbedPoint] = []  # the probed point in each view of a comparison, or in one
        self.is_hidden = False  # whether it is out of sight, so that those are old
        self.incidence: float | None = None  # degrees, in place of the probed point's
        self.shows_lobe = True
        self.shows_diffuse = True
        self.is_full_strength = False
        self._session, self._canvas = session, canvas
        self._pane = 0  # the one that was clicked
        self._probed: object = None
        self._results: dict[str, tuple[object, Any]] = {}

    @property
    def pane(self) -> Pane | None:
        panes = self._canvas.plan.panes
        return panes[min(self._pane, len(panes) - 1)] if panes else None

    @property
    def point(self) -> ProbedPoint | None:
        return next(
            (each for each in self.points if each.pane is self.pane), self.points[0] if self.points else None
        )

    def update(self) -> None:
        """The probe follows its point of the surface when the camera moves."""
        session, canvas = self._session, self._canvas
        clicked, session.clicked = session.clicked, None
        if self.pane and not canvas.error and (clicked or not canvas.is_draft):
            if clicked:
                self._click(int(clicked[0]), int(clicked[1]))
            if session.probe and self._probed != (canvas.plan, session.probe.position):
                self._follow(session.probe)
        if not session.probe:
            self.points, self._probed = [], None
        elif session.tab and not session.wanted_tab:
            has_lobe = session.tab == "Lobes" and self.shows_lobe
            session.probe = session.probe.replace(light=session.light, lobe=has_lobe)

    def stop(self) -> None:
        self._session.probe, self.points = None, []

    def _click(self, x: int, y: int) -> None:
        """A pixel of the whole picture, in whichever pane shows there."""
        session, canvas = self._session, self._canvas
        self.stop()
        self._probed = None
        if not (pane := canvas.plan.pane_at(x, y)):
            return
        self._pane, (loaded, view) = canvas.plan.panes.index(pane), canvas.seen(pane)
        if (report := probe_pixel(canvas.pipeline.gpu, loaded, view, x - pane.left, y - pane.top)[0])["hit"]:
            probe = Probe(position=report["position"], light=session.light, lobe=False)
            session.probe, session.model = rounded(probe, view.camera), report["model"]
            session.show(session.scene)  # the floor is no model to pick
            session.wanted_tab = "" if session.tab in ("Lobes", "Material") else "Probe"

    def _follow(self, probe: Probe) -> None:
        canvas, plan = self._canvas, self._canvas.plan
        seen = {pane: canvas.seen(pane) for pane in plan.panes}
        if (showing := self._showing(probe)) and self.pane not in showing:  # the split has passed over it
            self._pane = plan.panes.index(showing[0])
        panes = filter(None, [self.pane]) if self._session.scene.sweep else plan.panes
        found = probed_points(canvas.pipeline.gpu, panes, seen, probe)
        self.points, self.is_hidden, self._probed = found or self.points, not found, (plan, probe.position)

    def _showing(self, probe: Probe) -> list[Pane]:
        plan = self._canvas.plan
        return plan.showing({pane: self._canvas.seen(pane)[1] for pane in plan.panes}, probe.position)

    def diagrams(self, em: float) -> Iterator[Mark]:
        """The vectors and the lobe, in the picture's pixels. They stay on the point while it is a draft."""
        if not ((probe := self._session.probe) and self.points and self.pane):
            return
        panes, is_sweep = self._canvas.plan.panes, self._session.scene.sweep
        for pane in [self.pane] if is_sweep else self._showing(probe):
            point = replace(self.points[min(panes.index(pane), len(self.points) - 1)], pane=pane)
            toward_light, lobe = None, None
            if probe.lobe:
                toward_light, lobe = (
                    self.toward_light,
                    self._lobe(lobes.lobe_surface, point.report["reflection"]),
                )
            found = point.diagram(self._canvas.seen(pane)[1], probe.light, lobe, em, toward_light)
            yield from (
                m._replace(color=faded(m.color, m.color[3] / 2.5)) if self.is_hidden else m for m in found
            )

    def with_diagrams(self, picture: Array) -> Array:
        """As `render` draws the saved scene."""
        canvas, probe = self._canvas, self._session.probe
        if not probe or canvas.error or self.is_hidden:
            return picture
        seen = {pane: canvas.seen(pane) for pane in canvas.plan.panes}
        return painted_diagrams(picture, canvas.pipeline.gpu, canvas.plan, seen, probe)

    @property
    def light(self) -> Report | None:
        """The picked light's row of the report."""
        return self.point.light(self._session.light) if self.point else None

    @property
    def toward_light(self) -> Array:
        own = self.point.toward_light(self._session.light) if self.point else lobes.direction(np.radians(45))
        if self.incidence is None:
            return own
        return lobes.direction(np.radians(self.incidence), np.arctan2(own[1], own[0]))

    @property
    def reflection(self) -> str:
        return self.point.report["reflection"] if self.point else reflection_of(self._session.scene)

    @property
    def surface(self) -> SurfaceMaterial:
        if self.point:
            return self.point.surface
        models = self._session.scene.models
        return SurfaceMaterial(
            material=material_of(models[self._session.model]) if models else Material().completed()
        )

    def _kept(self, name: str, key: object, find: Callable[[], Any]) -> Any:
        """None while a shader does not compile."""
        key = key, self._canvas.pipeline.gpu
        if name not in self._results or self._results[name][0] != key:
            try:
                self._results[name] = key, find()
            except (InputError, OpenGLError):
                self._results[name] = key, None
        return self._results[name][1]

    def _lobe(self, find: Callable[..., Any], reflection: str) -> Any:
        surface, light = self.surface, self.toward_light
        key = surface, *light, self.shows_diffuse
        return self._kept(
            find.__name__ + reflection,
            key,
            lambda: find(self._canvas.pipeline.gpu, surface, reflection, light, self.shows_diffuse),
        )

    def polar_curves(self) -> list[Curve]:
        """Of Phong, Blinn-Phong and the model in use."""
        found = {key: self._lobe(lobes.polar_curve, key) for key in ("phong", "blinn", self.reflection)}
        return [curve_of(key, *curve) for key, curve in found.items() if curve]

    def albedo(self, reflection: str) -> Array | None:
        surface, gpu = self.surface, self._canvas.pipeline.gpu
        if self.is_full_strength:
            terms = np.array([surface.material.diffuse, surface.material.specular]).mean(axis=1)
            kd, ks = terms / (terms.sum() or 1)
            surface = SurfaceMaterial(material=surface.material.replace(diffuse=kd, specular=ks))
        return self._kept(
            "albedo" + reflection,
            surface,
            lambda: lobes.albedo(gpu, surface, reflection, np.radians(INCIDENCES), 48),
        )

    def curve(self, name: str, light: Light, cue: DepthCue | None, x: Array) -> Array | None:
        """One of the outputs of curves.vert."""
        if not self.pane:
            return None
        view = self._canvas.seen(self.pane)[1]
        return self._kept(
            name,
            (light, cue, x[0], x[-1]),
            lambda: evaluate.evaluate_curves(self._canvas.pipeline.gpu, view, light, cue, x)[name],
        )

    def cue_range(self, cue: DepthCue) -> tuple[float, float]:
        return uniforms.cue_range(cue, self._canvas.seen(self.pane)[1]) if self.pane else (0, 1)
