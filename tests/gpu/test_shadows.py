import numpy as np
import pytest
import trimesh

import viewer
from tests import oracle
from tests.makers import floor_scene, model_of
from viewer.gpu.passes import shadows

SIZE = 161, 121
LIGHTS = {
    "directional": {"type": "directional", "direction": (0.7, -1, -0.4)},
    "grazing": {"type": "directional", "direction": (1, -0.15, 0.2)},
    "spot": {"type": "spot", "position": (-2, 4, 1), "direction": (2, -4, -1), "cutoff": 40},
    "wide spot": {"type": "spot", "position": (0.2, 1.3, 1), "direction": (0, -1, -0.5), "cutoff": 85},
    "far point": {"type": "point", "position": (5, 6, 3)},
    "point among them": {"type": "point", "position": (0.1, 0.9, 0.2)},
}


def blocks_on_a_floor():
    floor = trimesh.Trimesh([(-9, 0, -9), (-9, 0, 9), (9, 0, 9), (9, 0, -9)], [(0, 1, 2), (0, 2, 3)])
    places = [(-1, 0.3, 0), (1.2, 0.3, 0.4), (0, 0.3, -1.2), (0.3, 0.3, 1.5), (0.9, 1.4, -0.5)]
    return [floor, *(trimesh.creation.box((0.5, 0.6, 0.5)).apply_translation(place) for place in places)]


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-6, 0), (1e4, 1e7)])
@pytest.mark.parametrize("name", LIGHTS)
def test_shadows_match_ray_casting_at_any_scale(radiance, name, scale, shift):
    meshes, light, camera = blocks_on_a_floor(), LIGHTS[name], {"position": (2, 5, 5), "target": (0, 0, 0)}
    corners = np.concatenate([mesh.triangles for mesh in meshes])
    origins, directions = oracle.pixel_rays(camera, SIZE)
    seen = oracle.cast(origins, directions, corners)
    points = origins + directions * (np.minimum(seen.distance, 99) - 1e-6)[:, None]
    toward = oracle.toward_light(light, points)[0]
    reach = np.linalg.norm(light["position"] - points, axis=1) if "position" in light else 1e9
    is_dark = (oracle.cast(points, toward, corners).distance < reach).reshape(SIZE[::-1])

    def moved(table):
        return table | {
            key: np.multiply(table[key], scale) + shift for key in ("position", "target") if key in table
        }

    models = [
        model_of(m.vertices * scale + shift, m.faces, material={"diffuse": 1, "specular": 0}) for m in meshes
    ]
    plain, shadowed = (
        radiance(
            viewer.Scene(
                models=models,
                camera=moved(camera),
                lights=[moved(light) | {"shadows": on}],
                ambient=0,
                background=0,
            )
        )[..., 0]
        for on in (False, True)
    )
    # Where light grazes the floor, the filter spreads an edge over two pixels each way.
    inner = oracle.inner_pixels(is_dark + 2 * seen.face.reshape(is_dark.shape))
    inner &= oracle.inner_pixels(inner)
    assert (is_dark & inner & (plain > 0.01)).sum() > 50
    assert (np.abs(shadowed - plain * ~is_dark)[inner] > 0.02 * plain[inner] + 1e-3).sum() <= 2


FAR_LIGHTS = {
    "directional": {"type": "directional", "direction": (0.7, -1, -0.4)},
    "point": {"type": "point", "position": (-42, 60, 24)},
    "spot": {"type": "spot", "position": (-42, 60, 24), "direction": (42, -60, -24), "cutoff": 50},
}


@pytest.mark.parametrize("half_size", [100, 300, 5000])
@pytest.mark.parametrize("name", FAR_LIGHTS)
@pytest.mark.parametrize(
    "camera",
    [
        {"position": (0.3, 1.2, 1)},
        {"position": (0.2, 0.4, 1.3)},
        {"position": (0.3, 1.2, 1), "projection": "orthographic", "height": 1.2},
    ],
    ids=["from above", "to the horizon", "orthographic"],
)
def test_a_small_ball_on_a_vast_slab_has_its_shadow(layers, camera, name, half_size):
    camera, light, centre = camera | {"target": (0, 0.1, 0)}, FAR_LIGHTS[name], np.array([0, 0.2, 0])
    slab = {"shape": "cube", "detail": 1, "scale": (half_size, 0.05, half_size), "translate": (0, -0.05, 0)}
    scene = viewer.Scene(models=[slab, {"shape": "sphere", "scale": 0.2, "translate": centre}], camera=camera)
    plain, ids = layers(scene.replace(lights=[light]), "diffuse", "model_id")
    (shadowed,) = layers(scene.replace(lights=[light | {"shadows": True}]), "diffuse")
    origins, directions = oracle.pixel_rays(camera, SIZE)
    points = origins - directions * (origins[:, 1] / np.minimum(directions[:, 1], -1e-9))[:, None]
    is_dark = np.linalg.norm(np.cross(centre - points, oracle.toward_light(light, points)[0]), axis=1) < 0.2
    is_dark = is_dark.reshape(ids.shape)
    inner = (ids == 0) & oracle.inner_pixels(is_dark + 2 * ids)
    inner &= oracle.inner_pixels(inner)
    assert (is_dark & inner).sum() > 100
    assert (np.abs(shadowed - plain * ~is_dark[..., None])[inner].max(axis=1) > 0.03).sum() <= 2


@pytest.mark.parametrize("name", ["directional", "far point", "spot"])
def test_a_ball_has_no_acne(radiance, name):
    plain, shadowed = (
        radiance(viewer.Scene(models=[{"shape": "sphere"}], lights=[LIGHTS[name] | {"shadows": on}]))
        for on in (False, True)
    )
    assert np.abs(plain - shadowed).max() < 0.01


@pytest.mark.parametrize("name", ["directional", "spot", "wide spot"])
def test_a_shadow_starts_at_the_foot_of_what_casts_it(centre_radiance, name):
    wall = {"shape": "plane", "scale": 0.5, "rotate": (90, 0, 0), "translate": (0, 0.5, 0)}
    just_behind = {"position": (0, 1, -1), "target": (0, 0, -0.005)}
    plain, shadowed = (
        floor_scene(lights=[LIGHTS[name] | {"shadows": on}], camera=just_behind) for on in (False, True)
    )
    assert centre_radiance(plain) > 0.5
    assert centre_radiance(shadowed.replace(models=[*shadowed.models, wall])) < 0.01


def under_a_card(opacity=1, lights=1):
    card = {"shape": "plane", "translate": (3, 3, 0), "material": {"opacity": opacity}}
    light = {"type": "directional", "direction": (-1, -1, 0), "shadows": True, "intensity": 2**0.5 / lights}
    scene = floor_scene(lights=[light] * lights)
    return scene.replace(models=[*scene.models, card])


def test_the_edge_is_filtered_and_a_clear_card_lets_its_share_through(radiance, centre_radiance):
    floor, card = (scene := under_a_card()).models
    close = {"position": (0, 0.02, 1.064), "target": (0, 0, 1.064)}  # on an edge that is aslant in the map
    scene = scene.replace(models=[floor, card.replace(rotate=(0, 20, 0))], camera=close)
    assert len(np.unique(radiance(scene).round(2))) > 10
    assert centre_radiance(under_a_card(opacity=1 / 3)) == pytest.approx(2 / 3, abs=0.01)


def test_eight_lights_cast_and_nine_are_an_error(radiance):
    picture = radiance(under_a_card(lights=8))
    assert (picture[60, 80, 0], picture[5, 5, 0]) == pytest.approx((0, 1), abs=1e-5)
    with pytest.raises(viewer.InputError, match="9 that cast shadows, and the limit is 8"):
        under_a_card(lights=9)


def test_a_map_is_drawn_again_only_for_its_light_or_the_geometry(renderer, calls, monkeypatch):
    scene = under_a_card(lights=2)
    renderer.render(scene)
    monkeypatch.setattr(shadows, "may_need_cascades", lambda *_: False)  # they follow the camera
    drawn, (floor, card), (first, second) = calls(shadows, "_draw_depths"), scene.models, scene.lights
    renderer.render(scene, viewer.Camera(position=(1, 2, 3)))
    renderer.render(
        scene.replace(
            lights=[first.replace(color="red"), second], models=[floor, card.replace(material="gold")]
        )
    )
    assert len(drawn) == 0
    renderer.render(scene.replace(lights=[first.replace(direction=(0, -1, 0)), second]))
    assert len(drawn) == 1
    renderer.render(scene.replace(models=[floor, card.replace(scale=2)]))
    assert len(drawn) == 3


@pytest.mark.parametrize("axis", "xyz")
def test_the_floor_lies_under_the_models_and_leaves_the_framing_alone(renderer, axis):
    up = np.eye(3)["xyz".index(axis)]
    scene = viewer.Scene(models=[{"shape": "cube"}], camera={"up": up})
    report = renderer.probe(scene.replace(floor=axis), 3, 118)
    assert (report["model"], up @ report["position"], up @ report["normal"]) == pytest.approx(
        (1, -1, 1), abs=0.01
    )
    assert renderer.render(scene.replace(floor=axis)).camera == renderer.render(scene).camera


@pytest.mark.parametrize("lights", [1, 400], ids=["forward", "deferred"])
def test_a_coarse_smooth_ball_does_not_shadow_itself_at_the_terminator(renderer, radiance, lights):
    """The ball that it stands for is convex. Without the remedy, whole facets there are black."""
    sun = {"type": "directional", "direction": (1, -0.6, -0.2)}
    dark = [sun | {"intensity": 0}] * (lights - 1)
    scene = viewer.Scene(
        models=[{"shape": "sphere", "detail": 3}], lights=[sun, *dark], ambient=0, background=0
    )
    shadowed = scene.replace(lights=[sun | {"shadows": True}, *dark])
    lit = radiance(scene)[..., 0]
    assert radiance(shadowed)[..., 0] == pytest.approx(lit, abs=0.01)
    for row, column in np.argwhere((lit > 0.02) & (lit < 0.04))[:: 20 * lights]:
        assert renderer.probe(shadowed, int(column), int(row))["lights"][0]["visibility"] > 0.9


def test_a_floor_has_no_acne_at_the_side_of_a_wide_map(radiance):
    """Right below the light the floor faces it, but slopes across the map, which looks at the ball."""
    light = {"type": "spot", "position": (-1.5, 1.5, 1), "cutoff": 60}
    camera = {"position": (-1.5, 2, 2), "target": (-1.5, -1, 1), "fov": 20}
    scene = viewer.Scene(models=[{"shape": "sphere", "detail": 6}], floor="y", lights=[light], camera=camera)
    assert radiance(scene.replace(lights=[light | {"shadows": True}])) == pytest.approx(
        radiance(scene), abs=1e-4
    )
