import json

import numpy as np
import pytest
import trimesh

import viewer
from tests import oracle
from tests.makers import ball, floor_scene, model_of, random_case, textured_ball

TERMS = ("ambient", "diffuse", "specular")
PIXELS = [(80, 60), (65, 41), (97, 72), (71, 83), (103, 50)]


def added_up(report):
    lights = sum(np.array(light[term]) for light in report["lights"] for term in TERMS)
    return lights + report["ambient"] + report["emission"]


@pytest.mark.parametrize("reflection", [None, "ggx"])
@pytest.mark.parametrize("shading", ["flat", "gouraud", "phong", "blinn"])
def test_the_sum_is_the_pixel_on_a_textured_surface_with_shadows(renderer, radiance, shading, reflection):
    settings = random_case(1, shading=shading, reflection=reflection)[0]
    settings["lights"][1]["shadows"] = True
    settings["lights"].insert(1, {"type": "point", "enabled": False})
    scene = viewer.Scene(
        models=[{"shape": "torus", "scale": 2, "translate": (0, 2, 0)}, textured_ball()], **settings
    )
    picture = radiance(scene)
    for x, y in PIXELS:
        report = renderer.probe(scene, x, y)
        assert report["model"] == 1 and len(report["lights"]) == 4
        assert report["radiance"] == pytest.approx(picture[y, x], abs=1e-3)
        assert added_up(report) == pytest.approx(picture[y, x], abs=1e-3)


@pytest.mark.parametrize("sides", ["both", "front", "abs"])
@pytest.mark.parametrize("shading", ["gouraud", "blinn"])
def test_the_radiance_is_the_pixel_inside_a_mesh_with_depth_cueing(renderer, radiance, shading, sides):
    lights = [{"type": "point", "position": (0, 0.3, 0)}, {"type": "directional"}]
    camera = {"position": (0, 0, 0.5), "target": (0, 0, 0)}
    scene = viewer.Scene(
        models=[textured_ball()],
        camera=camera,
        lights=lights,
        depth_cue={"far": 3},
        shading=shading,
        sides=sides,
    )
    picture = radiance(scene)
    for x, y in PIXELS:
        assert renderer.probe(scene, x, y)["radiance"] == pytest.approx(picture[y, x], abs=1e-3)


@pytest.mark.parametrize("show", [*TERMS, "normals"])
@pytest.mark.parametrize("kind", ["gouraud", "blinn", "points"])
def test_the_radiance_is_the_pixel_whatever_is_shown(renderer, radiance, kind, show):
    scene = viewer.Scene(models=[textured_ball()], **random_case(1)[0])
    if kind == "points":
        scene = viewer.load(trimesh.PointCloud([(-1, 0, 0), (0, 0, 0), (1, 0, 0)], colors=[(255, 0, 0)] * 3))
    scene = scene.replace(show=show, depth_cue={}, shading="gouraud" if kind == "gouraud" else "blinn")
    report = renderer.probe(scene, 80, 60)
    assert report["hit"] and report["radiance"] == pytest.approx(radiance(scene)[60, 80], abs=1e-3)


@pytest.mark.parametrize("size", [(20_000, 200), (200, 40_000)])
def test_a_picture_past_the_drivers_limit_can_be_probed(size):
    camera = {
        "position": (0, 0, 5),
        "target": (0, 0, 0),
        "projection": "orthographic",
        "height": size[1] / 100,
    }
    scene = viewer.Scene(models=[{"shape": "cube", "detail": 1}], camera=camera)
    report = viewer.probe(scene, size[0] // 2 + 30, size[1] // 2 + 10, size)
    assert report["position"] == pytest.approx((0.305, -0.105, 1), abs=1e-4)


def test_each_factor_is_the_equations(renderer):
    light = {"type": "spot", "position": (3, 4, 0), "direction": (0, -1, 0), "cutoff": 60, "exponent": 2}
    scene = floor_scene(
        {"specular": 0.5, "shininess": 3}, lights=[light | {"attenuation": (0, 0, 1)}], shading="phong"
    )
    report = renderer.probe(scene, 80, 60)
    assert report["position"] == pytest.approx((0, 0, 0), abs=1e-3)
    assert report["normal"] == pytest.approx((0, 1, 0), abs=1e-6)
    reach = 0.8**2 / 25
    expected = {"L": (0.6, 0.8, 0), "R": (-0.6, 0.8, 0), "n_dot_l": 0.8, "r_dot_v": 0.8, "n_dot_h": 0.9**0.5}
    expected |= {
        "attenuation": 1 / 25,
        "spot": 0.64,
        "diffuse": [reach * 0.8] * 3,
        "specular": [reach * 0.5 * 0.8**3] * 3,
    }
    for key, value in expected.items():
        assert report["lights"][0][key] == pytest.approx(value, abs=1e-4), key


def test_gouraud_shows_the_vertices_colours_and_weights(renderer):
    settings, material, _ = random_case(2, shading="gouraud")
    points, faces, normals = ball()
    report = renderer.probe(
        viewer.Scene(models=[model_of(points, faces, normals, material=material)], **settings), 85, 57
    )
    corners, weights, colors = (
        np.array([vertex[key] for vertex in report["vertices"]]) for key in ("position", "weight", "color")
    )
    assert corners == pytest.approx(points[faces[report["face"]]], abs=1e-6)
    assert weights @ corners == pytest.approx(report["position"], abs=1e-5)
    assert colors == pytest.approx(
        oracle.terms(settings, material, corners, corners).sum(axis=0) + material["emission"], abs=1e-4
    )


def test_a_point_cloud_and_each_side_of_a_split_can_be_probed(renderer, radiance):
    cloud = viewer.load(trimesh.PointCloud([(-1, 0, 0), (0, 0, 0), (1, 0, 0)], colors=[(255, 0, 0)] * 3))
    assert renderer.probe(cloud, 80, 60)["radiance"] == pytest.approx(radiance(cloud)[60, 80])
    split = viewer.Scene(models=[{"shape": "sphere"}], compare={"views": "flat,gouraud"})
    assert [renderer.probe(split, x, 60)["shading"] for x in (70, 90)] == ["flat", "gouraud"]


def test_the_command_prints_a_table_or_json_and_refuses_a_pixel_outside(run, tmp_path):
    trimesh.creation.icosphere(2).export(tmp_path / "a.ply")
    report = json.loads(run("probe", "a.ply", 50, 40, "--size", "100x80", "--json")[1])
    assert report == viewer.probe(viewer.load("a.ply"), 50, 40, size=(100, 80))
    lines = [line.split() for line in run("probe", "a.ply", 50, 40, "--size", "100x80")[1].splitlines()]
    assert ["I", *(f"{value:.4f}" for value in report["radiance"])] in lines
    assert json.loads(run("probe", "a.ply", 0, 0, "--json")[1])["hit"] is False
    status, _, errors = run("probe", "a.ply", 100, 0, "--size", "100x80")
    assert status == 1 and "a.ply: (100, 0) is not a pixel" in errors
