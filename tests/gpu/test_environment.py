"""Image-based lighting, against the integrals of docs/surroundings.md summed over every texel."""

import numpy as np
import OpenEXR
import pytest

import viewer
from tests import oracle
from tests.makers import ABOVE

FLAT_ON = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic", "height": 2.42}
MATTE = {"diffuse": (0.9, 0.6, 0.3), "specular": 0}
ROWS = 64
POLAR, AZIMUTH = np.meshgrid(
    np.pi * (np.arange(ROWS) + 0.5) / ROWS, np.pi * ((np.arange(2 * ROWS) + 0.5) / ROWS - 1), indexing="ij"
)
RAYS = np.dstack([np.sin(POLAR) * np.sin(AZIMUTH), np.cos(POLAR), -np.sin(POLAR) * np.cos(AZIMUTH)])
SOLID_ANGLES = np.sin(POLAR) * (np.pi / ROWS) ** 2
SKY = 0.55 + 0.45 * RAYS * (1, 1, -1) + 8 * (RAYS @ oracle.unit(np.array([1.0, 2, 2])) > 0.96)[..., None]

# The normal at every fifth pixel of a unit ball, which is 50 pixels in radius.
_Y, _X = np.mgrid[0:121:5, 0:161:5]
_ON_BALL = np.hypot(_X - 80, _Y - 60) < 45
PIXELS = _Y[_ON_BALL], _X[_ON_BALL]
_ACROSS = np.column_stack([PIXELS[1] - 80, 60 - PIXELS[0]]) / 50
NORMALS = np.column_stack([_ACROSS, np.sqrt(1 - (_ACROSS**2).sum(axis=1))])


@pytest.fixture
def ball_under(tmp_path):
    def scene(pixels, material=MATTE, environment=None, **settings):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.exr"
        OpenEXR.File({}, {"RGB": np.ascontiguousarray(pixels, np.float32)}).write(str(path))
        models = [{"shape": "sphere", "material": material}]
        plain = {"models": models, "lights": [], "ambient": 0, "camera": FLAT_ON}
        return viewer.Scene(**plain | settings, environment={"path": path} | (environment or {}))

    return scene


def mean_over_lobes(pixels, axes, exponent=1):
    """With the exponent 1, this is the irradiance over pi."""
    weights = np.maximum(axes @ RAYS.reshape(-1, 3).T, 0) ** exponent * SOLID_ANGLES.ravel()
    return weights @ pixels.reshape(-1, 3) / weights.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(
    "settings",
    [{"reflection": "lambert"}, {"shading": "gouraud"}, {"reflection": "normalized-phong"}],
    ids=lambda settings: "".join(settings.values()),
)
def test_a_matte_ball_gives_kd_times_the_irradiance_over_pi(ball_under, radiance, settings):
    expected = MATTE["diffuse"] * mean_over_lobes(SKY, NORMALS)
    assert radiance(ball_under(SKY, **settings))[PIXELS] == pytest.approx(expected, rel=0.01)


def test_a_sun_of_one_texel_keeps_its_place_and_its_flux(ball_under, radiance):
    pixels = np.full_like(SKY, 0.2)
    pixels[20, 110] = 2000
    expected = MATTE["diffuse"] * mean_over_lobes(pixels, NORMALS)
    assert radiance(ball_under(pixels))[PIXELS] == pytest.approx(expected, abs=0.01 * expected.max())


@pytest.mark.parametrize(
    ("environment", "to_its_axes"),
    [
        ({"rotate": 90}, [(0, 0, -1), (0, 1, 0), (1, 0, 0)]),
        ({"up": "z"}, [(1, 0, 0), (0, 0, 1), (0, -1, 0)]),
    ],
    ids=["rotate", "up"],
)
def test_it_is_turned_and_scaled(ball_under, radiance, environment, to_its_axes):
    expected = 2 * mean_over_lobes(SKY, NORMALS @ np.transpose(to_its_axes)) * MATTE["diffuse"]
    drawn = radiance(ball_under(SKY, environment=environment | {"intensity": 2}))
    assert drawn[PIXELS] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("shininess", [5, 30])
def test_phong_adds_ks_times_the_mean_over_its_lobe(ball_under, radiance, shininess):
    scene = ball_under(SKY, {"diffuse": 0, "specular": 0.5, "shininess": shininess}, shading="phong")
    expected = 0.5 * mean_over_lobes(SKY, 2 * NORMALS[:, 2:] * NORMALS - (0, 0, 1), shininess)
    error = np.abs(radiance(scene)[PIXELS] / expected - 1)
    assert error.mean() < 0.01 and error.max() < 0.1  # it is interpolated between two prefiltered exponents


@pytest.mark.parametrize("roughness", [0.3, 0.5, 0.9])
def test_a_rough_metal_ball_is_near_its_trace(ball_under, roughness):
    scene = ball_under(SKY, {"diffuse": 0.9, "metallic": 1, "roughness": roughness}, reflection="ggx")
    with viewer.Renderer((30, 30)) as small:
        drawn, traced = (
            small.render(scene.replace(trace=trace, transparent=True), layers="radiance").layers["radiance"]
            for trace in (None, {"samples": 256, "bounces": 0})
        )
    drawn, traced = (each[6:24, 6:24].reshape(6, 3, 6, 3, 3).mean(axis=(1, 3)) for each in (drawn, traced))
    assert np.abs(drawn / traced - 1).mean() < 0.05 and drawn == pytest.approx(traced, rel=0.2)


def white_metal_under(pixels, roughness):
    """GGX with F = 1, seen along z."""
    rays, a2 = RAYS.reshape(-1, 3), roughness**4
    n_l, n_v = np.maximum(NORMALS @ rays.T, 0), NORMALS[:, 2:]
    d = a2 / (np.pi * ((NORMALS @ oracle.unit(np.add(rays, (0, 0, 1))).T) ** 2 * (a2 - 1) + 1) ** 2)
    visibility = 0.5 / (n_l * np.sqrt(a2 + (1 - a2) * n_v**2) + n_v * np.sqrt(a2 + (1 - a2) * n_l**2))
    return d * visibility * n_l * SOLID_ANGLES.ravel() @ pixels.reshape(-1, 3)


@pytest.mark.parametrize("roughness", [0.3, 0.6, 1])
@pytest.mark.parametrize("places", [[(24, 120)], [(24, 120), (30, 20), (40, 100)]], ids=["one", "three"])
def test_small_suns_give_metal_the_highlights_of_the_integral(ball_under, radiance, places, roughness):
    pixels = np.full_like(SKY, 0.2) * (0.5, 0.8, 1)
    pixels[tuple(np.transpose(places))] = (2000, 1500, 800)
    metal = {"diffuse": 1, "metallic": 1, "roughness": roughness}
    scene = ball_under(np.roll(pixels, ROWS // 2, 1), metal, {"rotate": 90, "intensity": 2}, reflection="ggx")
    error = np.abs(radiance(scene)[PIXELS] / (2 * white_metal_under(pixels, roughness)) - 1)
    assert error.mean() < 0.02 and error.max() < 0.1


@pytest.mark.parametrize("trace", [None, {"samples": 16, "bounces": 0}], ids=["rasterised", "traced"])
def test_smooth_white_metal_vanishes_in_a_white_furnace(ball_under, radiance, trace):
    metal = {"diffuse": 1, "metallic": 1, "roughness": 0.1}
    drawn = radiance(ball_under(np.ones((1, 2, 3)), metal, reflection="ggx", trace=trace))
    assert drawn[PIXELS].mean() == pytest.approx(1, abs=0.01)


def test_the_tracer_finds_a_small_sun_in_few_samples(ball_under, radiance):
    """Unless it is sampled by importance, one path in 5,000 hits it."""
    pixels = np.zeros_like(SKY)
    pixels[20, 120] = 2000
    traced = radiance(ball_under(pixels, reflection="lambert", trace={"samples": 32, "bounces": 0}))[PIXELS]
    expected = MATTE["diffuse"] * mean_over_lobes(pixels, NORMALS)
    assert traced.mean() == pytest.approx(expected.mean(), rel=0.03)
    assert np.abs(traced - expected).mean() < 0.2 * expected.mean()


@pytest.mark.parametrize("trace", [None, {"samples": 1}], ids=["rasterised", "traced"])
@pytest.mark.parametrize("toward", [(0, 0, -1), (1, 0, 0), (-1, -1, 0.5)], ids=str)
def test_the_background_shows_it_only_when_asked(ball_under, radiance, trace, toward):
    camera = {"position": np.multiply(toward, 2), "target": np.multiply(toward, 3)}
    plain, sharp, blurred = (
        radiance(ball_under(SKY, environment=environment, camera=camera, background=0.25, trace=trace))[
            60, 80
        ]
        for environment in ({}, {"show": True}, {"show": True, "blur": 1})
    )
    direction = oracle.unit(np.array([toward], float))
    assert plain == pytest.approx([0.25] * 3)
    assert sharp == pytest.approx(0.55 + 0.45 * direction[0] * (1, 1, -1), abs=0.005)
    assert blurred == pytest.approx(mean_over_lobes(SKY, direction)[0], rel=0.01)


@pytest.mark.parametrize("name", ["studio", "sky", "overcast"])
def test_a_built_in_one_lights_from_above(radiance, name):
    models = [{"shape": "sphere", "material": {"diffuse": 1, "specular": 0}}]
    drawn = radiance(viewer.Scene(models=models, lights=[], camera=FLAT_ON, environment={"name": name}))
    assert 0.1 < drawn[105, 80].mean() < drawn[15, 80].mean() / 1.5 < 1.5


@pytest.mark.parametrize("settings", [{}, {"shading": "gouraud"}, {"reflection": "ggx"}], ids=str)
def test_the_probe_adds_up_to_the_pixel(ball_under, renderer, radiance, settings):
    scene = ball_under(SKY, "plastic", floor="y", ambient_occlusion=True, **settings).replace(ambient=0.1)
    report = renderer.probe(scene, 90, 85)
    assert report["sum"] == pytest.approx(radiance(scene)[85, 90], abs=1e-3)
    assert 0.3 < report["occlusion"] < 0.9 and min(report["environment"]) > 0.02


def reflected_by_metal(pixels, roughness, normals):
    """The integral of f L N.L over every texel, for a white GGX metal, whose Fresnel term is 1."""
    rays = RAYS.reshape(-1, 3)
    a2 = roughness**4
    n_dot_l = np.maximum(normals @ rays.T, 0)
    n_dot_v = normals[:, 2:]
    n_dot_h = normals @ oracle.unit(rays + np.array([0, 0, 1])).T
    density = a2 / (np.pi * (n_dot_h**2 * (a2 - 1) + 1) ** 2)
    masking = n_dot_l * np.sqrt(a2 + (1 - a2) * n_dot_v**2) + n_dot_v * np.sqrt(a2 + (1 - a2) * n_dot_l**2)
    return (0.5 * density / masking * n_dot_l * SOLID_ANGLES.ravel()) @ pixels.reshape(-1, 3)


@pytest.mark.parametrize("roughness", [0.3, 0.7])
def test_refinement_converges_to_the_integral(radiance, ball_under, roughness):
    """64 passes take well over 256 samples of it, and a lattice's error falls at least as 1 / n^0.75."""
    metal = {"diffuse": 1, "metallic": 1, "roughness": roughness}
    drawn = radiance(ball_under(SKY, metal, reflection="ggx", refine=64))[PIXELS]
    assert np.abs(drawn / reflected_by_metal(SKY, roughness, NORMALS) - 1).mean() < 256**-0.75


SUN = oracle.unit(np.array([1.0, 1, 0]))
SUNNY = 0.2 + 40 * (np.arccos(RAYS @ SUN) < 0.1)[..., None] * np.array([1, 0.9, 0.8])


def ball_over_a_floor(ball_under, **settings):
    """From above, with 25 pixels to a unit. The sun's shadow is centred two units to the ball's left."""
    floor = {"shape": "plane", "detail": 1, "scale": 20, "material": {"diffuse": 1, "specular": 0}}
    ball = {"shape": "sphere", "detail": 8, "scale": 0.5, "translate": (0, 2, 0)}
    camera = ABOVE | {"projection": "orthographic", "height": 4.84}
    scene = ball_under(SUNNY, environment={"up": "y"}, ambient_occlusion=True, refine=64, **settings)
    return scene.replace(models=[floor, ball], camera=camera)


@pytest.mark.parametrize("settings", [{}, {"reflection": "normalized-phong"}], ids=["blinn", "a BRDF"])
def test_a_refined_sun_casts_its_shadow(radiance, ball_under, settings):
    drawn = radiance(ball_over_a_floor(ball_under, **settings))
    for column in (30, 130):
        to_ball = np.array([0, 2, 0]) - ((column - 80) / 25, 0, 0)
        is_open = RAYS @ oracle.unit(to_ball) < np.sqrt(1 - 0.25 / (to_ball @ to_ball))
        expected = mean_over_lobes(SUNNY * is_open[..., None], np.array([[0, 1, 0]]))[0]
        assert drawn[60, column] == pytest.approx(expected, rel=0.03)
    assert drawn[60, 30, 0] < 0.5 * drawn[60, 130, 0]


def test_the_probe_explains_a_refined_pixel(renderer, radiance, ball_under):
    scene = ball_over_a_floor(ball_under).replace(refine=9)
    report = renderer.probe(scene, 30, 60)
    assert report["radiance"] == pytest.approx(radiance(scene)[60, 30], rel=0.01)
    assert report["environment"][0] < 0.5 * report["occlusion"] * report["open_environment"][0]


def test_the_edge_of_a_suns_shadow_shows_no_texels(radiance, ball_under):
    """A map's texel is 8 pixels wide here. Along a straight edge, its steps would go from lit to dark."""
    sun = np.zeros((512, 1024, 3))
    sun[2] = 1e4  # a ring one degree from the zenith
    floor = {"shape": "plane", "detail": 1, "scale": 50, "material": {"diffuse": 1, "specular": 0}}
    roof = {"shape": "plane", "detail": 1, "translate": (1, 0.05, 0)}
    camera = ABOVE | {"position": (0, 0.02, 0), "projection": "orthographic", "height": 0.16}
    scene = ball_under(sun, environment={"up": "y"}, ambient_occlusion=True, refine=64)
    drawn = radiance(scene.replace(models=[floor, roof], camera=camera))[..., 0]
    assert drawn[:, -1].max() < 0.01 * drawn[0, 0]
    assert np.ptp(drawn, axis=0).max() < 0.25 * drawn[0, 0]  # a quarter of the 16 steps
