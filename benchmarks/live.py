"""What `Window.update` costs its program, and both processes' memory. It needs Linux."""

import time
from pathlib import Path

import numpy as np

import viewer
from benchmarks.processes import run_on_a_screen

SIDE = 317  # of a grid of about 100,000 vertices
UPDATES = 2000


def megabytes(pid="self"):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096 / 2**20


def drive():
    x, z = np.mgrid[-1 : 1 : SIDE * 1j, -1 : 1 : SIDE * 1j].reshape(2, -1)
    corner = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)[:-1, :-1].reshape(-1, 1)
    faces = (corner + np.array([0, 1, SIDE, 1, SIDE + 1, SIDE])).reshape(-1, 3)
    model = viewer.Model.from_arrays(np.column_stack([x, 0 * x, z]), faces)
    scene = viewer.Scene(models=[model])
    seconds = []
    print("| updates | program, MB | window, MB |\n|---|---|---|")
    with viewer.Window(scene, size=(800, 600)) as window:
        for step in range(1, UPDATES + 1):
            vertices = np.column_stack([x, 0.1 * np.sin(8 * x + step / 20), z])
            started = time.perf_counter()
            window.update(scene.replace(models=[model.replace(vertices=vertices)]))
            seconds.append(time.perf_counter() - started)
            time.sleep(0.01)
            if step % (UPDATES // 4) == 0:
                print(
                    f"| {step} | {megabytes():.0f} | {megabytes(window._link._process.pid):.0f} |", flush=True
                )
    median, slow = 1000 * np.percentile(seconds, (50, 95))
    print(f"\n`replace` and `update` take {median:.1f} ms, and in 95% of calls at most {slow:.1f} ms.")


def main():
    print(run_on_a_screen("from benchmarks.live import drive; drive()"), end="")
