"""The panel's plots, and marks painted by Dear ImGui."""

from collections.abc import Iterable

import numpy as np
from imgui_bundle import imgui, implot

from viewer.app.gui import theme
from viewer.app.gui.theme import Color, em, raw
from viewer.base.arrays import Array
from viewer.base.diagnostics import printable
from viewer.lab.figures.marks import Disc, Line, Mark, Polygon, Text, moved
from viewer.lab.probe.diagrams import Curve, polar_height, polar_plot


def chart(title: str, curves: list[Curve], top: float, ems: float = 8, mark: float | None = None) -> None:
    """`mark` is the height of a line across."""
    flags = implot.Flags_.canvas_only | implot.Flags_.no_inputs
    if not curves or not implot.begin_plot(f"##{title}", (-1, em(ems)), flags):
        return
    x = curves[0][2]
    implot.setup_axes(title, "", 0, implot.AxisFlags_.no_label)
    implot.setup_axes_limits(x[0], x[-1], 0, 1.08 * top, implot.Cond_.always)
    pen = implot.get_plot_draw_list()
    implot.push_plot_clip_rect()
    left, bottom = implot.plot_to_pixels(x[0], 0)
    right, high = implot.plot_to_pixels(x[-1], top)
    lines = [(theme.MUTED, 0.07, x[[0, -1]], np.full(2, mark))] if mark else []
    for color, weight, xs, ys in lines + [(color, 0.13, xs, ys) for _, color, xs, ys in curves]:
        across = (xs - x[0]) / (x[-1] - x[0] or 1)
        up = np.minimum(ys / top, 2)
        polyline(
            pen,
            np.column_stack([left + across * (right - left), bottom + up * (high - bottom)]),
            theme.themed(color),
            weight,
        )
    implot.pop_plot_clip_rect()
    implot.end_plot()


def polyline(pen: imgui.ImDrawList, points: Array, color: Color, ems: float = 0.1) -> None:
    pen.add_polyline([imgui.ImVec2(x, y) for x, y in points.tolist()], raw(color), thickness=em(ems), flags=0)


def centred_text(pen: imgui.ImDrawList, centre: Array, color: Color, words: str) -> None:
    pen.add_text(tuple(centre - np.array(tuple(imgui.calc_text_size(words))) / 2), raw(color), words)


def paint(pen: imgui.ImDrawList, marks: Iterable[Mark], scale: float = 1) -> None:
    """`scale` multiplies their widths."""
    flags = pen.flags
    for mark in marks:
        match mark:
            case Line(points, color, width):
                polyline(pen, points, color, width * scale / em())
            case Polygon(points, color):
                pen.flags = flags if len(points) == 3 else 0  # a surface's smoothed edges would show as seams
                pen.add_convex_poly_filled([imgui.ImVec2(x, y) for x, y in points.tolist()], raw(color))
                pen.flags = flags
            case Disc(centre, radius, color):
                pen.add_circle_filled(tuple(centre), radius * scale, raw(color))
            case Text(centre, words, color):
                centred_text(pen, centre, color, words)


def legend(curves: list[Curve]) -> None:
    for index, (name, color, _, _) in enumerate(curves):
        if index:
            imgui.same_line(spacing=em())
            if imgui.get_content_region_avail().x < imgui.calc_text_size(name).x:
                imgui.new_line()
        theme.text(printable(name), color)


def polar(curves: list[Curve], toward_light: Array) -> None:
    corner = tuple(imgui.get_cursor_screen_pos())
    width = imgui.get_content_region_avail().x
    imgui.dummy((-1, polar_height(width, em())))
    marks = moved(polar_plot(curves, toward_light, width, em()), corner)
    paint(imgui.get_window_draw_list(), (mark._replace(color=theme.themed(mark.color)) for mark in marks))
