"""What a user's tools see: types, help and repr."""

import inspect
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import viewer
from docs import make_stub
from tests.test_docs import blocks

RIGHT = """
import numpy as np
import viewer

model = viewer.Model.from_arrays(np.eye(3), [[0, 1, 2]], material="gold", scale=2, transform=np.eye(4))
light = viewer.Light(type="point", color="#ffeedd", position=[1, 2, 3])
scene = viewer.Scene(models=[model, {"shape": "cube"}], lights=[light])
scene = scene.replace(trace={"samples": 4}, ambient=0)
frame = viewer.render(scene, size=(64, 48), camera=viewer.Camera.from_pose(np.eye(4), fov=30), layers=["uv"])
height: float = scene.lights[0].position[1] + scene.bounds[1, 1] + frame.camera.to_pose()[1, 3]
viewer.assert_matches(frame, "a.png", tolerance=3)
"""
WRONG = [
    "viewer.rendr(scene)",
    "viewer.Light(type='point', colour='red')",
    "scene.replace(shadng='flat')",
    "viewer.Model.from_arrays(np.eye(3), materal='gold')",
    "viewer.Material(shininess='high')",
    "scene.shading = 'flat'",
    "scene.replace(shading='phnog')",
    "viewer.render(scene, layers=['normals'])",
]


def test_mypy_accepts_the_manual_and_catches_slips_with_the_wheel_installed(tmp_path):
    def run(*words, **options):
        return subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True, **options)

    assert (
        run("hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=Path(__file__).parents[1]).returncode
        == 0
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    assert (site / "viewer/py.typed").exists()
    (folder := tmp_path / "program").mkdir()
    (folder / "mine.py").write_text(RIGHT + "\n".join(WRONG))
    for number, code in enumerate(blocks("python")):
        (folder / f"manual_{number}.py").write_text(code, encoding="utf-8")
    options = "--check-untyped-defs", "--follow-imports=silent", "--disable-error-code=import-untyped"
    found = run("mypy", *options, ".", cwd=folder, env=os.environ | {"PYTHONPATH": str(site)}).stdout
    lines = range(RIGHT.count("\n") + 1, RIGHT.count("\n") + 1 + len(WRONG))
    assert set(re.findall(r"(?m)^(\S+): error", found)) == {f"mine.py:{line}" for line in lines}, found


def test_the_stub_is_what_make_stub_writes():
    assert make_stub.STUB.read_text(encoding="utf-8") == make_stub.stub()


@pytest.mark.parametrize(
    "name", [name for name in viewer.__all__ if not name.startswith(("Input", "OpenGL"))]
)
def test_help_names_every_argument(name):
    public = getattr(viewer, name)
    arguments = [each for each in inspect.signature(public).parameters if not each.startswith("_")]
    assert not [each for each in arguments if not re.search(f"`{each}`|\n{each}: ", public.__doc__)]


def test_a_scene_prints_as_what_was_given():
    models = [{"shape": "cube", "material": "gold"}, viewer.Model.from_arrays([(0, 0, 0)], scale=2)]
    assert repr(viewer.Scene(models=models, shading="flat", camera={"fov": 30})) == (
        "Scene(shading='flat', camera=Camera(fov=30), "
        "models=[Model(shape='cube', material='gold'), Model(<in memory>, scale=2)])"
    )
    assert len(repr(viewer.Scene(lights=[{"type": "point"}] * 1000))) < 150
