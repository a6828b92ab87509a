"""Stored pictures of the examples. They detect change; the tests of the laws say what is right."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from viewer.base import resources

STORED = Path(__file__).parent / "screenshots"
VASE = viewer.load("example:vase.ply")


@pytest.mark.parametrize("example", resources.examples(), ids=lambda path: path.stem)
def test_an_example_looks_as_it_did(example, request):
    # The tracer's noise differs between drivers, and has tests of its own.
    scene, stored = viewer.load(example).replace(trace=None, compare=None), STORED / f"{example.stem}.png"
    frame = viewer.render(scene, size=(240, 135) if scene.sweep else (160, 90))
    if request.config.getoption("--renew-screenshots"):
        frame.save(stored)
    viewer.assert_matches(frame, stored)


@pytest.mark.parametrize(
    "change", [{"shading": "gouraud"}, {"shading": "phong"}, {"ambient": 0.053}, {"wireframe": True}], ids=str
)
def test_a_small_change_fails_and_leaves_its_picture_and_difference_beside_the_reference(tmp_path, change):
    viewer.render(VASE, (320, 240)).save(reference := tmp_path / "a.png")
    before, frame = reference.read_bytes(), viewer.render(VASE.replace(**change), (320, 240))
    with pytest.raises(AssertionError, match=r"a\.png: .*a\.diff\.png"):
        viewer.assert_matches(frame, reference)
    with Image.open(tmp_path / "a.new.png") as new, Image.open(tmp_path / "a.diff.png") as diff:
        assert np.array_equal(new, frame.color) and np.asarray(diff)[..., 0].max() > 96
    assert reference.read_bytes() == before
    viewer.assert_matches(frame, reference, tolerance=255)


def test_the_command_exits_with_3_until_there_is_a_reference_that_matches(run, tmp_path):
    words = "render", "example:top.obj", "--size", "64x48", "--reference", "a.png"
    status, _, errors = run(*words)
    assert status == 3 and "a.new.png" in errors and not (tmp_path / "a.png").exists()
    assert run(*words, "-o", "a.png")[0] == 1 and not (tmp_path / "a.png").exists()
    (tmp_path / "a.new.png").rename(tmp_path / "a.png")
    assert run(*words, "--tolerance", 0) == (0, "", "")
    assert run(*words, "--shading", "flat")[0] == run(*words, "--transparent")[0] == 3
    assert "is 64x48" in run(*words, "--size", "65x48")[2]
    (tmp_path / "a.png").write_text("no picture")
    assert run(*words)[0] == 1 and run(*words[:4])[0] == 2
