"""A scene that is probably not drawn as it was meant gets one warning. Any other fails a test here."""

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
