"""What OpenGL may refuse, and what differs between drivers."""

import os
import subprocess
import sys

import moderngl
import numpy as np
import pytest

import viewer
from viewer.base import resources

BALL = viewer.Scene(models=[{"shape": "sphere", "detail": 4}], floor="y")
SHADOWED = BALL.replace(lights=[{"type": "point", "shadows": True}])
TRACED = BALL.replace(trace={"samples": 1})


def test_a_probe_or_a_second_trace_leaves_no_opengl_error():
    with viewer.Renderer((32, 32)) as renderer:
        for step in [lambda: renderer.probe(BALL, 16, 16), lambda: renderer.render(TRACED)] * 2:
            step()
            renderer.render(SHADOWED)
            with renderer._context as context:
                assert context.error == "GL_NO_ERROR"


@pytest.mark.parametrize("scene", [SHADOWED, TRACED], ids=["rasterised", "traced"])
@pytest.mark.parametrize("allocation", ["buffer", "texture", "depth_texture", "framebuffer", "vertex_array"])
def test_a_failed_allocation_is_one_sentence_and_the_next_frame_is_right(monkeypatch, scene, allocation):
    def refuse(*_, **__):
        raise moderngl.Error("cannot\ncreate it")

    with viewer.Renderer((32, 32)) as renderer:
        with monkeypatch.context() as patch:
            patch.setattr(moderngl.Context, allocation, refuse)
            with pytest.raises(viewer.OpenGLError, match=r"scene: OpenGL could not .*cannot create it"):
                renderer.render(scene)
        assert np.array_equal(renderer.render(scene).color, viewer.render(scene, (32, 32)).color)


def test_an_allocation_that_fails_in_silence_is_an_error_too(renderer, monkeypatch):
    flags = ["GL_OUT_OF_MEMORY"]
    monkeypatch.setattr(
        moderngl.Context, "error", property(lambda _: flags.pop() if flags else "GL_NO_ERROR")
    )
    with pytest.raises(viewer.OpenGLError, match="out of memory"):
        renderer.render(BALL)


def test_any_other_opengl_error_is_a_warning(renderer):
    with pytest.warns(viewer.InputWarning, match="GL_INVALID_VALUE"), renderer._painting(BALL):
        renderer._context.texture((2 * renderer._context.info["GL_MAX_TEXTURE_SIZE"], 1), 1).release()


@pytest.mark.parametrize("samples", [3, 5, 1000])
def test_any_count_of_samples_draws_and_says_what_was_used(samples):
    with pytest.warns(viewer.InputWarning, match=f"are used, not {samples}") as said:
        picture = viewer.render(BALL, (32, 32), samples).color
    used = int(str(said[0].message).split(" so ")[1].split()[0])
    assert used >= 4 and np.array_equal(picture, viewer.render(BALL, (32, 32), used).color)


@pytest.mark.skipif(sys.platform != "linux", reason="only Mesa can be held to a version")
@pytest.mark.parametrize("options", [[], ["--trace", "1"]], ids=["rasterised", "traced"])
def test_a_strict_opengl_33_draws_shadows_and_transparency(run, options):
    words = [
        "render",
        resources.ASSETS / "examples/18-shadows-and-transparency.toml",
        "--size",
        "48x32",
        *options,
    ]
    strict = {
        "MESA_GL_VERSION_OVERRIDE": "3.3",
        "MESA_GLSL_VERSION_OVERRIDE": "330",
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES2_compatibility",
    }
    done = subprocess.run(
        [sys.executable, "-m", "viewer", *words, "-o", "strict.npy"],
        env=os.environ | strict,
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    run(*words, "-o", "usual.npy")
    assert np.load("strict.npy") == pytest.approx(np.load("usual.npy"), abs=1e-4)
