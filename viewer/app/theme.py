"""The look of everything that is drawn over the picture."""

import os
from pathlib import Path

import imgui_bundle
from imgui_bundle import imgui

Color = tuple[float, float, float, float]

TEXT: Color = (0.88, 0.9, 0.93, 1)
MUTED: Color = (0.58, 0.62, 0.68, 1)
ACCENT: Color = (0.96, 0.74, 0.33, 1)
CARD: Color = (0.075, 0.085, 0.105, 0.92)
LEVELS: dict[str, Color] = {"hint": TEXT, "warning": ACCENT, "error": (1, 0.5, 0.45, 1)}

_FONT = Path(imgui_bundle.__file__).parent / "assets/fonts/Roboto/Roboto-Regular.ttf"
# Roboto has Latin, Greek and Cyrillic. A file's name may need more, if the system has it.
_FALLBACK_FONTS = (
    "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
    "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
    "C:/Windows/Fonts/msyh.ttc",
)


def load_fonts() -> None:
    fonts = imgui.get_io().fonts
    fonts.add_font_from_file_ttf(str(_FONT), 0)
    merged = imgui.ImFontConfig()
    merged.merge_mode = True
    for path in filter(os.path.isfile, _FALLBACK_FONTS):
        fonts.add_font_from_file_ttf(path, 0, merged)


def apply(scale: float) -> None:
    """`scale` is 1 on an ordinary screen, and 2 where the window's coordinates are twice as fine."""
    style = imgui.get_style()
    style.font_size_base, style.font_scale_dpi = 15, scale
    style.window_padding = imgui.ImVec2(14 * scale, 10 * scale)
    style.item_spacing = imgui.ImVec2(8 * scale, 5 * scale)
    style.cell_padding = imgui.ImVec2(7 * scale, 1.5 * scale)
    style.window_min_size = imgui.ImVec2(1, 1)
    style.window_rounding, style.frame_rounding = 7 * scale, 4 * scale
    style.window_border_size = 0
    colors = {
        imgui.Col_.text: TEXT,
        imgui.Col_.text_disabled: MUTED,
        imgui.Col_.window_bg: CARD,
        imgui.Col_.frame_bg: (0.17, 0.19, 0.23, 1),
        imgui.Col_.plot_histogram: ACCENT,
    }
    for name, color in colors.items():
        style.set_color_(name, color)


def em(count: float = 1) -> float:
    return count * imgui.get_font_size()


def text(words: str, color: Color = TEXT) -> None:
    """Drawn as it is: never read as a format string or a widget's id."""
    imgui.push_style_color(imgui.Col_.text, color)
    imgui.text_unformatted(words)
    imgui.pop_style_color()
