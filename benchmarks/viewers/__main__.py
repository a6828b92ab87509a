"""One measurement of one viewer, in a process of its own. The argument is the job, as JSON."""

import json
import math
import statistics
import sys
import time
from importlib import import_module
from types import SimpleNamespace

DISTANCE = 3.4  # the meshes are about 1 in radius


def eye_at(step):
    angle = math.radians(35 + 7 * step)
    return DISTANCE * 0.94 * math.sin(angle), DISTANCE * 0.34, DISTANCE * 0.94 * math.cos(angle)


def lights_round(count):
    """Positions spread evenly over a sphere, and the intensity of each."""
    for index in range(count):
        y, angle = 1 - (2 * index + 1) / count, 2.4 * index + 0.6
        ring = math.sqrt(1 - y * y)
        yield (6 * ring * math.sin(angle), 6 * y, 6 * ring * math.cos(angle)), 2.4 / count


def main(
    viewer,
    mesh,
    picture,
    lights=4,
    frames=0,
    samples=1,
    case="",
    size=(1280, 720),
    has_color=True,
    centre=(0, 0, 0),
    radius=1,
):
    """`case` is one of these, for the viewers that know it.

    A look: "textured", "transparent" or "studio".
    A change in each frame, which also gives depth: "deforming", "new" for a new mesh, or "posed".
    `centre` and `radius` fit a single picture to the mesh.
    """
    job = SimpleNamespace(
        mesh=mesh,
        size=size,
        samples=samples,
        case=case,
        is_loop=frames > 0,
        has_color=has_color,
        centre=centre,
    )
    draw = import_module(f"benchmarks.viewers.with_{viewer}").opened(job, list(lights_round(lights)))
    seconds = []
    for step in range(frames):
        started = time.perf_counter()
        draw(eye_at(step))
        seconds.append(time.perf_counter() - started)
    pixels = draw([at + radius * step for at, step in zip(centre, eye_at(0), strict=True)])

    from PIL import Image

    if not has_color:
        pixels = (pixels * 255 / pixels.max()).astype("uint8")
    Image.fromarray(pixels).save(picture, compress_level=3)
    print(statistics.median(seconds[3:]) if frames else 0)  # the first ones compile and upload


main(**json.loads(sys.argv[1]))
