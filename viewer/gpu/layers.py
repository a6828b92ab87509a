"""A picture and its layers as arrays, drawn in tiles when it is large."""

from collections.abc import Collection

import numpy as np

from viewer.gpu import geometry
from viewer.gpu.painter import Painter
from viewer.gpu.targets import read
from viewer.gpu.view import View
from viewer.scene.arrays import Array
from viewer.scene.layout import Layout
from viewer.scene.looks import GEOMETRY_LAYERS, TERMS
from viewer.scene.scene import Scene


def draw_layers(
    painter: Painter, scene: Scene, layout: Layout, view: View, names: Collection[str]
) -> dict[str, Array]:
    """The named layers of a scene with no comparison, and its 8-bit picture as "color"."""
    tiles = painter.tiles(scene, view)
    if len(tiles) == 1:
        return _draw_tile(painter, scene, layout, view, names)
    whole = {}
    for tile, rows, columns in tiles:
        x, y = columns.start - int(tile.corner[0]), rows.start - int(tile.corner[1])
        for name, pixels in _draw_tile(painter, scene, layout, tile, names).items():
            if name not in whole:
                whole[name] = np.empty((*view.size[::-1], *pixels.shape[2:]), pixels.dtype)
            inside = pixels[y : y + len(rows), x : x + len(columns)]
            whole[name][rows.start : rows.stop, columns.start : columns.stop] = inside
    return whole


def _draw_tile(
    painter: Painter, scene: Scene, layout: Layout, view: View, names: Collection[str]
) -> dict[str, Array]:
    targets = painter.paint(scene, layout, view, keeps_radiance="radiance" in names)
    found = {"color": read(targets.color, 4 if scene.transparent else 3, "f1")}
    if "radiance" in names and scene.transparent:
        stored = read(targets.radiance, 4, "f4")
        found["radiance"] = stored[..., :3] + (1 - stored[..., 3:]) * np.array(scene.background, np.float32)
    elif "radiance" in names:
        found["radiance"] = read(targets.radiance, 3, "f4")
    for term in (name for name in TERMS if name in names):
        alone = scene.replace(
            show=term, background=0, wireframe=False, normal_lines=False, mark_back_faces=False
        )
        found[term] = read(painter.paint(alone, layout, view, keeps_radiance=True).radiance, 3, "f4")
    if wanted := [name for name in GEOMETRY_LAYERS if name in names]:
        painter.stage.set(scene, layout, view, has_shadows=False)
        found |= geometry.geometry_layers(painter.stage, painter.targets(view.size, 1), view.unit, wanted)
    return found
