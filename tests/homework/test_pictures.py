"""Pictures of the handout's scene, as a student's own application would save them."""

import json
import re

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.homework.programs import SOLUTION, handout_picture, written
from viewer.files.loading import load_scenes
from viewer.homework.check_picture import check_picture, read_picture
from viewer.homework.diagnosis.findings import CONVENTIONS, MISTAKES
from viewer.homework.handout import handout_scene

QUICK = "view-not-unit", "ambient-per-light"


@pytest.fixture
def judge(worker, tmp_path):
    def verdict_on(pixels, scene=None, name="a.png"):
        Image.fromarray(pixels).save(tmp_path / name)
        loaded = load_scenes([scene or handout_scene()], [])[0]
        return check_picture(read_picture(tmp_path / name), loaded, worker)

    return verdict_on


@pytest.fixture
def drawn(worker, tmp_path):
    return lambda *ids: handout_picture(worker, written(tmp_path, SOLUTION, *ids))


@pytest.mark.parametrize(
    "id",
    [
        pytest.param(id, marks=() if id in QUICK else pytest.mark.exhaustive)
        for id in SOLUTION
        if id in MISTAKES | CONVENTIONS
    ],
)
def test_the_handouts_scene_exposes_each_mistake(judge, drawn, id):
    verdict = judge(drawn(id))
    assert (verdict.mistakes, verdict.doubt) == ([id] if id in MISTAKES else [], "")
    assert id in MISTAKES or id in verdict.conventions


@pytest.mark.parametrize(
    ("changed", "mistakes"),
    [
        (lambda pixels: pixels[::-1], ["picture-flipped"]),
        (lambda pixels: pixels[:, ::-1], ["picture-flipped"]),
        (lambda pixels: np.asarray(Image.fromarray(pixels).resize((400, 400))), ["other-size"]),
        (lambda pixels: np.roll(pixels, 15, axis=1), ["other-camera"]),
    ],
)
def test_a_picture_that_is_framed_otherwise_is_named_as_such(judge, drawn, changed, mistakes):
    assert judge(changed(drawn())).mistakes == mistakes


@pytest.mark.exhaustive
def test_a_mistake_is_found_in_a_flipped_picture_too(judge, drawn):
    assert judge(drawn("normal-matrix")[::-1]).mistakes == ["picture-flipped", "normal-matrix"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("shading", ["gouraud", "phong", "blinn", "flat"])
@pytest.mark.parametrize("path", ["example:top.obj", "example:vase.ply"])
def test_our_own_pictures_are_right(judge, path, shading):
    scene = viewer.load(path).replace(shading=shading)
    assert judge(viewer.render(scene, (480, 360)).color, scene).word == "right"


@pytest.mark.exhaustive
def test_a_mistake_that_only_dims_the_highlight_is_told_from_another_ks_by_the_scenes_number(
    judge, worker, tmp_path
):
    scene = handout_scene()
    point, *others = scene.lights
    far = point.replace(position=(30, 30, 60), attenuation=(1, 0, 0), intensity=0.7)
    scene = scene.replace(lights=[far, *(light.replace(intensity=0) for light in others)])
    for changes, mistakes in (
        (["half-vector-not-unit"], ["half-vector-not-unit"]),
        (["blinn", ("material.ks * spec", "0.1 * spec")], []),
    ):
        pixels = handout_picture(worker, written(tmp_path, SOLUTION, *changes), scene=scene)
        assert judge(pixels, scene.replace(lights=[far])).mistakes == mistakes


@pytest.mark.exhaustive
def test_a_jpeg_that_nothing_explains_is_told_to_be_a_png(judge, drawn):
    verdict = judge(drawn(), name="a.jpg")  # at Pillow's quality, 75
    assert verdict.word == "unexplained" and verdict.summary.endswith("so try a PNG.")


def test_a_scene_beyond_the_plain_equation_is_refused(judge, drawn):
    with pytest.raises(viewer.InputError, match="it has light from all round"):
        judge(drawn(), handout_scene().replace(environment={"name": "sky"}))


def test_the_handout_passes_its_own_check_and_overwrites_nothing(run, tmp_path):
    assert run("homework", "week 5")[0] == 0
    folder = tmp_path / "week 5"
    status, out, _ = run("check", folder / "expected.png", "--scene", folder / "scene.toml", "--json")
    assert (status, json.loads(out)["constants"]) == (0, {"shininess": pytest.approx(16, rel=0.02)})

    # Its matrices take a vertex of the first model to a pixel of that model.
    text = (folder / "assignment.md").read_text(encoding="utf-8")
    found = re.findall(r"\w+ =\n((?: +[-\d. ]+\n){4})", text)
    view, projection, model, _ = (np.array(rows.split(), float).reshape(4, 4) for rows in found)
    x, y, _, w = projection @ view @ model @ (0.15, 0.1, -0.1, 1)
    frame = viewer.render(viewer.load(folder / "scene.toml"), (800, 600), layers=["model_id"])
    rows, columns = np.nonzero(frame.layers["model_id"] == 0)
    assert (400 * (1 + x / w), 300 * (1 - y / w)) == pytest.approx((columns.mean(), rows.mean()), abs=8)

    (folder / "lighting.frag").write_text("mine")
    (folder / "assignment.md").unlink()
    status, _, err = run("homework", folder)
    assert status == 1 and "exists already" in err
    assert (folder / "lighting.frag").read_text() == "mine" and not (folder / "assignment.md").exists()
