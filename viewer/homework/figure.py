"""The picture that a check writes: theirs, the reference and the difference."""

import textwrap

import numpy as np
from PIL import Image, ImageDraw

from viewer.base.arrays import Array
from viewer.homework.diagnosis.findings import MISTAKES
from viewer.homework.verdict import Comparison, Verdict
from viewer.lab.figures.compose import CARD, LIGHT, heat_colors, write_label
from viewer.lab.figures.panes import Label

_MIN_PANE_WIDTH = 360
_RING = (90, 220, 255)


def worst_pixel(comparison: Comparison) -> tuple[tuple[int, int], str]:
    """Its column and row in the figure, and its numbers."""
    theirs, reference = (_bytes(picture) for picture in comparison[:2])
    errors = np.abs(theirs.astype(int) - reference).max(axis=2)
    row, column = divmod(int(np.where(comparison.is_compared, errors, -1).argmax()), errors.shape[1])
    ours, expected = (", ".join(map(str, picture[row, column])) for picture in (theirs, reference))
    place = f"({column * comparison.stride}, {row * comparison.stride})"
    return (column, row), f"The worst pixel, at {place}, is {ours}, and the reference has {expected}."


def figure_of(verdict: Verdict, comparison: Comparison) -> Array:
    theirs, reference, *_ = comparison
    difference = np.abs(theirs - reference).max(axis=2)
    peak = max(float(difference.max()), 8 / 255)
    panes = {
        "Yours": _bytes(theirs),
        "The reference": _bytes(reference),
        f"The difference, from 0 to {255 * peak:.0f} levels": heat_colors(difference / peak),
    }
    zoom = -(-_MIN_PANE_WIDTH // theirs.shape[1])
    height, width = (side * zoom for side in theirs.shape[:2])
    em = width / 26
    worst, numbers = worst_pixel(comparison)
    paragraphs = [verdict.summary, *(f"{id}: {MISTAKES[id].message}" for id in verdict.mistakes), numbers]
    paragraphs = "\n".join(paragraphs).splitlines()
    lines = [
        line for paragraph in paragraphs for line in textwrap.wrap(paragraph, 155, subsequent_indent="    ")
    ]

    top = round(2.4 * em)
    image = Image.new("RGB", (3 * width, round(top + height + 1.5 * em * (len(lines) + 0.8))), CARD)
    pen = ImageDraw.Draw(image)
    for number, (name, pixels) in enumerate(panes.items()):
        left = number * width
        image.paste(Image.fromarray(pixels.repeat(zoom, 0).repeat(zoom, 1)), (left, top))
        write_label(pen, Label(name, left + width / 2, top / 2, "mm", width - em), em, LIGHT)
        pen.circle(
            (left + (worst[0] + 0.5) * zoom, top + (worst[1] + 0.5) * zoom), em / 2, outline=_RING, width=2
        )
    for number, line in enumerate(lines):
        write_label(
            pen,
            Label(line, em, top + height + 1.5 * em * (number + 0.9), "lm", 3 * width - 2 * em),
            em,
            LIGHT,
        )
    return np.array(image)


def _bytes(picture: Array) -> Array:
    return np.rint(255 * picture).astype(np.uint8)
