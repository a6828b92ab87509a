"""A refined picture beside the closed form, the tracer and a supersampled picture; and its time."""

import time

import numpy as np

import viewer
from benchmarks.meshes import given_or_open_ball, textured_ball
from viewer.base.color import to_srgb

PASSES = 64
SIZE = 192, 144
PATHS = 2048
BLOCK = 4
FAR_LEVELS = 16
LAMP = {"type": "area", "position": (1, 2.5, 1.5), "size": 2, "intensity": 6, "shadows": True}


def rings():
    """The largest swing, in levels, of a ring round a ball on a floor, against 1 - 1 / d^3."""
    floor = {"shape": "plane", "scale": 10, "material": {"diffuse": 1}}
    camera = {"position": (0, 5, 0), "target": (0, 0, 0), "up": (0, 0, -1), "projection": "orthographic"}
    scene = viewer.Scene(
        models=[floor, {"shape": "sphere", "translate": (0, 1, 0)}],
        camera=camera | {"height": 6.4},
        lights=[],
        ambient=1,
        ambient_occlusion=True,
    )
    radii = np.hypot(*(np.mgrid[:640, :640] - 319.5) / 100)
    for passes in (1, PASSES):
        drawn = viewer.render(scene.replace(refine=passes), (640, 640)).color[..., 0]
        error = drawn - 255 * to_srgb(1 - (1 + radii**2) ** -1.5)
        yield max(np.ptp(error[np.abs(radii - radius) < 0.005]) for radius in np.arange(1.1, 3.1, 0.1))


def block_means(picture):
    return picture.reshape(SIZE[1] // BLOCK, BLOCK, -1, BLOCK, 3).mean(axis=(1, 3, 4))


def against_the_trace(**settings):
    """The relative error that 99% of the blocks are within. A darker block counts as a tenth of the mean."""
    model = viewer.load(given_or_open_ball())
    low, high = model.bounds
    scale = 2 / np.ptp(model.bounds, axis=0).max()
    models = [model.models[0].replace(scale=scale, translate=-scale * (low + high) / 2)]
    scene = model.replace(models=models, floor="y", ambient=0, reflection="ggx", **settings)
    changes = {"refine": 1}, {"refine": PASSES}, {"trace": {"samples": PATHS, "bounces": 0}}
    *drawn, traced = (
        block_means(viewer.render(scene.replace(**change), SIZE, layers=["radiance"]).layers["radiance"])
        for change in changes
    )
    for each in drawn:
        yield 100 * np.percentile(np.abs(each - traced) / np.maximum(traced, 0.1 * traced.mean()), 99)


def far_pixels():
    """Of polished metal: those that are far from the mean of a picture eight times as wide."""
    metal = {"diffuse": 0.9, "metallic": 1, "roughness": 0.1}
    scene = viewer.Scene(models=[{"shape": "knot", "material": metal}])
    scene = scene.replace(reflection="ggx", environment={"name": "studio"}, lights=[], ambient=0)
    width, height = SIZE
    large = viewer.render(scene, (8 * width, 8 * height), 1, layers=["radiance"]).layers["radiance"]
    expected = 255 * to_srgb(large.clip(0, 1).reshape(height, 8, width, 8, 3).mean(axis=(1, 3)))
    for passes in (1, PASSES):
        drawn = viewer.render(scene.replace(refine=passes), SIZE, 1).color
        yield (np.abs(drawn - expected).max(axis=2) > FAR_LEVELS).sum()


def seconds(has_moved):
    """Of a studio frame. A model that has moved needs its occlusion maps drawn again."""
    scene = viewer.load(textured_ball(), look="studio")
    with viewer.Renderer() as renderer:
        for passes in (1, PASSES):
            times = []
            for frame in range(4):
                models = [scene.models[0].replace(rotate=(0, frame * has_moved, 0))]
                started = time.perf_counter()
                renderer.render(scene.replace(refine=passes, models=models))
                times.append(time.perf_counter() - started)
            yield min(times[1:])


def row(title, figures, unit, target):
    """`target` gives the most that the refined figure may be, from the unrefined one."""
    single, refined = figures
    verdict = unit.format(target(single)) + (", MISSED" if refined > target(single) else "")
    print(f"| {title} | {unit.format(single)} | {unit.format(refined)} | {verdict} |", flush=True)


def main():
    sky = {"environment": {"name": "sky"}, "ambient_occlusion": True, "lights": []}
    print(f"| | Unrefined | `refine = {PASSES}` | Target |\n|---|---|---|---|")
    row("swing of a ring round a ball", rings(), "{:.1f} levels", lambda _: 3)
    row("99% of blocks, under a large lamp", against_the_trace(lights=[LAMP]), "{:.1f}%", lambda _: 4)
    row("99% of blocks, under the sky", against_the_trace(**sky), "{:.1f}%", lambda _: 8)
    row("far pixels of polished metal", far_pixels(), "{:.0f}", lambda single: single / 4)
    row("studio frame", seconds(has_moved=False), "{:.2f} s", lambda single: 8 * single)
    row("the same, of a model that has moved", seconds(has_moved=True), "{:.2f} s", lambda single: 8 * single)
