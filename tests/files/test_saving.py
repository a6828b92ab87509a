"""Saving over a scene file loses nothing, and leaves nothing behind."""

import io
import os
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer.scene.model import Model

CUBE = viewer.Scene(models=[{"shape": "cube"}])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def triangle(size):
    return viewer.Scene(models=[viewer.Model.from_arrays(size * np.eye(3), [(0, 1, 2)])])


def size_in(name):
    return viewer.load(name).bounds.max()


@pytest.mark.parametrize(
    "text",
    [
        '# notes\ntitle = "no closing quote\n',
        '[[modles]]\n# notes\nshape = "cube"\n',
        "version = 2\nnovelty = 1  # notes\n",
        "\N{BYTE ORDER MARK}# notes\r\nambient = \r\n",
    ],
)
def test_a_file_that_is_no_scene_is_kept_when_it_is_saved_over(text):
    for copy in ("s-001.toml.bak", "s-002.toml.bak"):
        Path("s.toml").write_bytes(text.encode())
        with pytest.warns(viewer.InputWarning, match=f"kept in {copy}"):
            viewer.save(CUBE, "s.toml")
        assert Path(copy).read_bytes() == text.encode()
    assert viewer.load("s.toml") == CUBE


def test_saving_one_model_fewer_parses_each_model_a_fixed_number_of_times(calls):
    parsed = calls(Model, "_check")
    counts = []
    for count in (20, 80):
        models = [viewer.Model(shape="cube", translate=(x, 0, 0)) for x in range(count)]
        viewer.save(viewer.Scene(models=models), f"{count}.toml")
        parsed.clear()
        viewer.save(viewer.Scene(models=models[1:]), f"{count}.toml")
        counts.append(len(parsed))
    assert counts[1] < 5 * counts[0]  # four times the models; quadratic work would be 16 times


def test_changed_arrays_take_the_place_of_the_old():
    for size in (1, 2, 3):
        viewer.save(triangle(size), "s.toml")
    assert len(os.listdir()) == 2 and size_in("s.toml") == 3
    viewer.save(CUBE, "s.toml")
    assert os.listdir() == ["s.toml"]


def test_old_arrays_survive_wherever_they_are_still_needed():
    viewer.save(triangle(1), "s.toml")
    first = viewer.load("s.toml")
    os.mkdir("other")
    viewer.save(first, "other/t.toml")
    viewer.save(triangle(2), "s.toml")
    shutil.copy("s.toml", "copy.toml")
    viewer.save(first, "s.toml")
    assert [size_in(name) for name in ("other/t.toml", "copy.toml", "s.toml")] == [1, 2, 1]


def test_a_users_own_npz_is_never_removed():
    np.savez("s-0123456789ab.npz", vertices=np.eye(3))
    viewer.save(viewer.load("s-0123456789ab.npz"), "s.toml")
    viewer.save(CUBE, "s.toml")
    assert sorted(os.listdir()) == ["s-0123456789ab.npz", "s.toml"]


def test_an_npz_that_claims_a_huge_shape_is_refused_by_its_header():
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**9, 3)}
    )
    with zipfile.ZipFile("a.npz", "w") as archive:
        archive.writestr("vertices.npy", header.getvalue() + bytes(72))
    with pytest.raises(viewer.InputError, match=r"a.npz: .* claims the shape \(1000000000, 3\)"):
        viewer.load("a.npz")


@pytest.mark.parametrize("view", ["{}", "gouraud+{}"])
def test_a_shader_with_a_plus_in_its_name_comes_back(view):
    shader = Path("phong+rim.glsl").absolute()
    shader.write_text("vec3 shade(vec3 n, vec3 l, vec3 v) { return vec3(0.5); }")
    scene = CUBE.replace(reflection=shader, compare={"views": ["blinn", view.format(shader)]})
    viewer.save(scene, "s.toml")
    assert viewer.load("s.toml") == scene
    as_released = Path("s.toml").read_text().replace("./", "")
    Path("s.toml").write_text(as_released)
    assert viewer.load("s.toml") == scene
