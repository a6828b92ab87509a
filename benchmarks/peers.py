"""phongview beside PyVista, F3D and pyrender: the same view in each, and the ratios of their times."""

import json
import statistics
import sys

from benchmarks.meshes import FOLDER, ball, given_or_open_ball
from benchmarks.processes import PEERS, measure

NAMES = {"phongview": "phongview", "pyvista": "PyVista", "f3d": "F3D", "pyrender": "pyrender"}
ROUNDS = 3  # the viewers take turns, so that a slow spell of the machine falls on all of them


def run(viewer, mesh, lights=4, frames=0):
    picture = FOLDER / "pictures" / f"{mesh.name}-{lights}-{viewer}.png"
    picture.parent.mkdir(exist_ok=True)
    job = {"viewer": viewer, "mesh": str(mesh), "picture": str(picture), "lights": lights, "frames": frames}
    python = sys.executable if viewer == "phongview" else PEERS
    return measure(python, "-m", "benchmarks.viewers", json.dumps(job))


def row(title, figures, unit, peer, target):
    medians = {viewer: statistics.median(values) for viewer, values in figures.items()}
    cells = [unit.format(medians[viewer]) if viewer in medians else "" for viewer in NAMES]
    ratio = medians["phongview"] / medians[peer]
    verdict = f"{target:g} of {NAMES[peer]}" + ", MISSED" * (ratio > target)
    print(f"| {' | '.join([title, *cells, f'{ratio:.2f}', verdict])} |", flush=True)


def frames(title, mesh, lights, target, others=()):
    figures = {viewer: [1e3 * float(run(viewer, mesh, lights, 8)[2])] for viewer in others}
    for viewer in ("phongview", "pyvista") * ROUNDS:
        figures.setdefault(viewer, []).append(1e3 * float(run(viewer, mesh, lights, 20)[2]))
    row(f"frame, {title}", figures, "{:.0f} ms", "pyvista", target)


def first_picture(title, mesh, target, others=()):
    seconds, peaks = {}, {}
    for viewer in (*others, *("phongview", "f3d") * ROUNDS):
        time, peak, _ = run(viewer, mesh)
        seconds.setdefault(viewer, []).append(time)
        peaks.setdefault(viewer, []).append(peak)
    row(f"start to PNG, {title}", seconds, "{:.2f} s", "f3d", target)
    row("its peak memory", peaks, "{:.0f} MB", "f3d", 1)


def main():
    print(f"| | {' | '.join(NAMES.values())} | Ratio | Target |\n{'|---' * 7}|")
    frames("82k triangles", ball(6), 4, 0.5, ("f3d", "pyrender"))
    frames("1.3M triangles", ball(8), 4, 0.5, ("f3d", "pyrender"))
    frames("82k, 64 lights", ball(6), 64, 0.33)
    frames("open mesh", given_or_open_ball(), 4, 0.75)
    first_picture("82k PLY", ball(6), 0.7, ("pyvista", "pyrender"))
    first_picture("1.3M PLY", ball(8), 1, ("pyvista", "pyrender"))
    for suffix in ("stl", "obj", "glb"):
        first_picture(f"1.3M {suffix.upper()}", ball(8, suffix), 1)
    print(f"\nEach one's picture is in {FOLDER / 'pictures'}.")
