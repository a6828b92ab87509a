"""`refine`: the mean of passes that each look through another place in the pixel."""

import numpy as np
import pytest

import viewer
from tests.makers import ABOVE, textured_ball
from viewer.base.color import from_srgb
from viewer.geometry.lattice import lattice

CAMERA = ABOVE | {"projection": "orthographic", "height": 4.84}  # 25 pixels to a unit
BOTH_SIDES = 2 / 64  # 64 samples with one in each column of a pixel miss its coverage by 1/64 at most


def glowing_square(emission=1, shift=0.0, **settings):
    """Its right edge is `shift` pixels past the centre of column 105."""
    material = {"diffuse": 0, "specular": 0, "emission": emission}
    square = {"shape": "plane", "detail": 1, "translate": (shift / 25, 0, 0), "material": material}
    return viewer.Scene(**{"models": [square], "camera": CAMERA, "background": 0, "refine": 64} | settings)


@pytest.mark.parametrize(("size", "parts"), [(1, 64), (16, 6), (48, 16)])
def test_the_parts_of_a_lattice_have_one_point_in_each_row_and_column(size, parts):
    each = [lattice(size, part, parts).points for part in range(parts)]
    for points in (*each, np.concatenate(each)):
        cells = np.sort((points * len(points)).astype(int), axis=0)
        assert cells.T.tolist() == [list(range(len(points)))] * 2


@pytest.mark.parametrize("shift", [-0.4, -0.1, 0.3])
def test_radiance_is_averaged_before_the_tone_curve_and_the_picture_after_it(renderer, shift):
    frame = renderer.render(glowing_square(50, shift), layers=["radiance"])
    assert frame.layers["radiance"][60, 105, 0] / 50 == pytest.approx(0.5 + shift, abs=BOTH_SIDES)
    assert from_srgb(frame.color[60, 105, 0] / 255) == pytest.approx(0.5 + shift, abs=BOTH_SIDES)


def test_alpha_is_the_coverage(renderer):
    pixel = renderer.render(glowing_square(0.5, 0.25, transparent=True)).color[60, 105]
    assert pixel[3] / 255 == pytest.approx(0.75, abs=BOTH_SIDES)
    assert pixel[:3].tolist() == [188] * 3


def test_what_is_even_stays_as_it_was(renderer):
    scene = glowing_square(0.9, background=(0.2, 0.5, 0.9), tone_mapping="agx", exposure=1)
    refined, single = (renderer.render(scene.replace(refine=count)).color for count in (7, 1))
    assert (refined[::60, ::80] == single[::60, ::80]).all()


def test_the_other_layers_stay_at_the_centre_of_the_pixel(layers):
    scene = viewer.Scene(models=[{"shape": "knot", "detail": 8}])
    names = "depth", "normal", "face_id", "position"
    for refined, single in zip(layers(scene.replace(refine=8), *names), layers(scene, *names), strict=True):
        np.testing.assert_array_equal(refined, single)


def test_transparent_surfaces_are_refined_too(radiance):
    scene = glowing_square(shift=0.25)
    veil = scene.models[0].replace(material=scene.models[0].material.replace(opacity=0.5))
    assert radiance(scene.replace(models=[veil]))[60, 105, 0] == pytest.approx(0.375, abs=BOTH_SIDES)


def test_a_trace_ignores_it(radiance):
    scene = glowing_square(shift=0.25, trace={"samples": 1})
    assert (radiance(scene) == radiance(scene.replace(refine=1))).all()


def test_the_flag_sets_the_key(run):
    status, _, errors = run("render", "example:vase.ply", "-o", "a.png", "--refine", "5000")
    assert status == 1 and "refine" in errors and "4096" in errors.replace(",", "")


def test_a_refined_texture_is_nearer_to_a_supersampled_one():
    scene = viewer.Scene(models=[textured_ball()], show="diffuse")
    large = viewer.render(scene, (160, 160), 1, layers=["radiance"]).layers["radiance"]
    expected = large.reshape(20, 8, 20, 8, 3).mean(axis=(1, 3))[6:14, 6:14]
    errors = [
        np.abs(
            viewer.render(each, (20, 20), 1, layers=["radiance"]).layers["radiance"][6:14, 6:14] - expected
        ).mean()
        for each in (scene, scene.replace(refine=64))
    ]
    assert errors[1] < errors[0] / 2
