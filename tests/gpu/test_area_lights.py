"""Rectangular lights, against a sum over many small pieces of the rectangle."""

import numpy as np
import pytest

import viewer
from tests import oracle
from tests.makers import ABOVE, floor_scene

CAMERA = ABOVE | {"projection": "orthographic", "height": 4.84}  # 25 pixels to a unit
PIXELS = np.s_[::10, ::10]
_Z, _X = (np.mgrid[:121, :161] - [[[60]], [[80]]]) / 25
POINTS = np.dstack([_X, 0 * _X, _Z])[PIXELS]
OVERHEAD = {"type": "area", "position": (0.3, 1, 0.2), "direction": (0.2, -1, 0.4), "size": (1.2, 0.5)}
HALF_BURIED = {"type": "area", "position": (0.1, 0.2, -1), "direction": (0.3, 0, 1), "size": (0.8, 1.5)}


def pieces(light, steps=150):
    """From each point to each piece: the unit vector, and the piece's solid angle if its front is seen."""
    right, up, forward = oracle.camera_axes({"position": (0, 0, 0), "target": light["direction"]})
    u, v = ((np.mgrid[:steps, :steps] + 0.5) / steps - 0.5).reshape(2, -1, 1)
    width, height = light["size"]
    offsets = light["position"] + u * width * right + v * height * up - POINTS[..., None, :]
    toward = oracle.unit(offsets)
    return toward, np.maximum(-toward @ forward, 0) * width * height / steps**2 / (offsets**2).sum(axis=-1)


def irradiance_over_pi(light, is_seen=lambda toward: 1):
    toward, solid_angles = pieces(light)
    return (np.maximum(toward[..., 1], 0) * solid_angles * is_seen(toward)).sum(axis=-1) / np.pi


@pytest.mark.parametrize("light", [OVERHEAD, HALF_BURIED], ids=["overhead", "half buried"])
@pytest.mark.parametrize("reflection", ["blinn", "normalized-phong"])
def test_the_diffuse_term_is_exact(radiance, light, reflection):
    scene = floor_scene({"diffuse": 0.8}, camera=CAMERA, reflection=reflection)
    drawn = radiance(scene.replace(lights=[light | {"intensity": 3, "attenuation": (0, 0, 1)}]))[PIXELS]
    assert drawn[..., 0] == pytest.approx(0.8 * 3 * irradiance_over_pi(light), rel=0.005, abs=2e-4)


def test_the_tracer_agrees(radiance):
    scene = floor_scene(camera=CAMERA, lights=[OVERHEAD], trace={"samples": 32, "bounces": 0})
    traced, expected = radiance(scene)[PIXELS][..., 0], irradiance_over_pi(OVERHEAD)
    assert traced.mean() == pytest.approx(expected.mean(), rel=0.02)
    assert np.abs(traced - expected).mean() < 0.1 * expected.mean()


def metal_floor(roughness, light):
    metal = {"diffuse": 0.9, "metallic": 1, "roughness": roughness}
    camera = {"position": (0, 1.5, 1.5), "target": (0, 0, 0), "fov": 50}
    return floor_scene(metal, reflection="ggx", lights=[light], background=0, camera=camera)


@pytest.mark.parametrize("refine", [1, 16])
def test_a_polished_metal_mirrors_a_large_lamp(radiance, refine):
    """It shows F times the lamp's radiance, less the GGX lobe's tail that misses the lamp."""
    roughness, half_side = 0.1, 1.5
    light = {"type": "area", "position": (0, 2, -2), "direction": (0, -1, 1), "size": 2 * half_side}
    fresnel = 0.9 + 0.1 * (1 - np.cos(np.pi / 4)) ** 5
    half_vector_angle = np.arctan(half_side / 2 / np.hypot(2, 2)) / 2
    tail = roughness**4 / np.tan(half_vector_angle) ** 2
    scene = metal_floor(roughness, light).replace(refine=refine)
    assert radiance(scene)[60, 80, 0] == pytest.approx(fresnel, rel=tail)


def test_a_refined_highlight_is_the_integral_over_the_rectangle(radiance):
    scene = floor_scene({"diffuse": 0, "specular": 1, "shininess": 30}, camera=CAMERA, lights=[OVERHEAD])
    toward, solid_angles = pieces(OVERHEAD)
    spec = oracle.unit(toward + np.array([0, 1, 0]))[..., 1] ** 30
    expected = (spec * solid_angles).sum(axis=-1) / np.pi
    drawn = radiance(scene.replace(refine=64))[PIXELS][..., 0]
    assert drawn == pytest.approx(expected, abs=256**-0.75 * expected.max())


@pytest.mark.parametrize("roughness", [0.3, 0.8])
def test_a_small_lamps_highlight_is_a_point_lights(radiance, roughness):
    """They differ by the square of the lamp's angular size over the lobe's width."""
    side, distance = 0.01, np.hypot(2, 2)
    light = {"type": "area", "position": (0, 2, -2), "direction": (0, -1, 1), "size": side}
    point = {"type": "point", "position": (0, 2, -2), "attenuation": (0, 0, 1), "intensity": side**2 / np.pi}
    drawn, expected = (radiance(metal_floor(roughness, each))[60, 80, 0] for each in (light, point))
    assert drawn == pytest.approx(expected, rel=(side / distance / roughness**2) ** 2)


@pytest.mark.parametrize(("roughness", "size"), [(0.2, (1.2, 0.5)), (0.5, (1.2, 0.5)), (0.8, (2.5, 2.5))])
def test_between_those_limits_the_highlight_keeps_the_manuals_promise(radiance, roughness, size):
    light = {"type": "area", "position": (0, 1, -1), "direction": (0, -1, 1), "size": size}
    scene = metal_floor(roughness, light)
    drawn, traced = (radiance(scene.replace(trace=t))[25:] for t in (None, {"samples": 16, "bounces": 0}))
    is_floor = traced.max(axis=2) < 1  # a trace shows the lamp itself too
    assert drawn[is_floor].mean() == pytest.approx(traced[is_floor].mean(), rel=0.2)
    assert np.corrcoef(drawn[is_floor].ravel(), traced[is_floor].ravel())[0, 1] > 0.9


@pytest.mark.parametrize(("refine", "points"), [(1, 64), (64, 256)])
@pytest.mark.parametrize("has_ceiling", [False, True], ids=["one map", "a cube map"])
def test_the_shadow_has_the_penumbra_of_the_rectangle(radiance, refine, points, has_ceiling):
    """A lattice of n points misjudges a corner's share by about 2 / n^0.75 at most."""
    light = {"type": "area", "position": (0, 3, 0), "direction": (0, -1, 1e-3), "size": (2, 1)}
    scene = floor_scene(camera=CAMERA | {"position": (0, 0.5, 0)}, lights=[light | {"shadows": True}])
    roof = viewer.Model(shape="plane", detail=1, scale=0.6, translate=(0, 1, 0))

    def is_seen(toward):
        crossing = POINTS[..., None, :] + toward / toward[..., 1:2]
        return np.abs(crossing[..., ::2]).max(axis=-1) > 0.6

    unshadowed = irradiance_over_pi(light)
    ceiling = [{"shape": "cube", "translate": (0, 5, 0)}] if has_ceiling else []
    scene = scene.replace(models=[*scene.models, roof, *ceiling], refine=refine)
    drawn = radiance(scene)[PIXELS][..., 0] / unshadowed
    expected = irradiance_over_pi(light, is_seen) / unshadowed
    assert ((expected > 0.2) & (expected < 0.8)).sum() > 10
    assert drawn == pytest.approx(expected, abs=2 / points**0.75)
