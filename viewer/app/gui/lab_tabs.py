"""The panel's tabs that explain a pixel."""

import numpy as np
from imgui_bundle import imgui

from viewer.app.actions import file_actions, material_actions
from viewer.app.editor.session import Session
from viewer.app.gui import plots, theme, widgets
from viewer.app.gui.theme import em, text
from viewer.app.inspector import INCIDENCES, Inspector
from viewer.base.arrays import vec3
from viewer.base.color import to_srgb
from viewer.base.diagnostics import printable
from viewer.files.brdfs.reading import brdf_of
from viewer.files.disk import write_bytes
from viewer.lab.figures.marks import VECTOR_COLORS
from viewer.lab.probe.diagrams import curve_of, polar_svg, rim_of
from viewer.lab.probe.probed_point import ProbedPoint
from viewer.lab.probe.worksheet import Row, as_text, equation, worksheet
from viewer.scene.render_modes import REFLECTIONS, reflection_name
from viewer.scene.scene import mode_name

_COLUMN_EMS = 11.6, 15.9, 20.2  # where the numbers end


def probe_tab(session: Session, inspector: Inspector) -> None:
    point = inspector.point
    if not point:
        theme.paragraph("Click the model to see why that pixel has its colour. Esc stops.")
        return
    face = point.report["face"]
    text(
        f"Model {point.report['model'] + 1}, {f'triangle {face:,}' if face >= 0 else 'a cut face'}",
        theme.MUTED,
    )
    imgui.same_line(em(_COLUMN_EMS[-1] - 1.5))
    if imgui.button("Copy"):
        sheets = (as_text(compared.report, first_number=1) for compared in inspector.prober.points)
        imgui.set_clipboard_text("\n\n\n".join(sheets))
        session.messages.tell("Copied")
    theme.tooltip("These rows, as text")
    if point.report["value"] is not None:
        text(f"Value {point.report['value']:.8g}", theme.ACCENT)
    if inspector.prober.is_hidden:
        theme.paragraph("The point is out of sight; these are its last numbers.", theme.ACCENT)
    if theirs := inspector.their_bytes:
        _pixel("Yours", theirs)
    for compared in inspector.prober.points:
        _pixel("The reference" if theirs else _name(compared), compared.report["display"]["bytes"])
    for number, compared in enumerate(inspector.prober.points):
        imgui.push_id(number)
        is_alone = len(inspector.prober.points) == 1
        title = printable(_name(compared)).replace("##", "# #")
        if is_alone or imgui.collapsing_header(title, imgui.TreeNodeFlags_.default_open):
            _worksheet(session, compared)
        imgui.pop_id()


def _pixel(name: str, values: list[int]) -> None:
    _columns(printable(name)[:22], (), theme.ACCENT)
    imgui.same_line(em(12.6))
    text(", ".join(map(str, values)))
    theme.tooltip("The pixel's three bytes")
    _swatch(vec3(np.divide(values, 255)))


def _name(point: ProbedPoint) -> str:
    return mode_name(point.pane.scene.replace(trace=None))


def _worksheet(session: Session, point: ProbedPoint) -> None:
    report = point.report
    if point.pane.scene.trace:
        theme.paragraph("These are the local model's numbers, not the tracer's.", theme.ACCENT)
    if report["opacity"] < 1:
        theme.paragraph(
            f"The surface gives {report['opacity']:.0%} of the pixel; the rest is from behind it."
        )
    theme.paragraph(equation(report), theme.TEXT)
    _columns("", ("red, x", "green, y", "blue, z"), theme.MUTED)
    for number, row in enumerate(worksheet(report, first_number=1)):
        if not imgui.is_rect_visible((1, em(2))):  # a thousand lights have ten thousand rows
            imgui.dummy((1, em() if row.numbers else em(1.7)))
        elif row.numbers:
            _row(row, report["display"]["gamma_correction"])
        else:
            imgui.separator()
            imgui.dummy((1, max(em(0.7) - 2 * imgui.get_style().item_spacing.y - 1, 0)))
            if theme.choice(row.name, number, row.light == session.selection.light) and row.light is not None:
                session.selection.light = row.light
            if row.light is not None:
                theme.tooltip("Click to draw this light's L, R and H")


def _row(row: Row, is_srgb: bool) -> None:
    is_result = row.sign == "=" or row.name in ("ke", "sum", "I")
    color = VECTOR_COLORS.get(row.name, theme.TEXT if is_result else theme.MUTED)
    imgui.begin_group()
    text(row.sign, theme.MUTED)
    imgui.same_line(em(1.1))
    _columns(row.name, row.numbers, color)
    imgui.end_group()
    theme.tooltip(row.meaning)
    if is_result and row.name != "pixel":
        linear = np.clip([float(number) for number in row.numbers], 0, 1)
        _swatch(vec3(to_srgb(linear) if is_srgb else linear))


def _columns(name: str, numbers: tuple[str, ...], color: theme.Color) -> None:
    text(name, color)
    for end, number in zip(_COLUMN_EMS, numbers, strict=False):
        imgui.same_line(em(end) - imgui.calc_text_size(number).x)
        text(number, color)


def _swatch(srgb: tuple[float, float, float]) -> None:
    imgui.same_line(em(20.7))
    left, top = imgui.get_cursor_screen_pos()
    corner = left + em(0.9), top + em()
    imgui.get_window_draw_list().add_rect_filled((left, top), corner, theme.raw((*srgb, 1)), em(0.2))
    imgui.dummy((em(0.9), em()))


def lobes_tab(session: Session, inspector: Inspector) -> None:
    _polar_plot(session, inspector)
    _fit_rows(session, inspector)
    imgui.separator_text("Directional albedo")
    _albedo_chart(inspector)


def _polar_plot(session: Session, inspector: Inspector) -> None:
    selection = session.selection
    if inspector.light:
        theme.paragraph(
            f"How bright the probed point looks from each direction, under light {selection.light + 1}."
        )
    else:
        theme.paragraph(
            f"How bright model {selection.model + 1}'s material looks from each direction, under one light."
        )
    light = inspector.toward_light
    curves = inspector.polar_curves()
    plots.polar(curves, light)
    plots.legend(curves)
    if light[2] > 0:
        theme.paragraph(f"The rim is {rim_of(curves):.3g} times the light.")
    else:
        theme.paragraph("The light is behind this surface.")

    help = "Degrees between L and N. Right-click the name to follow the probed point again"
    if widgets.label("incidence", help, inspector.incidence is not None):
        inspector.incidence = None
    degrees = widgets.slider(float(np.degrees(np.arccos(light[2].clip(-1, 1)))), 0, 89)
    if degrees is not None:
        inspector.incidence = min(max(degrees, 0), 89.9)
    widgets.label("with diffuse", "Leave it out to see the highlight's lobe alone")
    inspector.shows_diffuse = imgui.checkbox("##diffuse", inspector.shows_diffuse)[1]
    widgets.label("in the scene", "Draw the lobe as a surface, at the probed point")
    inspector.shows_lobe = imgui.checkbox("##lobe", inspector.shows_lobe)[1]
    if widgets.button("Save as SVG", "The plot, as a drawing for a page or a slide"):
        path = file_actions.new_file(session, ".svg")
        write_bytes(path, polar_svg(curves, light))
        session.messages.tell(f"Saved {path}")


def _fit_rows(session: Session, inspector: Inspector) -> None:
    brdf = brdf_of(inspector.reflection)
    if not brdf or brdf.is_shade:
        return
    imgui.separator_text("The nearest formula")
    help = "The reflection model whose coefficients Fit looks for"
    chosen = widgets.pick("model to fit", help, inspector.model_to_fit, list(REFLECTIONS), reflection_name)
    inspector.model_to_fit = chosen or inspector.model_to_fit
    if widgets.button("Fit", "Find the coefficients that come nearest, and draw both lobes"):
        inspector.find_fit()
    if not (fit := inspector.fit):
        return
    imgui.same_line()
    if widgets.button(
        "Show both",
        "Give the model those coefficients, and show it beside the table",
        is_enabled=bool(brdf.table),
    ):
        material_actions.put(session, material_actions.given(session).replace(**fit.material))
        session.change(compare={"views": (inspector.reflection, fit.reflection)})
    theme.paragraph(f"{fit.numbers}. The error is {fit.error:.1%}.")


def _albedo_chart(inspector: Inspector) -> None:
    reflections = list(REFLECTIONS)
    brdf = brdf_of(inspector.reflection)
    if brdf and inspector.reflection not in REFLECTIONS and not brdf.is_shade:
        reflections.append(inspector.reflection)
    albedos = {reflection: inspector.albedo(reflection) for reflection in reflections}
    curves = [curve_of(name, INCIDENCES, albedo) for name, albedo in albedos.items() if albedo is not None]
    plots.chart("degrees of incidence", curves, 1.4, ems=10, mark=1)
    plots.legend(curves)
    widgets.label(
        "at full strength",
        "Scale kd and ks until they sum to 1, where a model that keeps the law just reaches the line",
    )
    inspector.is_full_strength = imgui.checkbox("##full", inspector.is_full_strength)[1]
    theme.paragraph("The fraction of the light that leaves again. Above the line, a model makes energy.")
