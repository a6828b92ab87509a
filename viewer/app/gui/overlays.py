"""Marks over the picture: lights, the probe's vectors and the lobe."""

import numpy as np
from imgui_bundle import imgui

from viewer.app.gui import theme
from viewer.app.gui.lab_tabs import VECTOR_COLORS
from viewer.app.gui.plots import arrow, badge, centred_text, polyline
from viewer.app.gui.theme import em, faded, packed
from viewer.app.handles import Handle, aim_of
from viewer.app.inspector import Inspector
from viewer.app.session import Session
from viewer.arrays import Array, normalize, vec3
from viewer.color import to_srgb
from viewer.gpu.view import View
from viewer.lab.panes import Pane
from viewer.scene.light import Light

_VECTOR_SHARE = 0.2  # of the picture's height


class Overlay:
    """Draws things of the world as one pane sees them. `density` is pixels to a unit of the window."""

    def __init__(self, pane: Pane, view: View, density: float) -> None:
        self._pane, self._view, self._density = pane, view, density
        self._pen = imgui.get_background_draw_list()

    def _places(self, points: Array) -> Array:
        return (self._view.pixels_of(points)[:, :2] + (self._pane.left, self._pane.top)) / self._density

    def _line(self, points: Array, color: theme.Color, ems: float = 0.08) -> None:
        """Without the pieces that are behind the camera."""
        is_ahead = self._view.pixels_of(points)[:, 2] > 0.02 * self._view.camera.distance
        for piece in np.split(np.arange(len(points)), np.flatnonzero(np.diff(is_ahead)) + 1):
            if is_ahead[piece[0]] and len(piece) > 1:
                polyline(self._pen, self._places(points[piece]), color, ems)

    def handles(self, session: Session, handles: list[Handle]) -> None:
        for handle in handles:
            at = handle.at / self._density
            if handle.kind == "split":
                self._pen.add_circle_filled(tuple(at), em(0.9), packed(theme.TEXT))
                for side in (-1, 1):
                    tips = at + em() * np.array([(0.62 * side, 0), (0.17 * side, 0.3), (0.17 * side, -0.3)])
                    a, b, c = tips.tolist()
                    self._pen.add_triangle_filled(a, b, c, packed(theme.PANEL))
            elif handle.kind == "sample" and (field := session.scene.ambient_field):
                swatch = packed(
                    (*vec3(to_srgb(field.samples[min(handle.index, len(field.samples) - 1)].color)), 1)
                )
                self._pen.add_rect_filled(
                    tuple(at - em(0.55)), tuple(at + em(0.55)), packed(theme.TEXT), em(0.2)
                )
                self._pen.add_rect_filled(tuple(at - em(0.45)), tuple(at + em(0.45)), swatch, em(0.15))
            elif handle.kind in ("aim", "size"):
                self._pen.add_circle_filled(tuple(at), em(0.5), packed(theme.CARD))
                self._pen.add_circle(tuple(at), em(0.5), packed(theme.ACCENT), thickness=em(0.13))
            else:
                self._light(session, handle, at)

    def _light(self, session: Session, handle: Handle, at: Array) -> None:
        light, is_picked = (
            session.scene.lights[handle.index],
            handle.index == session.light and session.tab == "Lights",
        )
        hue = to_srgb(0.15 + 0.85 * np.divide(light.color, max(light.color) or 1)).tolist()
        color: theme.Color = (hue[0], hue[1], hue[2], 1) if light.enabled else faded(theme.MUTED, 0.7)
        if light.type == "spot" and light.enabled and session.tab == "Lights":
            self._cone(light, aim_of(session, light), faded(color, 0.7 if is_picked else 0.25))
        if light.type == "area" and light.enabled:
            centre, signs = (
                light.in_world(self._view.camera)[0],
                np.array([(1, 1), (1, -1), (-1, -1), (-1, 1), (1, 1)]),
            )
            self._line(centre + signs @ light.half_sides(self._view.camera), faded(color, 0.8))
            if is_picked:
                self._line(np.linspace(centre, aim_of(session, light), 16), faded(color, 0.4))
        if not handle.is_true_place:  # an arrow shows the way that its light goes
            inward = normalize(np.divide(self._view.size, 2) - handle.at)
            arrow(self._pen, at + inward * em(0.6), at + inward * em(2), faded(color, 0.8))
        self._pen.add_circle_filled(tuple(at), em(0.72), packed(theme.CARD))
        self._pen.add_circle(
            tuple(at),
            em(0.72),
            packed(theme.ACCENT if is_picked else color),
            thickness=em(0.2 if is_picked else 0.1),
        )
        centred_text(self._pen, at, color, str(handle.index + 1))

    def _cone(self, light: Light, aim: Array, color: theme.Color) -> None:
        position, heading = light.in_world(self._view.camera)
        side = normalize(np.cross(heading, np.eye(3)[np.abs(heading).argmin()]))
        turns, cutoff = np.linspace(0, 2 * np.pi, 49)[:, None], np.radians(light.cutoff)
        around = np.cos(turns) * side + np.sin(turns) * np.cross(heading, side)
        rim = position + np.linalg.norm(aim - position) * (np.cos(cutoff) * heading + np.sin(cutoff) * around)
        self._line(rim, color)
        for end in rim[:-1:8]:
            self._line(np.linspace(position, end, 16), faded(color, color[3] / 2))

    def probe(self, inspector: Inspector, has_lobe: bool) -> None:
        if not (report := inspector.report):
            return
        point = np.array(report["position"])
        if (seen := self._view.pixels_of(point[None]))[0, 2] <= 0:
            return
        length = float(
            np.linalg.norm(
                self._view.points_at(
                    seen + np.array([0, max(_VECTOR_SHARE * self._view.size[1], em(6) * self._density), 0])
                )
                - point
            )
        )
        vectors = {"N": report["normal"], "V": report["V"]}
        if inspector.light:
            vectors |= {name: inspector.light[name] for name in "LRH"}
        if has_lobe:
            light = inspector.toward_light
            vectors = {
                "N": report["normal"],
                "L": light @ inspector.axes,
                "R": light * (-1, -1, 1) @ inspector.axes,
            }
            if (surface := inspector.lobe_surface()) is not None and surface.any():
                self._lobe(
                    point + surface @ inspector.axes * (0.95 * length / np.linalg.norm(surface, axis=2).max())
                )
        elif "vertices" in report:
            self._triangle(report["vertices"])
        start = self._places(point[None])[0]
        for name, vector in vectors.items():
            end = self._places((point + length * np.array(vector))[None])[0]
            color = faded(VECTOR_COLORS[name], 0.4 if inspector.is_hidden else 1)
            if np.hypot(*(end - start)) > em(0.5):
                arrow(self._pen, start, end, color, name)
            else:  # it points at the eye
                self._pen.add_circle(tuple(start), em(0.5), packed(color), thickness=em(0.13))
                badge(self._pen, start + em(1.0), color, name)
        self._pen.add_circle_filled(tuple(start), em(0.2), packed(theme.TEXT))

    def _triangle(self, vertices: list[dict[str, Array]]) -> None:
        corners = np.array([vertex["position"] for vertex in vertices])
        self._line(corners[[0, 1, 2, 0]], theme.TEXT)
        places = self._places(corners)
        if np.ptp(places, axis=0).max() > em(2):
            for name, place in zip("ABC", places, strict=True):
                centred_text(
                    self._pen, place + normalize(place - places.mean(axis=0)) * em(0.7), theme.TEXT, name
                )

    def _lobe(self, grid: Array) -> None:
        """Its quads from the back to the front, each lit from the eye."""

        def quads(values: Array) -> Array:
            corners = values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]
            return np.stack(corners, axis=2).reshape(-1, 4, values.shape[2])

        solid, flat = quads(grid), quads(self._places(grid.reshape(-1, 3)).reshape(*grid.shape[:2], 2))
        backward = self._view.camera.axes[2]
        shades = 0.45 + 0.55 * np.abs(
            normalize(np.cross(solid[:, 2] - solid[:, 0], solid[:, 3] - solid[:, 1])) @ backward
        )
        flags, self._pen.flags = self._pen.flags, 0  # smoothed edges would show as seams
        for index in np.argsort(solid.mean(axis=1) @ backward):
            a, b, c, d = flat[index].tolist()
            shade = float(shades[index])
            self._pen.add_quad_filled(a, b, c, d, packed((0.45 * shade, 0.85 * shade, shade, 0.6)))
        self._pen.flags = flags
