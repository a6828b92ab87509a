"""The ambient field and ambient occlusion, on a floor that is seen from above."""

import numpy as np
import pytest

import viewer
from tests.makers import ABOVE, floor_scene
from viewer.base.color import to_srgb
from viewer.content.asset import Asset, Primitive, build_shape
from viewer.content.materials.surface_material import SurfaceMaterial

CAMERA = ABOVE | {"projection": "orthographic", "height": 4.84}  # 25 pixels to a unit
Z, X = (np.mgrid[:121, :161] - [[[60]], [[80]]]) / 25
POINTS = np.dstack([X, 0 * X, Z])


def field_scene(fit, positions, colors, **settings):
    samples = [{"position": p, "color": c} for p, c in zip(positions, colors, strict=True)]
    field = {"fit": fit, "samples": samples}
    return floor_scene({"ambient": 0.5}, camera=CAMERA, lights=[], ambient=9, ambient_field=field, **settings)


@pytest.mark.parametrize("count", [1, 2, 3, 32])
def test_a_linear_field_is_the_least_squares_plane_and_never_negative(radiance, count):
    random = np.random.default_rng(count)
    positions, colors = random.uniform(-1, 1, (count, 3)), random.uniform(0, 1, (count, 3))
    centroid, mean = positions.mean(axis=0), colors.mean(axis=0)
    plane = mean + (POINTS - centroid) @ np.linalg.pinv(positions - centroid, 1e-9) @ (colors - mean)
    assert radiance(field_scene("linear", positions, colors)) == pytest.approx(0.5 * plane.clip(0), abs=1e-4)


def test_a_smooth_field_is_weighted_by_inverse_square_distance_and_meets_each_sample(radiance):
    positions, colors = np.array([(0, 0, 0), (1, 0.5, -1), (-2, 1, 1)]), np.eye(3)
    weights = 1 / (((POINTS[..., None, :] - positions) ** 2).sum(axis=-1) + 1e-20)
    drawn = radiance(field_scene("smooth", positions, colors))
    assert drawn == pytest.approx(0.5 * weights / weights.sum(axis=-1, keepdims=True), abs=1e-4)
    assert drawn[60, 80] == pytest.approx((0.5, 0, 0), abs=1e-4)


def test_the_tracer_takes_the_samples_mean_for_its_sky(radiance):
    scene = field_scene("linear", [(0, 0, 0), (1, 0, 0)], [0.2, 0.6], trace={"samples": 1})
    assert radiance(scene.replace(reflection="lambert")) == pytest.approx(0.4, abs=1e-3)


def with_ball(**settings):
    scene = floor_scene(**{"camera": CAMERA, "ambient": 1, "ambient_occlusion": True} | settings)
    return scene.replace(models=[*scene.models, viewer.Model(shape="sphere", translate=(0, 1, 0))])


@pytest.mark.parametrize("floor_scale", [4, 100])
def test_a_ball_hides_the_fraction_one_over_d_cubed_of_the_floors_sky(radiance, floor_scale):
    scene = with_ball(lights=[])
    scene = scene.replace(models=[scene.models[0].replace(scale=floor_scale), scene.models[1]])
    drawn, beside = radiance(scene)[..., 0], np.hypot(X, Z) > 1.05
    error = np.abs(drawn - (1 - (1 + X**2 + Z**2) ** -1.5))[beside]
    assert error.mean() < 0.015 and error.max() < 0.06
    assert drawn[60, 80] == pytest.approx(0.55, abs=0.01)  # the ball's top has all of its ka


@pytest.mark.parametrize(("refine", "levels"), [(1, 9), (64, 3)])
def test_a_ring_round_the_ball_is_even(renderer, refine, levels):
    """With 128 hard shadows it swung by 9 levels or more."""
    drawn = renderer.render(with_ball(lights=[], refine=refine)).color[..., 0]
    error = drawn - 255 * to_srgb(1 - (1 + X**2 + Z**2) ** -1.5)
    for radius in (1.2, 1.6, 2.2):
        ring = error[np.abs(np.hypot(X, Z) - radius) < 0.02]
        assert np.ptp(ring) < levels and abs(ring.mean()) < 1


@pytest.mark.parametrize(("opacity", "turn", "hidden"), [(0.3, 0, 0.3), (1, 0, 1), (1, 180, 0)])
def test_a_roof_hides_by_its_opacity_and_if_single_sided_only_from_its_front(renderer, opacity, turn, hidden):
    (plane,) = build_shape("plane", 1).primitives
    sheet = Asset((Primitive(plane.mesh, SurfaceMaterial(is_single_sided=True)),))
    roof = viewer.Model(_asset=sheet, translate=(0, 1, 0), rotate=(turn, 0, 0), material={"opacity": opacity})
    scene = floor_scene(
        ambient=1, ambient_occlusion=True, refine=16, camera=ABOVE | {"position": (0, 0.5, 0)}
    )
    form_factor = 4 / np.pi * np.arctan(0.5**0.5) * 0.5**0.5  # of a square as wide as twice its height
    occlusion = renderer.probe(scene.replace(models=[*scene.models, roof]), 80, 60)["occlusion"]
    assert occlusion == pytest.approx(1 - hidden * form_factor, abs=0.03)


def test_occlusion_dims_ambient_light_alone_and_is_the_same_from_every_view(layers, renderer):
    scene = with_ball(lights=[{"type": "directional", "direction": (0, -1, 0)}])
    assert next(iter(layers(scene, "diffuse")))[60, 110] == pytest.approx([1] * 3)
    from_above = renderer.probe(scene, 110, 60)
    camera = {"position": (4, 1, 3), "target": from_above["position"]}
    assert renderer.probe(scene, 80, 60, camera)["occlusion"] == pytest.approx(
        from_above["occlusion"], abs=0.02
    )
