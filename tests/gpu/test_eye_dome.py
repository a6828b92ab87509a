"""Eye-dome lighting: a point keeps exp(-s) of its colour, where s is the mean upward slope round it."""

import numpy as np
import pytest

import viewer
from tests.makers import ABOVE

CAMERA = ABOVE | {"projection": "orthographic", "height": 4.84}  # 25 pixels to a unit
Z, X = (np.mgrid[-50:51, -50:51] / 25).reshape(2, -1)


def sheet(slope, **settings):
    """One point a pixel."""
    cloud = viewer.Model.from_arrays(np.column_stack([X, slope * X, Z]), material={"diffuse": 0.8})
    return viewer.Scene(**{"models": [cloud], "camera": CAMERA, "eye_dome_lighting": True} | settings)


@pytest.mark.parametrize("slope", [0, 1, 2])
def test_a_slope_is_darkened_by_its_steepness(radiance, slope):
    """Round a circle, the mean of max(cos, 0) is 1 / pi. Depths are known only to the pixel."""
    drawn = radiance(sheet(slope))[40:80, 60:100].mean()
    assert drawn == pytest.approx(0.8 * np.exp(-slope / np.pi), rel=0.08 * slope + 1e-4)


def test_it_is_off_by_default_and_the_probe_agrees_with_it(renderer, radiance):
    assert radiance(sheet(1, eye_dome_lighting=None))[60, 80] == pytest.approx([0.8] * 3)
    assert renderer.probe(sheet(1), 80, 60)["radiance"] == pytest.approx(radiance(sheet(1))[60, 80], rel=0.02)


@pytest.mark.parametrize("look", ["plain", "lesson", "studio", "paper"])
def test_every_look_but_plain_has_it(tmp_path, look):
    (tmp_path / "a.xyz").write_text("0 0 0\n1 1 1\n")
    assert viewer.load(tmp_path / "a.xyz", look=look).eye_dome_lighting == (look != "plain")
