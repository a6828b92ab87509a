import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import moderngl
import numpy as np
import pytest
from PIL import Image

import viewer
from viewer.gpu.gl import context

RED, BLUE = (
    viewer.Scene(models=[{"shape": "sphere", "detail": 4, "material": {"diffuse": color}}])
    for color in ("red", "blue")
)


def alone(scene, size=(32, 24)):
    return viewer.render(scene, size=size).color


def test_two_renderers_take_turns():
    with viewer.Renderer((32, 24)) as first:
        with viewer.Renderer((16, 16)) as second:
            for _ in range(2):
                assert np.array_equal(first.render(RED).color, alone(RED))
                assert np.array_equal(second.render(BLUE).color, alone(BLUE, (16, 16)))
        assert np.array_equal(first.render(BLUE).color, alone(BLUE))


def test_threads_may_have_their_own_renderers_or_share_one():
    scenes, expected = [RED, BLUE] * 3, [alone(RED), alone(BLUE)] * 3
    with viewer.Renderer((32, 24)) as shared, ThreadPoolExecutor(3) as pool:
        assert np.array_equal(list(pool.map(alone, scenes)), expected)
        assert np.array_equal([frame.color for frame in pool.map(shared.render, scenes)], expected)


def test_a_renderer_outlives_the_thread_that_made_it():
    made = []
    maker = threading.Thread(target=lambda: made.append(viewer.Renderer((32, 24))))
    maker.start()
    maker.join()
    with made[0] as renderer:
        assert np.array_equal(renderer.render(RED).color, alone(RED))


FORKING = """
import multiprocessing, viewer
scene, renderer = viewer.Scene(models=[{"shape": "cube"}]), viewer.Renderer((8, 8))
def in_child():
    for draw in (renderer.render, viewer.render):
        try:
            draw(scene)
        except viewer.OpenGLError as error:
            print(error, flush=True)
    renderer.close()
before = renderer.render(scene).color
child = multiprocessing.get_context("fork").Process(target=in_child)
child.start()
child.join(20)
child.kill()
assert child.exitcode == 0 and (renderer.render(scene).color == before).all()
"""


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_a_child_forked_after_drawing_is_told_to_spawn():
    done = subprocess.run([sys.executable, "-c", FORKING], capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.count('the "spawn" method') == 2, done.stderr


def test_the_top_row_is_first_and_x_runs_right(renderer):
    scene = RED.replace(models=[RED.models[0].replace(translate=(1.5, 1.2, 0), scale=0.3)], background=0)
    frame = renderer.render(scene, camera=viewer.Camera(position=(0, 0, 5), target=(0, 0, 0)))
    rows, columns = np.nonzero(frame.color[..., 0])
    assert rows.max() < 60 and columns.min() > 80
    assert (frame.color.shape, frame.color.dtype) == ((121, 161, 3), np.uint8)


def test_a_later_frame_leaves_an_earlier_one_alone(renderer):
    first = renderer.render(RED)
    kept = first.color.copy()
    renderer.render(BLUE)
    assert np.array_equal(first.color, kept)


@pytest.mark.parametrize("size", [(200, 50), (50, 200)])
def test_the_default_camera_shows_the_whole_model(size):
    shown = alone(viewer.Scene(models=[{"shape": "cube", "scale": (3, 1, 2)}], background=0), size).any(
        axis=2
    )
    assert shown[1:-1, 1:-1].sum() == shown.sum() > 400


def test_a_frame_saves_as_a_picture_or_as_its_radiance(renderer, tmp_path):
    frame = renderer.render(RED, layers=["radiance"])
    for name in ("a.png", "a.webp"):
        frame.save(tmp_path / name)
        with Image.open(tmp_path / name) as image:
            assert np.array_equal(image.convert("RGB"), frame.color)
    frame.save(tmp_path / "a.npy")
    assert np.array_equal(np.load(tmp_path / "a.npy"), frame.layers["radiance"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"size": (0, 5)}, "size"),
        ({"size": (10**6, 5)}, "limit"),
        ({"samples": 0}, "samples"),
        ({"layers": ["glow"]}, "no layer 'glow'"),
        ({"camera": 3}, "camera"),
        ({"scene": "bunny.ply"}, "viewer.load"),
    ],
)
def test_a_bad_argument_is_named(arguments, words):
    with pytest.raises(viewer.InputError, match=words):
        viewer.render(**{"scene": RED, "size": (8, 8)} | arguments)


def test_a_closed_renderer_says_so():
    with viewer.Renderer((8, 8)) as closed:
        closed.close()
    with pytest.raises(viewer.InputError, match="closed"):
        closed.render(RED)


@pytest.mark.parametrize(
    ("system", "command"), [("ubuntu", "apt install libegl1"), ("fedora", "dnf install mesa")]
)
def test_missing_opengl_gives_the_install_command(monkeypatch, system, command):
    def refuse(**_):
        raise Exception("libEGL.so not found")

    monkeypatch.setattr(moderngl, "create_context", refuse)
    monkeypatch.setattr(context.sys, "platform", "linux")
    monkeypatch.setattr(context.platform, "freedesktop_os_release", lambda: {"ID": system})
    with pytest.raises(viewer.OpenGLError, match=command):
        viewer.Renderer()


def test_every_public_name_exists():
    assert all(getattr(viewer, name).__name__ == name for name in viewer.__all__)


@pytest.mark.parametrize("shape", [(1, 1, 3), (256, 5, 4), (700, 300, 3)])
def test_pillow_reads_back_any_png(tmp_path, shape):
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    viewer.Frame(pixels, {}, viewer.Camera()).save(tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as image:
        assert np.array_equal(image, pixels)


def test_a_renderer_that_was_never_closed_is_released_by_the_next(calls):
    viewer.Renderer((8, 8)).close()
    released = calls(moderngl.Context, "release")
    viewer.Renderer((8, 8)).render(RED)
    viewer.Renderer((8, 8)).close()
    assert len(released) == 2
