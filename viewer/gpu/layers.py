"""A picture and its layers as arrays, drawn in tiles when it is large."""

from collections.abc import Collection

import numpy as np

from viewer.arrays import Array
from viewer.gpu.passes import aov
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.targets import read
from viewer.gpu.view import View
from viewer.render_list import RenderList
from viewer.scene.render_modes import GEOMETRY_LAYERS, TERMS
from viewer.scene.scene import Scene


def draw_layers(
    pipeline: Pipeline, scene: Scene, render_list: RenderList, view: View, names: Collection[str]
) -> dict[str, Array]:
    """The named layers of a scene with no comparison, and its 8-bit picture as "color"."""
    tiles = pipeline.tiles(scene, view)
    if len(tiles) == 1:
        return _draw_tile(pipeline, scene, render_list, view, names)
    whole = {}
    for tile, rows, columns in tiles:
        x, y = columns.start - int(tile.corner[0]), rows.start - int(tile.corner[1])
        for name, pixels in _draw_tile(pipeline, scene, render_list, tile, names).items():
            if name not in whole:
                whole[name] = np.empty((*view.size[::-1], *pixels.shape[2:]), pixels.dtype)
            inside = pixels[y : y + len(rows), x : x + len(columns)]
            whole[name][rows.start : rows.stop, columns.start : columns.stop] = inside
    return whole


def _draw_tile(
    pipeline: Pipeline, scene: Scene, render_list: RenderList, view: View, names: Collection[str]
) -> dict[str, Array]:
    targets = pipeline.render(scene, render_list, view, keeps_radiance="radiance" in names)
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
        found[term] = read(pipeline.render(alone, render_list, view, keeps_radiance=True).radiance, 3, "f4")
    if wanted := [name for name in GEOMETRY_LAYERS if name in names]:
        pipeline.gpu.prepare(scene, render_list, view, has_shadows=False)
        found |= aov.geometry_layers(pipeline.gpu, pipeline.targets(view.size, 1), view.scene_scale, wanted)
    return found
