"""A scene's title and caption, as a strip under its picture."""

import numpy as np
from PIL import Image, ImageDraw

from viewer.base import resources
from viewer.base.arrays import Array
from viewer.lab.figures.compose import CARD, DARK, LIGHT, is_bright, write_label
from viewer.lab.figures.fonts import font_at, length_of, runs_of
from viewer.lab.figures.panes import Label
from viewer.scene.scene import Scene

_TITLE_SIZE = 1.3  # these three are in ems
_LINE_PITCH = 1.4
_MARGIN = 1.0
_TITLE_ON_DARK = 245, 189, 84


class Caption:
    """For a whole picture of that size. A long one is set smaller, until it takes at most half of it."""

    def __init__(self, scene: Scene, size: tuple[int, int]) -> None:
        self._scene = scene
        self._width, whole_height = size
        for step in range(8):
            self._em = max(min(size[0] / 55, size[1] / 30), 9) * 0.85**step
            self._lines = _wrapped(scene.caption, round(self._em), self._room)
            ems = 2 * _MARGIN + _LINE_PITCH * (len(self._lines) + _TITLE_SIZE * bool(scene.title))
            self.height = round(ems * self._em)
            if self.height <= whole_height / 2:
                break
        self.height = min(self.height, whole_height // 2)

    @property
    def _room(self) -> float:
        return self._width - 3 * _MARGIN * self._em

    def under(self, picture: Array) -> Array:
        is_on_white = is_bright(self._scene)
        strip = Image.new("RGB", (self._width, self.height), "white" if is_on_white else CARD)
        pen = ImageDraw.Draw(strip)
        ink = DARK if is_on_white else LIGHT
        rows = [(self._scene.title, _TITLE_SIZE, ink if is_on_white else _TITLE_ON_DARK)]
        rows += [(line, 1, ink) for line in self._lines]
        top = _MARGIN * self._em
        for words, size, color in (row for row in rows if row[0]):
            pitch = _LINE_PITCH * size * self._em
            label = Label(words, 1.5 * _MARGIN * self._em, top + pitch / 2, "lm", self._room)
            write_label(pen, label, size * self._em, color)
            top += pitch
        return np.vstack([picture, np.asarray(strip.convert("RGBA"))[..., : picture.shape[2]]])


def _wrapped(text: str, size: int, room: float) -> list[str]:
    def length(words: str) -> float:
        return sum(length_of(run, font_at(path or resources.font(), size)) for path, run in runs_of(words))

    lines: list[str] = []
    for word in text.split():
        if lines and length(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
