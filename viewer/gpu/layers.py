"""A picture and its layers as arrays, drawn in tiles when it is large."""

from collections.abc import Collection

import numpy as np

from viewer.base.arrays import Array
from viewer.gpu.gl.targets import read
from viewer.gpu.passes.aov import draw_aovs, draw_surface_aovs
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.quality import Quality
from viewer.gpu.view import View
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.drawn import OVERLAYS, clear_color
from viewer.scene.render_modes import AOV_LAYERS, SURFACE_LAYERS, TERMS

Layers = dict[str, Array]


def draw_layers(
    pipeline: Pipeline, loaded: LoadedScene, view: View, names: Collection[str], quality: Quality
) -> tuple[Layers, float]:
    """The named layers and the 8-bit picture as "color"; and the progress, as in `Result`."""
    tiles = pipeline.tiles(loaded, view, quality)
    if len(tiles) == 1:
        return _draw_tile(pipeline, loaded, view, names, quality)
    whole = {}
    quality = quality._replace(seconds=None)  # a tile cannot be taken up again
    for tile, rows, columns in tiles:
        x = columns.start - int(tile.corner[0])
        y = rows.start - int(tile.corner[1])
        layers, progress = _draw_tile(pipeline, loaded, tile, names, quality)
        for name, pixels in layers.items():
            if name not in whole:
                whole[name] = np.empty((*view.size[::-1], *pixels.shape[2:]), pixels.dtype)
            inside = pixels[y : y + len(rows), x : x + len(columns)]
            whole[name][rows.start : rows.stop, columns.start : columns.stop] = inside
    return whole, progress


def _draw_tile(
    pipeline: Pipeline, loaded: LoadedScene, view: View, names: Collection[str], quality: Quality
) -> tuple[Layers, float]:
    layers: Layers = {}
    progress = 1.0
    if quality.has_color or not {"radiance", *TERMS}.isdisjoint(names):
        layers, progress = _lit_layers(pipeline, loaded, view, names, quality)
    else:
        pipeline.gpu.upload(loaded)
    if not set(AOV_LAYERS).isdisjoint(names):
        pipeline.gpu.set_view(view)
        layers |= draw_aovs(pipeline.gpu, pipeline.targets.get(view.size, 1), view.scene_scale, names)
    if not set(SURFACE_LAYERS).isdisjoint(names):
        pipeline.gpu.set_view(view)
        layers |= draw_surface_aovs(pipeline.gpu, pipeline.targets.get(view.size, 1), view, names)
    return layers, progress


def _lit_layers(
    pipeline: Pipeline, loaded: LoadedScene, view: View, names: Collection[str], quality: Quality
) -> tuple[Layers, float]:
    scene = loaded.scene
    targets, progress = pipeline.render(loaded, view, quality._replace(needs_radiance="radiance" in names))
    layers = {"color": read(targets.ldr, 4 if scene.transparent else 3, "f1")}
    if "radiance" in names and not clear_color(scene)[3]:
        stored = read(targets.hdr, 4, "f4")
        layers["radiance"] = stored[..., :3] + (1 - stored[..., 3:]) * np.array(scene.background, np.float32)
    elif "radiance" in names:
        layers["radiance"] = read(targets.hdr, 3, "f4")
    for term in (name for name in TERMS if name in names):
        alone = scene.replace(show=term, background=0, **dict.fromkeys(OVERLAYS, False))
        if loaded.render_list.has_own_wireframes:
            alone = alone.replace(models=[model.replace(wireframe=False) for model in scene.models])
        result = pipeline.render(loaded._replace(scene=alone), view, Quality(needs_radiance=True))
        layers[term] = read(result.targets.hdr, 3, "f4")
    return layers, progress
