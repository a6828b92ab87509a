"""phongview beside PyVista, F3D and pyrender: the same view in each, and the ratios of their times."""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.meshes import FOLDER, ball, given_or_open_ball, ring, textured_ball
from benchmarks.processes import PEERS, measure
from viewer import load

NAMES = {"phongview": "phongview", "pyvista": "PyVista", "f3d": "F3D", "pyrender": "pyrender"}
ROUNDS = 5  # the viewers take turns, so that a slow spell of the machine falls on all of them


def run(viewer, mesh, is_cold=False, **job):
    """A cold run starts with an empty shader cache."""
    words = [str(value) for key, value in job.items() if key not in ("centre", "radius")]
    picture = FOLDER / "pictures" / f"{mesh.name}-{'-'.join(words)}-{viewer}.png"
    picture.parent.mkdir(exist_ok=True)
    job |= {"viewer": viewer, "mesh": str(mesh), "picture": str(picture)}
    python = sys.executable if viewer == "phongview" else PEERS
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | ({"MESA_SHADER_CACHE_DIR": empty} if is_cold else {})
        return measure(python, "-m", "benchmarks.viewers", json.dumps(job), environment=environment)


def row(title, figures, unit, peer, target):
    medians = {viewer: statistics.median(values) for viewer, values in figures.items()}
    cells = [unit.format(medians[viewer]) if viewer in medians else "" for viewer in NAMES]
    ratio = medians["phongview"] / medians[peer]
    verdict = f"{target:g} of {NAMES[peer]}" + ", MISSED" * (ratio > target)
    print(f"| {' | '.join([title, *cells, f'{ratio:.2f}', verdict])} |", flush=True)


def frames(title, mesh, target, peer="pyvista", others=(), count=14, **job):
    figures = {viewer: [1e3 * float(run(viewer, mesh, frames=8, **job)[2])] for viewer in others}
    for viewer in ("phongview", peer) * ROUNDS:
        figures.setdefault(viewer, []).append(1e3 * float(run(viewer, mesh, frames=count, **job)[2]))
    row(f"frame, {title}", figures, "{:.3g} ms", peer, target)


def first_picture(title, mesh, target, others=(), **job):
    seconds, peaks = {}, {}
    for viewer in (*others, *("phongview", "f3d") * ROUNDS):
        time, peak, _ = run(viewer, mesh, samples=4, **job)
        seconds.setdefault(viewer, []).append(time)
        peaks.setdefault(viewer, []).append(peak)
    row(f"start to PNG, {title}", seconds, "{:.2f} s", "f3d", target)
    row("its peak memory", peaks, "{:.0f} MB", "f3d", 1)


def cold_picture(mesh):
    low, high = load(mesh).bounds
    view = {"centre": ((low + high) / 2).tolist(), "radius": float((high - low).max() / 2)}
    first_picture(
        f"{mesh.name}, studio look, empty shader cache", mesh, 0.8, case="studio", is_cold=True, **view
    )


def main():
    print(f"| | {' | '.join(NAMES.values())} | Ratio | Target |\n{'|---' * 7}|")
    frames("82k triangles", ball(6), 0.4, others=("pyrender",), samples=4)
    frames("open mesh", given_or_open_ball(), 0.6, samples=4)
    frames("glTF with five maps", textured_ball(), 0.6, "pyrender", samples=4, case="textured")
    frames("studio look", textured_ball(), 0.5, "f3d", samples=4, case="studio")
    deforming = {"samples": 4, "case": "deforming", "size": (512, 512)}
    frames("14k deforming, 512x512 with depth", ring(14_000, "ply"), 0.5, "pyrender", **deforming)
    small = {"peer": "pyrender", "samples": 4, "size": (128, 128), "count": 200}
    frames("128x128 with depth, 8 posed meshes", ball(3), 0.7, case="posed", **small)
    frames("the same, depth alone", ball(3), 0.7, case="posed", has_color=False, **small)
    frames("128x128 with depth, a new mesh of 5k", ball(4), 0.7, case="new", **small)
    frames("the same, not star-shaped", ring(5000, "ply"), 0.7, case="new", **small)  # it needs test rays
    frames("1 sample, 82k", ball(6), 0.5, others=("f3d",))
    frames("1 sample, 1.3M", ball(8), 0.5, others=("f3d",))
    frames("1 sample, 82k, 64 lights", ball(6), 0.33, lights=64)
    frames("1 sample, open mesh", given_or_open_ball(), 0.75)
    frames("1 sample, 82k, opacity 0.5", ball(6), 0.6, case="transparent")
    first_picture("82k PLY", ball(6), 0.8, ("pyvista", "pyrender"))
    first_picture("1.3M PLY", ball(8), 0.8, ("pyvista", "pyrender"))
    first_picture("1.3M STL", ball(8, "stl"), 0.8)
    for suffix in ("obj", "glb"):
        first_picture(f"1.3M {suffix.upper()}", ball(8, suffix), 1)
    for mesh in (textured_ball(), *map(Path, filter(None, [os.environ.get("COLD_MESH")]))):
        cold_picture(mesh)
    print(f"\nEach one's picture is in {FOLDER / 'pictures'}.")
