"""A pack holds all that its scene needs, and opens wherever a scene file does."""

import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.files import samples

CARD = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3 4/4\n"
SHADER = "parameter vec3 diffuse = vec3(1.0);\nvec3 brdf(vec3 l, vec3 v) {{ return {} * diffuse; }}"


@pytest.fixture
def sources(run, tmp_path):
    """Two meshes with one name, side files above, below and by a whole path, arrays, a sky and a BRDF."""
    folder = tmp_path / "private"
    files = {
        "one/card.obj": "mtllib ../looks/a.mtl\n" + CARD,
        "looks/a.mtl": "newmtl a\nmap_Kd maps\\Paint.png\n",
        "looks/maps/paint.png": samples.png(samples.QUARTERS),
        "two/card.obj": "mtllib a.mtl\n" + CARD,
        "two/a.mtl": f"newmtl a\nmap_Kd {folder}/far/paint.png\nmap_Ke {folder}/farther/paint.png\n",
        "far/paint.png": samples.png(samples.QUARTERS[::-1]),
        "farther/paint.png": samples.png(samples.QUARTERS[:, ::-1] // 2),
        "sky.png": samples.png(np.tile(samples.QUARTERS, (1, 2, 1))),
        "scenes/dim.glsl": SHADER.format(0.1),
        "scenes/bright.glsl": SHADER.format(0.3),
    }
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    models = [
        {"path": folder / "one/card.obj"},
        {"path": folder / "two/card.obj", "translate": (2, 0, 0)},
        viewer.Model.from_arrays(samples.POINTS, samples.TRIANGLES, translate=(-3, 0, 0)),
    ]
    scene = viewer.Scene(
        models=models, environment={"path": folder / "sky.png"}, reflection=folder / "scenes/dim.glsl"
    )
    path = folder / "scenes/week5.toml"
    viewer.save(scene, path)
    path.write_text("# Week five\n" + path.read_text())
    return path


def picture(path):
    return viewer.render(viewer.load(path), (96, 48), 1).color


def test_it_draws_the_same_after_its_sources_are_deleted_and_so_does_a_scene_saved_from_it(run, sources):
    wanted = picture(sources)
    assert run("pack", sources, "-o", "a.zip") == (0, "", "")
    shutil.rmtree("private")
    assert np.array_equal(picture("a.zip"), wanted)
    with zipfile.ZipFile("a.zip") as archive:
        text = archive.read("scene.phongview.toml").decode()
        assert text.startswith("# Week five") and "private" not in text + "".join(archive.namelist())

    # In a process of its own, whose unpacked files go with it.
    subprocess.run(
        [sys.executable, "-c", "import viewer as v; v.save(v.load('a.zip'), 'b.toml')"], check=True
    )
    assert np.array_equal(picture("b.toml"), wanted)


def test_the_files_of_a_sweeps_steps_are_packed(run, sources, monkeypatch, tmp_path):
    monkeypatch.chdir(sources.parent)
    sweep = "--set", "sweep.across=reflection=dim.glsl,bright.glsl"
    run("render", sources, *sweep, "--size", "200x100", "-o", tmp_path / "before.png")
    run("pack", sources, *sweep, "-o", tmp_path / "a.zip")
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("private")
    assert run("render", "a.zip", "--size", "200x100", "-o", "after.png") == (0, "", "")
    assert np.array_equal(Image.open("before.png"), Image.open("after.png"))


def test_a_batch_finds_a_pack_in_a_folder_and_need_not_draw_it_twice(run, sources, tmp_path):
    (tmp_path / "packs").mkdir()
    run("pack", sources.parents[1] / "one/card.obj", "-o", "packs/a.zip")
    batch = "batch", "packs", "-o", "out", "--size", "32x32", "--views", "1", "--jobs", "1"
    assert run(*batch)[0] == 0
    (drawn,) = (tmp_path / "out").rglob("*.png")
    stamp = drawn.stat().st_mtime_ns
    assert run(*batch)[0] == 0 and drawn.stat().st_mtime_ns == stamp


def test_it_never_replaces_its_input_and_names_what_is_wrong(run, sources, tmp_path):
    run("pack", sources, "-o", "a.zip")
    assert "this is the input a.zip" in run("pack", "a.zip", "-o", "a.zip")[2]
    assert "a.tar: a pack's name must end in .zip." in run("pack", sources, "-o", "a.tar")[2]
    (tmp_path / "cut.zip").write_bytes((tmp_path / "a.zip").read_bytes()[:500])
    assert "cut.zip: the file is cut short" in run("info", "cut.zip")[2]
    (sources.parents[1] / "sky.png").unlink()
    assert "sky.png: the file does not exist." in run("pack", sources, "-o", "b.zip")[2]
