"""The time that a frame spends in Python, and the window's frame rate in a drag."""

import os
import statistics
import subprocess
import sys
import time
from unittest import mock

import moderngl

import viewer
from benchmarks.meshes import ball


def python_milliseconds(turns_one=False):
    """With the driver's drawing and reading taken out. The camera moves, or one model turns."""
    places = [(x, y, z) for x in range(10) for y in range(10) for z in range(10)]
    scene = viewer.Scene(
        models=[{"shape": "sphere", "detail": 4, "scale": 0.4, "translate": p} for p in places]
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


def drag():
    """Move the pointer after every frame that the window shows, and print the frames a second."""
    import glfw
    from moderngl_window.context.glfw import Window

    from viewer.app.events import Events

    made, shown, swap = [], [], Window.swap_buffers
    cameras = set()
    start = Events.__init__

    def swap_and_move(window):
        swap(window)
        if not shown:
            made[0]._moved(None, 50, 650)
            made[0]._button(glfw.MOUSE_BUTTON_LEFT, glfw.PRESS, 0)
        shown.append(time.perf_counter())
        made[0]._moved(None, 50 + 8 * len(shown), 650)
        cameras.add(made[0]._session.scene.camera)
        made[0]._session.wants_to_quit = len(shown) > 100

    Events.__init__ = lambda events, *rest: made.append(events) or start(events, *rest)
    Window.swap_buffers = swap_and_move
    viewer.show(viewer.load(ball(8)))
    assert len(cameras) == len(shown), "every frame must be of another view"
    print((len(shown) - 1) / (shown[-1] - shown[0]))


def main():
    print(f"1,000 instances: {python_milliseconds():.2f} ms a frame in Python (target: under 1)")
    print(f"Turning one of them: {python_milliseconds(turns_one=True):.2f} ms (target: under 5)")
    screen = (
        []
        if os.environ.get("DISPLAY") or sys.platform != "linux"
        else ["xvfb-run", "-as", "-screen 0 1400x900x24"]
    )
    code = "import imgui_bundle, benchmarks.interaction as i; i.drag()"
    rate = float(
        subprocess.run([*screen, sys.executable, "-c", code], stdout=subprocess.PIPE, check=True).stdout
    )
    print(f"Dragging 1.3M triangles in a 1280x720 window: {rate:.0f} frames a second (target: 20)")
