"""The path tracer beside Mitsuba 3: the same meshes, camera, bounces and samples."""

import json
import time

import numpy as np
import trimesh

import viewer
from benchmarks.meshes import FOLDER, given_or_open_ball, ring
from benchmarks.processes import PEERS, measure
from viewer.content.environment.environment_map import EnvironmentMap
from viewer.content.environment.skies import built_in_environment
from viewer.files.images.pictures import save_array
from viewer.geometry.bvh import build_bvh
from viewer.gpu.pathtracer.tables import triangle_tables
from viewer.prepare.render_list import RenderList

SIDE, BLOCK, SAMPLES, BOUNCES = 96, 12, 1024, 6
CAMERA = {"position": (0, 1, 3.4), "target": (0, 1, 0), "fov": 38}
BALLS = {
    "diffuse": {"diffuse": (0.7, 0.7, 0.7)},
    "mirror": {"mirror": 0.9, "diffuse": 0},
    "glass": {"transmission": 1, "ior": 1.5},
}


def square(centre, normal, side=2.0):
    corners = side / 2 * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    flat = trimesh.Trimesh(corners, [(0, 1, 2), (0, 2, 3)])
    return flat.apply_transform(trimesh.geometry.align_vectors((0, 0, 1), normal)).apply_translation(centre)


def box_with(ball):
    """Open at the front, under a sky, with a glowing panel and a point light."""
    grey = {"diffuse": (0.7, 0.7, 0.7)}
    parts = [
        (square((0, 0, 0), (0, 1, 0)), grey),
        (square((0, 2, 0), (0, -1, 0)), grey),
        (square((0, 1, -1), (0, 0, 1)), grey),
        (square((-1, 1, 0), (1, 0, 0)), {"diffuse": (0.7, 0.1, 0.1)}),
        (square((1, 1, 0), (-1, 0, 0)), {"diffuse": (0.1, 0.6, 0.1)}),
        (square((0, 1.9999, 0), (0, -1, 0), 0.9), {"diffuse": (0, 0, 0), "emission": (3, 3, 3)}),
        (trimesh.creation.icosphere(4, 0.55).apply_translation((0.1, 0.6, 0)), BALLS[ball]),
    ]
    models = []
    for number, (mesh, material) in enumerate(parts):
        mesh.export(path := FOLDER / f"box-{number}.ply")
        models.append({"path": str(path), "material": material})
    light = {"type": "point", "position": (-0.5, 1.4, 1.2), "intensity": 0.4, "attenuation": (0, 0, 1)}
    return {"models": models, "lights": [light], "camera": CAMERA, "ambient": 0.2, "background": 0.2}


def under_the_sky():
    """A ball on a floor, lit only by the built-in sky with its sun."""
    save_array(path := FOLDER / "sky.exr", built_in_environment("sky").pixels)
    models = box_with("diffuse")["models"]
    camera = CAMERA | {"position": (1, 2, 2.5), "target": (0, 0.3, 0)}
    environment = {"path": str(path), "show": True}
    return {"models": models[::6], "lights": [], "camera": camera, "ambient": 0, "environment": environment}


def block_means(picture):
    return picture.reshape(SIDE // BLOCK, BLOCK, SIDE // BLOCK, BLOCK, 3).mean(axis=(1, 3))


def compare(name, settings):
    saved = FOLDER / f"mitsuba-{name}.npy"
    job = settings | {"side": SIDE, "samples": SAMPLES, "bounces": BOUNCES, "output": str(saved)}
    their_seconds, variant = measure(PEERS, "-m", "benchmarks.with_mitsuba", json.dumps(job))[2].split()
    scene = viewer.Scene(**settings, shading="flat", reflection="lambert")
    with viewer.Renderer((SIDE, SIDE)) as renderer:
        renderer.render(scene.replace(trace={"samples": 1}))
        started = time.perf_counter()
        frame = renderer.render(
            scene.replace(trace={"samples": SAMPLES, "bounces": BOUNCES}), layers="radiance"
        )
        seconds = time.perf_counter() - started
    frame.save(FOLDER / f"traced-{name}.png")
    error = np.abs(block_means(frame.layers["radiance"]) / block_means(np.load(saved)) - 1)
    ours, theirs = (SIDE**2 * SAMPLES / spent / 1e6 for spent in (seconds, float(their_seconds)))
    verdict = ", MISSED" * bool(error.max() > 0.03)
    errors = f"{error.max():.1%}{verdict} | {error.mean():.2%}"
    print(f"| {name} | {errors} | {ours:.2f} M | {theirs:.2f} M, {variant} |", flush=True)


def equal_noise():
    """Noise falls with the root of the time, so the cost of a picture is its seconds times its variance."""
    box, costs, saved = box_with("diffuse"), [], FOLDER / "mitsuba-noise.npy"
    mesh = trimesh.load(given_or_open_ball()).apply_scale(0.7).apply_translation((0, 0.55, 0))
    mesh.export(path := FOLDER / "in-the-corner.ply")
    models = [*(box["models"][n] for n in (0, 2, 3, 5)), box["models"][6] | {"path": str(path)}]
    settings = box | {"models": models, "lights": [], "ambient": 0, "background": 0}

    def theirs(samples):
        job = settings | {"side": SIDE, "samples": samples, "bounces": BOUNCES, "output": str(saved)}
        return float(measure(PEERS, "-m", "benchmarks.with_mitsuba", json.dumps(job))[2].split()[0]), np.load(
            saved
        )

    scene, truth = viewer.Scene(**settings, shading="flat", reflection="lambert"), theirs(1024)[1]
    with viewer.Renderer((SIDE, SIDE)) as renderer:
        renderer.render(scene.replace(trace={"samples": 1}))
        started = time.perf_counter()
        frame = renderer.render(scene.replace(trace={"samples": 64, "bounces": BOUNCES}), layers="radiance")
        ours = time.perf_counter() - started, frame.layers["radiance"]
    for seconds, picture in (ours, theirs(64)):
        costs.append(seconds * ((picture.clip(0, 1) - truth.clip(0, 1)) ** 2).mean())
    print(f"\nEqual noise takes {costs[0] / costs[1]:.1f} times Mitsuba's time (target: 2).")


def least_seconds(work):
    def seconds():
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return min(seconds() for _ in range(3))


def main():
    path = ring(10**6, "ply")
    print("| Scene | Worst block | Mean block | Samples a second | Mitsuba's |\n|---|---|---|---|---|")
    for ball in BALLS:
        compare(ball, box_with(ball))
    compare("sky", under_the_sky())
    equal_noise()
    pixels = np.random.default_rng(0).random((512, 1024, 3))
    seconds = least_seconds(lambda: ((made := EnvironmentMap(pixels)).prefiltered, made.cdf))
    print(f"\nAn environment of 1024x512 is prepared in {seconds:.2f} s (target: 1).")
    render_list = RenderList(viewer.load(path))
    mesh = render_list.batches[0].mesh
    load = least_seconds(lambda: viewer.load(path))
    build = least_seconds(lambda: build_bvh(mesh.positions, mesh.triangles))
    tables = least_seconds(lambda: triangle_tables(render_list.batches, *render_list.bounding_sphere))
    print(f"\n1M triangles load in {load:.2f} s. Their BVH takes {build / load:.1f} times that (target: 5),")
    print(f"and {tables / load:.1f} times with the tables that go to the GPU.")
