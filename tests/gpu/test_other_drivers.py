"""Stand-ins for GPUs that the tests cannot run on: Mesa's softpipe, and depth buffers of floats."""

import ctypes
import os
import pickle
import subprocess
import sys

import moderngl
import numpy as np
import pytest

import viewer
from tests.makers import textured_ball
from viewer.app import doctor

pytestmark = [
    pytest.mark.other_drivers,
    pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are Mesa's"),
]

SIZE = 48, 36
MODELS = [
    {"shape": "cube", "rotate": (20, 30, 0)},
    {"shape": "sphere", "detail": 2, "translate": (2.5, 0, 0)},
]
PLAIN = viewer.Scene(models=MODELS)
SCENES = {
    "plain": PLAIN,
    "shadows": PLAIN.replace(floor="y", lights=[{"type": "point", "position": (1, 4, 2), "shadows": True}]),
    "transparent": PLAIN.replace(models=[model | {"material": {"opacity": 0.5}} for model in MODELS]),
    "maps": viewer.Scene(models=[textured_ball()], reflection="ggx", environment={"name": "overcast"}),
}
LAYERS = "radiance", "model_id", "face_id"


def draw(scenes):
    with viewer.Renderer(SIZE, samples=1) as renderer:
        return {name: renderer.render(scene, layers=LAYERS).layers for name, scene in scenes.items()}


def assert_alike(drawn, expected):
    """OpenGL leaves it to the driver which triangle gets a pixel on an edge, and how it filters textures."""
    for name in expected:
        for layer in LAYERS:
            is_wrong = np.abs(drawn[name][layer] - expected[name][layer]) > 0.05
            assert is_wrong.mean() < 0.02, (name, layer)


def on_softpipe(*arguments):
    environment = os.environ | {"GALLIUM_DRIVER": "softpipe"}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)


def test_softpipe_passes_the_doctors_checks():
    done = on_softpipe("-m", "viewer", "doctor")
    assert done.returncode == 0 and b"softpipe: software" in done.stdout, done.stdout.decode()


def test_softpipe_draws_the_same_pictures_and_ids():
    done = on_softpipe("-m", __name__)
    assert_alike(pickle.loads(done.stdout), draw(SCENES))


def use_float_depth(monkeypatch):
    """As on Apple's GPUs, which have no 24-bit depth. A polygon offset's unit then shrinks with the depth."""
    gl = ctypes.CDLL("libGL.so.1")
    texture_2d, depth_32f, depth_component, gl_float = 0x0DE1, 0x8CAC, 0x1902, 0x1406
    make = moderngl.Context.depth_texture

    def respecified(context, size):
        texture = make(context, size)  # which leaves it bound
        gl.glTexImage2D(texture_2d, 0, depth_32f, *map(int, size), 0, depth_component, gl_float, None)
        return texture

    monkeypatch.setattr(moderngl.Context, "depth_texture", respecified)


def test_float_depth_passes_the_doctors_checks(monkeypatch):
    use_float_depth(monkeypatch)
    assert not [finding for finding in doctor.findings(gpu=None) if finding.is_fault]


def test_float_depth_draws_the_same_pictures_and_ids(monkeypatch):
    head_on = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic"}
    wired = viewer.Scene(models=[{"shape": "cube", "detail": 3}], wireframe=True, camera=head_on)
    scenes = SCENES | {"wireframe": wired}
    expected = draw(scenes)
    use_float_depth(monkeypatch)
    assert_alike(draw(scenes), expected)


if __name__ == "__main__":
    pickle.dump(draw(SCENES), sys.stdout.buffer)
