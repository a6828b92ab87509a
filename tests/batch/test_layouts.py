import json

import numpy as np
import pytest

import viewer
from viewer.batch.layouts import views_of

BALL = viewer.load(viewer.Model(shape="sphere", detail=1, translate=(1, 2, 3)))


def directions(layout, seed):
    offsets = np.array([view.camera.offset for view in views_of(BALL, 1, 64, layout, seed)])
    distances = np.linalg.norm(offsets, axis=1, keepdims=True)
    assert distances == pytest.approx(distances[0, 0])
    return offsets / distances


def test_seeded_views_cover_a_sphere_or_its_upper_half_evenly():
    assert np.array_equal(directions("sphere", 1), directions("sphere", 1))
    assert not np.allclose(directions("sphere", 1), directions("sphere", 2))
    assert directions("sphere", 1).mean(axis=0) == pytest.approx(0, abs=0.05)
    assert directions("hemisphere", 1).mean(axis=0) == pytest.approx((0, 0.5, 0), abs=0.05)
    assert directions("hemisphere", 1)[:, 1].min() > 0


def test_transforms_take_each_pixels_centre_to_its_point(run, tmp_path):
    words = (
        "batch",
        "example:top.obj",
        "-o",
        "out",
        "--views",
        2,
        "--size",
        "64x48",
        "--layer",
        "depth,position",
    )
    assert run(*words, "--jobs", 1, "--layout", "sphere", "--seed", 1, "--transforms")[0] == 0
    folder = tmp_path / "out/top.obj"
    nerf = json.loads((folder / "transforms.json").read_text())
    assert (nerf["w"], nerf["h"], nerf["cx"], nerf["cy"]) == (64, 48, 32, 24)
    for frame in nerf["frames"]:
        name = (folder / frame["file_path"]).with_suffix("")
        depth, position = (np.load(f"{name}.{layer}.npy") for layer in ("depth", "position"))
        rows, columns = np.nonzero(depth)
        x = (columns + 0.5 - nerf["cx"]) / nerf["fl_x"]
        y = (nerf["cy"] - rows - 0.5) / nerf["fl_y"]
        in_view = np.vstack([np.array([x, y, -np.ones(len(x))]) * depth[rows, columns], np.ones(len(x))])
        in_world = (frame["transform_matrix"] @ in_view)[:3].T
        assert in_world == pytest.approx(position[rows, columns], abs=2e-3)
    assert "1 rendered" in run(*words, "--jobs", 1, "--layout", "sphere", "--seed", 2)[1]
    assert not (folder / "transforms.json").exists()
