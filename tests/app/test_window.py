import numpy as np
import pytest
import trimesh
from PIL import Image

import viewer
from tests.files.samples import moving

RENDER_SHOW_RENDER = """
import viewer
scene = viewer.Scene(models=[viewer.Model(shape="torus")])
with viewer.Renderer((32, 32)) as renderer:
    first = renderer.render(scene).color
    viewer.show(scene, size=(400, 300))
    assert (renderer.render(scene).color == first).all()
assert (viewer.render(scene, size=(32, 32)).color == first).all()
viewer.show(scene.replace(shading="flat"), size=(400, 300))
"""

COUNTING_FRAMES = """
import os, sys
from moderngl_window.context.glfw import Window
from viewer.cli.main import main
swap = Window.swap_buffers
def counted(window):
    with open("frames", "a") as file:
        file.write(".")
    swap(window)
Window.swap_buffers = counted
main(["--size", "400x300", *sys.argv[1:]])
"""


@pytest.fixture
def meshes(tmp_path):
    trimesh.creation.icosphere(2).export(tmp_path / "a %s.ply")
    (tmp_path / "b.ply").write_text("not a mesh")
    trimesh.creation.torus(1, 0.3).export(tmp_path / "c.stl")
    return tmp_path


def test_keys_drags_and_the_wheel_each_change_the_picture(open_window):
    window = open_window()
    window.wait_for_title("demo.toml - Blinn-Phong - phongview")
    steps = [
        *(lambda key=key: window.press(key) for key in "gpbfb"),
        *(lambda button=button: window.drag((150, 150), (190, 170), button) for button in (1, 2, 3)),
        lambda: window.do("click", 4),
        lambda: window.press("h"),
        lambda: window.press("Right"),
    ]
    for step in steps:
        before = window.pixels()
        step()
        window.wait_until(lambda before=before: not np.array_equal(window.pixels(), before))
    window.wait_for_title("01-")
    assert window.quit("ctrl+q") == (0, "")


def test_the_window_and_its_screenshots_show_what_render_draws_at_any_size(open_window, meshes):
    window, scene = open_window("a %s.ply"), viewer.load(meshes / "a %s.ply", look="lesson")
    window.wait_for_title("a %s.ply - Blinn-Phong")
    for size in ((400, 300), (520, 410)):
        window.do("windowsize", "--sync", window.id, *size)
        expected = viewer.render(scene, size=size).color
        window.wait_until(lambda expected=expected: np.array_equal(window.pixels(), expected[60:240, :400]))
        with Image.open(window.screenshot()) as image:
            assert np.array_equal(image, expected)
    assert len(list(meshes.glob("*.png"))) == 2


def test_a_shot_of_the_window_leaves_no_error_on_a_strict_opengl_33(open_window, meshes, monkeypatch):
    monkeypatch.setenv("GALLIUM_DRIVER", "softpipe")
    window = open_window("a %s.ply", "--samples", 1, "--look", "plain")
    window.wait_for_title("a %s.ply - ")
    shown = window.pixels()  # before the notice of the saved file, whose path may wrap down over it
    window.press("shift+F12")
    (path,) = window.wait_until(lambda: list(meshes.glob("*.png")))
    with Image.open(path) as image:
        assert np.array_equal(np.asarray(image)[60:240, :400], shown)
    window.screenshot()  # a later frame, which would report the error
    assert window.quit() == (0, "")


def test_a_plain_mesh_is_traced_as_render_traces_it(open_window, tmp_path):
    trimesh.creation.icosphere(5).export(tmp_path / "a.ply")
    window = open_window("a.ply", "--trace", 2, "--look", "plain")
    expected = viewer.render(viewer.load(tmp_path / "a.ply").replace(trace={"samples": 2}), (400, 300)).color
    assert window.wait_until(lambda: np.array_equal(window.pixels(), expected[60:240]))


def test_a_file_that_fails_shows_its_error_and_the_window_stays(open_window, meshes):
    window = open_window(meshes)
    window.wait_for_title("a %s.ply")
    top = (0, 0, 400, 50)
    before = window.pixels(top)
    window.press("Right")
    window.wait_until(lambda: not np.array_equal(window.pixels(top), before))
    window.press("Right")
    window.wait_for_title("c.stl")
    status, errors = window.quit()
    assert status == 0 and "b.ply" in errors and "Traceback" not in errors


def draws_nothing_for_a_second(window):
    before = (window.folder / "frames").read_text()
    window.do("sleep", 1)
    return (window.folder / "frames").read_text() == before


def test_an_idle_window_draws_nothing(open_window):
    window = open_window(python=("-c", COUNTING_FRAMES))
    assert window.wait_until(lambda: draws_nothing_for_a_second(window))


def test_render_and_show_take_turns_in_one_process(open_window):
    window = open_window(python=("-c", RENDER_SHOW_RENDER))
    window.press("Escape")
    window.wait_until(lambda: window.do("search", "--name", "Flat") or window.process.poll() is not None)
    assert window.attach().quit() == (0, "")


def test_an_animation_plays_and_when_paused_the_window_idles(open_window, tmp_path):
    (tmp_path / "a.glb").write_bytes(moving().glb())
    window = open_window("a.glb", python=("-c", COUNTING_FRAMES))
    window.press("a")
    seen = set()
    window.wait_until(lambda: seen.add(window.pixels().tobytes()) or len(seen) > 4)
    window.press("a")
    assert window.wait_until(lambda: draws_nothing_for_a_second(window))
