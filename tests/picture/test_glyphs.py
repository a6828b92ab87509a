"""Points as discs and balls, arrows, frustums, and one model's wireframe."""

import numpy as np
import pytest

import viewer
from tests import oracle

FRONT = {"position": (0, 0, 4), "target": (0, 0, 0)}
SIZE = 161, 121


def scene_of(*models, **settings):
    return viewer.Scene(models=models, camera=FRONT).replace(**settings)


def test_a_depth_map_as_points_shows_each_point_in_its_own_pixel(renderer, layers):
    frame = renderer.render(viewer.load("example:vase.ply"), layers=["depth"])
    rows, columns = np.nonzero(frame.layers["depth"])
    k, r, t = frame.camera.to_opencv(SIZE)
    in_view = np.linalg.solve(k, [columns, rows, np.ones(len(rows))]) * frame.layers["depth"][rows, columns]
    cloud = viewer.Model.from_arrays((in_view.T - t) @ r, material={"point_size": 1})
    ids, depth = layers(scene_of(cloud, camera=frame.camera), "face_id", "depth")
    assert np.mean(ids[rows, columns] == np.arange(len(rows))) >= 0.99
    assert np.median(np.abs(depth - frame.layers["depth"])[rows, columns]) < 1e-4


def test_a_disc_is_round_in_the_picture_and_in_its_ids(renderer):
    dots = viewer.Model.from_arrays([(0, 0, 0), (9, 9, -1)], values=[0, 1], material={"point_size": 30})
    frame = renderer.render(scene_of(dots, background=0), layers=["face_id", "value"])
    is_covered = frame.layers["face_id"] == 0
    assert is_covered.sum() == pytest.approx(np.pi * 15**2, rel=0.03)
    assert (
        np.array_equal(frame.color.any(axis=2), is_covered) and (frame.layers["value"][is_covered] == 0).all()
    )


def test_a_ball_is_round_in_the_world_and_lit_and_has_its_points_id(layers):
    points = [(9, 9, 9), (0, 0, 0)]
    balls = viewer.Model.from_arrays(
        points, material={"point_radius": 0.8}, scale=(3, -1, 0.5), rotate=(10, 20, 30)
    )
    ids, position, normal = layers(scene_of(balls), "face_id", "position", "normal")
    is_covered = ids == 1
    assert is_covered.sum() > 1000 and (ids[~is_covered] == -1).all()
    assert np.linalg.norm(position[is_covered], axis=1) == pytest.approx(0.8, rel=2e-3)
    assert oracle.dot(normal[is_covered], position[is_covered] / 0.8).min() > 0.99


def test_a_ball_casts_a_shadow(centre_radiance):
    wall = viewer.Model(shape="plane", rotate=(90, 0, 0), material={"diffuse": 1, "specular": 0})
    ball = viewer.Model.from_arrays([(1, 0, 1)], material={"point_radius": 0.3})
    sun = {"type": "directional", "direction": (-1, 0, -1), "shadows": True}
    assert centre_radiance(scene_of(wall, lights=[sun], ambient=0)) == pytest.approx(0.5**0.5, rel=1e-3)
    assert centre_radiance(scene_of(wall, ball, lights=[sun], ambient=0)) == 0


def test_a_wireframe_can_be_for_one_model_and_is_in_no_term(renderer):
    left, right = (viewer.Model(shape="cube", detail=2, scale=0.5, translate=(x, 0, 0)) for x in (-1, 1))
    plain, one, both = (
        renderer.render(scene, layers=["diffuse"])
        for scene in (
            scene_of(left, right),
            scene_of(left.replace(wireframe=True), right),
            scene_of(left, right, wireframe=True),
        )
    )
    assert not np.array_equal(plain.color, both.color)
    assert np.abs(one.color[:, :80].astype(int) - both.color[:, :80]).max() <= 1
    # Surfaces are pushed back under a wireframe, which can change who wins a pixel on an edge.
    edges, strays = ((np.abs(each.color.astype(int) - plain.color)[:, 80:] > 1).sum() for each in (both, one))
    assert strays < edges / 10
    assert np.array_equal(one.layers["diffuse"], plain.layers["diffuse"])


def test_an_arrow_runs_from_its_origin_to_its_tip_with_its_value(layers):
    arrows = viewer.Model.arrows([(-1, 0, 0), (0, 1, 0)], [(2, 0, 0), (0, 0, 0)], values=[3, 5], radius=0.05)
    value, position, normal = layers(scene_of(arrows, sides="front"), "value", "position", "normal")
    seen = position[value == 3]
    assert not (value == 5).any() and (normal[value == 3, 2] > -0.3).all()
    assert (seen[:, 0].min(), seen[:, 0].max()) == pytest.approx((-1, 1), abs=0.05)
    shaft, head = (np.abs(seen[is_part, 1]).max() for is_part in (seen[:, 0] < 0.5, seen[:, 0] > 0.5))
    assert shaft <= 0.05 < 0.09 < head
    with pytest.raises(viewer.InputError, match="vectors must be 1 x 3"):
        viewer.Model.arrows([(0, 0, 0)], np.eye(3))


def test_a_frustums_corners_are_those_of_the_cameras_picture():
    k = [[500, 0, 300], [0, 450, 200], [0, 0, 1]]
    camera = viewer.Camera.from_opencv(k, np.eye(3)[[1, 2, 0]], (1, 2, 3), (640, 480))
    _, r, t = camera.to_opencv()
    in_view = viewer.Model.frustum(camera, depth=0.5).to_arrays()["vertices"] @ r.T + t
    assert in_view[:4, 2] == pytest.approx(0.5) and in_view[-1] == pytest.approx(0, abs=1e-9)
    corners = np.array([(-0.5, -0.5), (639.5, -0.5), (639.5, 479.5), (-0.5, 479.5)])
    assert (in_view[:4] @ np.transpose(k))[:, :2] / 0.5 == pytest.approx(corners)
