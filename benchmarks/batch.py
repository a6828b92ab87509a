"""`phongview batch` beside a pyrender loop: 8 views of 512x512 for each model, as PNG and depth."""

import shutil
import statistics
import sys

from benchmarks.meshes import FOLDER, ring
from benchmarks.processes import PEERS, measure

MODELS = 24


def main():
    models, output = FOLDER / "models", FOLDER / "views"
    models.mkdir(parents=True, exist_ok=True)
    for number in range(MODELS):
        shutil.copy(ring((5000, 20_000, 80_000)[number % 3], "ply"), models / f"{number}.ply")
    batch = sys.executable, "-m", "viewer", "batch", models, "-o", output, "--layer", "depth"
    commands = {
        "pyrender loop": (PEERS, "-m", "benchmarks.pyrender_loop", models, output),
        "phongview batch": batch,
        "with --jobs 1": (*batch, "--jobs", 1),
        "with --samples 1": (*batch, "--samples", 1),
    }
    rates = {name: [] for name in commands}
    for name, command in [*commands.items()] * 3:
        shutil.rmtree(output, ignore_errors=True)
        rates[name].append(60 * MODELS / measure(*command)[0])
    print("| | Models a minute | Ratio (target: 2) |\n|---|---|---|")
    for name, rate in (medians := {name: statistics.median(found) for name, found in rates.items()}).items():
        print(f"| {name} | {rate:.0f} | {rate / medians['pyrender loop']:.1f} |")
