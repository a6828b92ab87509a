"""A user's shade(n, l, v), and colour parameters."""

import numpy as np
import pytest

import viewer
from tests import oracle
from tests.makers import ball, floor_scene, model_of, random_case

LIT = {"lights": [{"type": "directional", "direction": (0, -1, 0)}]}


def gooch(scene, material, points, normals):
    """In place of oracle.terms."""
    kd, v = material["diffuse"], oracle.unit(scene["camera"]["position"] - points)
    total = np.zeros_like(points) + scene["ambient"] * material["ambient"]
    for light in scene["lights"]:
        to_light, attenuation, spot = oracle.toward_light(light, points)
        cosine = oracle.dot(normals, to_light)
        warmth, peak = (1 + cosine) / 2, oracle.dot(2 * cosine * normals - to_light, v).clip(0)
        color = (1 - warmth) * (0.1 * kd + (0.1, 0.2, 0.7)) + warmth * (0.8 * kd + (0.5, 0.35, 0))
        color += material["specular"] * peak ** material["shininess"]
        lit = color * light.get("diffuse", light["color"]) + material["ambient"] * light["ambient"]
        total += attenuation * spot * light["intensity"] * lit
    return total[None]


@pytest.mark.parametrize("shading", ["gouraud", "phong"])
def test_gooch_follows_its_formula_on_the_unlit_side_too(radiance, monkeypatch, shading):
    (settings, material, _), (points, faces, normals) = random_case(4, shading=shading), ball()
    own = material | {"parameters": {"cool": [0.1, 0.2, 0.7], "beta": 0.8}}
    scene = viewer.Scene(**settings, models=[model_of(points, faces, normals, material=own)])
    drawn = radiance(scene.replace(reflection="example:gooch.glsl"))
    monkeypatch.setattr(oracle, "terms", gooch)
    expected, seen = oracle.picture(settings, material, points, normals, faces, (161, 121))
    assert np.abs(drawn - expected)[oracle.inner_pixels(seen)].max() < 1e-3


def test_its_vectors_are_in_world_space(radiance, tmp_path):
    (tmp_path / "a.glsl").write_text("vec3 shade(vec3 n, vec3 l, vec3 v) { return n + 2.0 * l + 4.0 * v; }")
    camera = {"position": (3, 4, 0), "target": (0, 0, 0)}
    lights = [{"type": "directional", "direction": (0, 0, -1)}]
    drawn = radiance(floor_scene(reflection=tmp_path / "a.glsl", camera=camera, lights=lights))
    assert drawn[60, 80] == pytest.approx((2.4, 4.2, 2), abs=1e-3)


def test_toon_has_as_many_bands_as_it_is_asked_for(radiance):
    material = {"diffuse": 1, "specular": 0, "parameters": {"bands": 4}}
    scene = viewer.Scene(models=[{"shape": "sphere", "material": material}], ambient=0, background=0, **LIT)
    assert np.unique(radiance(scene.replace(reflection="example:toon.glsl"))).tolist() == [
        0,
        0.25,
        0.5,
        0.75,
        1,
    ]


@pytest.mark.parametrize(("given", "color"), [("red", (1, 0, 0)), (0.5, (0.5,) * 3), (None, (0.25,) * 3)])
def test_a_brdf_may_have_a_colour_and_a_helper_named_shade(radiance, tmp_path, given, color):
    (tmp_path / "a.glsl").write_text(
        "parameter float a = 1;\nparameter float b = 1;\nparameter vec3 c = vec3(0.25);\n"
        "vec3 shade(float x) { return x * c; }\nvec3 brdf(vec3 l, vec3 v) { return shade(a * b) / PI; }"
    )
    scene = floor_scene({"parameters": given and {"c": given}}, reflection=tmp_path / "a.glsl", **LIT)
    viewer.save(scene, tmp_path / "a.toml")
    assert radiance(viewer.load(tmp_path / "a.toml"))[60, 80] == pytest.approx(color, abs=1e-5)


def test_what_has_no_meaning_is_refused_in_a_sentence(radiance):
    with pytest.raises(viewer.InputError, match=r"toon\.glsl: shade.. is not a BRDF"):
        radiance(floor_scene(reflection="example:toon.glsl", trace={}))
    with pytest.raises(viewer.InputError, match=r"toon\.glsl: bands is a number"):
        radiance(floor_scene({"parameters": {"bands": "red"}}, reflection="example:toon.glsl"))


@pytest.mark.parametrize("options", [[], ["--brdf"]], ids=str)
def test_the_command_writes_a_template_that_draws_and_replaces_no_file(
    run, centre_radiance, tmp_path, options
):
    assert run("shader", "mine.glsl", *options)[0] == 0
    assert centre_radiance(floor_scene({"diffuse": 0.5}, reflection="mine.glsl", **LIT)) == pytest.approx(0.5)
    (tmp_path / "mine.glsl").write_text("my work")
    assert run("shader", "mine.glsl")[0] == 1 and (tmp_path / "mine.glsl").read_text() == "my work"
