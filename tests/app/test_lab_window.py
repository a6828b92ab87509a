"""The panel, in the real window. Places in the picture are for a picture of 640x600."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from viewer.base import resources
from viewer.scene.edit import with_settings

pytestmark = pytest.mark.exhaustive

SCENE = """# mine
[camera]
position = [0, 0, 6]
target = [0, 0, 0]

[[models]]
shape = "sphere"  # a ball
detail = 6

[[lights]]
type = "spot"
position = [-1.5, 1.5, 1]
cutoff = 60
"""
OWN_BRDF = "parameter float level = 0.1;\nvec3 brdf(vec3 l, vec3 v) { return vec3(level); }\n"
TABS = "View", "Lights", "Material", "Model", "Probe", "Lobes"
LIGHT = 73, 53
NAMED_WIDGETS = (Path(__file__).with_name("named_widgets.py"),)
BALL, PANEL = (200, 200, 440, 400), (641, 70, 1000, 600)


@pytest.fixture
def lab(open_window, tmp_path):
    (tmp_path / "a.toml").write_text(SCENE)
    (tmp_path / "own.glsl").write_text(OWN_BRDF)
    return lambda *options: open_window("a.toml", "--size", "640x600", *options, python=NAMED_WIDGETS)


def shot(window):
    with Image.open(window.screenshot()) as image:
        return np.asarray(image)


def test_a_slider_a_light_the_probe_undo_and_save(lab, tmp_path):
    window, opened = lab(), SCENE
    with window.changing(PANEL):
        window.click(window.place("Material"))
    with window.changing(BALL):
        window.drag(window.place("kd  diffuse"), window.place("kd  diffuse", 0.2))
    window.click(window.place("Lights"))
    with window.changing(BALL):
        window.drag(LIGHT, (500, 100))
    with window.changing(BALL):
        window.drag((320, 500), (327, 503))
    kept = shot(window)
    with window.changing(BALL):
        window.click((340, 280))
    window.click(window.place("Material"))
    window.drag(window.place("kd  diffuse"), window.place("kd  diffuse", 0.8))
    assert not np.array_equal(shot(window), kept)
    window.press("ctrl+z", "g", "ctrl+s")
    window.wait_until(lambda: (tmp_path / "a.toml").read_text() != opened)
    saved, text = viewer.load(tmp_path / "a.toml"), (tmp_path / "a.toml").read_text()
    assert np.array_equal(viewer.render(saved, (640, 600)).color, shot(window))
    assert np.array_equal(viewer.render(saved.replace(shading="blinn", probe=None), (640, 600)).color, kept)
    assert saved.probe.position[2] > 0.9 and not re.search(r"\d{8}", text)
    assert saved.lights[0].position[0] > 1 and saved.models[0].material.diffuse[0] < 0.3
    assert "# mine" in text and "# a ball" in text
    assert window.quit("ctrl+q") == (0, "")


def test_copy_puts_the_probes_rows_on_the_clipboard(lab, tmp_path):
    window = lab()
    window.click((340, 280))
    window.click(window.place("Copy"))
    read = "import glfw; glfw.init(); print(glfw.get_clipboard_string(None).decode())"
    environment = os.environ | {"DISPLAY": window.display, "PYTHONUTF8": "1"}

    def pasted():
        return subprocess.run(
            [sys.executable, "-c", read], env=environment, capture_output=True
        ).stdout.decode()

    text = window.wait_until(pasted)
    assert text.startswith("Model 1, triangle") and "Light 1, spot" in text and "= pixel" in text


def test_typing_in_a_field_triggers_no_shortcut_and_quitting_then_asks(lab, tmp_path):
    window = lab()
    window.click(window.place("Material"))
    window.do("mousemove", *window.place("n  shininess"), "keydown", "ctrl", "click", 1, "keyup", "ctrl")
    window.press("1", "2", "g", "BackSpace", "3", "Return")
    window.do("sleep", 1)
    with window.changing(BALL):
        window.press("Escape")
    assert window.process.poll() is None
    assert window.quit("s") == (0, "")
    saved = viewer.load(tmp_path / "a.toml")
    assert (saved.models[0].material.shininess, saved.shading, saved.lights[0].enabled) == (
        123,
        "blinn",
        True,
    )


def test_every_tab_draws_under_every_way_of_looking(lab):
    window = lab("--set", "reflection=own.glsl", "--set", "depth_cue.near=4", "--samples", 1)
    window.click((340, 280))
    for keys in (["s", "d"], ["c", "r"], ["c", "v"], ["c", "g"], ["c", *"v" * 8, "t"]):
        window.press(*keys)
        for tab in TABS:
            with window.changing(PANEL):
                window.click(window.place(tab))
    window.press("ctrl+q")
    assert window.quit("d") == (0, "")


def test_a_traced_split_is_dragged_and_settles_on_the_picture_that_render_draws(lab, tmp_path):
    window = lab("--trace", 2, "--compare", "rasterised,traced")
    window.drag((320, 450), (256, 450))
    scene = viewer.load(tmp_path / "a.toml").replace(
        trace={"samples": 2}, compare={"views": "rasterised,traced", "split": 0.4}
    )
    expected = viewer.render(scene, (640, 600)).color
    window.wait_until(lambda: np.array_equal(window.pixels((200, 330, 440, 440)), expected[330:440, 200:440]))


def test_a_broken_shader_keeps_the_last_picture_and_a_mended_one_shows(lab, tmp_path):
    window = lab("--set", "reflection=own.glsl")
    good = shot(window)
    (tmp_path / "own.glsl").write_text(OWN_BRDF.replace("vec3(level)", "vec3(levle)"))
    assert "own.glsl, line 2: " in window.next_error()
    assert np.array_equal(shot(window), good)
    with window.changing(BALL):
        (tmp_path / "own.glsl").write_text(OWN_BRDF.replace("0.1", "0.3"))
    assert window.quit() == (0, "")


def test_a_file_is_opened_by_its_typed_name(lab, tmp_path):
    (tmp_path / "big.toml").write_text('[[models]]\nshape = "cube"')
    window = lab()
    with window.changing(BALL):
        window.press("ctrl+o")
    window.do("type", "big.toml")
    window.press("Return")
    window.wait_for_title("big.toml - Blinn-Phong")


def test_nothing_of_the_last_frame_shows_through_a_transparent_one(lab, tmp_path):
    window = lab("--set", "material.opacity=0.5")
    window.press("g")
    window.wait_for_title("a.toml - Gouraud")
    expected = viewer.render(
        with_settings(viewer.load(tmp_path / "a.toml"), [("material.opacity", 0.5), ("shading", "gouraud")]),
        (640, 600),
    )
    assert np.array_equal(shot(window), expected.color)


def test_a_changed_shader_of_phongviews_own_reloads_too(open_window, tmp_path):
    shaders = shutil.copytree(resources.SHADERS, tmp_path / "shaders")
    (tmp_path / "a.toml").write_text(SCENE)
    code = f"from viewer.base import resources as r; r.SHADERS = r.Path({str(shaders)!r})"
    code += "; from viewer.cli.main import main; main()"
    window, file = (
        open_window("a.toml", "--size", "500x500", python=("-c", code)),
        shaders / "lighting/reflection.glsl",
    )
    text = file.read_text()
    with window.changing(BALL):
        file.write_text(text.replace("s.diffuse * dot(s.normal, l)", "s.diffuse"))
    file.write_text(text + "float broken = ;")
    assert f"reflection.glsl, line {text.count(chr(10)) + 1}: " in window.next_error()


FAILING = """
import moderngl, os, pkgutil, sys
from viewer.cli.main import main
owner, name, error = pkgutil.resolve_name(sys.argv[1]), sys.argv[2], eval(sys.argv[3])
works = getattr(owner, name)
def fails_on_request(*arguments, **options):
    if os.path.exists("fail"):
        raise error
    return works(*arguments, **options)
setattr(owner, name, fails_on_request)
main(["a.toml", "--size", "640x600"])
"""


@pytest.mark.parametrize(
    "fault",
    [
        ("moderngl:Context", "buffer", "moderngl.Error('it broke')"),
        ("viewer.gpu.gpu_scene", "scene_macros", "KeyError('it broke')"),
        ("imgui_bundle:imgui", "begin_tab_item", "ValueError('it broke')"),
        ("viewer.app.handles", "split_handle", "ZeroDivisionError('it broke')"),
    ],
    ids=lambda fault: fault[1],
)
def test_the_window_survives_any_error_in_drawing_and_saves_the_edits(open_window, tmp_path, fault):
    (tmp_path / "a.toml").write_text(SCENE)
    window = open_window(*fault, python=("-c", FAILING))
    (tmp_path / "fail").touch()
    window.press("Up")
    assert "it broke" in window.next_error()
    with window.changing(BALL):
        window.press("Escape")
    assert window.quit("s") == (0, "")
    assert viewer.load(tmp_path / "a.toml").models[0].material.shininess == 90
