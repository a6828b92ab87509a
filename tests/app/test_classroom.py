"""Esc, the caption, the interface's size and theme, and a shader of one's own, in the real window."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.files.samples import QUARTERS, card

pytestmark = pytest.mark.exhaustive

NAMED_WIDGETS = (Path(__file__).with_name("named_widgets.py"),)
SCENE = 'models = [{ shape = "sphere", detail = 4 }]\nbackground = "#0000ff"\n'
PICTURE, WHOLE = (100, 100, 500, 400), (0, 0, 1000, 600)


@pytest.fixture
def classroom(open_window, tmp_path):
    def start(more="", *files):
        (tmp_path / "a.toml").write_text(SCENE + more)
        window = open_window(*files or ["a.toml"], "--size", "640x600", "--samples", 1, python=NAMED_WIDGETS)
        window.place("Material")
        return window

    return start


def picture_size(window):
    with Image.open(window.screenshot()) as image:
        return image.size


def test_esc_closes_a_list_the_help_and_the_probe_and_only_then_quits(classroom):
    window = classroom()
    plain = window.pixels(PICTURE)
    window.click(window.place("terms"))
    window.place("albedo")
    with window.changing(WHOLE):
        window.press("Escape")
    for open_one in (lambda: window.click((320, 300)), lambda: window.press("h")):
        with window.changing(PICTURE):
            open_one()
    for _ in range(2):
        with window.changing(PICTURE):
            window.press("Escape")
    window.wait_until(lambda: np.array_equal(window.pixels(PICTURE), plain))
    assert window.quit() == (0, "")


def test_a_caption_stands_under_the_picture_and_f5_hides_all_else(classroom):
    window = classroom('title = "100%s of ##it"\ncaption = "A ball."')
    window.wait_until(lambda: picture_size(window)[1] < 520)
    height = picture_size(window)[1]
    assert window.pixels((0, height, 640, height + 50)).std(axis=(0, 1)).min() > 5
    with window.changing(WHOLE):
        window.press("F5")
    window.wait_until(lambda: (window.pixels((780, 0, 1000, 500)) == (0, 0, 255)).all())
    assert window.pixels((0, 530, 640, 600)).std(axis=(0, 1)).min() > 5


def test_the_interface_grows_and_turns_light_and_is_so_the_next_time(classroom, tmp_path):
    def row_pitch(window):
        return window.place("terms")[1] - window.place("reflection")[1]

    window = classroom()
    usual = row_pitch(window)
    window.press("ctrl+plus", "ctrl+equal", "ctrl+equal", "ctrl+equal", "ctrl+minus", "ctrl+l")
    window.wait_until(lambda: row_pitch(window) == pytest.approx(1.5 * usual, abs=2))
    assert window.quit() == (0, "")
    assert json.loads((tmp_path / ".config/phongview/preferences.json").read_text())["is_light"]
    (tmp_path / "widgets.json").unlink()
    window = classroom()
    assert row_pitch(window) == pytest.approx(1.5 * usual, abs=2)
    x, y = window.place("Flat", 0)
    assert window.pixels((x - 8, y, x - 4, y + 4)).min() > 230


def test_a_new_shader_is_written_reloaded_given_sliders_and_kept_in_the_list(classroom, tmp_path):
    window = classroom()
    window.click(window.place("Material"))
    window.click(window.place("New shader"))
    window.wait_for_title("a.toml - shader-001")
    window.place("wrap")
    with window.changing(PICTURE):
        (tmp_path / "shader-001.glsl").write_text(
            "parameter vec3 ink = vec3(1.0, 0.0, 0.0);\nvec3 shade(vec3 n, vec3 l, vec3 v) { return ink; }"
        )
    with window.changing(PICTURE):
        window.click(window.place("ink", 0.2))
    window.press("g")
    window.wait_for_title("a.toml - Gouraud -")
    for name in ("View", "reflection", "shader-001"):
        window.click(window.place(name))
    window.wait_for_title("a.toml - Gouraud with shader-001")


def test_the_list_jumps_to_a_file_and_one_textured_material_is_tinted(classroom, tmp_path):
    gltf = card().with_material(
        QUARTERS, name="paper", pbrMetallicRoughness={"baseColorTexture": {"index": 0}}
    )
    gltf["materials"].append({"name": "ink"})
    gltf["meshes"][0]["primitives"].append(gltf.primitive | {"material": 1})
    (tmp_path / "b.glb").write_bytes(gltf.glb())
    window = classroom("", "a.toml", "b.glb", "--look", "plain")
    for name in ("file", "2   b.glb"):
        window.click(window.place(name))
    window.wait_for_title("b.glb")
    for name in ("Material", "material", "paper"):
        window.click(window.place(name))
    with window.changing(PICTURE):
        window.click(window.place("tint", 0.2))
    window.press("ctrl+s")
    window.wait_until((tmp_path / "b.toml").exists)
    (override,) = viewer.load(tmp_path / "b.toml").models[0].overrides
    assert override.name == "paper" and override.material.diffuse is None and override.material.tint[0] < 0.4


def test_shift_f12_saves_the_whole_window(classroom, tmp_path):
    window = classroom()
    window.wait_for_title("a.toml")
    window.press("shift+F12")
    with Image.open(window.wait_until(lambda: next(tmp_path.glob("*.png"), None))) as image:
        assert image.size == (1000, 600) and np.array_equal(image.crop(PICTURE), window.pixels(PICTURE))
        assert np.asarray(image)[:, 700:].max() > 200
    assert window.quit() == (0, "")
