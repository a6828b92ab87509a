"""The time that a frame spends in Python, and the window's frame rate in a drag."""

import os
import statistics
import time
from pathlib import Path
from unittest import mock

import moderngl
import numpy as np

import viewer
from benchmarks.meshes import ball
from benchmarks.processes import run_on_a_screen
from viewer.base import resources


def python_milliseconds(turns_one=False, has_materials=False):
    """With the driver's drawing and reading taken out. The camera moves, or one model turns."""
    places = [(x, y, z) for x in range(10) for y in range(10) for z in range(10)]
    scene = viewer.Scene(
        models=[{"shape": "sphere", "detail": 4, "scale": 0.4, "translate": p} for p in places]
    )
    if has_materials:
        scene = scene.replace(
            models=[m.replace(material={"shininess": n}) for n, m in enumerate(scene.models)]
        )
    seconds = []
    with viewer.Renderer((64, 64), samples=1) as renderer:
        renderer.render(scene)
        with mock.patch.object(moderngl.VertexArray, "render", lambda *_, **__: None):
            for step in range(200):
                started = time.perf_counter()
                if turns_one:
                    first, *others = scene.models
                    renderer.render(scene.replace(models=[first.replace(rotate=(0, step, 0)), *others]))
                else:
                    renderer.render(scene, viewer.Camera(position=(step / 10, 20, 30), target=(5, 5, 5)))
                seconds.append(time.perf_counter() - started)
    return 1e3 * statistics.median(seconds)


def drag(path):
    """Once the picture is at rest, move the pointer after every frame. Prints the frames a second."""
    import glfw
    from moderngl_window.context.glfw import Window

    from viewer.app.window.events import Events

    made, shown, cameras, swap, start = [], [], set(), Window.swap_buffers, Events.__init__

    def swap_and_move(window):
        swap(window)
        if not shown:
            made[0]._moved(None, 50, 500)
            made[0]._button(glfw.MOUSE_BUTTON_LEFT, glfw.PRESS, 0)
        shown.append(time.perf_counter())
        made[0]._moved(None, 50 + 8 * len(shown), 500)
        cameras.add(made[0]._session.scene.camera)
        made[0]._session.ui.is_closing = len(shown) > 40

    Events.__init__ = lambda events, *rest: made.append(events) or start(events, *rest)
    Window.swap_buffers = swap_and_move
    viewer.show(viewer.load(path, look="auto"))
    assert len(cameras) == len(shown), "every frame must be of another view"
    print(1 / statistics.median(np.diff(shown)))


def drag_rate(path):
    code = f"import imgui_bundle, benchmarks.interaction as i; i.drag({str(path)!r})"
    return float(run_on_a_screen(code))


def main():
    print(f"1,000 instances: {python_milliseconds():.2f} ms a frame in Python (target: under 1)")
    print(f"Turning one of them: {python_milliseconds(turns_one=True):.2f} ms (target: under 5)")
    print(f"1,000 materials: {python_milliseconds(has_materials=True):.2f} ms (target: under 5)")
    print(
        f"Dragging 1.3M triangles in a 1280x720 window: {drag_rate(ball(8)):.0f} frames a second (target: 20)"
    )
    more = sorted(Path(os.environ["DRAGGED"]).rglob("*.gl[bt]*")) if "DRAGGED" in os.environ else []
    for name, paths in (("the examples", resources.examples()), ("the models in DRAGGED", more)):
        if rates := sorted((drag_rate(path), path.stem) for path in paths):
            slowest = ", ".join(f"{stem} {rate:.0f}" for rate, stem in rates[:6])
            print(f"Dragging {name}: median {rates[len(rates) // 2][0]:.0f}; slowest {slowest} (target: 20)")
