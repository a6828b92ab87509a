"""The look of everything that is drawn over the picture."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui, implot

from viewer.base import resources
from viewer.lab.figures import marks
from viewer.lab.figures.marks import Color as Color
from viewer.lab.figures.marks import faded as faded

TEXT = marks.TEXT
MUTED = marks.MUTED
ACCENT = marks.ACCENT
PANEL = marks.PANEL
LINE = marks.LINE
BLUE = marks.BLUE
GREEN = marks.GREEN
PINK = marks.PINK
VIOLET = marks.VIOLET
CARD: Color = (0.075, 0.085, 0.105, 0.92)
POPUP: Color = (0.11, 0.125, 0.155, 1)
FIELD: Color = (0.15, 0.168, 0.205, 1)
FONT_SIZE = 15
PANEL_EMS = 24
LEVELS: dict[str, Color] = {"hint": TEXT, "warning": ACCENT, "error": (1, 0.5, 0.45, 1)}

_LIGHT = marks.ON_WHITE | {
    POPUP[:3]: (1, 1, 1),
    FIELD[:3]: (0.875, 0.885, 0.91),
    LEVELS["error"][:3]: (0.75, 0.1, 0.05),
}
_recoloured: dict[tuple[float, ...], tuple[float, float, float]] = {}  # that, or nothing in the dark theme

# Roboto has Latin, Greek and Cyrillic. A file's name may need more, if the system has it.
_FALLBACK_FONTS = (
    "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
    "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
    "C:/Windows/Fonts/msyh.ttc",
)


def load_fonts() -> None:
    fonts = imgui.get_io().fonts
    fonts.add_font_from_file_ttf(str(resources.font()), 0)
    merged = imgui.ImFontConfig()
    merged.merge_mode = True
    for path in filter(os.path.isfile, _FALLBACK_FONTS):
        fonts.add_font_from_file_ttf(path, 0, merged)


def apply(scale: float, is_light: bool) -> None:
    """`scale` is 1 on an ordinary screen, and 2 where the window's coordinates are twice as fine."""
    _recoloured.clear()
    _recoloured.update(_LIGHT if is_light else {})
    style = imgui.get_style()
    style.font_size_base = FONT_SIZE
    style.font_scale_dpi = scale
    style.window_padding = imgui.ImVec2(14 * scale, 10 * scale)
    style.item_spacing = imgui.ImVec2(8 * scale, 5 * scale)
    style.cell_padding = imgui.ImVec2(7 * scale, 1.5 * scale)
    style.window_min_size = imgui.ImVec2(1, 1)
    style.window_rounding = 7 * scale
    style.frame_rounding = 4 * scale
    style.window_border_size = 0
    style.frame_padding = imgui.ImVec2(7 * scale, 3 * scale)
    style.item_inner_spacing = imgui.ImVec2(4 * scale, 4 * scale)
    style.grab_rounding = style.tab_rounding = style.popup_rounding = style.child_rounding = 4 * scale
    style.grab_min_size = 8 * scale
    style.scrollbar_size = 9 * scale
    style.separator_text_border_size = scale
    style.separator_text_padding = imgui.ImVec2(0, 5 * scale)
    colors = {
        TEXT: "text",
        MUTED: "text_disabled",
        CARD: "window_bg",
        PANEL: "tab scrollbar_bg",
        POPUP: "popup_bg",
        FIELD: "frame_bg button header tab_selected checkbox_selected_bg table_header_bg",
        LINE: "frame_bg_hovered frame_bg_active button_hovered button_active header_hovered header_active "
        "tab_hovered separator border scrollbar_grab",
        ACCENT: "plot_histogram check_mark input_text_cursor slider_grab_active tab_selected_overline",
        faded(ACCENT, 0.42): "slider_grab text_selected_bg",
        (0, 0, 0, 0.5): "modal_window_dim_bg",
    }
    for color, names in colors.items():
        for name in imgui.Col_.__members__.keys() & names.split():  # older ImGuis lack some
            style.set_color_(imgui.Col_[name], themed(color))
    plots = implot.get_style()
    plots.plot_padding = imgui.ImVec2(2 * scale, 4 * scale)
    plots.plot_border_size = 0
    for name, color in {
        "frame_bg": PANEL,
        "plot_bg": faded(FIELD, 0.45),
        "axis_text": MUTED,
        "axis_grid": LINE,
        "legend_border": PANEL,
    }.items():
        plots.set_color_(getattr(implot.Col_, name), imgui.ImVec4(*themed(color)))


def themed(color: Color) -> Color:
    r, g, b = _recoloured.get(color[:3], color[:3])
    return r, g, b, color[3]


def raw(color: Color) -> int:
    """As a draw list wants it, and the same in both themes: for swatches, and over the picture."""
    return imgui.color_convert_float4_to_u32(color)


def packed(color: Color) -> int:
    """The same in the theme's colours, and as dim as the row that it is in."""
    return imgui.get_color_u32(imgui.ImVec4(*themed(color)))


@contextmanager
def without(names: str) -> Iterator[None]:
    """With those of ImGui's colours clear."""
    for name in names.split():
        imgui.push_style_color(imgui.Col_[name], 0)
    yield
    imgui.pop_style_color(len(names.split()))


def em(count: float = 1) -> float:
    return count * imgui.get_font_size()


def text(words: str, color: Color = TEXT) -> None:
    """Drawn as it is: never read as a format string or a widget's id."""
    imgui.push_style_color(imgui.Col_.text, themed(color))
    imgui.text_unformatted(words)
    imgui.pop_style_color()


def paragraph(words: str, color: Color = MUTED) -> None:
    imgui.push_text_wrap_pos(0)
    text(words, color)
    imgui.pop_text_wrap_pos()


def tooltip(words: str) -> None:
    """For the last item."""
    if (
        imgui.is_item_hovered(imgui.HoveredFlags_.allow_when_disabled)
        and not imgui.is_any_item_active()
        and imgui.begin_tooltip()
    ):
        imgui.push_text_wrap_pos(em(22))
        text(words)
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()


def choice(words: str, number: int, is_chosen: bool = False, color: Color = TEXT) -> bool:
    """A line of a list, whose words may be a user's."""
    left = imgui.get_cursor_screen_pos().x
    is_clicked = imgui.selectable(f"##{number}", is_chosen)[0]
    top = (imgui.get_item_rect_min().y + imgui.get_item_rect_max().y - em()) // 2
    imgui.get_window_draw_list().add_text((left + em(0.3), top), packed(color), words)
    return is_clicked
