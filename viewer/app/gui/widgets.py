"""A row of the panel for any setting, made from its declaration."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import MISSING
from typing import Any

import numpy as np
from imgui_bundle import imgui

from viewer.app.gui import theme
from viewer.app.gui.theme import em
from viewer.arrays import Vec3, vec3
from viewer.color import from_srgb, to_srgb
from viewer.diagnostics import printable
from viewer.scene.render_modes import (
    MODES,
    REFLECTIONS,
    Reflection,
    RenderModes,
    is_brdf_file,
    reflection_name,
)
from viewer.schema import field_types
from viewer.schema.settings import FieldType, Settings, settings_of
from viewer.schema.values import Series, Text

_LABEL_EMS = 8.2
_SLIDER_MAX = {
    "shininess": 10_000,
    "exponent": 200,
    "samples": 4096,
    "detail": 128,
    "intensity": 4,
    "ior": 3,
}
_SLIDER_RANGES = {"exposure": (-6, 6), "rotate": (-180, 180)}
_LENGTHS = ("position", "target", "translate", "near", "far", "height")
_UNCHANGED = object()

_hues: dict[int, Vec3] = {}  # of colours whose slider is at zero


def label(name: str, help: str, is_given: bool = True) -> bool:
    """The left of a row. True if it was right-clicked."""
    imgui.align_text_to_frame_padding()
    theme.text(name.replace("_", " "), theme.TEXT if is_given else theme.MUTED)
    theme.tooltip(help)
    is_clicked = imgui.is_item_clicked(imgui.MouseButton_.right)
    imgui.same_line(em(_LABEL_EMS))
    imgui.set_next_item_width(-1)
    return is_clicked


def edit(
    record: Settings, names: Collection[str], implied: Mapping[str, Any], length: float
) -> dict[str, Any]:
    """The changes made to some of a record's settings. `implied` has the values of those not given."""
    changes: dict[str, Any] = {}
    imgui.push_id(type(record).__name__)
    for name, field in settings_of(type(record)).items():
        if name in names:
            imgui.push_id(name)
            value, can_reset = getattr(record, name), field.default is not MISSING
            help = field.metadata["help"] + (".\nRight-click the name for the default." * can_reset)
            if label(name, help, value is not None) and can_reset:
                changes[name] = None
            shown = implied.get(name) if value is None else value
            if (
                new := _widget(name, field.metadata["type"], shown, field.default is None, length)
            ) is not _UNCHANGED:
                changes[name] = new
            theme.tooltip(field.metadata["help"])
            imgui.pop_id()
    imgui.pop_id()
    return changes


def _widget(name: str, kind: FieldType, value: Any, is_optional: bool, length: float) -> Any:
    step = length / 200 if name in _LENGTHS else 0.5 if name == "rotate" else 0.005
    match kind:
        case field_types.Flag():
            return not value if imgui.checkbox("##", value)[0] else _UNCHANGED
        case field_types.Choice():
            return _pick(value, [*[None] * is_optional, *kind.options], lambda option: option or "none")
        case Reflection():
            return _pick(value, list(dict.fromkeys([*REFLECTIONS, value])), reflection_name)
        case RenderModes():
            return _looks(value)
        case field_types.Color():
            return _color(value)
        case field_types.Vector():
            is_changed, new = imgui.drag_float3("##", value, step, format="%.3g")
            own = [
                old if np.float32(old) == now else max(_tidy(now, step), kind.low)
                for old, now in zip(value, new, strict=True)
            ]
            return own if is_changed else _UNCHANGED
        case field_types.Size():
            is_changed, new = imgui.drag_float2("##", value, length / 200, format="%.3g")
            return (
                [max(_tidy(side, length / 200), length / 1000) for side in new] if is_changed else _UNCHANGED
            )
        case field_types.Number() if name in _SLIDER_RANGES:
            return _UNCHANGED if (moved := slider(value, *_SLIDER_RANGES[name])) is None else moved
        case field_types.Number():
            return _number(kind, value, _SLIDER_MAX.get(name, kind.high), step)
        case Series() | Text():
            typed = imgui.input_text("##", value or "")[1]
            return typed or None if imgui.is_item_deactivated_after_edit() else _UNCHANGED
    theme.text(printable(getattr(value, "name", str(value))), theme.MUTED)
    return _UNCHANGED


def _tidy(value: float, step: float = 1) -> float:
    """Without float32's stray digits, which would go into the saved file."""
    return round(value, 3 - int(np.floor(np.log10(min(abs(value), step) or 1))))


def slider(value: float, low: float, high: float) -> float | None:
    flags = imgui.SliderFlags_.logarithmic if high > 180 else 0
    is_changed, new = imgui.slider_float("##", value, low, high, "%.1f" if high > 20 else "%.2f", flags)
    return _tidy(new) if is_changed else None


def _number(kind: field_types.Number, value: float, high: float, step: float) -> Any:
    if kind.whole:
        is_changed, count = imgui.slider_int(
            "##", int(value), int(kind.low), int(min(high, 2**24)), flags=imgui.SliderFlags_.logarithmic
        )
        return count if is_changed else _UNCHANGED
    if high > 1e6:
        is_changed, dragged = imgui.drag_float("##", value, step, format="%.4g")
        return _tidy(dragged, step) if is_changed else _UNCHANGED
    new = slider(value, kind.low + kind.exclusive, high - kind.exclusive)
    return _UNCHANGED if new is None else new


def _color(value: Vec3) -> Any:
    """A slider for how much, which is what the equation is about, and a swatch for the hue."""
    amount, key = max(value), imgui.get_id("hue")
    hue = _hues[key] = vec3(np.divide(value, amount)) if amount else _hues.get(key, (1.0, 1.0, 1.0))
    imgui.set_next_item_width(-imgui.get_frame_height() - imgui.get_style().item_spacing.x - 1)
    new = slider(amount, 0, 1)
    imgui.same_line()
    flags = (
        imgui.ColorEditFlags_.no_inputs | imgui.ColorEditFlags_.no_tooltip | imgui.ColorEditFlags_.no_options
    )
    is_picked, picked = imgui.color_edit3("##swatch", to_srgb(value).tolist(), flags)
    if is_picked:
        return vec3(from_srgb(np.rint(np.multiply(picked, 255)) / 255))
    return _UNCHANGED if new is None else vec3(np.multiply(hue, new).round(6))


def _pick(value: Any, options: Sequence[Any], name_of: Callable[[Any], str] = str) -> Any:
    chosen = _UNCHANGED
    if imgui.begin_combo(
        "##", printable(name_of(value)).replace("##", "# #"), imgui.ComboFlags_.height_large
    ):
        for number, option in enumerate(options):
            if theme.choice(printable(name_of(option)), number, option == value):
                chosen = option
        imgui.end_combo()
    return chosen


def pick(
    name: str, help: str, value: Any, options: Sequence[Any], name_of: Callable[[Any], str] = str
) -> Any:
    """A row that is not a setting. None if nothing was chosen."""
    label(name, help)
    imgui.push_id(name)
    chosen = _pick(value, options, name_of)
    imgui.pop_id()
    return None if chosen is _UNCHANGED else chosen


def _looks(views: tuple[str, ...]) -> Any:
    chosen: list[str | None] = [*views, None][:4]
    for index, view in enumerate(chosen):
        imgui.push_id(index)
        if index:
            imgui.set_cursor_pos_x(em(_LABEL_EMS))
            imgui.set_next_item_width(-1)
        options = [*[None] * (index > 1), *dict.fromkeys([*MODES, *views])]
        new = _pick(
            view, options, lambda look: reflection_name(look) if is_brdf_file(look or "") else look or "none"
        )
        chosen[index] = view if new is _UNCHANGED else new
        imgui.pop_id()
    return new_views if (new_views := tuple(filter(None, chosen))) != views else _UNCHANGED
