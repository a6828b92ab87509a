import numpy as np
import pytest
import trimesh

import viewer
from tests import oracle
from tests.makers import ABOVE, floor_scene, model_of

DARK = {"lights": [], "ambient": 0, "background": (0.1, 0.2, 0.3)}


def glowing(color, opacity):
    return {"emission": color, "opacity": opacity}


@pytest.mark.parametrize("order", [1, -1])
def test_nested_and_crossing_surfaces_are_blended_in_the_order_along_each_ray(radiance, order):
    random, camera = np.random.default_rng(0), {"position": (0.7, 0.4, 4), "target": (0, 0, 0)}
    corners = np.concatenate(
        [random.uniform(-1, 1, (12, 3, 3)), *(trimesh.creation.box([s] * 3).triangles for s in (0.7, 1.3))]
    )
    colors, opacities = (
        random.uniform(0, 1, (len(corners), 3)),
        np.append(1, random.uniform(0.1, 0.8, len(corners) - 1)),
    )
    models = [
        model_of(c, [(0, 1, 2)], material=glowing(*look))
        for c, *look in zip(corners, colors, opacities, strict=True)
    ]
    distances = np.array([oracle.cast(*oracle.pixel_rays(camera, (161, 121)), [c]).distance for c in corners])
    expected = np.tile(DARK["background"], (distances.shape[1], 1))
    for faces in np.argsort(-distances, axis=0):
        share = (opacities[faces] * np.isfinite(distances[faces, np.arange(len(faces))]))[:, None]
        expected = share * colors[faces] + (1 - share) * expected
    found = radiance(viewer.Scene(models=models[::order], camera=camera, **DARK)).reshape(-1, 3)
    assert (np.abs(found - expected).max(axis=1) > 1e-4).mean() < 0.003  # a centre may lie on an edge


def sheets(count, opacity):
    models = [
        {"shape": "plane", "detail": 1, "translate": (0, -y / 100, 0), "material": glowing(1, opacity)}
        for y in range(count)
    ]
    return viewer.Scene(models=models, camera=ABOVE, **DARK | {"background": 0})


def test_past_the_limit_of_layers_none_is_lost_and_there_is_a_warning():
    def centre(count):
        return viewer.render(sheets(count, 0.02), (9, 9), 1, layers="radiance").layers["radiance"][4, 4, 0]

    assert centre(64) == pytest.approx(1 - 0.98**64)
    with pytest.warns(viewer.InputWarning, match="More than 64"):
        assert centre(70) == pytest.approx(1 - 0.98**70)


def test_edges_of_transparent_surfaces_are_anti_aliased():
    scene = sheets(1, 0.5)
    frame = viewer.render(
        scene.replace(models=[scene.models[0].replace(rotate=(0, 30, 0))]), (64, 64), layers="radiance"
    )
    assert np.unique(frame.layers["radiance"].round(4)).tolist() == [0, 0.125, 0.25, 0.375, 0.5]


@pytest.mark.parametrize("settings", [{}, {"trace": {"samples": 16}}], ids=str)
@pytest.mark.parametrize("opacity", [1, 0.5])
def test_a_transparent_background_leaves_no_fringe(opacity, settings):
    scene = viewer.Scene(
        models=[{"shape": "sphere", "material": glowing((1, 0, 0), opacity) | {"diffuse": 0, "specular": 0}}],
        transparent=True,
        background="lime",
        **settings,
    )
    frame = viewer.render(scene, (48, 48), layers="radiance")
    alpha = frame.color[..., 3]
    assert alpha[0, 0] == 0 and len(np.unique(alpha)) > 3
    assert alpha[16:32, 16:32].mean() == pytest.approx(255 * (1 - (1 - opacity) ** 2), abs=5)
    assert (frame.color[alpha > 0, :3] == (255, 0, 0)).all()
    assert frame.layers["radiance"][0, 0].tolist() == [0, 1, 0]


@pytest.mark.parametrize("tint", [(1, 1, 1), (1, 0.5, 0.25)])
def test_the_material_glass_is_clear_under_ggx_and_opaque_under_blinn(radiance, tint):
    """Head on, a sheet reflects ((n - 1) / (n + 1))^2 and passes the rest."""
    scene = floor_scene({"transmission": tint, "ior": 2}, lights=[], background=0.9, reflection="ggx")
    assert radiance(scene)[60, 80] == pytest.approx(0.9 * (1 - 1 / 9) * np.array(tint), abs=1e-4)
    assert not radiance(scene.replace(reflection=None))[60, 80].any()


def test_a_glass_ball_on_an_exact_background_shows_the_environment_at_its_rim(radiance):
    """Only there does it bend a ray far. The environment is black."""
    camera = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic", "height": 2.42}
    scene = viewer.Scene(models=[{"shape": "sphere", "material": "glass"}], camera=camera, reflection="ggx")
    scene = scene.replace(
        lights=[], background=1, exact_background=True, exposure=-1, environment={"intensity": 0}
    )
    drawn, without = (radiance(each)[60, :, 0] for each in (scene, scene.replace(environment=None)))
    assert drawn[80] == pytest.approx(0.96**2, abs=1e-3)
    assert (drawn[31:36] < without[31:36] - 1 / 255).all()
