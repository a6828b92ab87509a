"""The panel's tabs that explain a pixel."""

from collections.abc import Iterable

import numpy as np
from imgui_bundle import imgui

from viewer.app.gui import plots, theme, widgets
from viewer.app.gui.theme import em, text
from viewer.app.inspector import INCIDENCES, Inspector
from viewer.app.session import Session
from viewer.arrays import vec3
from viewer.color import to_srgb
from viewer.diagnostics import printable
from viewer.lab.probe import Report, light_columns
from viewer.scene.render_modes import CLASSIC_REFLECTIONS, REFLECTIONS, TERMS, reflection_name

VECTOR_COLORS = {"N": theme.BLUE, "L": theme.ACCENT, "V": theme.GREEN, "R": theme.PINK, "H": theme.VIOLET}

_MODEL_COLORS = dict(
    zip(
        REFLECTIONS,
        (
            theme.MUTED,
            theme.PINK,
            theme.VIOLET,
            (1, 0.6, 0.35, 1),
            theme.BLUE,
            theme.GREEN,
            (0.8, 0.7, 0.55, 1),
            (0.35, 0.85, 0.9, 1),
        ),
        strict=True,
    )
)
_HIGHLIGHTS = {"lambert": "", "phong": " + ks·S·(R·V)^n", "blinn": " + ks·S·(N·H)^n"}


def _numbers(
    name: str, values: Iterable[float], color: theme.Color = theme.TEXT, has_swatch: bool = True
) -> None:
    values = list(values)
    text(name, color if color != theme.TEXT else theme.MUTED)
    for column, value in enumerate(values):
        words = f"{value:.3f}" if abs(value) < 1000 else f"{value:.4g}"
        imgui.same_line(em(12.4 + 3.9 * column) - imgui.calc_text_size(words).x)
        text(words, color)
    if has_swatch:
        imgui.same_line(em(21.2))
        left, top = imgui.get_cursor_screen_pos()
        swatch = theme.packed((*vec3(to_srgb(values)), 1))
        imgui.get_window_draw_list().add_rect_filled((left, top), (left + em(), top + em()), swatch, em(0.2))
        imgui.dummy((em(), em()))


def probe_tab(session: Session, inspector: Inspector) -> None:
    if not (report := inspector.report):
        theme.paragraph("Click the model to see why that pixel has its colour. Click the background to stop.")
        return
    text(f"Pixel {inspector.pixel[0]}, {inspector.pixel[1]}", theme.ACCENT)
    imgui.same_line(spacing=em())
    text(f"model {report['model'] + 1}, triangle {report['face']:,}", theme.MUTED)
    if inspector.is_hidden:
        theme.paragraph("The point is out of sight; these are its last numbers.", theme.ACCENT)
    if inspector.pane and inspector.pane.scene.trace:
        theme.paragraph("These are the local model's numbers, not the tracer's.", theme.ACCENT)
    highlight = _HIGHLIGHTS.get(report["reflection"], "")
    direct = f"kd·D·N·L{highlight}" if report["reflection"] in CLASSIC_REFLECTIONS else "π·f(L, V)·D·N·L"
    theme.paragraph(f"I = ke + ka·Ia + Σ att·spot·\n      (ka·A + {direct})", theme.TEXT)
    _numbers("I" if report["show"] == "all" else f"{report['show']} only", report["radiance"], theme.ACCENT)
    if report["opacity"] < 1:
        theme.paragraph(
            f"The surface gives {report['opacity']:.0%} of the pixel; the rest is from behind it."
        )
    imgui.separator_text("Surface")
    _numbers("N", report["normal"], VECTOR_COLORS["N"], has_swatch=False)
    _numbers("V", report["V"], VECTOR_COLORS["V"], has_swatch=False)
    for key in ("kd", "ks"):
        _numbers(key, report["material"][key])
    _numbers("n", [report["material"]["shininess"]], has_swatch=False)
    _numbers("ke", report["emission"])
    _numbers("ka·Ia", np.subtract(report["ambient"], report["environment"]).clip(0))
    if any(report["environment"]):
        _numbers("environment", report["environment"])
    if report["occlusion"] < 1:
        _numbers("open sky", [report["occlusion"]], has_swatch=False)
    if "vertices" in report:
        imgui.separator_text("Gouraud: the vertices, by weight")
        for name, vertex in zip("ABC", report["vertices"], strict=True):
            _numbers(f"{name}   {vertex['weight']:.3f}", vertex["color"])
    _lights(session, report)
    imgui.separator()
    _numbers("Sum", report["sum"], theme.ACCENT)
    if cue := report["depth_cue"]:
        _numbers(f"cue colour, {1 - cue['share']:.0%}", cue["color"])


def _lights(session: Session, report: Report) -> None:
    columns = light_columns(report)
    for index, light in enumerate(report["lights"]):
        if not light["enabled"]:
            continue
        imgui.separator()
        if theme.choice(f"Light {index + 1}, {light['type']}", index, index == session.light):
            session.light = index
        theme.tooltip("Click to draw this light's L, R and H")
        theme.paragraph("    ".join(f"{name} {light[key]:.3f}" for key, name in columns.items()), theme.TEXT)
        for term in TERMS:
            if term != "ambient" or any(light[term]):
                _numbers(term, light[term])


def lobes_tab(session: Session, inspector: Inspector) -> None:
    light = inspector.toward_light
    incidence = float(np.arccos(light[2].clip(-1, 1)))
    source = "the probed point" if inspector.light else f"model {session.model + 1}'s material"
    theme.paragraph(
        f"How bright {source} looks from each direction, under "
        + (f"light {session.light + 1}." if inspector.light else "one light.")
    )
    curves: plots.Curves = [
        (*_styled(key), *found)
        for key in dict.fromkeys(["phong", "blinn", inspector.reflection])
        if (found := inspector.polar_curve(key))
    ]
    rays = [
        ("N", theme.BLUE, 0.0),
        *[("L", theme.ACCENT, -incidence), ("R", theme.PINK, incidence)] * bool(light[2] > 0),
    ]
    rim = plots.polar(curves, rays)
    plots.legend(curves)
    theme.paragraph(
        f"The rim is {rim:.3g} times the light." if light[2] > 0 else "The light is behind this surface."
    )
    help = "Degrees between L and N. Right-click the name to follow the probed point again"
    if widgets.label("incidence", help, inspector.incidence is not None):
        inspector.incidence = None
    if (degrees := widgets.slider(np.degrees(incidence), 0, 89)) is not None:
        inspector.incidence = min(max(degrees, 0), 89.9)
    widgets.label("with diffuse", "Leave it out to see the highlight's lobe alone")
    inspector.shows_diffuse = imgui.checkbox("##diffuse", inspector.shows_diffuse)[1]
    widgets.label("in the scene", "Draw the lobe as a surface, at the probed point")
    inspector.shows_lobe = imgui.checkbox("##lobe", inspector.shows_lobe)[1]
    imgui.separator_text("Directional albedo")
    models = dict.fromkeys([*REFLECTIONS, inspector.reflection])
    albedos: plots.Curves = [
        (*_styled(key), INCIDENCES, y) for key in models if (y := inspector.albedo(key)) is not None
    ]
    plots.chart("degrees of incidence", albedos, 1.4, ems=10, mark=1)
    plots.legend(albedos)
    widgets.label(
        "at full strength",
        "Scale kd and ks until they sum to 1, where a model that keeps the law just reaches the line",
    )
    inspector.is_full_strength = imgui.checkbox("##full", inspector.is_full_strength)[1]
    theme.paragraph("The share of the light that leaves again. Above the line, a model makes energy.")


def _styled(reflection: str) -> tuple[str, theme.Color]:
    return printable(reflection_name(reflection)), _MODEL_COLORS.get(reflection, theme.TEXT)
