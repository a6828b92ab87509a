"""How the time and memory of `viewer.load` grow from 1 to 10 million triangles."""

import sys

import numpy as np

from benchmarks.meshes import ring
from benchmarks.processes import measure

# The first, small load takes the imports out of the time.
_LOAD = """
import sys, time, viewer
viewer.load(sys.argv[1])
started = time.perf_counter()
viewer.load(sys.argv[2])
print(time.perf_counter() - started)
"""


def load(triangles, suffix):
    _, peak, printed = measure(sys.executable, "-c", _LOAD, ring(200, suffix), ring(triangles, suffix))
    return *map(float, printed.split()), peak


def main():
    print("| Format | 1M triangles | 10M | Time ratio | Memory ratio |\n" + "|---" * 5 + "|")
    for suffix in ("ply", "stl", "obj", "glb"):
        runs = [(load(10**6, suffix), load(10**7, suffix)) for _ in range(5)]
        (time, peak), (more_time, more_peak) = np.median(runs, axis=0)
        print(
            f"| {suffix.upper()} | {time:.2f} s, {peak:.0f} MB | {more_time:.2f} s, {more_peak:.0f} MB "
            f"| {more_time / time:.1f} | {more_peak / peak:.1f} |",
            flush=True,
        )
