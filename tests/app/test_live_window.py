"""A window that a program drives, on a virtual screen."""

import json
import os
import sys
import threading

import numpy as np
import pytest

import viewer
from tests.app.conftest import wait_for

# It has no __main__ guard, and never sleeps.
PROGRAM = """
import json, os, trimesh, viewer
ball = trimesh.creation.icosphere(2)
model = viewer.Model.from_arrays(ball.vertices, ball.faces, material={"diffuse": "red"})
scene = viewer.Scene(models=[model])
window = viewer.Window(scene, size=(400, 300))
first = window.camera
while not window.picked:
    sum(range(2_000_000))
    window.update(scene.replace(models=[model.replace(vertices=ball.vertices * 1.0)]))
window.update(scene.replace(models=[model.replace(material={"diffuse": "lime"})]))
window.wait()
window.update(scene)
vertex = ball.vertices[window.picked["vertex"]].tolist()
cameras = [first.position, window.camera.position]
json.dump([cameras, vertex, window.picked, window.is_open], open("result.json", "w"))
"""


def test_the_window_is_orbited_while_its_program_is_busy_and_gives_back_the_camera_and_a_vertex(
    open_window, tmp_path
):
    window = open_window(python=("-c", PROGRAM))
    window.press("g")
    window.drag((200, 150), (300, 150))
    window.click((215, 130))
    window.wait_until(lambda: window.pixels()[..., 1].max() > 200 and np.ptp(window.pixels()[120, 170]) > 60)
    window.wait_until(lambda: window.pixels()[120, 170].argmax() == 1)  # the last update is green
    window.wait_for_title("scene - Gouraud")
    window.press("Escape")  # which ends the probe
    assert window.quit() == (0, "")
    (first, last), vertex, picked, is_open = json.loads((tmp_path / "result.json").read_text())
    assert np.linalg.norm(last) == pytest.approx(np.linalg.norm(first), rel=1e-2)
    assert np.linalg.norm(np.subtract(last, first)) > 1 and not is_open
    assert picked["shading"] == "gouraud" and np.linalg.norm(np.subtract(vertex, picked["position"])) < 0.2


def test_the_window_goes_when_its_program_is_killed(open_window):
    window = open_window(python=("-c", "import viewer; viewer.Window(viewer.Scene(), (200, 150)).wait()"))
    window.process.kill()
    wait_for(lambda: not window.do("search", "--onlyvisible", "--name", " - phongview$"))


def test_show_returns_the_scene_as_it_was_left(open_window, tmp_path):
    program = (
        "import viewer; viewer.save(viewer.show(viewer.load('example:top.obj'), (400, 300)), 'left.toml')"
    )
    window = open_window(python=("-c", program))
    window.press("g")
    window.wait_for_title("top.obj - Gouraud")
    assert window.quit() == (0, "")
    left = viewer.load(tmp_path / "left.toml")
    assert left.shading == "gouraud" and left.camera.is_placed


@pytest.fixture
def desktop(request, monkeypatch, tmp_path):
    if sys.platform == "linux":
        monkeypatch.setenv("DISPLAY", request.getfixturevalue("display"))
        monkeypatch.setenv("XDG_CONFIG_HOME", os.fspath(tmp_path))


@pytest.mark.usefixtures("desktop")
def test_a_window_starts_from_a_thread_and_closes():
    scene = viewer.Scene(models=[{"shape": "cube"}])
    windows = []
    thread = threading.Thread(target=lambda: windows.append(viewer.Window(scene, (200, 150))))
    thread.start()
    thread.join()
    with windows[0] as window:
        assert window.is_open and window.camera.is_placed and window.picked is None
        window.update(scene.replace(camera={"position": (0, 0, 7), "target": (0, 0, 0)}))
        wait_for(lambda: window.camera.position == (0, 0, 7))
    assert not window.is_open and window._link.state.is_closed
    window.update(scene)
    window.wait()


@pytest.mark.usefixtures("desktop")
def test_a_window_that_dies_is_one_error():
    window = viewer.Window(viewer.Scene(), (200, 150))
    window._link._process.kill()
    wait_for(lambda: not window.is_open)
    with pytest.raises(viewer.OpenGLError, match="has died"):
        window.update(viewer.Scene())
    window.update(viewer.Scene())
    window.close()
