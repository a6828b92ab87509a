"""One labelled picture from the panes of a comparison or a sweep."""

import re
from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from viewer.base import diagnostics, resources
from viewer.base.arrays import Array
from viewer.base.diagnostics import printable
from viewer.gpu.layers import Layers
from viewer.lab.figures.fonts import font_at, length_of, runs_of
from viewer.lab.figures.panes import Label, Pane, Plan
from viewer.scene.render_modes import ID_LAYERS
from viewer.scene.scene import Scene

Draw = Callable[[Pane, list[str]], Layers]

_HEAT = np.array([(8, 6, 18), (72, 18, 110), (178, 50, 92), (243, 125, 32), (252, 246, 170)])
_HEAT_COLORS = np.transpose([np.interp(np.linspace(0, 4, 256), range(5), c) for c in _HEAT.T]).astype(
    np.uint8
)
LIGHT = (226, 230, 237)
DARK = (24, 26, 31)
CARD = (19, 22, 27)


def compose(
    scene: Scene, plan: Plan, size: tuple[int, int], names: list[str], draw: Draw, background: Array
) -> Layers:
    """`draw` gives a pane's "color" and the named layers. Layers are laid out alike, with no labels.

    `background` is the scene's, in 8 bits.
    """
    is_heat_map = scene.compare and scene.compare.mode == "difference"
    if is_heat_map:
        whole, other = (dict(draw(pane, [*{*names, "radiance"}])) for pane in plan.panes)
        whole["radiance"] = np.abs(whole["radiance"] - other["radiance"])
        heat, peak = _heat_map(whole["radiance"])
        whole["color"] = np.insert(heat, 3, 255, axis=2) if scene.transparent else heat  # it is all opaque
    else:
        whole = _pasted(scene, plan, size, names, draw, background)
    image = Image.fromarray(whole["color"])
    pen = ImageDraw.Draw(image)
    is_on_bright = is_bright(scene) and not is_heat_map
    if scene.compare and scene.compare.mode == "split":
        x = plan.panes[1].columns.start
        pen.line([(x, 0), (x, size[1])], DARK if is_on_bright else LIGHT, max(round(plan.em / 12), 1))
    if is_heat_map:
        _legend(image, peak, plan.em)
    for label in plan.labels:
        write_label(
            pen, label, plan.em, DARK if is_on_bright and scene.sweep else LIGHT, has_card=not scene.sweep
        )
    return {name: whole[name] for name in names} | {"color": np.array(image)}


def is_bright(scene: Scene) -> bool:
    """Whether text on its background must be dark."""
    return bool(np.mean(scene.background) > 0.25)


def blank_layer(scene: Scene, name: str, like: Array, size: tuple[int, int], background: Array) -> Array:
    """As it is where there is no model. `background` is the scene's, in 8 bits."""
    color = 0 if scene.transparent else background
    blanks = {"color": color, "radiance": scene.background, "value": np.nan} | dict.fromkeys(ID_LAYERS, -1)
    row = np.full((size[0], *like.shape[2:]), blanks.get(name, 0), like.dtype)
    return np.repeat(row[None], size[1], axis=0)


def _pasted(
    scene: Scene, plan: Plan, size: tuple[int, int], names: list[str], draw: Draw, background: Array
) -> Layers:
    whole = {}
    for pane in plan.panes:
        for name, pixels in draw(pane, names).items():
            if name not in whole:
                whole[name] = blank_layer(scene, name, pixels, size, background)
            place = whole[name][pane.top : pane.top + pane.size[1], pane.left : pane.left + pane.size[0]]
            place[:, pane.columns] = pixels[:, pane.columns]
    return whole


def _heat_map(difference: Array) -> tuple[Array, float]:
    """The colours, and the difference that the hottest stands for. A few stray pixels do not set it."""
    largest = np.maximum(np.maximum(difference[..., 0], difference[..., 1]), difference[..., 2])
    differing = largest[largest > 1e-4]
    peak = float(f"{np.percentile(differing, 99.8):.2g}") if len(differing) else 0.001
    return heat_colors(largest / peak), peak


def heat_colors(shares: Array) -> Array:
    """By the square root, so that small differences show."""
    return _HEAT_COLORS[(255 * np.sqrt(np.minimum(shares, 1))).astype(np.uint8)]


def _legend(image: Image.Image, peak: float, em: float) -> None:
    width = max(min(int(14 * em), image.width // 2), 1)
    left = image.width - width - int(2.5 * em)
    top = image.height - int(3 * em)
    image.paste(Image.fromarray(_HEAT_COLORS[None]).resize((width, int(em / 2))), (left, top))
    pen = ImageDraw.Draw(image)
    write_label(
        pen, Label("difference in radiance", left + width / 2, top - em, "mm", width), 0.85 * em, LIGHT
    )
    for share in (0, 0.5, 1):
        write_label(
            pen,
            Label(f"{peak * share**2:.2g}", left + share * width, top + 1.3 * em, "mm", width / 2),
            0.85 * em,
            LIGHT,
        )


def write_label(
    pen: ImageDraw.ImageDraw, label: Label, em: float, color: tuple[int, int, int], has_card: bool = False
) -> None:
    runs = runs_of(printable(re.sub(r"[^\S\t-\r]", " ", label.text)))  # a wide space is no control character
    if missing := "".join(text for path, text in runs if not path):
        diagnostics.warn(f"No font on this system has {missing!r}, so the label {label.text!r} shows boxes.")

    def pieces(size: int) -> list[tuple[str, ImageFont.FreeTypeFont]]:
        return [(text, font_at(path or resources.font(), size)) for path, text in runs]

    def length(size: int) -> float:
        return sum(length_of(text, font) for text, font in pieces(size))

    size = max(int(round(em) * min(1, label.room / max(length(round(em)), 1))), 6)
    middle = label.y + (0.8 * em if label.anchor[1] == "t" else 0)
    anchor = label.anchor[0] + "m"
    share_left = {"l": 0, "m": 0.5, "r": 1}[label.anchor[0]]  # of a text's length, left of its anchor
    placed = []
    x = label.x - share_left * length(size)
    for text, font in pieces(size):
        placed.append(((x + share_left * length_of(text, font), middle), text, font))
        x += length_of(text, font)
    if has_card and placed:
        left = pen.textbbox(*placed[0], anchor)[0]
        right = pen.textbbox(*placed[-1], anchor)[2]
        pen.rounded_rectangle(
            (left - 0.7 * em, middle - 0.9 * em, right + 0.7 * em, middle + 0.9 * em), 0.4 * em, CARD
        )
    for at, text, font in placed:
        pen.text(at, text, color, font, anchor)
