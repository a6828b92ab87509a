"""What is drawn over the picture: the handles, the picked part's box and the ruler."""

import math
from itertools import product

import numpy as np
from imgui_bundle import imgui

from viewer.app.actions import part_actions
from viewer.app.editor.session import Session
from viewer.app.gui import theme
from viewer.app.gui.plots import centred_text, paint, polyline
from viewer.app.gui.theme import em, faded, raw
from viewer.app.handles import aim_of, section_outline
from viewer.base.arrays import Array, normalize, vec3
from viewer.base.color import to_srgb
from viewer.base.units import length_text
from viewer.gpu.view import View
from viewer.lab.figures.marks import arrow
from viewer.lab.figures.panes import Pane
from viewer.scene.light import Light
from viewer.viewport.gestures import Handle

_ALONG_EVERY_EDGE = [0, 1, 3, 2, 0, 4, 5, 1, 5, 7, 3, 7, 6, 2, 6, 4]  # of a box, by its corners' numbers


class Overlay:
    """Draws things of the world as one pane sees them. `density` is pixels to a unit of the window."""

    def __init__(self, pane: Pane, view: View, density: float) -> None:
        self._pane = pane
        self._view = view
        self._density = density
        self._pen = imgui.get_background_draw_list()

    def _places(self, points: Array) -> Array:
        return (self._view.pixels_of(points)[:, :2] + (self._pane.left, self._pane.top)) / self._density

    def _line(self, points: Array, color: theme.Color, ems: float = 0.08) -> None:
        """Without the pieces that are behind the camera."""
        is_ahead = self._view.pixels_of(points)[:, 2] > 0.02 * self._view.camera.distance
        for piece in np.split(np.arange(len(points)), np.flatnonzero(np.diff(is_ahead)) + 1):
            if is_ahead[piece[0]] and len(piece) > 1:
                polyline(self._pen, self._places(points[piece]), color, ems)

    def _outline(self, corners: Array, color: theme.Color, ems: float = 0.08) -> None:
        """In short pieces, as some may be behind the camera."""
        self._line(np.linspace(corners[:-1], corners[1:], 12, axis=1).reshape(-1, 3), color, ems)

    def picked_part(self, session: Session) -> None:
        if session.selection.part is not None:
            corners = np.array(list(product(*part_actions.picked_alone(session).aabb.T)))
            self._outline(corners[_ALONG_EVERY_EDGE], theme.ACCENT)

    def ruler(self, session: Session) -> None:
        ends = np.array(session.selection.ruler or ()).reshape(-1, 3)
        in_front = ends[self._view.pixels_of(ends)[:, 2] > 0]
        if len(ends) == 2:
            self._outline(ends, theme.PANEL, 0.25)
            self._outline(ends, theme.TEXT, 0.11)
        for at in self._places(in_front):
            self._pen.add_circle_filled(tuple(at), em(0.28), raw(theme.PANEL))
            self._pen.add_circle_filled(tuple(at), em(0.18), raw(theme.TEXT))
        if len(in_front) == 2:
            words = length_text([math.dist(*ends)], session.render_list.unit)
            at = self._places(ends).mean(axis=0) - (0, em(1.5))
            half = np.array(tuple(imgui.calc_text_size(words))) / 2 + (em(0.5), em(0.2))
            self._pen.add_rect_filled(tuple(at - half), tuple(at + half), raw(theme.CARD), em(0.3))
            centred_text(self._pen, at, theme.TEXT, words)

    def handles(self, session: Session, handles: list[Handle]) -> None:
        for handle in handles:
            at = handle.at / self._density
            if handle.kind == "split":
                self._split(at)
            elif handle.kind == "section" and (section := session.scene.section):
                self._outline(section_outline(session, section), faded(theme.BLUE, 0.7))
                self._split(at)
            elif handle.kind == "sample":
                self._sample(session, handle, at)
            elif handle.kind == "light":
                self._light(session, handle, at)
            else:
                self._pen.add_circle_filled(tuple(at), em(0.5), raw(theme.CARD))
                self._pen.add_circle(tuple(at), em(0.5), raw(theme.ACCENT), thickness=em(0.13))

    def _split(self, at: Array) -> None:
        """A disc with an arrow to either side."""
        self._pen.add_circle_filled(tuple(at), em(0.9), raw(theme.TEXT))
        for side in (-1, 1):
            corners = at + em() * np.array([(0.62 * side, 0), (0.17 * side, 0.3), (0.17 * side, -0.3)])
            a, b, c = corners.tolist()
            self._pen.add_triangle_filled(a, b, c, raw(theme.PANEL))

    def _sample(self, session: Session, handle: Handle, at: Array) -> None:
        """A swatch of its colour."""
        field = session.scene.ambient_field
        if not field or handle.index >= len(field.samples):
            return
        swatch = raw((*vec3(to_srgb(field.samples[handle.index].color)), 1))
        self._pen.add_rect_filled(tuple(at - em(0.55)), tuple(at + em(0.55)), raw(theme.TEXT), em(0.2))
        self._pen.add_rect_filled(tuple(at - em(0.45)), tuple(at + em(0.45)), swatch, em(0.15))

    def _light(self, session: Session, handle: Handle, at: Array) -> None:
        light = session.scene.lights[handle.index]
        is_picked = handle.index == session.selection.light and session.ui.tab == "Lights"
        hue = to_srgb(0.15 + 0.85 * np.divide(light.color, max(light.color) or 1)).tolist()
        color: theme.Color = (hue[0], hue[1], hue[2], 1) if light.enabled else faded(theme.MUTED, 0.7)
        if light.type == "spot" and light.enabled and session.ui.tab == "Lights":
            self._cone(light, aim_of(session, light), faded(color, 0.7 if is_picked else 0.25))
        if light.type == "area" and light.enabled:
            centre = light.in_world(self._view.camera)[0]
            signs = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1), (1, 1)])
            self._line(centre + signs @ light.half_sides(self._view.camera), faded(color, 0.8))
            if is_picked:
                self._line(np.linspace(centre, aim_of(session, light), 16), faded(color, 0.4))
        if not handle.is_true_place:  # an arrow shows the way that its light goes
            inward = normalize(np.divide(self._view.size, 2) - handle.at)
            paint(self._pen, arrow(at + inward * em(0.6), at + inward * em(2), faded(color, 0.8), em()))
        self._pen.add_circle_filled(tuple(at), em(0.72), raw(theme.CARD))
        self._pen.add_circle(
            tuple(at),
            em(0.72),
            raw(theme.ACCENT if is_picked else color),
            thickness=em(0.2 if is_picked else 0.1),
        )
        centred_text(self._pen, at, color, str(handle.index + 1))

    def _cone(self, light: Light, aim: Array, color: theme.Color) -> None:
        position, heading = light.in_world(self._view.camera)
        side = normalize(np.cross(heading, np.eye(3)[np.abs(heading).argmin()]))
        turns = np.linspace(0, 2 * np.pi, 49)[:, None]
        cutoff = np.radians(light.cutoff)
        around = np.cos(turns) * side + np.sin(turns) * np.cross(heading, side)
        rim = position + np.linalg.norm(aim - position) * (np.cos(cutoff) * heading + np.sin(cutoff) * around)
        self._line(rim, color)
        for end in rim[:-1:8]:
            self._line(np.linspace(position, end, 16), faded(color, color[3] / 2))
