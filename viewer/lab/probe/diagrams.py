"""The probe's diagrams, as marks: its vectors and lobe in the picture, and the lobe's polar plot."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.gpu.view import View
from viewer.lab.figures import marks
from viewer.lab.figures.marks import VECTOR_COLORS, Color, Disc, Line, Mark, Polygon, Text, faded
from viewer.lab.figures.painters import svg_of
from viewer.lab.probe.report import Report
from viewer.scene.render_modes import REFLECTIONS, reflection_name

_VECTOR_LENGTH = 0.3  # of the picture's height
_MODEL_COLORS = marks.MUTED, marks.PINK, marks.VIOLET, (0.95, 0.5, 0.2, 1), marks.BLUE, marks.GREEN
_MORE_COLORS = (0.7, 0.58, 0.4, 1), (0.15, 0.7, 0.78, 1)


class Curve(NamedTuple):
    name: str
    color: Color
    x: Array
    y: Array


def curve_of(reflection: str, x: Array, y: Array) -> Curve:
    colors = dict(zip(REFLECTIONS, (*_MODEL_COLORS, *_MORE_COLORS), strict=True))
    return Curve(reflection_name(reflection), colors.get(reflection, marks.TEXT), x, y)


def probe_diagram(
    view: View, report: Report, vectors: dict[str, Array], lobe: Array | None, em: float
) -> Iterator[Mark]:
    """In the view's pixels. `lobe` is a grid of offsets from the point, of any scale."""

    def places(points: Array) -> Array:
        return view.pixels_of(points.reshape(-1, 3))[:, :2].reshape(*points.shape[:-1], 2)

    point = np.array(report["position"])
    seen = view.pixels_of(point[None])
    if seen[0, 2] <= 0:
        return
    beside = view.points_at(seen + np.array([0, max(_VECTOR_LENGTH * view.size[1], 4 * em), 0]))
    length = float(np.linalg.norm(beside - point))
    start = places(point)
    if lobe is not None and lobe.any():
        grid = point + lobe * (0.95 * length / np.linalg.norm(lobe, axis=2).max())
        yield from _surface(grid, places(grid), view.camera.axes[2])
    elif "vertices" in report:
        corners = places(np.array([vertex["position"] for vertex in report["vertices"]]))
        yield Line(corners[[0, 1, 2, 0]], marks.TEXT, 0.08 * em)
        if np.ptp(corners, axis=0).max() > 2 * em:
            outside = corners + 0.7 * em * normalize(corners - corners.mean(axis=0))
            yield from (Text(at, name, marks.TEXT) for name, at in zip("ABC", outside, strict=True))
    tips = {name: (places(point + length * vector), VECTOR_COLORS[name]) for name, vector in vectors.items()}
    yield from (
        Line(np.array([start, (start + 9 * tip) / 10]), (0, 0, 0, 0.4), 0.32 * em) for tip, _ in tips.values()
    )
    for name, (tip, color) in tips.items():
        weight = 0.75 if name in "RH" else 1.35  # on a highlight, R lies on V and H on N
        if np.hypot(*(tip - start)) > 0.8 * em * weight:
            yield from marks.arrow(start, tip, color, em, weight)
        else:  # it points at the eye
            turns = np.linspace(0, 2 * np.pi, 25)
            yield Line(
                tip + 0.42 * em * weight * np.column_stack([np.cos(turns), np.sin(turns)]), color, 0.13 * em
            )
    yield Disc(start, 0.17 * em, marks.TEXT)
    yield from marks.labels(tips, start, em, view.size)


def side_view(vectors: dict[str, Array], height: float, em: float) -> list[Mark]:
    """An inset for the lower left corner of a picture of that height. There, V always points at the reader.

    It looks along the surface, with N up.
    """
    normal = vectors["N"]
    right = _clearest_right(vectors)
    radius = 3.4 * em
    size = 2 * radius + 4 * em, radius + 3.4 * em
    origin = np.array([size[0] / 2, size[1] - 1.2 * em])
    tips = {}
    for name, vector in vectors.items():
        tip = origin + radius * np.array([vector @ right, -(vector @ normal)])
        tips[name] = np.minimum(tip, size), VECTOR_COLORS[name]  # a light behind the surface stays inside
    inset: list[Mark] = [Polygon(np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size, faded(marks.PANEL, 0.9))]
    inset.append(Line(origin + np.array([(-radius, 0), (radius, 0)]), marks.MUTED, 0.1 * em))
    for tip, color in tips.values():
        inset += marks.arrow(origin, tip, color, em)
    inset += marks.labels(tips, origin, em, size)
    return marks.moved(inset, (0.5 * em, height - size[1] - 0.5 * em))


def _clearest_right(vectors: dict[str, Array]) -> Array:
    """Of the directions in the surface, the one that keeps the two nearest arrows furthest apart in angle."""
    normal = vectors["N"]
    first = vectors.get("L", vectors["V"])
    aside = np.linalg.svd(np.array([normal, first]))[2][2]  # square to both, even if they are parallel
    ahead = np.cross(aside, normal)
    ahead *= -1 if ahead @ first > 0 else 1  # the light on the left, as textbooks have it
    turns = np.radians([0, 15, -15, 30, -30, 45, -45, 60, -60])
    rights = np.outer(np.cos(turns), ahead) + np.outer(np.sin(turns), aside)
    arrows = np.array(list(vectors.values()))
    angles = np.sort(np.arctan2(rights @ arrows.T, arrows @ normal), axis=1)
    return rights[np.diff(angles, axis=1).min(axis=1).round(3).argmax()]


def _surface(grid: Array, places: Array, backward: Array) -> Iterator[Mark]:
    """The painter's algorithm: its quads from the back to the front, each lit from the eye."""
    solid, flat = (
        np.stack([v[:-1, :-1], v[1:, :-1], v[1:, 1:], v[:-1, 1:]], axis=2).reshape(-1, 4, v.shape[2])
        for v in (grid, places)
    )
    normals = normalize(np.cross(solid[:, 2] - solid[:, 0], solid[:, 3] - solid[:, 1]))
    shades = (0.45 + 0.55 * np.abs(normals @ backward)).tolist()
    for index in np.argsort(solid.mean(axis=1) @ backward):
        yield Polygon(flat[index], (0.45 * shades[index], 0.85 * shades[index], shades[index], 0.45))


def rim_of(curves: list[Curve]) -> float:
    return max((float(curve.y.max()) for curve in curves), default=0) or 1


def polar_height(width: float, em: float) -> float:
    return width / 2 + 0.8 * em


def polar_plot(curves: list[Curve], toward_light: Array, width: float, em: float) -> Iterator[Mark]:
    """Half a disc, for curves of brightness by the angle from the normal."""
    radius = width / 2 - 1.8 * em
    size = (width, polar_height(width, em))
    origin = np.array([width / 2, radius + 2.1 * em])
    rim = rim_of(curves)

    def at(angles: Array, fractions: Array | float) -> Array:
        return origin + radius * np.column_stack([np.sin(angles) * fractions, -np.cos(angles) * fractions])

    for fraction in (0.25, 0.5, 0.75, 1):
        yield Line(at(np.linspace(-1, 1, 49) * np.pi / 2, fraction), marks.LINE, 0.07 * em)
    for end in at(np.radians(np.arange(-90, 91, 30)), 1):
        yield Line(np.array([origin, end]), marks.LINE, 0.07 * em)
    names = "NLR" if toward_light[2] > 0 else "N"
    incidence = np.arccos(toward_light[2].clip(-1, 1))
    ends = at(incidence * np.array([0, -1, 1]), 1)
    tips = {name: (end, VECTOR_COLORS[name]) for name, end in zip(names, ends, strict=False)}
    for tip, color in tips.values():
        yield from marks.arrow(origin, tip, faded(color, 0.75), em)
    yield from (Line(at(curve.x, curve.y / rim), curve.color, 0.13 * em) for curve in curves)
    yield from marks.labels(tips, origin, em, size)


def polar_svg(curves: list[Curve], toward_light: Array) -> bytes:
    width = 480
    em = 15
    lines = [(curve.name, curve.color) for curve in curves]
    lines.append((f"The rim is {rim_of(curves):.3g} times the light.", marks.MUTED))
    rows = polar_height(width, em) + 1.4 * em * (np.arange(len(lines)) + 0.7)
    legend = (Text(np.array([width / 2, y]), *line) for y, line in zip(rows, lines, strict=True))
    return svg_of([*polar_plot(curves, toward_light, width, em), *legend], (width, rows[-1] + em), em)
