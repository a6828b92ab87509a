"""Fonts for labels. Ours has Latin, Greek and Cyrillic, and other letters come from the system's."""

import os
from functools import cache, lru_cache
from pathlib import Path

from PIL import ImageFont

from viewer.base import resources

_FOLDERS = (
    "/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts",
    "/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts",
    "$WINDIR/Fonts", "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)  # fmt: skip
_NO_CHARACTER = "\U0010ffff"  # every font draws it as its box for a missing glyph


@lru_cache(maxsize=64)
def font_at(path: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


@lru_cache(maxsize=1024)
def length_of(text: str, font: ImageFont.FreeTypeFont) -> float:
    return font.getlength(text)


def runs_of(text: str) -> list[tuple[Path | None, str]]:
    """The text in pieces, each with a font that has all of its letters, or None if there is none."""
    runs: list[tuple[Path | None, str]] = []
    for character in text:
        last = runs[-1][0] if runs else None
        path = last if last and _has_glyph(last, character) else _font_with(character)
        if runs and path == last:
            runs[-1] = path, runs[-1][1] + character
        else:
            runs.append((path, character))
    return runs


@lru_cache(maxsize=4096)
def _font_with(character: str) -> Path | None:
    if _has_glyph(resources.font(), character):
        return resources.font()
    return next((path for path in _system_fonts() if _has_glyph(path, character)), None)


@lru_cache(maxsize=4096)
def _has_glyph(path: Path, character: str) -> bool:
    try:
        glyph, missing = (font_at(path, 16).getmask(text) for text in (character, _NO_CHARACTER))
    except (OSError, ValueError):  # a damaged font, or one of bitmaps in other sizes
        return False
    return character == " " or (glyph.size, bytes(glyph)) != (missing.size, bytes(missing))


@cache
def _system_fonts() -> list[Path]:
    """Upright sans-serif ones first. macOS's LastResort has only boxes."""

    def rank(path: Path) -> tuple[bool, bool, str]:
        name = path.name.lower()
        return (
            any(style in name for style in ("bold", "italic", "oblique", "light")),
            "sans" not in name,
            name,
        )

    files = (
        Path(folder, name)
        for top in _FOLDERS
        for folder, _, names in os.walk(os.path.expanduser(os.path.expandvars(top)))
        for name in names
        if name.lower().endswith((".ttf", ".ttc", ".otf")) and not name.startswith("LastResort")
    )
    return sorted(files, key=rank)
