"""The laws that a BRDF must keep, measured on the shaders themselves."""

import re
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests import oracle
from tests.makers import floor_scene
from viewer.base import resources
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.brdfs.reading import brdf_of
from viewer.gpu import evaluate
from viewer.gpu.programs import glsl_names
from viewer.lab.probe import lobes
from viewer.picture.renderer import OneFrameRenderer
from viewer.scene.render_modes import CLASSIC_REFLECTIONS, REFLECTIONS

PHYSICAL = [name for name in REFLECTIONS if name not in CLASSIC_REFLECTIONS]
ANGLES = np.radians([0, 20, 40, 60, 75, 85, 89])
OWN = """
parameter vec3 diffuse;
parameter float light = 0.25;  // 0 to 1: named as the equation's own variable is
vec3 brdf(vec3 l, vec3 v) { return diffuse * light / PI; }
"""


def surface_of(**material):
    return SurfaceMaterial(material=viewer.Material(**material).completed())


@pytest.mark.parametrize("name", PHYSICAL)
def test_light_and_eye_can_change_places(gpu, name):
    a, b = oracle.unit(np.random.default_rng(0).uniform((-1, -1, 0.05), 1, (2, 500, 3)))
    surface = surface_of(diffuse=(0.2, 0.5, 0.7), shininess=12, metallic=0.4)
    forth, back = (
        sum(evaluate.evaluate_reflection(gpu, surface, brdf_of(name), i, o)) / i[:, 2:]
        for i, o in ((a, b), (b, a))
    )
    assert forth == pytest.approx(back, rel=1e-3) and forth.min() > 0


@pytest.mark.parametrize("name", [name for name in PHYSICAL if name != "oren-nayar"])
@pytest.mark.parametrize("shininess", [0, 1, 10, 1000, 10_000])
def test_no_more_light_leaves_than_arrives(gpu, name, shininess):
    width = {"alpha_x": (2 / (shininess + 2)) ** 0.5, "alpha_y": 0.3}
    for kd, metallic in ((0, 0), (0.5, 0.5), (1, 0), (1, 1)):
        surface = surface_of(
            diffuse=kd, specular=1 - kd, shininess=shininess, metallic=metallic, parameters=width
        )
        assert lobes.albedo(gpu, surface, name, ANGLES, steps=200).max() < 1.003


def test_oren_nayars_known_excess_is_small_and_only_at_grazing_angles(gpu):
    found = np.array(
        [
            lobes.albedo(gpu, surface_of(diffuse=1, parameters={"sigma": s}), "oren-nayar", ANGLES, 200)
            for s in range(0, 91, 3)
        ]
    )
    assert 1.005 < found.max() < 1.02
    assert found[:, np.radians(65) > ANGLES].max() < 1.003


@pytest.mark.parametrize("name", ["normalized-phong", "normalized-blinn"])
@pytest.mark.parametrize("shininess", [1, 30, 3000])
def test_a_normalised_lobe_returns_ks_of_light_from_straight_above(gpu, name, shininess):
    found = lobes.albedo(gpu, surface_of(diffuse=0, specular=0.7, shininess=shininess), name, ANGLES[:1], 200)
    assert found == pytest.approx(0.7, rel=3e-3)


def test_lamberts_albedo_is_kd_and_plain_phong_makes_energy(gpu):
    assert lobes.albedo(gpu, surface_of(diffuse=0.6), "lambert", ANGLES, 200) == pytest.approx(0.6, rel=3e-3)
    assert lobes.albedo(gpu, surface_of(diffuse=0.6, specular=0.4, shininess=10), "phong", ANGLES)[-1] > 1


def test_a_lobe_peaks_in_the_mirror_direction(gpu):
    light = lobes.direction(np.radians(40), 1.0)
    angles, values = lobes.polar_curve(gpu, surface_of(shininess=5000), "phong", light, has_diffuse=False)
    assert (np.degrees(angles[values.argmax()]), values.max()) == pytest.approx((40, 0.25), rel=1e-3)
    grid = lobes.lobe_surface(gpu, surface_of(), "phong", light, has_diffuse=False).reshape(-1, 3)
    assert grid[np.linalg.norm(grid, axis=1).argmax()] == pytest.approx(0.25 * light * (-1, -1, 1), abs=1e-4)


@pytest.mark.parametrize("roughness", [0.2, 0.6])
def test_ggx_head_on_is_f0_over_four_alpha_squared(centre_radiance, roughness):
    material = {"diffuse": 0.8, "metallic": 1, "roughness": roughness}
    scene = floor_scene(
        material, reflection="ggx", lights=[{"type": "directional", "direction": (0, -1, 0), "specular": 0}]
    )
    assert centre_radiance(scene) == pytest.approx(0.8 / (4 * roughness**4), rel=1e-3)


@pytest.mark.parametrize("settings", [{}, {"shading": "gouraud"}, {"trace": {"samples": 1}}], ids=str)
def test_a_users_file_works_everywhere_and_is_read_again_when_it_changes(centre_radiance, tmp_path, settings):
    (path := tmp_path / "a+b.glsl").write_text(OWN)
    lights = [{"type": "directional", "direction": (0, -1, 0)}]
    scene = floor_scene({"diffuse": 0.8}, reflection=path, lights=lights, **settings)
    assert centre_radiance(scene) == pytest.approx(0.2)
    assert centre_radiance(
        floor_scene({"parameters": {"light": 0.5}}, reflection=path, lights=lights, **settings)
    ) == pytest.approx(0.5)
    path.write_text(OWN.replace("0.25", "0.125"))
    assert centre_radiance(scene) == pytest.approx(0.1)


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("released_brdfs/*")), ids=lambda p: p.stem)
def test_a_users_copy_of_a_released_file_draws_as_the_built_in_model_does(radiance, path):
    scene = viewer.Scene(models=[{"shape": "torus", "material": {"metallic": 0.3, "shininess": 20}}])
    expected = radiance(scene.replace(reflection=path.stem))
    assert radiance(scene.replace(reflection=path)) == pytest.approx(expected, abs=1e-6)


QUARTER = "vec3 brdf(vec3 l, vec3 v) {{ return vec3({}) / PI; }}"


@pytest.mark.parametrize(
    ("declarations", "quarter"),
    [
        ("float fresnel(float c, float r) { return c * r; } // don't /* rename", "fresnel(.5, 5e-1)"),
        ("parameter float r = 0.25;\nparameter float x = 1;", "vec3(r).r * vec2(x, 0).x"),
        ("parameter float step = 0.25;\nparameter float flat = 1;", "step * step(0.0, flat)"),
        ("struct Surface { float r, value; };\nconst Surface s = Surface(.5, .5);", "s.r * s . value"),
        ("#define SHADOWS 0.5\n#if defined(SHADOWS)\n#define Terms(_a) (_a * _a)\n#endif", "Terms(SHADOWS)"),
        ("const float E = 2.7, PI = 3.14159265;\nvec3 unit(in vec3 a) { return a / 4.0; }", "unit(vec3(1))"),
        ("float unit(float a) { return a / 4.0; }", "unit(length(unit(vec3(3))))"),
        ("parameter float unit = 0.25;\n#define PI 3.14159265", "unit * cosine_lobe(versine(l, l), 2.0)"),
        ("float mix(float a) { return a; }\nvoid main() {}", "mix(0.25)"),
    ],
)
@pytest.mark.parametrize("settings", [{"shading": "gouraud"}, {"trace": {"samples": 1}}], ids=str)
def test_a_users_names_never_clash_with_ours(centre_radiance, tmp_path, declarations, quarter, settings):
    (path := tmp_path / "own.glsl").write_text(f"{declarations}\n{QUARTER.format(quarter)}")
    lights = [{"type": "directional", "direction": (0, -1, 0)}]
    assert centre_radiance(floor_scene(reflection=path, lights=lights, **settings)) == pytest.approx(0.25)


@pytest.mark.parametrize("settings", [{}, {"trace": {"samples": 1}}], ids=str)
def test_every_word_of_our_shaders_is_free_for_a_users_file(centre_radiance, tmp_path, settings):
    ours = "".join(path.read_text() for path in resources.SHADERS.glob("*/*"))
    words = set(re.findall(r"\b[A-Za-z]\w*", glsl_names.without_comments(ours))) - {"brdf", "PI", "parameter"}
    words = sorted(word for word in words if glsl_names.prefixed(word, ()) != word)
    assert {"view", "material", "Light", "lights"} <= set(words)
    (path := tmp_path / "own.glsl").write_text(f"float {', '.join(words)};\n{QUARTER.format(0.25)}")
    lights = [{"type": "directional", "direction": (0, -1, 0)}]
    assert centre_radiance(floor_scene(reflection=path, lights=lights, **settings)) == pytest.approx(0.25)


@pytest.mark.parametrize("fault", ["sqrt(-l.z)", "1.0 / max(-l.z, 0.0)"], ids=["NaN", "infinity"])
@pytest.mark.parametrize(
    "settings",
    [{}, {"shading": "gouraud"}, {"trace": {"samples": 2, "bounces": 0}}, {"material": {"opacity": 0.99999}}],
    ids=str,
)
def test_a_brdf_that_is_not_finite_is_a_warning_and_black_only_there(tmp_path, fault, settings):
    (path := tmp_path / "own.glsl").write_text(QUARTER.format(f"l.z > 0.95 ? {fault} : 0.25"))
    scene = floor_scene(reflection=path, lights=[{"type": "point", "position": (0, 1, 0)}], **settings)
    with OneFrameRenderer((33, 33), samples=1 if "trace" in settings else 4) as renderer:
        with pytest.warns(viewer.InputWarning, match="own.glsl: this BRDF gives NaN"):
            radiance = renderer.render(scene, layers="radiance").layers["radiance"]
        with pytest.warns(viewer.InputWarning, match="own.glsl: this BRDF gives NaN"):
            assert np.isfinite(renderer.probe(scene, 16, 16)["radiance"]).all()
        with pytest.warns(viewer.InputWarning, match="own.glsl: this BRDF gives NaN"):
            assert renderer.bake(scene).colors.min() == 0
    assert np.isfinite(radiance).all() and radiance[16, 16, 0] == 0
    assert "shading" in settings or radiance[16, 0, 0] == pytest.approx(0.25 / np.hypot(1, 1.765), rel=0.02)


def test_a_scene_file_keeps_its_brdf_beside_it(tmp_path):
    (tmp_path / "one").mkdir()
    (path := tmp_path / "one/own.glsl").write_text(OWN)
    scene = floor_scene(
        {"parameters": {"light": 0.5}}, reflection=path, compare={"views": ["ggx", f"gouraud+{path}"]}
    )
    viewer.save(scene, tmp_path / "one/a.toml")
    assert viewer.load(tmp_path / "one/a.toml") == scene
    moved = viewer.load((tmp_path / "one").rename(tmp_path / "two") / "a.toml")
    assert moved.compare.views[1] == f"gouraud+{moved.reflection}" == f"gouraud+{tmp_path / 'two/own.glsl'}"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (OWN.replace("/ PI", "/ TAU"), "own.glsl, line 4: "),
        (OWN.replace("= 0.25", ""), "own.glsl, line 3: a parameter"),
        ("#version 330\n" + OWN, "own.glsl, line 1: "),
        (OWN.replace("0.25", "2"), "light must be from 0 to 1, not 2"),
        (OWN.replace("/ PI", "/ view"), "`view' undeclared"),
        (OWN.replace("vec3 v)", "vec3 v, vec3 n)") + "\n\n", "own.glsl, line 4: "),
        (OWN.replace("}", ""), "own.glsl, line 4: "),
        ("float later();" + OWN.replace("PI", "later()"), "own.glsl: it does not compile"),
        ("", "needs a function"),
        (None, "cannot be read"),
    ],
)
def test_a_broken_brdf_gets_one_sentence(run, tmp_path, text, complaint):
    if text is not None:
        (tmp_path / "own.glsl").write_text(text)
    status, _, errors = run("render", "--set", "reflection=own.glsl", "--size", "8x8", "-o", "a.png")
    assert status == 1 and complaint in errors and errors.count("\n") == 1


def test_a_misspelt_parameter_is_a_warning(run):
    errors = run("render", "--set", "material.parameters.sigm=3", "--size", "8x8", "-o", "a.png")[2]
    assert "the nearest is 'sigma'" in errors


@pytest.mark.exhaustive
def test_a_copy_of_ggx_draws_gltfs_extensions_as_ggx_does(renderer, tmp_path):
    scene = viewer.load("example:25-gltf-materials.toml")
    copy = tmp_path / "mine.glsl"
    copy.write_bytes((resources.SHADERS / "brdf/ggx.glsl").read_bytes())
    # Both panes, rasterised and traced. A layer has none of the labels, which name the BRDF.
    copied = renderer.render(scene.replace(reflection=copy), layers=["radiance"])
    built_in = renderer.render(scene, layers=["radiance"])
    assert np.array_equal(copied.layers["radiance"], built_in.layers["radiance"])


@pytest.mark.parametrize("look", [None, "auto"])
def test_a_brdf_that_does_not_support_the_extensions_says_what_it_leaves_out(look):
    scene = viewer.load("example:25-gltf-materials.toml", look=look)
    with pytest.warns(viewer.InputWarning, match=r"ggx\.glsl leaves out its .*sheen.*#pragma supports"):
        viewer.render(scene.replace(reflection=Path(__file__).parent / "released_brdfs/ggx.glsl"), (8, 8), 1)


def test_an_unknown_capability_is_refused(renderer, tmp_path):
    (tmp_path / "a.glsl").write_text("#pragma supports magic\nvec3 brdf(vec3 l, vec3 v) { return l; }")
    with pytest.raises(viewer.InputError, match=r"a\.glsl: a BRDF can support gltf_extensions, not magic"):
        renderer.render(viewer.Scene(reflection=tmp_path / "a.glsl"))
