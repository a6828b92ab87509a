"""Single pixels whose value follows from one law."""

import math

import numpy as np
import pytest

import viewer
from tests.makers import ball, floor_scene, model_of

SHADINGS = ("flat", "gouraud", "phong", "blinn")
SHINY = {"diffuse": 0, "specular": 1}


def sun(degrees, **settings):
    """A directional light at an angle from the floor's normal."""
    angle = math.radians(degrees)
    return {"type": "directional", "direction": (math.sin(angle), -math.cos(angle), 0)} | settings


def bulb(height, **settings):
    return {"type": "point", "position": (0, height, 0)} | settings


def test_doubling_the_distance_quarters_an_inverse_square_light(centre_radiance):
    near, far = (centre_radiance(floor_scene(lights=[bulb(d, attenuation=(0, 0, 1))])) for d in (2, 4))
    assert near == pytest.approx(0.25, rel=1e-4)
    assert far == pytest.approx(near / 4, rel=1e-4)


@pytest.mark.parametrize(("clamp", "expected"), [(False, 4), (True, 1)])
def test_radiance_is_unclamped_and_attenuation_is_clamped_only_on_request(centre_radiance, clamp, expected):
    light = bulb(0.5, attenuation=(0, 0, 1), clamp_attenuation=clamp)
    assert centre_radiance(floor_scene(lights=[light])) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("shading", SHADINGS)
def test_a_light_on_the_surface_gives_finite_numbers(radiance, shading):
    light = bulb(0, attenuation=(0, 0, 1), ambient=1)
    assert np.isfinite(radiance(floor_scene(SHINY, lights=[light], shading=shading))).all()


@pytest.mark.parametrize(("shading", "off_peak"), [("phong", 1), ("blinn", 0.5)])
@pytest.mark.parametrize(("shininess", "degrees"), [(1, 60), (100, 9), (10_000, 0.8)])
def test_a_highlight_is_a_power_of_its_cosine(centre_radiance, shading, off_peak, shininess, degrees):
    scene = floor_scene(SHINY | {"shininess": shininess}, lights=[sun(degrees)], shading=shading)
    assert centre_radiance(scene) == pytest.approx(
        math.cos(math.radians(degrees * off_peak)) ** shininess, abs=1e-4
    )


@pytest.mark.parametrize("shading", SHADINGS)
@pytest.mark.parametrize(("degrees", "expected"), [(89, 1), (91, 0)])
def test_exponent_zero_lights_all_of_the_lit_side_and_none_of_the_other(radiance, shading, degrees, expected):
    scene = floor_scene(SHINY | {"shininess": 0}, lights=[sun(degrees)], shading=shading)
    assert radiance(scene) == pytest.approx(np.full((121, 161, 3), expected), abs=1e-5)


@pytest.mark.parametrize(("cutoff", "expected"), [(29.9, 0), (30.1, 0.75), (90, 0.75)])
def test_a_spot_ends_at_its_cutoff(centre_radiance, cutoff, expected):
    light = bulb(2) | sun(30, type="spot", cutoff=cutoff, exponent=2)
    assert centre_radiance(floor_scene(lights=[light])) == pytest.approx(expected, abs=1e-4)


def test_the_last_light_counts_and_one_more_is_an_error(centre_radiance):
    lights = [sun(0, intensity=0)] * 1023 + [sun(60)]
    assert centre_radiance(floor_scene(lights=lights)) == pytest.approx(0.5, rel=1e-4)
    with pytest.raises(viewer.InputError, match=r"lights has 1,?025 entries, and the limit is 1,?024"):
        floor_scene(lights=[*lights, sun(0)])


def test_a_light_that_is_off_adds_nothing(centre_radiance):
    assert centre_radiance(floor_scene(ambient=0.25, lights=[sun(0, enabled=False)])) == pytest.approx(0.25)


def test_a_light_that_follows_the_camera_uses_its_axes(centre_radiance):
    light = {"type": "point", "position": (0, 3, -1), "follow_camera": True}  # 4 above the floor, 3 along it
    assert centre_radiance(floor_scene(lights=[light])) == pytest.approx(0.8, rel=1e-4)


@pytest.mark.parametrize(("linear", "encoded"), [(0.002, 7), (0.2, 124), (0.5, 188), (3, 255)])
def test_the_picture_is_the_radiance_in_srgb(renderer, linear, encoded):
    assert (renderer.render(floor_scene({"emission": linear}, lights=[])).color == encoded).all()


def test_edges_are_smoothed_by_default_in_linear_light():
    models = [{"shape": "sphere", "material": {"emission": 1, "diffuse": 0}}]
    frame = viewer.render(viewer.Scene(models=models, lights=[], background=0), size=(48, 48))
    assert set(np.unique(frame.color)) == {0, 137, 188, 225, 255}  # quarters, in sRGB


@pytest.mark.parametrize("shading", SHADINGS)
def test_winding_and_inverted_normals_do_not_change_a_two_sided_picture(radiance, shading):
    points, triangles, normals = ball(2)
    mixed = np.where(np.arange(len(triangles))[:, None] % 3 == 0, triangles[:, ::-1], triangles)
    right, wrong = (
        radiance(viewer.Scene(models=[model_of(points, *mesh)], shading=shading))
        for mesh in ((triangles, normals), (mixed, -normals))
    )
    assert wrong == pytest.approx(right, abs=1e-4)


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e9, 0), (1, 1e7)])
def test_the_picture_does_not_depend_on_the_size_or_place_of_a_model(radiance, scale, offset):
    points, triangles, _ = ball(2)
    usual, extreme = (
        radiance(viewer.Scene(models=[model_of(moved, triangles)]))
        for moved in (points, points * scale + offset)
    )
    assert (np.abs(extreme - usual).max(axis=2) > 1e-3).sum() <= 2


def test_gouraud_loses_the_highlight_that_falls_between_vertices(centre_radiance):
    square = {"shape": "plane", "detail": 1, "scale": 4, "material": SHINY | {"shininess": 50}}
    scene = floor_scene(models=[square], lights=[bulb(5)])
    assert centre_radiance(scene.replace(shading="phong")) == pytest.approx(1, abs=1e-4)
    assert centre_radiance(scene.replace(shading="gouraud")) < 1e-6
