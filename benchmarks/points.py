"""A cloud with a field, from a binary PLY to its picture. Each size has a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

DRAW = """
import resource, sys, time
import viewer
renderer = viewer.Renderer((1280, 720))
renderer.render(viewer.load(viewer.Model.from_arrays([(0, 0, 0)], values=[0], material={"point_size": 1})))
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
started = time.perf_counter()
scene = viewer.load(viewer.Model(path=sys.argv[1], colormap={}, material={"point_size": 1}))
loaded = time.perf_counter()
renderer.render(scene)
drawn = time.perf_counter()
megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
print(f"{loaded - started:.2f} | {drawn - loaded:.2f} | {megabytes:.0f}")
"""


def write_cloud(path, count):
    rows = np.random.default_rng(0).random((count, 4), np.float32)
    properties = "".join(f"property float {name}\n" for name in ("x", "y", "z", "quality"))
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n"
    path.write_bytes(header.encode() + rows.tobytes())


def main():
    print("| points | load, s | first picture, s | peak memory, MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cloud.ply")
        for count in (1_000_000, 3_000_000, 10_000_000):
            write_cloud(path, count)
            row = subprocess.run(
                [sys.executable, "-c", DRAW, path], capture_output=True, text=True, check=True
            )
            print(f"| {count:,} | {row.stdout.strip()} |", flush=True)
