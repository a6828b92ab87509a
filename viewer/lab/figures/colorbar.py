"""Colour bars, drawn at the right of a picture."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from viewer.base import limits, resources
from viewer.base.arrays import Array
from viewer.content.fields import Scale
from viewer.lab.figures.compose import CARD, DARK, LIGHT, write_label
from viewer.lab.figures.fonts import font_at, length_of
from viewer.lab.figures.panes import Label
from viewer.scene.colormap import colors_of

# In ems.
_BAR_WIDTH = 1.0
_GAP = 0.5
_MAX_HEIGHT = 22


def round_ticks(low: float, high: float, count: int) -> dict[float, str]:
    """At most about that many multiples of 1, 2 or 5 times a power of ten, each with its text."""
    least_step = (high - low) / count
    exponent = math.floor(math.log10(least_step))
    factor = next(factor for factor in (1, 2, 5, 10) if factor * 10.0**exponent >= least_step * (1 - 1e-9))
    exponent += factor == 10
    step = (factor % 10 or 1) * 10.0**exponent
    values = [
        number * step for number in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    ]
    magnitude = math.floor(math.log10(max(abs(low), abs(high))))
    is_plain = magnitude >= -4 and exponent < 5
    style = f"z.{max(-exponent, 0)}f" if is_plain else f"z.{max(magnitude - exponent, 0)}e"
    return {value: format(value, style).replace("-", "\u2212") if value else "0" for value in values}


def _em(size: tuple[int, int]) -> int:
    return round(max(min(size[0] / 40, size[1] / 30), min(14, size[1] / 12), 6))


@lru_cache(maxsize=16)
def _bar(scale: Scale, size: tuple[int, int], is_bright: bool) -> Image.Image:
    """On a clear ground, with its ticks and then its label to the right."""
    em = _em(size)
    ink = DARK if is_bright else LIGHT
    length = max(min(round(0.72 * size[1]), _MAX_HEIGHT * em), 2)
    ticks = round_ticks(scale.low, scale.high, min(max(length // (2 * em), 3), 7))
    font = font_at(resources.font(), em)
    left = round(_GAP * em)
    right = left + round(_BAR_WIDTH * em)
    text_end = right + _GAP * em + max((length_of(text, font) for text in ticks.values()), default=0)
    label_width = round(1.7 * em) if scale.label else 0
    image = Image.new("RGBA", (round(text_end + _GAP * em) + label_width, length + 2 * em), (*ink, 0))

    colors = Image.fromarray(colors_of(scale.name)[::-1, None])
    image.paste(colors.resize((right - left, length), Image.Resampling.NEAREST), (left, em))
    pen = ImageDraw.Draw(image)
    line_width = max(em // 14, 1)
    pen.rectangle((left - line_width, em - line_width, right, em + length), outline=ink, width=line_width)
    for value, text in ticks.items():
        y = em + (length - 1) * (scale.high - value) / (scale.high - scale.low)
        pen.line((right, y, right + em / 4, y), ink, line_width)
        pen.text((right + _GAP * em, y), text, ink, font, "lm")
    if scale.label:
        lying = Image.new("RGBA", (image.height, label_width), (*ink, 0))
        label = Label(scale.label, image.height / 2, 0.7 * em, "mm", image.height)
        write_label(ImageDraw.Draw(lying), label, em, ink)
        image.alpha_composite(lying.rotate(90, expand=True), (image.width - label_width, 0))
    return image


def width_of(scales: Sequence[Scale], size: tuple[int, int]) -> int:
    return sum(_bar(scale, size, True).width for scale in scales[: limits.COLOR_BARS])


def with_colorbars(pixels: Array, scales: Sequence[Scale], is_bright: bool, has_card: bool = False) -> Array:
    """`is_bright` describes the background. A card under them serves where that is a picture."""
    height, width, channels = pixels.shape
    pixels = pixels.copy()
    right = width
    for scale in reversed(scales[: limits.COLOR_BARS]):
        bar = _bar(scale, (width, height), is_bright and not has_card)
        top = (height - bar.height) // 2
        if top < 0 or bar.width > right:  # the picture is too small
            break
        place = pixels[top : top + bar.height, right - bar.width : right]
        ground = Image.new("RGBA", bar.size, CARD) if has_card else Image.fromarray(place).convert("RGBA")
        place[:] = np.asarray(Image.alpha_composite(ground, bar))[..., :channels]
        right -= bar.width
    return pixels
