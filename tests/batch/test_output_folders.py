"""What a batch keeps of an output folder that is already there, and what it makes again."""

import json
import os
import shutil
from pathlib import Path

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


def test_a_folder_of_the_first_release_is_resumed(batch):
    write("a.obj", CARD)
    source, status = os.path.abspath("a.obj"), os.stat("a.obj")
    stamp = {
        "settings": f"('0.1.0', {source!r}, Request(up=None, settings=()), (48, 36), 4, 1)",
        "inputs": {source: [status.st_mtime_ns, status.st_size]},
        "files": ["000.png", "cameras.json"],
    }
    for name, content in {
        ".phongview.json": json.dumps(stamp),
        "000.png": "kept",
        "cameras.json": "[]",
    }.items():
        write(f"released/a.obj/{name}", content)
    shutil.copytree("released", "out")
    assert batch("a.obj") == UNCHANGED and Path("out/a.obj/000.png").read_text() == "kept"
    shutil.copytree("released", "out", dirs_exist_ok=True)
    write("a.mtl", "newmtl paint\nKd 1 0 0")
    assert batch("a.obj") == RENDERED
