"""The numbers behind the panel's probe and plots, found again only when what they depend on changes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.app.canvas import Canvas
from viewer.app.session import Session
from viewer.arrays import Array, normalize
from viewer.content.surface_material import SurfaceMaterial
from viewer.errors import InputError, OpenGLError
from viewer.gpu import evaluate, uniforms
from viewer.lab import lobes
from viewer.lab.panes import Pane
from viewer.lab.probe import Report, probe_pixel
from viewer.render_list import material_of
from viewer.scene.light import Light
from viewer.scene.scene import DepthCue, reflection_of

INCIDENCES = np.linspace(0, 88, 23)


class Inspector:
    def __init__(self, session: Session, canvas: Canvas) -> None:
        self.report: Report | None = None
        self.pixel = (0, 0)
        self.is_hidden = False  # whether the probed point is out of sight, so that the report is an old one
        self.incidence: float | None = None  # degrees, in place of the probed point's
        self.shows_lobe = True
        self.shows_diffuse = True
        self.is_full_strength = False
        self._session, self._canvas = session, canvas
        self._pane = 0
        self._anchor = np.zeros(3)
        self._surface = SurfaceMaterial()
        self._probed: object = None
        self._opened: object = None
        self._results: dict[str, tuple[object, Any]] = {}

    @property
    def pane(self) -> Pane | None:
        panes = self._canvas.plan.panes
        return panes[min(self._pane, len(panes) - 1)] if panes else None

    def update(self) -> None:
        """The probe follows its point of the surface when the camera moves."""
        session, canvas = self._session, self._canvas
        clicked, session.clicked = session.clicked, None
        if session.history is not self._opened:
            self._opened, self.report = session.history, None
        if canvas.error or canvas.is_draft or not self.pane:
            return
        if clicked:
            self.report = None
            self._probe(int(clicked[0]), int(clicked[1]), np.inf)
            if self.report:
                self._anchor, session.model = np.array(self.report["position"]), self.report["model"]
                session.show(session.scene)  # the floor is no model to pick
                session.wanted_tab = "" if session.tab in ("Lobes", "Material") else "Probe"
        elif self.report and self._probed is not canvas.plan:
            view = canvas.seen(self.pane)[1]
            x, y, depth = view.pixels_of(self._anchor[None])[0]
            self.is_hidden = True
            if depth > 0 and 0 <= x < view.size[0] and 0 <= y < view.size[1]:
                self._probe(
                    int(x) + self.pane.left, int(y) + self.pane.top, 0.03 * view.camera.visible_height
                )
        self._probed = canvas.plan

    def stop(self) -> None:
        self.report = None

    def _probe(self, x: int, y: int, reach: float) -> None:
        """A pixel of the whole picture, in whichever pane shows there."""
        canvas = self._canvas
        if not (pane := canvas.plan.pane_at(x, y)):
            return
        self._pane = next(index for index, other in enumerate(canvas.plan.panes) if other is pane)
        report, picked = probe_pixel(canvas.pipeline.gpu, *canvas.seen(pane), x - pane.left, y - pane.top)
        if picked and np.linalg.norm(report["position"] - self._anchor) < reach:
            self.report, self.pixel, self.is_hidden = report, (x, y), False
            surface, terms = picked.draw.batch.surface, report["material"]
            material = surface.material.replace(
                diffuse=terms["kd"],
                specular=terms["ks"],
                roughness=min(terms["roughness"], 1),
                metallic=min(terms["metallic"], 1),
            )
            self._surface = SurfaceMaterial(material=material, extensions=surface.extensions)

    @property
    def light(self) -> Report | None:
        """The picked light's row of the report."""
        lights = self.report["lights"] if self.report else []
        return (
            lights[self._session.light]
            if self._session.light < len(lights) and lights[self._session.light]["enabled"]
            else None
        )

    @property
    def axes(self) -> Array:
        """The probed surface's own, as tangent_frame in common/math.glsl has them."""
        normal = np.array(self.report["normal"] if self.report else (0, 0, 1))
        around = np.cross(self._session.render_list.up, normal)
        around = normalize(
            around if around @ around > 1e-8 else np.cross(normal, np.eye(3)[int(abs(normal[0]) > 0.7)])
        )
        return np.array([around, np.cross(normal, around), normal])

    @property
    def toward_light(self) -> Array:
        own = self.axes @ self.light["L"] if self.light else lobes.direction(np.radians(45))
        return (
            own
            if self.incidence is None
            else lobes.direction(np.radians(self.incidence), np.arctan2(own[1], own[0]))
        )

    @property
    def reflection(self) -> str:
        return self.report["reflection"] if self.report else reflection_of(self._session.scene)

    @property
    def surface(self) -> SurfaceMaterial:
        models = self._session.scene.models
        if self.report or not models:
            return replace(self._surface, material=self._surface.material.completed())
        return SurfaceMaterial(material=material_of(models[self._session.model]))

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

    def polar_curve(self, reflection: str) -> tuple[Array, Array] | None:
        return self._lobe(lobes.polar_curve, reflection)

    def lobe_surface(self) -> Array | None:
        return self._lobe(lobes.lobe_surface, self.reflection)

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
