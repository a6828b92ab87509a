"""Parts can be listed, told apart in a picture, and hidden."""

import json

import numpy as np
import pytest
import trimesh

import viewer
from tests.assemblies import pump, write_pump
from tests.files.test_nodes import COLLADA, USD

FROM_ABOVE = viewer.Camera(position=(0, 0, 9), target=(0, 0, 0), projection="orthographic", height=2.42)
FORMATS = ["glb", "3mf", "obj", "stl"]


def hiding(scene, hidden):
    return scene.replace(models=[scene.models[0].replace(hidden=hidden)], camera=FROM_ABOVE)


@pytest.fixture
def seen(run, layers, tmp_path):
    """The names of the parts at x = -0.6, 0, 0.6 and 0.86, from above; and the depths."""

    def look(format, hidden):
        path = write_pump(tmp_path / f"pump.{format}")
        paths = json.loads(run("info", path, "--json")[1])["parts"]
        ids, depth = layers(hiding(viewer.load(path), hidden), "part_id", "depth")
        assert ids.dtype == np.int32 and ids[0, 0] == -1
        pixels = 60, [50, 80, 110, 123]
        return [paths[part].split("/")[-1] if part >= 0 else None for part in ids[pixels]], depth[pixels]

    return look


@pytest.mark.parametrize("format", FORMATS)
def test_each_pixel_names_its_part_and_a_hidden_one_shows_what_is_behind_it(seen, format):
    assert seen(format, [])[0] == ["bolt1", "lid", "bolt2", "lid"]
    names, depths = seen(format, ["lid", "bolt2"])
    assert names == ["bolt1", "shaft", None, "housing"]
    assert depths == pytest.approx([7.6, 8.2, 0, 8], abs=1e-4)


@pytest.mark.parametrize("hidden", [["top"], ["pump/top"], ["top/bolt*", "LID"], "top", [3]])
def test_parts_go_by_name_path_wildcard_or_number_with_what_hangs_from_them(layers, hidden):
    (ids,) = layers(hiding(viewer.load(pump()), hidden), "part_id")
    assert set(ids.ravel()) == {-1, 1, 2}  # of pump, housing, shaft, top, lid, bolt1 and bolt2


def test_hiding_a_part_is_as_if_the_file_lacked_it(radiance):
    without = pump()
    without.delete_geometry(["lid", "bolt1", "bolt2"])
    light = viewer.Light(type="directional", direction=(1, 1, -2), shadows=True)
    settings = {"floor": "z", "lights": [light], "camera": {"up": (0, 0, 1)}}
    hidden = hiding(viewer.load(pump()), ["top"]).replace(**settings)
    assert np.array_equal(radiance(hidden), radiance(viewer.load(without).replace(**settings)))
    assert hidden.bounds[1] == pytest.approx((1, 1, 1))


def test_only_the_model_that_says_so_loses_a_part_and_all_can_be_hidden(layers):
    (model,) = viewer.load(pump()).models
    scene = viewer.Scene(models=[model.replace(hidden="pump"), model.replace(hidden="top")], floor="z")
    assert set(next(iter(layers(scene, "model_id"))).ravel()) == {-1, 1, 2}  # the last is the floor
    assert (next(iter(layers(viewer.Scene(models=scene.models[:1]), "part_id"))) == -1).all()


def test_an_unknown_part_lists_those_that_there_are(renderer):
    with pytest.raises(viewer.InputError, match="no part 'cap'; it has 0 'pump', 1 'pump/housing'"):
        renderer.render(hiding(viewer.load(pump()), ["cap"]))


def test_parts_with_one_name_are_told_apart_by_number(tmp_path):
    (tmp_path / "a.dae").write_text(COLLADA.replace("right", "left").replace('"car"', '"c[1]"'))
    parts = viewer.load(tmp_path / "a.dae").models[0]._asset.parts
    assert parts.paths == ["c[1]", "c[1]/left", "c[1]/left"]
    assert [parts.key_of(part) for part in range(3)] == ["c[1]", 1, 2]
    assert parts.matching("left") == [1, 2]


def test_hidden_parts_are_saved(tmp_path):
    scene = hiding(viewer.load(write_pump(tmp_path / "pump.obj")), ["lid", 3])
    viewer.save(scene, tmp_path / "a.toml")
    assert viewer.load(tmp_path / "a.toml").models[0].hidden == ("lid", 3)


@pytest.mark.parametrize(
    ("name", "text", "unit"),
    [
        ("a.glb", None, 1),
        ("a.3mf", None, 0.001),
        ("a.stl", None, None),
        ("a.dae", COLLADA.replace("<COLLADA>", '<COLLADA><asset><unit meter="0.0254"/></asset>'), 0.0254),
        ("a.usda", USD.replace("1.0\n", "1.0\n(metersPerUnit = 0.1)\n"), 0.1),
    ],
)
def test_info_gives_the_unit_that_the_file_says(run, tmp_path, name, text, unit):
    if name.endswith("usda"):
        pytest.importorskip("pxr")
    if text:
        (tmp_path / name).write_text(text)
    else:
        trimesh.Scene(trimesh.creation.box()).export(tmp_path / name)
    assert json.loads(run("info", name, "--json")[1])["unit"] == unit
