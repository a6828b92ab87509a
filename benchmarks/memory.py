"""How much a long loop's memory grows, on Linux."""

from pathlib import Path

import viewer
from benchmarks.meshes import ball

SIZE, LAYERS = (256, 256), ("depth", "normal", "face_id")


def growth(step, count):
    """In MB, from after the first few steps, which fill the driver's caches."""
    marks = []
    for steps in (5, count):
        for _ in range(steps):
            step()
        marks.append(int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6)
    return marks[1] - marks[0]


def main():
    path = ball(4)
    with viewer.Renderer(SIZE) as renderer:
        loads = growth(lambda: renderer.render(viewer.load(path), layers=LAYERS), 1000)
    renderers = growth(lambda: viewer.render(viewer.load(path), SIZE, layers=LAYERS), 100)
    print(f"1,000 loads and frames: {loads:.1f} MB. 100 Renderers: {renderers:.1f} MB. (target: under 10)")
