"""Several scenes in one labelled picture, with one camera and one colour range."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.asset import asset_of
from viewer.content.choices import coloring_of
from viewer.content.fields import Scale, range_of
from viewer.files.loading import load, render_list_of
from viewer.gpu.gl.targets import DEFAULT_SAMPLES, DEFAULT_SIZE, check_picture
from viewer.lab.figures import colorbar
from viewer.lab.figures.compose import DARK, LIGHT, blank_layer, is_bright, write_label
from viewer.lab.figures.panes import Label, filling
from viewer.picture.frame import Frame
from viewer.picture.renderer import OneFrameRenderer
from viewer.scene.camera import Camera
from viewer.scene.colormap import Colormap
from viewer.scene.drawn import has_shadow_floor, is_srgb
from viewer.scene.scene import Scene

_LABEL_EMS = 2.2
_FADE_SHARE = 0.16  # of a pane's shorter side


def grid(
    scenes: Mapping[str, Any],
    size: tuple[int, int] = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    camera: Camera | None = None,
    layers: Iterable[str] = (),
    look: str | None = None,
    columns: int | None = None,
) -> Frame:
    """Draw several scenes side by side, with one camera, one colour range and one colour bar.

    `scenes` maps each label to anything that `load` takes, and `look` is given to each. `size` is the whole
    picture's, and `samples` and `layers` are as for `render`. `camera` takes the place of the first scene's.
    `columns` is by default the count that makes the pictures largest.
    """
    check_picture(size, samples)
    if not (isinstance(scenes, Mapping) and scenes):
        raise InputError('grid needs a dictionary of labels and scenes, such as {"Ours": a, "Theirs": b}.')
    loaded, scale = _with_one_scale([load(scene, look=look) for scene in scenes.values()])
    scales = [scale] if scale else []
    width, height = size
    room = width - colorbar.width_of(scales, (width, height))
    columns = _columns(len(loaded), room, height) if columns is None else columns
    if not (isinstance(columns, int) and columns >= 1):
        raise InputError(f"columns must be a whole number from 1 up, not {columns!r}.")
    rows = math.ceil(len(loaded) / columns)
    em = max(min(width / 52, height / rows / 15), 10)
    strip = round(_LABEL_EMS * em)
    cell = room // columns, height // rows - strip
    if min(cell) < 1:
        raise InputError(f"A picture of {width}x{height} is too small for a grid of {len(loaded)}.")

    first = loaded[0] if camera is None else loaded[0].replace(camera=camera)
    together = first.replace(models=[model for scene in loaded for model in scene.models])
    shared = filling(
        first.camera, render_list_of(together), cell, share=0.8 if has_shadow_floor(first) else 0.92
    )
    names = [layers] if isinstance(layers, str) else list(layers)
    with OneFrameRenderer(cell, samples) as renderer:
        frames = [
            renderer.render(scene.replace(transparent=first.transparent), shared, [*names, "model_id"])
            for scene in loaded
        ]
        background = renderer.background_of(first)

    places = [(n % columns * cell[0], n // columns * (cell[1] + strip)) for n in range(len(frames))]
    whole = {}
    for name in ("color", *names):
        parts = [
            frame.layers[name] if name != "color" else _with_shadows_faded(frame, scene, background)
            for frame, scene in zip(frames, loaded, strict=True)
        ]
        whole[name] = blank_layer(first, name, parts[0], (width, height), background)
        for (left, top), part in zip(places, parts, strict=True):
            whole[name][top : top + cell[1], left : left + cell[0]] = part
    labels = [
        Label(str(text), left + cell[0] / 2, top + cell[1] + 0.45 * strip, "mm", cell[0] - em)
        for text, (left, top) in zip(scenes, places, strict=True)
    ]
    color = colorbar.with_colorbars(
        _labelled(whole.pop("color"), labels, em, first), scales, is_bright(first)
    )
    inputs = tuple(path for frame in frames for path in frame._inputs)
    return Frame(color, whole, frames[0].camera, inputs, is_srgb(first))


def _with_shadows_faded(frame: Frame, scene: Scene, background: Array) -> Array:
    """Toward the pane's edges, which would otherwise cut them off."""
    if not has_shadow_floor(scene):
        return frame.color
    rows, columns = (np.minimum(np.arange(side), np.arange(side)[::-1]) for side in frame.color.shape[:2])
    reach = _FADE_SHARE * min(len(rows), len(columns))
    ramps = [np.sin(np.pi / 2 * np.minimum(to_edge / reach, 1)) ** 2 for to_edge in (rows, columns)]
    kept = np.where(frame.layers["model_id"] < 0, np.outer(*ramps), 1)[..., None]
    clear = 0 if frame.color.shape[2] == 4 else background
    return np.rint(kept * frame.color + (1 - kept) * clear).astype(np.uint8)


def _columns(count: int, width: int, height: int) -> int:
    return max(
        range(count, 0, -1), key=lambda columns: min(width / columns, height / math.ceil(count / columns))
    )


def _with_one_scale(scenes: list[Scene]) -> tuple[list[Scene], Scale | None]:
    """The first map, label and range that any model gives serve all. With no range, it holds every value."""
    models = [model for scene in scenes for model in scene.models]
    colorings = list(filter(None, (coloring_of(model, asset_of(model)) for model in models)))
    given = [model.colormap for model in models if model.colormap]
    if not colorings:
        return scenes, None
    widest = range_of(coloring.field for coloring in colorings)
    shared = Scale(
        next((colormap.name for colormap in given if colormap.name != Colormap().name), Colormap().name),
        *next((colormap.range for colormap in given if colormap.range), widest),
        next((colormap.label for colormap in given if colormap.label is not None), colorings[0].scale.label),
    )

    def recolored(scene: Scene) -> Scene:
        models = [
            model.replace(
                colormap=(model.colormap or Colormap()).replace(name=shared.name, range=shared[1:3])
            )
            if coloring_of(model, asset_of(model))
            else model
            for model in scene.models
        ]
        return scene.replace(models=models, colorbar=False)

    return list(map(recolored, scenes)), shared


def _labelled(pixels: Array, labels: list[Label], em: float, scene: Scene) -> Array:
    image = Image.fromarray(pixels)
    for label in labels:
        write_label(ImageDraw.Draw(image), label, em, DARK if is_bright(scene) else LIGHT)
    return np.array(image)
