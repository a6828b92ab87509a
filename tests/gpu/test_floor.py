"""The floor's height, and the floor that shows only shadows, whose alpha is 1 - E / E0."""

import numpy as np
import pytest

import viewer
from tests.makers import ABOVE

CAMERA = ABOVE | {"projection": "orthographic", "height": 4.84}  # 25 pixels to a unit
Z, X = (np.mgrid[:121, :161] - [[[60]], [[80]]]) / 25
BALL = {"shape": "sphere", "detail": 12, "scale": 0.5, "translate": (0, 1, 0), "material": {"diffuse": 0}}
SUN = {"type": "directional", "direction": (1, -1, 0), "shadows": True}
TRACED = {"trace": {"samples": 16, "bounces": 0}}
BOTH_WAYS = pytest.mark.parametrize("way", [{"refine": 4}, TRACED], ids=["rasterised", "traced"])


def over_a_shadow_floor(**settings):
    floor = {"floor": "y", "floor_mode": "shadow", "floor_height": 0}
    return viewer.Scene(**{"models": [BALL], "camera": CAMERA, "transparent": True} | floor | settings)


def alpha(renderer, scene):
    color = renderer.render(scene).color
    assert not color[np.hypot(X, Z) > 0.6][:, :3].any()  # the floor is black
    return color[..., 3] / 255


@BOTH_WAYS
def test_a_shadow_is_as_opaque_as_its_lights_share_of_the_irradiance(renderer, way):
    other = SUN | {"direction": (-1, -1, 0), "intensity": 3}
    drawn = alpha(renderer, over_a_shadow_floor(lights=[SUN, other], ambient=0, **way))
    assert drawn[60, [105, 55]] == pytest.approx([0.25, 0.75], abs=1 / 255)
    assert not drawn[np.abs(Z) > 0.6].any()


@BOTH_WAYS
@pytest.mark.parametrize("source", ["ambient", "environment"])
def test_under_an_even_sky_it_is_the_balls_form_factor(renderer, tmp_path, way, source):
    viewer.render(viewer.Scene(background=1), (8, 4)).save(white := tmp_path / "white.png")
    sky = {"ambient": 0.3} if source == "ambient" else {"ambient": 0, "environment": {"path": white}}
    drawn = alpha(renderer, over_a_shadow_floor(lights=[], ambient_occlusion=True, **sky, **way))
    ring = np.abs(np.hypot(X, Z) - 0.8) < 0.15
    assert drawn[ring].mean() == pytest.approx((0.25 * (1 + X**2 + Z**2) ** -1.5)[ring].mean(), rel=0.05)


def test_an_area_lights_shadow_is_the_same_traced(renderer):
    lamp = {"type": "area", "position": (-3, 4, 0), "direction": (1, -1, 0), "size": 1.5, "shadows": True}
    scene = over_a_shadow_floor(lights=[lamp], ambient=0)
    drawn, traced = (alpha(renderer, scene.replace(**way))[:, 96:] for way in ({}, TRACED))
    assert drawn.max() == 1 and traced.mean() == pytest.approx(drawn.mean(), rel=0.04)


def test_over_a_background_it_is_blended_and_it_has_no_edge_and_no_layers(layers):
    low_sun = SUN | {"direction": (1, -0.02, 0)}  # the shadow falls 100 of the ball's radii away
    camera = {"position": (40, 3, 0), "target": (50, 0, 0)}
    scene = over_a_shadow_floor(lights=[low_sun], ambient=0.02, background=0.8, transparent=False)
    radiance, depth = layers(scene.replace(camera=camera), "radiance", "depth")
    assert radiance[60, 80] == pytest.approx([0.4] * 3, abs=1e-3)
    assert radiance[0, 0] == pytest.approx([0.8] * 3) and not depth.any()


@BOTH_WAYS
def test_it_takes_no_light_from_the_models(radiance, way):
    scene = over_a_shadow_floor(models=[{"shape": "sphere"}], ambient=1, ambient_occlusion=True, **way)
    scene = scene.replace(camera={"position": (0, 0, 4), "target": (0, 0, 0)}, floor_height=-1)
    assert (radiance(scene) == radiance(scene.replace(floor=None)))[50:70, 70:90].all()


def test_a_solid_floor_stays_at_its_height_when_a_model_moves(layers):
    for lift in (1, 2):
        ball = BALL | {"translate": (0, lift, 0)}
        (position,) = layers(
            over_a_shadow_floor(models=[ball], floor_mode="solid", floor_height=-0.25), "position"
        )
        assert position[60, 100, 1] == pytest.approx(-0.25, abs=1e-5)
