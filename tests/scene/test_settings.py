import pytest

import viewer
from viewer.scene.edit import with_settings
from viewer.scene.material import NAMED_MATERIALS
from viewer.schema.settings import settings_of

SCENE = viewer.Scene(
    models=[{"shape": "cube"}, {"shape": "cone", "material": "gold"}], lights=[{"type": "spot"}]
)


@pytest.mark.parametrize(
    ("given", "linear"),
    [
        (0.5, (0.5,) * 3),
        ([1, 0.5, 0], (1, 0.5, 0)),
        ("#ff8000", (1, 0.21586, 0)),
        ("Teal", (0, 0.21586, 0.21586)),
    ],
)
def test_numbers_are_linear_and_names_are_srgb(given, linear):
    assert viewer.Material(diffuse=given).diffuse == pytest.approx(linear, abs=1e-5)


@pytest.mark.parametrize(("name", "is_metal"), [("gold", True), ("copper", True), ("plastic", False)])
def test_a_metal_shines_in_its_own_colour_and_a_plastic_in_the_lights(layers, name, is_metal):
    scene = viewer.Scene(models=[{"shape": "sphere", "material": name}], lights=[{"type": "point"}])
    if not is_metal:
        scene = with_settings(scene, [("material.diffuse", "red")])
    diffuse, specular = (layer.sum(axis=(0, 1)) for layer in layers(scene, "diffuse", "specular"))
    assert specular / specular.sum() == pytest.approx(
        diffuse / diffuse.sum() if is_metal else 1 / 3, rel=1e-3
    )


def test_a_dotted_key_changes_one_value():
    changed = with_settings(
        SCENE, [("lights.0.cutoff", 20), ("models.1.translate.2", 5), ("depth_cue.far", 9)]
    )
    assert changed == SCENE.replace(
        lights=[{"type": "spot", "cutoff": 20}],
        models=[SCENE.models[0], SCENE.models[1].replace(translate=(0, 0, 5))],
        depth_cue={"far": 9},
    )


def test_material_stands_for_every_model_and_keeps_their_other_keys():
    cube, cone = with_settings(SCENE, [("material.shininess", 7)]).models
    assert cube.material == viewer.Material(shininess=7)
    assert cone.material == NAMED_MATERIALS["gold"].replace(shininess=7)


def test_one_past_the_last_index_adds_an_entry():
    assert (
        with_settings(SCENE, [("lights.1.intensity", 2), ("lights.1.type", "point")]).lights[1].intensity == 2
    )


@pytest.mark.parametrize(
    ("prefix", "record"),
    [
        ("", SCENE),
        ("camera.", SCENE.camera),
        ("lights.0.", SCENE.lights[0]),
        ("models.0.", SCENE.models[0]),
        ("models.0.material.", viewer.Material()),
        ("depth_cue.", viewer.DepthCue()),
    ],
)
def test_every_key_is_reached_and_checked(prefix, record):
    for name in settings_of(type(record)):
        with pytest.raises(viewer.InputError, match=f"^{prefix}{name} must be"):
            with_settings(SCENE, [(prefix + name, float("nan"))])


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("color", "use material.diffuse"),
        ("Colour", "use material.diffuse"),
        ("pose", "use transform"),
        ("shininess", "use material.shininess"),
        ("scael", "the nearest is 'scale'"),
        ("label", "the keys are path, shape, "),
    ],
)
def test_an_unknown_key_gets_a_hint_by_meaning_and_never_a_far_fetched_one(key, hint):
    with pytest.raises(viewer.InputError, match=f"{key} is not a known key; {hint}"):
        viewer.Scene(models=[{"shape": "cube", key: 1}])
