"""A scene that is probably not drawn as it was meant gets one warning. Any other fails a test here."""

import re

import numpy as np
import pytest

import viewer
from tests.files.samples import card

FEATURES = {
    "sheen": {"KHR_materials_sheen": {"sheenColorFactor": [0, 0, 1]}},
    "glass": {"KHR_materials_transmission": {"transmissionFactor": 1}},
    "clear coat": {"KHR_materials_clearcoat": {"clearcoatFactor": 1}},
    "thin film": {"KHR_materials_iridescence": {"iridescenceFactor": 1}},
    "anisotropy": {"KHR_materials_anisotropy": {"anisotropyStrength": 1}},
}
CUBE = viewer.Scene(models=[{"shape": "cube", "detail": 1}])


def written(folder, metallic=0, **material):
    gltf = card().with_material(pbrMetallicRoughness={"metallicFactor": metallic}, **material)
    (folder / "a.glb").write_bytes(gltf.glb())
    return folder / "a.glb"


@pytest.fixture
def draw():
    with viewer.Renderer((16, 16), 1) as renderer:
        yield renderer.render


@pytest.mark.parametrize("feature", FEATURES)
def test_what_the_default_leaves_out_is_named_once_unless_a_look_was_asked_for(draw, tmp_path, feature):
    path = written(tmp_path, extensions=FEATURES[feature])
    plain = draw(viewer.load(path, look="plain"))
    scene = viewer.load(path)
    with pytest.warns(viewer.InputWarning, match=f"a.glb: .* its {feature}; --look studio"):
        assert np.array_equal(draw(scene).color, plain.color)
    draw(scene.replace(ambient=1, floor="y"))


def test_ggx_leaves_nothing_out(draw, tmp_path):
    draw(viewer.load(written(tmp_path, extensions=FEATURES["sheen"])).replace(reflection="ggx"))


def test_only_the_command_hints_at_metal(draw, run, tmp_path):
    path = written(tmp_path, metallic=1)
    draw(viewer.load(path))
    words = "render", path, "-o", "a.png", "--size", "16x16"
    status, _, errors = run(*words)
    assert (status, errors.count("its metal; --look studio")) == (0, 1)
    assert run(*words, "--look", "plain") == run(*words, "--layer", "depth") == (0, "", "")


@pytest.mark.parametrize(
    "settings",
    [
        {"background": (255, 128, 0)},
        {"depth_cue": {"color": (255, 128, 0)}},
        {"lights": [{"type": "point", "color": (255, 128, 0)}]},
        {"models": [{"shape": "cube", "material": {"diffuse": (255, 128, 0)}}]},
        {"models": [{"shape": "cube", "overrides": [{"name": 0, "material": {"tint": (255, 128, 0)}}]}]},
    ],
)
def test_a_colour_that_runs_to_255_gets_its_hex_code(draw, settings):
    with pytest.warns(viewer.InputWarning, match='"#ff8000"'):
        draw(CUBE.replace(**settings))


def test_a_bright_lamp_and_a_strong_highlight_are_no_slips(draw):
    material = {"emission": (17, 12, 4), "specular": 5}
    draw(
        CUBE.replace(
            lights=[{"type": "point", "color": 150}], models=[{"shape": "cube", "material": material}]
        )
    )


@pytest.mark.parametrize("key", ["normal_lines", "wireframe"])
def test_an_overlay_that_a_bare_cloud_cannot_have_is_named(draw, key):
    with pytest.warns(viewer.InputWarning, match=key):
        draw(viewer.Scene(models=[viewer.Model.from_arrays(np.eye(3))], **{key: True}))


@pytest.mark.parametrize("declaration", ["uniform float x;", "uniform highp vec3 x, y;"])
def test_a_uniform_that_nothing_sets_gets_advice_and_no_word_of_nan(draw, tmp_path, declaration):
    shader = tmp_path / "a.glsl"
    shader.write_text(f"{declaration}\nvec3 shade(vec3 n, vec3 l, vec3 v) {{ return n / x; }}")
    with pytest.warns(viewer.InputWarning, match="a.glsl: nothing sets the uniform x.*parameter float x = "):
        draw(CUBE.replace(reflection=shader))


def test_a_uniform_with_a_value_works(draw, tmp_path):
    shader = tmp_path / "a.glsl"
    shader.write_text("uniform float x = 1.0;\nvec3 shade(vec3 n, vec3 l, vec3 v) { return vec3(x); }")
    assert draw(CUBE.replace(reflection=shader)).color[8, 8].min() == 255


def test_a_files_burning_lights_get_an_exposure_that_mends_them(draw, tmp_path):
    gltf = card().with_material(pbrMetallicRoughness={"metallicFactor": 0})
    gltf["nodes"].append({"extensions": {"KHR_lights_punctual": {"light": 0}}})
    gltf["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": 2000}]}}
    (tmp_path / "a.glb").write_bytes(gltf.glb())
    scene = viewer.Scene(models=[{"path": tmp_path / "a.glb", "lights": True}])
    with pytest.warns(viewer.InputWarning, match="100% of the model too bright") as warned:
        draw(scene)
    draw(scene.replace(ambient=0))
    stops = int(re.search(r"exposure = (-\d+)", str(warned[0].message))[1])
    assert 180 < draw(scene.replace(exposure=stops)).color.max() < 255  # within a stop of white


def test_a_closed_room_that_hides_the_environment_is_named(draw):
    inside = {"position": (0, 0, 0.5), "target": (0, 0, 0)}
    scene = CUBE.replace(environment={}, ambient_occlusion=True, lights=[], camera=inside)
    draw(scene.replace(models=[{"shape": "cube", "scale": 0.2, "translate": (0, 0, z)} for z in (-1, 1)]))
    with pytest.warns(viewer.InputWarning, match="closed room.*ambient_occlusion = false"):
        assert not draw(scene).color[4:12, 4:12].any()
    assert draw(scene.replace(ambient_occlusion=False)).color.all()
