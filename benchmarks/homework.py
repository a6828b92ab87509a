"""How long `phongview check` takes, from start to exit."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.homework.programs import MANY_LIGHTS, TUTORIAL, written

CASES = {
    "a right program": (TUTORIAL,),
    "one mistake": (TUTORIAL, "normal-matrix"),
    "three mistakes": (TUTORIAL, "normal-matrix", "diffuse-not-clamped", "half-vector-of-raw-vectors"),
    "three kinds of light, one mistake": (MANY_LIGHTS, "spot-reversed"),
    "unexplained": (TUTORIAL, ("diff + ", "floor(3.0 * diff) / 3.0 + ")),
}


def seconds_of(*words):
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "viewer", *map(str, words)], capture_output=True, check=False)
    return time.perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print("| check | seconds |\n|---|---|")
        for label, case in CASES.items():
            print(f"| {label} | {seconds_of('check', *written(folder, *case)):.1f} |", flush=True)
        seconds_of("homework", folder)
        seconds = seconds_of("check", folder / "expected.png", "--scene", folder / "scene.toml")
        print(f"| the handout's picture | {seconds:.1f} |")
