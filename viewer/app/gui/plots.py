"""The panel's plots."""

import numpy as np
from imgui_bundle import imgui, implot

from viewer.app.gui import theme
from viewer.app.gui.theme import Color, em, packed
from viewer.arrays import Array

Curves = list[tuple[str, Color, Array, Array]]  # name, colour, x and y


def chart(title: str, curves: Curves, top: float, ems: float = 8, mark: float | None = None) -> None:
    """`mark` is the height of a line across."""
    flags = implot.Flags_.canvas_only | implot.Flags_.no_inputs
    if not curves or not implot.begin_plot(f"##{title}", (-1, em(ems)), flags):
        return
    x = curves[0][2]
    implot.setup_axes(title, "", 0, implot.AxisFlags_.no_label)
    implot.setup_axes_limits(x[0], x[-1], 0, 1.08 * top, implot.Cond_.always)
    pen = implot.get_plot_draw_list()
    implot.push_plot_clip_rect()
    (left, bottom), (right, high) = implot.plot_to_pixels(x[0], 0), implot.plot_to_pixels(x[-1], top)
    lines = [(theme.MUTED, 0.07, x[[0, -1]], np.full(2, mark))] if mark else []
    for color, weight, xs, ys in lines + [(color, 0.13, xs, ys) for _, color, xs, ys in curves]:
        across, up = (xs - x[0]) / (x[-1] - x[0] or 1), np.minimum(ys / top, 2)
        polyline(
            pen,
            np.column_stack([left + across * (right - left), bottom + up * (high - bottom)]),
            color,
            weight,
        )
    implot.pop_plot_clip_rect()
    implot.end_plot()


def polyline(pen: imgui.ImDrawList, points: Array, color: Color, ems: float = 0.1) -> None:
    pen.add_polyline(
        [imgui.ImVec2(x, y) for x, y in points.tolist()], packed(color), thickness=em(ems), flags=0
    )


def arrow(pen: imgui.ImDrawList, start: Array, end: Array, color: Color, name: str = "") -> None:
    along = (end - start) / max(float(np.hypot(*(end - start))), 1e-6)
    across, back = np.array([-along[1], along[0]]) * em(0.27), end - along * em(0.65)
    polyline(pen, np.array([start, back]), (0, 0, 0, 0.45), 0.28)
    polyline(pen, np.array([start, back]), color, 0.13)
    pen.add_triangle_filled(tuple(end), tuple(back + across), tuple(back - across), packed(color))
    if name:
        badge(pen, end + along * em(0.9), color, name)


def centred_text(pen: imgui.ImDrawList, centre: Array, color: Color, words: str) -> None:
    pen.add_text(tuple(centre - np.array(tuple(imgui.calc_text_size(words))) / 2), packed(color), words)


def badge(pen: imgui.ImDrawList, centre: Array, color: Color, name: str) -> None:
    pen.add_circle_filled(tuple(centre), em(0.7), packed(theme.faded(theme.PANEL, 0.8)))
    centred_text(pen, centre, color, name)


def legend(curves: Curves) -> None:
    for index, (name, color, _, _) in enumerate(curves):
        if index:
            imgui.same_line(spacing=em())
            if imgui.get_content_region_avail().x < imgui.calc_text_size(name).x:
                imgui.new_line()
        theme.text(name, color)


def polar(curves: Curves, rays: list[tuple[str, Color, float]]) -> float:
    """Half a disc, with angles from the top in radians. Gives the value at its rim."""
    radius = imgui.get_content_region_avail().x / 2 - em(1.6)
    origin = np.array(tuple(imgui.get_cursor_screen_pos())) + np.array([radius + em(1.6), radius + em(1.8)])
    imgui.dummy((-1, radius + em(2.2)))
    pen, top = (
        imgui.get_window_draw_list(),
        max((float(values.max()) for *_, values in curves), default=0) or 1,
    )

    def at(angles: Array, shares: Array | float) -> Array:
        return origin + radius * np.column_stack([np.sin(angles) * shares, -np.cos(angles) * shares])

    for share in (0.25, 0.5, 0.75, 1):
        polyline(pen, at(np.linspace(-1, 1, 49) * np.pi / 2, share), theme.LINE, 0.07)
    for end in at(np.radians(np.arange(-90, 91, 30)), 1):
        polyline(pen, np.array([origin, end]), theme.LINE, 0.07)
    for name, color, angle in rays:
        arrow(pen, origin, at(np.array([angle]), 1)[0], theme.faded(color, 0.75), name)
    for _, color, angles, values in curves:
        polyline(pen, at(angles, values / top), color, 0.13)
    return top
