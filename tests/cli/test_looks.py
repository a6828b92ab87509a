import numpy as np
import pytest
from PIL import Image

import viewer
from tests.files.samples import OBJ, card
from viewer.content.looks import look_of, with_look, without_look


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


@pytest.mark.parametrize("look", ["lesson", "studio"])
def test_a_look_keeps_the_users_lights_and_colours_and_can_be_taken_off(files, look):
    own, bare = viewer.load(files / "a.toml"), viewer.load(files / "a.obj")
    assert (with_look(own, look).lights, with_look(own, look).models) == (own.lights, own.models)
    assert with_look(bare, look) != bare == without_look(with_look(bare, look))


def test_an_unknown_look_lists_the_known_ones(files):
    with pytest.raises(viewer.InputError, match=r"look.*studio"):
        viewer.load(files / "a.obj", look="stdio")
