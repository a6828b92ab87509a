"""The numbers behind the panel's probe and plots, found again only when what they depend on changes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from viewer.app.editor.session import Session
from viewer.base.arrays import Array
from viewer.base.errors import InputError, OpenGLError
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.brdfs.reading import brdf_of
from viewer.gpu import evaluate
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.programs import uniforms
from viewer.gpu.view import View
from viewer.lab.figures.marks import Mark, faded
from viewer.lab.fit.fitting import Fit, fit
from viewer.lab.probe import lobes
from viewer.lab.probe.diagrams import Curve, curve_of
from viewer.lab.probe.probed_point import ProbedPoint, painted_diagrams
from viewer.lab.probe.report import Report
from viewer.prepare.render_list import material_of
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.scene import DepthCue, Scene, reflection_of
from viewer.viewport.probing import panes_showing
from viewer.viewport.viewport import Viewport

if TYPE_CHECKING:
    from viewer.homework.examiner import Examiner

INCIDENCES = np.linspace(0, 88, 23)


class Inspector:
    def __init__(self, session: Session, viewport: Viewport) -> None:
        self.incidence: float | None = None  # degrees, in place of the probed point's
        self.shows_lobe = True
        self.shows_diffuse = True
        self.is_full_strength = False
        self.model_to_fit = "normalized-blinn"
        self._fitted: tuple[object, Fit | None] = None, None  # with what it was found for
        self.prober = viewport.prober
        self._session = session
        self._viewport = viewport
        self._results: dict[str, tuple[object, Any]] = {}

    @property
    def _gpu(self) -> GpuScene:
        return self._viewport.painter.gpu

    @property
    def _view(self) -> View | None:
        """That of the pane that was clicked."""
        picture = self._viewport.picture
        return picture.view(self.prober.pane_in(picture)) if picture else None

    @property
    def views(self) -> list[Scene]:
        """The plain scenes of the last picture's panes."""
        picture = self._viewport.picture
        return [pane.scene for pane in picture.plan.panes] if picture else [self._session.scene]

    @property
    def point(self) -> ProbedPoint | None:
        picture = self._viewport.picture
        return self.prober.point_in(picture) if picture else None

    @property
    def examiner(self) -> "Examiner | None":
        return self._viewport.painter.examiner

    @property
    def their_bytes(self) -> list[int] | None:
        picture = self._viewport.picture
        return self.prober.their_bytes(picture) if picture else None

    def update(self) -> None:
        """The probe shows the picked light, and its lobe while that tab is open."""
        session = self._session
        if session.probe and session.ui.tab and not session.ui.wanted_tab:
            has_lobe = session.ui.tab == "Lobes" and self.shows_lobe
            session.probe = session.probe.replace(light=session.selection.light, lobe=has_lobe)

    def diagrams(self, em: float) -> Iterator[Mark]:
        """The vectors and the lobe, in the picture's pixels. They stay on the point while it is a draft."""
        probe = self._session.probe
        picture = self._viewport.picture
        points = self.prober.points
        if not (probe and picture and points):
            return
        panes = [self.prober.pane_in(picture)] if picture.scene.sweep else panes_showing(picture, probe)
        for pane in panes:
            point = replace(points[min(picture.plan.panes.index(pane), len(points) - 1)], pane=pane)
            toward_light = self.toward_light if probe.lobe else None
            lobe = self._lobe(lobes.lobe_surface, point.report["reflection"]) if probe.lobe else None
            for mark in point.diagram(picture.view(pane), probe.light, lobe, em, toward_light):
                if self.prober.is_hidden:
                    yield mark._replace(color=faded(mark.color, mark.color[3] / 2.5))
                else:
                    yield mark

    def with_diagrams(self, pixels: Array) -> Array:
        """As `render` draws the saved scene."""
        probe = self._session.probe
        picture = self._viewport.picture
        if not (probe and picture) or self._viewport.error or self.prober.is_hidden:
            return pixels
        return painted_diagrams(pixels, self._gpu, picture.plan, picture.seen, probe)

    @property
    def light(self) -> Report | None:
        """The picked light's row of the report."""
        return self.point.light(self._session.selection.light) if self.point else None

    @property
    def toward_light(self) -> Array:
        """In the surface's axes."""
        point = self.point
        light = (
            point.toward_light(self._session.selection.light) if point else lobes.direction(np.radians(45))
        )
        if self.incidence is None:
            return light
        return lobes.direction(np.radians(self.incidence), np.arctan2(light[1], light[0]))

    @property
    def reflection(self) -> str:
        return self.point.report["reflection"] if self.point else reflection_of(self._session.scene)

    @property
    def surface(self) -> SurfaceMaterial:
        if self.point:
            return self.point.surface
        models = self._session.scene.models
        return SurfaceMaterial(
            material=material_of(models[self._session.selection.model]) if models else Material().completed()
        )

    def _kept(self, name: str, key: object, find: Callable[[], Any]) -> Any:
        """None while a shader does not compile."""
        key = key, self._gpu
        if name not in self._results or self._results[name][0] != key:
            try:
                self._results[name] = key, find()
            except (InputError, OpenGLError):
                self._results[name] = key, None
        return self._results[name][1]

    def _lobe(self, find: Callable[..., Any], reflection: str) -> Any:
        surface = self.surface
        light = self.toward_light
        key = surface, *light, self.shows_diffuse
        return self._kept(
            find.__name__ + reflection,
            key,
            lambda: find(self._gpu, surface, reflection, light, self.shows_diffuse),
        )

    @property
    def _fit_key(self) -> object:
        """A table is the same on every surface."""
        brdf = brdf_of(self.reflection)
        return brdf, None if brdf and brdf.table else self.surface, self.model_to_fit

    def find_fit(self) -> None:
        self._fitted = self._fit_key, fit(self._gpu, self.reflection, self.surface, self.model_to_fit)

    @property
    def fit(self) -> Fit | None:
        """Until what was fitted changes."""
        key, found = self._fitted
        return found if found and key == self._fit_key else None

    def polar_curves(self) -> list[Curve]:
        """Of Phong, Blinn-Phong and the model in use; or of that and its fit."""
        if found := self.fit:
            asked = self.reflection, self.surface, self.toward_light, self.shows_diffuse
            key = found, *self.toward_light, self.shows_diffuse
            return self._kept("fitted lobes", key, lambda: found.lobes_beside(self._gpu, *asked)) or []
        curves = {key: self._lobe(lobes.polar_curve, key) for key in ("phong", "blinn", self.reflection)}
        return [curve_of(key, *curve) for key, curve in curves.items() if curve]

    def albedo(self, reflection: str) -> Array | None:
        surface = self.surface
        gpu = self._gpu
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
        view = self._view
        if not view:
            return None
        return self._kept(
            name,
            (light, cue, x[0], x[-1]),
            lambda: evaluate.evaluate_curves(self._gpu, view, light, cue, x)[name],
        )

    def cue_range(self, cue: DepthCue) -> tuple[float, float]:
        return uniforms.cue_range(cue, self._view) if self._view else (0, 1)
