"""A row of the panel for any setting, made from its declaration."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from imgui_bundle import imgui

from viewer.app.gui import theme
from viewer.app.gui.theme import em
from viewer.base.arrays import Vec3, vec3
from viewer.base.color import from_srgb, to_srgb
from viewer.base.diagnostics import printable
from viewer.scene.colormap import USUAL_MAPS, Interval, MapName
from viewer.scene.render_modes import (
    MODES,
    Reflection,
    RenderModes,
    is_brdf_file,
    reflection_name,
)
from viewer.schema import field_types
from viewer.schema.settings import Setting, Settings, settings_of
from viewer.schema.values import Series, Text

_LABEL_EMS = 8.2
_GAP_EMS = 0.3
_SWATCH_EMS = 2.8
_PLAIN_COLORS = "background", "color"  # the others are coefficients, whose amount matters too
_SLIDER_MAX = {
    "shininess": 10_000,
    "exponent": 200,
    "samples": 4096,
    "detail": 128,
    "intensity": 4,
    "line_width": 20,
    "ior": 3,
}
_SLIDER_RANGES = {"exposure": (-6, 6), "rotate": (-180, 180)}
_LENGTHS = ("position", "target", "translate", "near", "far", "height", "point_radius")
_UNCHANGED = object()

_hues: dict[int, Vec3] = {}  # of colours whose slider is at zero


def label(name: str, help: str, is_given: bool = True) -> bool:
    """The left of a row. True if it was right-clicked."""
    imgui.align_text_to_frame_padding()
    theme.text(name, theme.TEXT if is_given else theme.MUTED)
    theme.tooltip(help)
    is_clicked = imgui.is_item_clicked(imgui.MouseButton_.right)
    imgui.same_line(em(_LABEL_EMS))
    imgui.set_next_item_width(-1)
    return is_clicked


def button(name: str, help: str, width: float = 0, is_on: bool = False, is_enabled: bool = True) -> bool:
    """One that `is_on` is lit."""
    lit = {"button": 0.85, "button_hovered": 1, "button_active": 1} if is_on else {}
    for part, alpha in lit.items():
        imgui.push_style_color(imgui.Col_[part], theme.themed(theme.faded(theme.ACCENT, alpha)))
    imgui.push_style_color(imgui.Col_.text, theme.themed(theme.PANEL if is_on else theme.TEXT))
    imgui.begin_disabled(not is_enabled)
    is_pressed = imgui.button(name, (width, 0))
    imgui.end_disabled()
    imgui.pop_style_color(len(lit) + 1)
    theme.tooltip(help)
    return is_pressed


def columns(count: int) -> float:
    """The width of each of that many buttons in a row, with `next_column` between them."""
    return (imgui.get_content_region_avail().x - 1 - (count - 1) * em(_GAP_EMS)) / count


def next_column() -> None:
    imgui.same_line(spacing=em(_GAP_EMS))


def group(title: str, is_open: bool = False) -> bool:
    """A heading that folds the rows under it.

    `is_open` is how it starts, and starts again if that changes.
    """
    flags = imgui.TreeNodeFlags_.allow_overlap | (imgui.TreeNodeFlags_.default_open if is_open else 0)
    imgui.push_id(int(is_open))
    imgui.push_style_color(imgui.Col_.header, theme.themed(theme.faded(theme.FIELD, 0.45)))
    is_unfolded = imgui.collapsing_header(title, flags)
    imgui.pop_style_color()
    imgui.pop_id()
    return is_unfolded


def switched_group(title: str, is_on: bool, help: str) -> tuple[bool, bool]:
    """One with a switch, which has rows only while that is on. Whether it shows them, and was switched."""
    if not is_on:
        imgui.set_next_item_open(False)
    is_unfolded = group(title, is_on)
    is_switched = is_unfolded and not is_on  # so a click anywhere on it switches it on
    theme.tooltip(help)
    imgui.same_line(imgui.get_item_rect_size().x - em(2))
    is_switched |= imgui.checkbox(f"##{title}", is_on)[0]
    return is_unfolded and is_on, is_switched


def visible_rows(count: int, pitch: float) -> Iterator[int]:
    """Those of a long list that are in view."""
    clipper = imgui.ListClipper()
    clipper.begin(count, pitch)
    while clipper.step():
        yield from range(clipper.display_start, clipper.display_end)


def edit(
    record: Settings,
    names: Collection[str],
    implied: Mapping[str, Any],
    length: float,
    ignored: Collection[str] = (),
    reflections: Sequence[str] = (),
) -> dict[str, Any]:
    """The changes made to some of a record's settings. `implied` has the values of those not given.

    The rows of `ignored` are dimmed. `reflections` are the reflection models to choose from.
    """
    changes: dict[str, Any] = {}
    imgui.push_id(type(record).__name__)
    for name, declared in settings_of(type(record)).items():
        if name not in names:
            continue
        imgui.push_id(name)
        imgui.push_style_var(imgui.StyleVar_.alpha, 0.35 if name in ignored else 1)
        value = getattr(record, name)
        help = f"{name}: {declared.help}" if declared.label else declared.help
        if name in ignored:
            help += ". It has no effect as the scene is drawn now"
        help += "" if declared.is_required else ".\nRight-click the name for the default."
        shown: Any = implied.get(name) if value is None else value
        if isinstance(declared.label, tuple):
            new = _components(declared.label, shown, help)
        else:
            if (
                label(declared.label or name.replace("_", " "), help, value is not None)
                and not declared.is_required
            ):
                changes[name] = None
            new = _widget(name, declared, shown, length, reflections)
        if new is not _UNCHANGED:
            changes[name] = new
        imgui.pop_style_var()
        theme.tooltip(help)
        imgui.pop_id()
    imgui.pop_id()
    return changes


def _components(labels: tuple[str, ...], values: tuple[float, ...], help: str) -> Any:
    """A row for each, none below 0. None if a name was right-clicked."""
    new = list(values)
    for index, name in enumerate(labels):
        if label(name, help):
            return None
        is_changed, dragged = imgui.drag_float(f"##{name}", values[index], 0.005, format="%.4g")
        new[index] = max(_tidy(dragged, 0.005), 0) if is_changed else values[index]
    return _UNCHANGED if new == list(values) else new


def _widget(name: str, declared: Setting, value: Any, length: float, reflections: Sequence[str]) -> Any:
    kind = declared.type
    step = length / 200 if name in _LENGTHS else 0.5 if name == "rotate" else 0.005
    match kind:
        case Reflection():
            return _pick(value, reflections, reflection_name)
        case RenderModes():
            return _views(value, reflections)
        case field_types.Flag():
            return not value if imgui.checkbox("##", value)[0] else _UNCHANGED
        case field_types.Choice():
            options = [None, *kind.options] if declared.default is None else kind.options
            return _pick(value, options, lambda option: option or "none")
        case MapName():
            return _pick(value, list(dict.fromkeys([*USUAL_MAPS, value])))
        case Interval():
            low, high = value
            is_changed, new = imgui.drag_float2("##", [low, high], (high - low) / 200, format="%.5g")
            moved = [
                old if np.float32(old) == now else _tidy(now, (high - low) / 200)
                for old, now in zip(value, new, strict=True)
            ]
            return moved if is_changed and moved[0] < moved[1] else _UNCHANGED
        case field_types.Color():
            return _or_unchanged(swatch(value) if name in _PLAIN_COLORS else color(value))
        case field_types.Vector():
            is_changed, new = imgui.drag_float3("##", value, step, format="%.3g")
            tidied = [
                old if np.float32(old) == now else max(_tidy(now, step), kind.low)
                for old, now in zip(value, new, strict=True)
            ]
            return tidied if is_changed else _UNCHANGED
        case field_types.Size():
            is_changed, new = imgui.drag_float2("##", value, length / 200, format="%.3g")
            return (
                [max(_tidy(side, length / 200), length / 1000) for side in new] if is_changed else _UNCHANGED
            )
        case field_types.Number() if name in _SLIDER_RANGES:
            return _or_unchanged(slider(value, *_SLIDER_RANGES[name]))
        case field_types.Number():
            return _number(kind, value, _SLIDER_MAX.get(name, kind.high), step)
        case Series() | Text():
            typed = imgui.input_text("##", value or "")[1]
            return typed or None if imgui.is_item_deactivated_after_edit() else _UNCHANGED
    theme.text(printable(getattr(value, "name", str(value))), theme.MUTED)
    return _UNCHANGED


def _or_unchanged(new: Any) -> Any:
    return _UNCHANGED if new is None else new


def _tidy(value: float, step: float = 1) -> float:
    """Without float32's stray digits, which would go into the saved file."""
    return round(value, 3 - int(np.floor(np.log10(min(abs(value), step) or 1))))


def slider(value: float, low: float, high: float, is_whole: bool = False) -> float | None:
    """A bar that fills from the left, in place of ImGui's handle, which would cover the digits."""
    is_logarithmic = is_whole or high > 180
    decimals = 0 if is_whole else 1 if high > 20 else 2
    scale = (lambda x: math.log(max(x, 0.1))) if is_logarithmic and low >= 0 else float
    filled = (scale(value) - scale(low)) / (scale(high) - scale(low) or 1)
    left, top = imgui.get_cursor_screen_pos()
    width = imgui.calc_item_width()
    for fill, fraction in ((theme.FIELD, 1), (theme.faded(theme.ACCENT, 0.3), min(filled, 1))):
        corner = left + max(fraction, 0) * width, top + imgui.get_frame_height()
        imgui.get_window_draw_list().add_rect_filled((left, top), corner, theme.packed(fill), em(0.25))
    with theme.without("frame_bg frame_bg_hovered frame_bg_active slider_grab slider_grab_active"):
        flags = imgui.SliderFlags_.logarithmic if scale is not float else 0
        is_changed, new = imgui.slider_float("##", value, low, high, f"%.{decimals}f", flags)
    return (round(new) if is_whole else _tidy(new)) if is_changed else None


def _number(kind: field_types.Number, value: float, high: float, step: float) -> Any:
    if high > 1e6 and not kind.whole:
        is_changed, dragged = imgui.drag_float("##", value, step, format="%.4g")
        return _tidy(dragged, step) if is_changed else _UNCHANGED
    inset = 1 if kind.exclusive else 0
    return _or_unchanged(slider(value, kind.low + inset, min(high, 2**24) - inset, kind.whole))


def color(value: Vec3) -> Vec3 | None:
    """A slider for how much, which is what the equation is about, and a swatch for the hue."""
    amount = max(value)
    key = imgui.get_id("hue")
    hue = _hues[key] = vec3(np.divide(value, amount)) if amount else _hues.get(key, (1.0, 1.0, 1.0))
    imgui.set_next_item_width(-em(_SWATCH_EMS + _GAP_EMS))
    new = slider(amount, 0, 1)
    next_column()
    return swatch(value) or (None if new is None else vec3([_tidy(channel * new) for channel in hue]))


def swatch(value: Vec3) -> Vec3 | None:
    """To the end of the row. A click opens a colour picker."""
    red, green, blue = to_srgb(np.minimum(value, 1)).tolist()
    size = imgui.get_content_region_avail().x - 1, 0
    if imgui.color_button("##swatch", (red, green, blue, 1), imgui.ColorEditFlags_.no_tooltip, size):
        imgui.open_popup("picker")
    if not imgui.begin_popup("picker"):
        return None
    imgui.set_next_item_width(em(14))
    flags = imgui.ColorEditFlags_.no_side_preview | imgui.ColorEditFlags_.display_hex
    is_picked, picked = imgui.color_picker3("##picker", [red, green, blue], flags)
    imgui.end_popup()
    return vec3(from_srgb(np.rint(np.multiply(picked, 255)) / 255)) if is_picked else None


def begin_list(name: str, shown: str) -> bool:
    """A drop-down list, which `imgui.end_combo` ends if it is open."""
    return imgui.begin_combo(
        f"##{name}", printable(shown).replace("##", "# #"), imgui.ComboFlags_.height_largest
    )


def _pick(value: Any, options: Sequence[Any], name_of: Callable[[Any], str] = str, name: str = "") -> Any:
    chosen = _UNCHANGED
    if begin_list(name, name_of(value)):
        for number, option in enumerate(options):
            if theme.choice(printable(name_of(option)), number, option == value):
                chosen = option
        imgui.end_combo()
    return chosen


def combo(name: str, value: Any, options: Sequence[Any], name_of: Callable[[Any], str] = str) -> Any:
    """None if nothing was chosen."""
    chosen = _pick(value, options, name_of, name)
    return None if chosen is _UNCHANGED else chosen


def menu(
    title: str,
    options: Sequence[str],
    width: float,
    name_of: Callable[[str], str] = str,
    keys: Mapping[str, str] | None = None,
) -> str | None:
    """A button that drops a list of things to do, each perhaps with its key."""
    shown, _, name = title.partition("###")
    chosen = None
    imgui.set_next_item_width(width)
    if keys:
        imgui.set_next_window_size((em(12), 0))
    if begin_list(name or shown, shown):
        for number, option in enumerate(options):
            chosen = option if theme.choice(name_of(option), number) else chosen
            if keys:
                imgui.same_line(em(5))
                theme.text(keys[option], theme.MUTED)
        imgui.end_combo()
    return chosen


def pick(
    name: str, help: str, value: Any, options: Sequence[Any], name_of: Callable[[Any], str] = str
) -> Any:
    """A row that is not a setting. None if nothing was chosen."""
    label(name, help)
    return combo(name, value, options, name_of)


def _views(views: tuple[str, ...], reflections: Sequence[str]) -> Any:
    """A list for each view, and one more to add a view with."""

    def name_of(mode: str | None) -> str:
        return reflection_name(mode) if mode and is_brdf_file(mode) else mode or "none"

    modes = list(dict.fromkeys([*MODES, *reflections, *views]))
    new_views = []
    for index, view in enumerate([*views, None][:4]):
        imgui.push_id(index)
        if index:
            imgui.set_cursor_pos_x(em(_LABEL_EMS))
            imgui.set_next_item_width(-1)
        is_optional = index >= 2
        picked = _pick(view, [None, *modes] if is_optional else modes, name_of)
        new_views.append(view if picked is _UNCHANGED else picked)
        imgui.pop_id()
    kept = tuple(filter(None, new_views))
    return kept if kept != views else _UNCHANGED
