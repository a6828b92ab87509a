"""No command writes over a file that it read."""

import os
import sys
from pathlib import Path

import pytest
import trimesh

import viewer
from tests.files.samples import QUARTERS, png

CARD = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl paint\nf 1/1 2/1 3/1\n"
with_links = pytest.mark.skipif(sys.platform == "win32", reason="a link there needs a privilege")


@pytest.fixture
def model(run):
    """a.obj in the working folder, with a texture of the given name."""

    def write(texture):
        Path("a.obj").write_text(CARD)
        Path("a.mtl").write_text(f"newmtl paint\nmap_Kd {texture}\n")
        Path("s.toml").write_text('[[models]]\npath = "a.obj"')
        Path("cube.toml").write_text('[[models]]\nshape = "cube"')
        Path(texture).parent.mkdir(parents=True, exist_ok=True)
        Path(texture).write_bytes(png(QUARTERS))

    return write


@pytest.fixture
def refuses(run, tmp_path):
    def check(command):
        before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
        status, _, errors = run(*command.split(), "--size", "64x64")
        assert status == 1 and "not written over" in errors and errors.count("\n") == 1
        assert all(path.read_bytes() == data for path, data in before.items())

    return check


@pytest.mark.parametrize(
    ("texture", "command"),
    [
        ("a.png", "render a.obj -o a.png"),
        ("maps/a.png", "render s.toml -o maps/../maps/a.png"),
        ("a.png", "render cube.toml --set models.0.path=a.obj -o a.png"),
        ("a.png", "sweep a.obj --across ambient=0,1 -o a.png"),
        ("a.png", "sweep cube.toml --across models.0.path=a.obj -o a.png"),
        ("a-001.png", "turntable a.obj --frames 2 -o a.png"),
        ("a.webp", "turntable a.obj --frames 2 -o a.webp"),
        ("out/a.obj/000.png", "batch a.obj -o out"),
    ],
)
def test_a_texture_is_kept(model, refuses, texture, command):
    model(texture)
    refuses(command)


@with_links
@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("target", ["s.toml", "a.obj", "a.mtl", "a.png", "own.glsl"])
@pytest.mark.parametrize("command", ["render s.toml -o link.png", "bake s.toml -o link.csv"])
def test_any_input_is_kept_through_a_link(model, refuses, link, target, command):
    model("a.png")
    Path("own.glsl").write_text("vec3 brdf(vec3 l, vec3 v) { return vec3(0.1); }")
    link(target, command.split()[-1])
    refuses(command + " --set reflection=own.glsl")


def test_a_mesh_is_kept_whatever_its_name(refuses):
    trimesh.creation.box().export("report.json", file_type="ply")
    refuses("batch report.json -o .")


def test_a_frame_refuses_too_and_an_earlier_picture_is_replaced(model):
    model("a.png")
    frame = viewer.render(viewer.Scene(models=[{"path": "a.obj"}]), (8, 8))
    with pytest.raises(viewer.InputError, match="not written over"):
        frame.save("a.png")
    Path("b.png").write_text("old")
    frame.save("b.png")
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")
