"""Whole pictures of random scenes against the oracle."""

import numpy as np
import pytest

import viewer
from tests import oracle
from tests.makers import ball, model_of, random_case

SHADINGS = ("flat", "gouraud", "phong", "blinn")


@pytest.fixture
def worst_error(radiance):
    def compare(settings, material, placement, half=False):
        points, triangles, normals = ball()
        if half:  # a bowl, whose inside shows
            triangles = triangles[points[triangles].mean(axis=1)[:, 2] < 0]
        model = model_of(points, triangles, normals, material=material, **placement)
        drawn = radiance(viewer.Scene(**settings, models=[model]))
        moved = oracle.placed(points, normals, **placement)
        expected, faces = oracle.picture(settings, material, *moved, triangles, drawn.shape[1::-1])
        inner = oracle.inner_pixels(faces)
        assert (inner & (faces >= 0)).sum() > 1000
        return np.abs(drawn - expected)[inner].max()

    return compare


@pytest.mark.parametrize("lights", [1, 17, 1024])
@pytest.mark.parametrize("shading", SHADINGS)
@pytest.mark.parametrize("seed", [0, 1])
def test_radiance_follows_the_equation_with_few_and_many_lights(worst_error, seed, shading, lights):
    assert worst_error(*random_case(seed, lights, shading=shading)) < 1e-3


@pytest.mark.parametrize("kind", ["directional", "point", "spot"])
@pytest.mark.parametrize("shading", SHADINGS)
def test_radiance_follows_the_equation_for_each_type_of_light(worst_error, shading, kind):
    assert worst_error(*random_case(3, 2, kinds=[kind], shading=shading)) < 1e-3


@pytest.mark.parametrize("shading", SHADINGS)
@pytest.mark.parametrize(
    "settings",
    [
        {"reflection": "lambert"},
        {"reflection": "phong", "eye": "infinite"},
        {"reflection": "blinn", "projection": "orthographic"},
        {"depth_cue": {"near": 3, "far": 4, "color": (0.2, 0.3, 0.4)}},
        {"depth_cue": {"near": 3, "far": 4, "color": (1, 0, 0), "curve": "sigmoid", "far_scale": 0.3}},
    ],
    ids=lambda settings: "-".join(settings),
)
def test_radiance_follows_the_equation_under_each_switch(worst_error, shading, settings):
    assert worst_error(*random_case(5, shading=shading, **settings)) < 1e-3


@pytest.mark.parametrize("sides", ["both", "front", "abs"])
@pytest.mark.parametrize("shading", SHADINGS)
@pytest.mark.parametrize("seed", [6, 7])
def test_the_inside_of_a_bowl_follows_each_rule_for_sides(worst_error, seed, shading, sides):
    settings, material, placement = random_case(seed, shading=shading, sides=sides)
    assert worst_error(settings, material, placement | {"rotate": (20, 30, 0)}, half=True) < 1e-3
