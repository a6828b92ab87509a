import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image

import viewer
from viewer.base import resources
from viewer.gpu.gl.context import devices

SMALL = ("--size", "32x24", "--samples", "1")


@pytest.fixture
def no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)


@pytest.mark.parametrize("suffix", ["obj", "ply", "stl", "off", "glb"])
def test_render_writes_what_the_library_draws(run, no_display, suffix):
    trimesh.creation.icosphere(1).export(f"ball.{suffix}")
    options = ("--shading", "flat", "--up", "z", "--set", "background=navy", "--set", "ambient=0.1,0.2,0.3")
    assert run("render", f"ball.{suffix}", "-o", "out.npy", *SMALL, *options) == (0, "", "")
    scene = viewer.load(f"ball.{suffix}", up="z").replace(
        shading="flat", background="navy", ambient=(0.1, 0.2, 0.3)
    )
    assert np.array_equal(
        np.load("out.npy"), viewer.render(scene, (32, 24), 1, layers=["radiance"]).layers["radiance"]
    )


@pytest.mark.parametrize(("suffix", "format"), [("png", "PNG"), ("JPG", "JPEG"), ("webp", "WEBP")])
def test_render_with_no_path_draws_the_demo(run, suffix, format):
    assert run("render", "-o", f"out.{suffix}", *SMALL)[0] == 0
    with Image.open(f"out.{suffix}") as image:
        assert (image.format, image.size) == (format, (32, 24))


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("render gone.obj -o x.png", 1, "gone.obj: the file does not exist"),
        ("render -o x.gif2", 1, "x.gif2: the name must end in"),
        ("render -o no/x.png --size 8x8", 1, "the folder no does not exist"),
        ("render -o x.png --set lights.0.cutof=3", 1, "the nearest is 'cutoff'"),
        ("render -o x.png --size 0x5", 2, "--size"),
        ("render -o x.png --set shading", 2, "KEY=VALUE"),
        ("render", 2, "-o"),
        ("rendr", 2, "the nearest is 'render'"),
        ("gone.obj", 1, "gone.obj: the file does not exist"),
        (".", 1, "holds no mesh"),
    ],
)
def test_a_slip_gets_its_status_and_a_sentence(run, tmp_path, words, status, said):
    got, _, errors = run(*words.split())
    assert got == status and said in errors.splitlines()[-1]
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_window_points_to_render(run, no_display):
    status, _, errors = run()
    assert status == 1 and "no display" in errors and "phongview render" in errors


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has Wayland")
def test_with_wayland_alone_the_window_asks_for_xwayland(run, no_display, monkeypatch):
    monkeypatch.setenv("WAYLAND_DISPLAY", "phongview-has-no-such-socket")
    assert "XWayland" in run()[2] and "XWayland" in run("doctor")[1]


def test_doctor_names_the_opengl_and_tries_it(run, no_display):
    status, output, _ = run("doctor")
    assert status == 0 and "Off screen  works" in output and ("software" in output or "a GPU" in output)
    assert sys.platform != "linux" or re.search(r"(?m)^--gpu \d+ +\w", output)


@pytest.mark.parametrize(
    ("right", "wrong", "check"),
    [("+ d * k.z", "", "Blinn-Phong"), ("light.shadow_index < 0.0", "true", "shadows")],
)
def test_doctor_finds_a_driver_that_draws_wrongly(run, tmp_path, monkeypatch, right, wrong, check):
    monkeypatch.setattr(resources, "SHADERS", shutil.copytree(resources.SHADERS, tmp_path / "shaders"))
    for path in resources.SHADERS.rglob("*.glsl"):
        path.write_text(path.read_text("utf-8").replace(right, wrong), "utf-8")
    status, output, _ = run("doctor")
    assert status == 1 and re.search(rf"Check +{check}: WRONG", output) and "Off screen  works" not in output


@pytest.mark.parametrize(
    "command",
    [
        "render a.ply -o a.png",
        "sweep a.ply --across ambient=0 -o a.png --size 64x64",
        "probe a.ply 1 1",
        "bake a.ply -o a.csv",
        "turntable a.ply --frames 1 -o a.gif",
        "doctor",
    ],
)
def test_every_drawing_command_takes_a_gpu(run, command):
    trimesh.creation.box().export("a.ply")
    status, _, errors = run(*command.split(), "--gpu", 15)
    assert status == 1 and errors.startswith("phongview: There is no GPU 15")
    assert sys.platform != "linux" or run(*command.split(), "--gpu", max(devices()))[0] == 0


def test_wildcards_are_expanded_where_no_shell_does_it(run, tmp_path):
    (tmp_path / "m[1]").mkdir()
    for name in ("a.glb", "b.glb", "c.ply"):
        trimesh.creation.box().export(tmp_path / "m[1]" / name)
    assert run("batch", Path("m[1]/*.glb"), "-o", "out", "--views", 1, *SMALL)[0] == 0
    assert sorted(path.name for path in tmp_path.glob("out/*")) == ["a.glb", "b.glb", "report.json"]
    assert run("info", "m[1]/?.ply")[0] == 0
    assert "matches 2 files" in run("info", "m[1]/*.glb")[2]
    assert "*.obj: the file" in run("info", "m[1]/*.obj")[2]


def test_a_file_name_cannot_steer_the_terminal(run):
    assert "\\x1b[2J" in run("render", "\x1b[2J.obj", "-o", "x.png")[2]


def test_render_imports_nothing_of_the_window(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "viewer", "render", "-o", tmp_path / "x.png", *SMALL]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "moderngl" in imports
    assert not [name for name in ("imgui", "glfw", "moderngl_window", "trimesh") if name in imports]
