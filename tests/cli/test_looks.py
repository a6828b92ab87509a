import numpy as np
import pytest
from PIL import Image

import viewer
from tests.files.samples import OBJ, card
from viewer.content.looks import look_of, with_look, without_look
from viewer.files.loading import loaded_models
from viewer.scene.render_modes import SHADINGS


@pytest.fixture
def files(tmp_path):
    (tmp_path / "a.obj").write_text(OBJ)
    (tmp_path / "a.glb").write_bytes(card().with_material(pbrMetallicRoughness={}).glb())
    (tmp_path / "a.toml").write_text('[[models]]\npath = "a.glb"\n[[lights]]\ntype = "point"')
    return tmp_path


@pytest.mark.parametrize(("name", "look"), [("a.obj", "lesson"), ("a.glb", "studio"), ("a.toml", "plain")])
def test_auto_chooses_by_the_file_and_plain_is_the_default(files, name, look):
    assert viewer.load(files / name, look="auto").replace(models=[]) == viewer.load(
        files / name, look=look
    ).replace(models=[])
    assert look_of(viewer.load(files / name, look="auto")) == look
    assert look_of(viewer.load(files / name)) == "plain"


def test_set_overrides_a_look_and_a_saved_scene_holds_its_keys(files, run):
    scene = viewer.load(files / "a.glb", look="studio").replace(tone_mapping="aces", ambient_occlusion=False)
    viewer.save(scene, files / "b.toml")
    assert "look" not in (files / "b.toml").read_text()
    changes = "--set", "tone_mapping=aces", "--set", "ambient_occlusion=false"
    assert run("render", "a.glb", "--look", "studio", *changes, "--size", "32x32", "-o", "a.png")[0] == 0
    with Image.open("a.png") as image:
        assert np.array_equal(image, viewer.render(viewer.load("b.toml"), (32, 32)).color)


@pytest.mark.parametrize("look", ["lesson", "studio", "paper"])
def test_a_look_keeps_the_users_lights_and_colours_and_can_be_taken_off(files, look):
    own, bare = viewer.load(files / "a.toml"), viewer.load(files / "a.obj")
    assert (with_look(own, look).lights, with_look(own, look).models) == (own.lights, own.models)
    assert with_look(bare, look) != bare == without_look(with_look(bare, look))


def test_an_unknown_look_lists_the_known_ones(files):
    with pytest.raises(viewer.InputError, match=r"look.*studio"):
        viewer.load(files / "a.obj", look="stdio")


@pytest.mark.parametrize(("up", "floor"), [(None, "y"), ("z", "z")])
def test_paper_is_white_refined_and_stands_on_a_shadow_floor(renderer, up, floor):
    scene = viewer.load("example:top.obj", up=up, look="paper")
    assert (look_of(scene), scene.floor, scene.floor_mode, scene.refine) == ("paper", floor, "shadow", 64)
    frame = renderer.render(scene.replace(refine=2), layers=["depth"])
    beside = frame.color[frame.layers["depth"] == 0]
    assert frame.color[0, 0].tolist() == [255] * 3 and np.percentile(beside, 2) < 235


def test_paper_leaves_a_grey_ball_grey(radiance):
    """Its lamps are cool and its walls warm, and together they tint no side by more than a tenth."""
    scene = viewer.load("example:top.obj", look="paper").replace(models=[{"shape": "sphere"}], refine=1)
    colors = radiance(scene.replace(ambient_occlusion=False))[30:90, 50:110]
    assert (colors.max(axis=2) / colors.min(axis=2)).max() < 1.1**2


@pytest.fixture
def lesson():
    def of(shape, **material):
        scene = viewer.Scene(models=[{"shape": shape, "detail": 6, "material": material}])
        return with_look(scene.replace(models=loaded_models(scene.models)), "lesson")

    return of


def test_the_lessons_numbers_are_at_most_1_and_a_wide_highlight_does_not_burn(lesson, layers):
    scene = lesson("sphere", shininess=5)
    assert all(light.specular is None and light.intensity <= 1 for light in scene.lights)
    radiance, depth = layers(scene, "radiance", "depth")
    assert radiance[depth > 0].min(axis=1).max() < 1


def test_the_lesson_tells_the_shadings_and_a_cubes_faces_apart(lesson, renderer):
    frames = [renderer.render(lesson("knot").replace(shading=name), layers=["depth"]) for name in SHADINGS]
    gouraud, phong, blinn = (frame.color[frame.layers["depth"] > 0].astype(int) for frame in frames[1:])
    for first, second in ((gouraud, phong), (phong, blinn)):
        assert (np.abs(first - second).max(axis=1) > 20).mean() > 0.03
    cube = renderer.render(lesson("cube"), layers=["normal"])
    reds = sorted(np.median(cube.color[cube.layers["normal"][..., axis] > 0.9, 0]) for axis in range(3))
    assert np.diff(reds).min() > 15
