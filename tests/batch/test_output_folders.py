"""What a batch keeps of an output folder that is already there, and what it makes again."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import trimesh

from tests.files.samples import QUARTERS, png

CARD = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl paint\nf 1/1 2/1 3/1\n"
RENDERED, UNCHANGED = "1 rendered, 0 unchanged, 0 failed\n", "0 rendered, 1 unchanged, 0 failed\n"


@pytest.fixture
def batch(run):
    return lambda *words: run("batch", *words, "-o", "out", "--size", "48x36", "--views", 1)[1]


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def test_another_sources_results_and_its_rows_of_the_report_survive(batch):
    write("A's/model.obj", trimesh.creation.box().export(file_type="obj"))
    write("B/model.obj", trimesh.creation.cone(1, 2).export(file_type="obj"))
    batch("A's")
    first = Path("out/model.obj/000.png").read_bytes()
    assert batch("B") == RENDERED
    assert Path("out/model.obj/000.png").read_bytes() == first != Path("out/B/model.obj/000.png").read_bytes()
    rows = json.loads(Path("out/report.json").read_text())
    assert [row["folder"] for row in rows] == ["B/model.obj", "model.obj"]
    assert batch("A's") == batch("B") == UNCHANGED


def test_a_model_is_made_again_when_a_missing_side_file_arrives(batch):
    write("a.obj", CARD)
    pictures = set()
    for name, content in [("notes.txt", ""), ("a.mtl", "newmtl paint\nKd 1 0 1\nmap_Kd a.png")]:
        write(name, content)
        assert (batch("a.obj"), batch("a.obj")) == (RENDERED, UNCHANGED)
        pictures.add(Path("out/a.obj/000.png").read_bytes())
    for name, pixels in [("textures/A.PNG", QUARTERS), ("a.png", 255 - QUARTERS)]:  # the second is nearer
        write(name, png(pixels))
        assert batch("a.obj") == RENDERED
        pictures.add(Path("out/a.obj/000.png").read_bytes())
    assert len(pictures) == 4


def test_a_mesh_that_only_a_sweep_names_is_an_input_too(batch):
    write("s.toml", 'sweep = { across = "models.0.path=a.ply" }\n[[models]]\nshape = "cube"')
    trimesh.creation.box().export("a.ply")
    assert (batch("s.toml"), batch("s.toml")) == (RENDERED, UNCHANGED)
    trimesh.creation.icosphere(1).export("a.ply")
    assert batch("s.toml") == RENDERED


@pytest.fixture(params=["first", "second"])
def released(request, run):
    """A model, and the folder that a release of 0.1.0 wrote for it. Gives the options of that batch."""
    write("a.obj", CARD)
    source, status = os.path.abspath("a.obj"), os.stat("a.obj")
    stamp = {
        "settings": f"('0.1.0', {source!r}, Request(up=None, settings=()), (48, 36), 4, 1)",
        "inputs": {source: [status.st_mtime_ns, status.st_size]},
        "files": ["000.png", "000.depth.npy", "cameras.json"],
    }
    options = ["--layer", "depth"]
    if request.param == "second":
        changes = "(('shading', 'flat'), ('title', 'Zoë'), ('ambient', [1, 0.5, 0]))"
        stamp["settings"] = (
            f"('0.1.0', {source!r}, Request(up='z', settings={changes}), (48, 36), 4, 1, 'lesson')"
        )
        stamp["lookups"] = [[os.getcwd(), "a.mtl", ""]]
        options += ["--up=z", "--look=lesson", "--shading=flat", "--set=title=Zoë", "--set=ambient=1,0.5,0"]
    write("out/a.obj/.phongview.json", json.dumps(stamp))
    write("out/a.obj/000.png", "kept")
    write("out/a.obj/cameras.json", "[]")
    np.save("out/a.obj/000.depth.npy", np.zeros((36, 48), np.float32))
    return options


def test_a_released_folder_is_resumed_with_a_word_about_its_version(run, batch, released):
    _, printed, errors = run("batch", "a.obj", "-o", "out", "--size", "48x36", "--views", 1, *released)
    assert printed == UNCHANGED and Path("out/a.obj/000.png").read_text() == "kept"
    assert errors.count("pictures that phongview 0.1.0 drew are kept") == 1
    assert batch("a.obj", *released, "--layer", "normal") == RENDERED
    assert "0.1.0" in Path("out/report.json").read_text()


def test_a_released_folder_is_made_again_when_a_side_file_arrives(batch, released):
    write("a.mtl", "newmtl paint\nKd 1 0 0")
    assert batch("a.obj", *released) == RENDERED
    assert "0.1.0" not in Path("out/report.json").read_text()


def test_a_layer_that_a_release_cut_short_is_made_again(batch, released):
    os.truncate("out/a.obj/000.depth.npy", 4096)
    assert batch("a.obj", *released) == RENDERED
    assert np.load("out/a.obj/000.depth.npy").any() and Path("out/a.obj/000.png").read_text() == "kept"


@pytest.mark.parametrize("change", ["environment.path=sky.png", "sweep.across=environment.path=sky.png"])
def test_a_relative_path_from_another_folder_is_another_input(run, tmp_path, monkeypatch, change):
    write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    write("first/sky.png", png(QUARTERS))
    write("second/sky.png", png(255 - QUARTERS))
    printed = []
    for folder in ("first", "second", "second"):
        monkeypatch.chdir(tmp_path / folder)
        printed.append(
            run("batch", "../a.obj", "-o", "../out", "--size", "48x36", "--views", 1, "--set", change)[1]
        )
    assert printed == [RENDERED, RENDERED, UNCHANGED]
