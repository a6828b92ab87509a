"""Marks painted on a picture, and written as SVG."""

import re
from collections.abc import Sequence
from html import escape

import numpy as np
from PIL import Image, ImageDraw

from viewer.base import resources
from viewer.base.arrays import Array
from viewer.base.diagnostics import printable
from viewer.lab.figures.fonts import font_at
from viewer.lab.figures.marks import ON_WHITE, Color, Disc, Line, Mark, Polygon, Text

_MAX_FINE_SIDE = 4096


def painted(pixels: Array, marks: Sequence[Mark], em: float) -> Array:
    """Pillow does not anti-alias shapes, so the marks' rectangle is painted finer and then averaged down."""
    points = np.vstack([mark.at for mark in marks])
    size = pixels.shape[1::-1]
    low, high = (np.clip(end, 0, size).astype(int) for end in (points.min(0) - em, points.max(0) + em + 1))
    if not (high > low).all():
        return pixels
    zoom = int(np.clip(_MAX_FINE_SIDE // (high - low).max(), 1, 4))
    # Pillow blends only onto RGB, so the premultiplied colour and its alpha are painted apart.
    layers = [Image.new("RGB", tuple((high - low) * zoom)) for _ in range(2)]
    for layer, is_alpha in zip(layers, (False, True), strict=True):
        pen = ImageDraw.Draw(layer, "RGBA")
        for mark in marks:
            ink = tuple(round(255 * c) for c in ((1, 1, 1, mark.color[3]) if is_alpha else mark.color))
            at = np.ravel((mark.at - low) * zoom).tolist()
            match mark:
                case Line(_, _, width):
                    pen.line(at, ink, max(round(width * zoom), 1), "curve")
                case Polygon():
                    pen.polygon(at, ink)
                case Disc(_, radius):
                    pen.circle(at, radius * zoom, ink)
                case Text(_, words):
                    pen.text((at[0], at[1]), words, ink, font_at(resources.font(), round(em * zoom)), "mm")
    color, alpha = (np.asarray(layer.reduce(zoom)) / 255 for layer in layers)
    pixels = pixels.copy()
    part = pixels[low[1] : high[1], low[0] : high[0]]
    below = (part[..., 3:] / 255 if part.shape[2] == 4 else 1) * (1 - alpha[..., :1])
    covered = alpha[..., :1] + below
    part[..., :3] = np.rint((255 * color + below * part[..., :3]) / np.maximum(covered, 1e-9)).clip(0, 255)
    part[..., 3:] = np.rint(255 * covered)
    return pixels


def svg_of(marks: Sequence[Mark], size: tuple[float, float], em: float) -> bytes:
    """In the colours for a white page."""

    def ink(kind: str, color: Color) -> str:
        code = bytes(round(255 * c) for c in ON_WHITE.get(color[:3], color[:3])).hex()
        return f'{kind}="#{code}" {kind}-opacity="{color[3]:g}"'

    def listed(points: Array) -> str:
        return " ".join(f"{x:.2f},{y:.2f}" for x, y in points)

    def element(mark: Mark) -> str:
        match mark:
            case Line(points, color, width):
                stroke = f'{ink("stroke", color)} stroke-width="{width:.2f}"'
                return f'<polyline points="{listed(points)}" fill="none" {stroke}/>'
            case Polygon(points, color):
                return f'<polygon points="{listed(points)}" {ink("fill", color)}/>'
            case Disc(centre, radius, color):
                place = f'cx="{centre[0]:.2f}" cy="{centre[1]:.2f}" r="{radius:.2f}"'
                return f"<circle {place} {ink('fill', color)}/>"
            case Text(centre, words, color):
                place = f'x="{centre[0]:.2f}" y="{centre[1] + 0.35 * em:.2f}"'
                words = re.sub(
                    "[\ud800-\udfff\ufffe\uffff]", "?", printable(words)
                )  # XML has no such letters
                return f"<text {place} {ink('fill', color)}>{escape(words)}</text>"

    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size[0]:g} {size[1]:g}" '
        f'stroke-linejoin="round" font-family="sans-serif" font-size="{em:g}" text-anchor="middle">'
    )
    return "\n".join([head, *map(element, marks), "</svg>\n"]).encode()
