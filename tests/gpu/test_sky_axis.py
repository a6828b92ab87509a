"""The sky stays upright, whichever way a camera is given and wherever it looks."""

import numpy as np
import pytest
import trimesh

import viewer

SIZE = 161, 121
POSITIONS = {"level": (0, -4, 0), "slanted": (2, -3, 1), "from above": (0, 0, 4), "from below": (0, 0, -4)}


@pytest.fixture(params=["load", "camera", "format"])
def z_up(request, tmp_path):
    """A scene under a sky, that knows in one of three ways that z is up."""
    sky = {"environment": {"name": "sky", "show": True}, "lights": []}
    if request.param == "camera":
        return viewer.Scene(models=[{"shape": "cube"}], camera={"up": (0, 0, 1)}, **sky)
    path = tmp_path / ("a.ply" if request.param == "load" else "a.stl")
    trimesh.creation.box().export(path)
    return viewer.load(path, up="z" if request.param == "load" else None).replace(**sky)


def pinned(scene, axis):
    return scene.replace(environment=scene.environment.replace(up=axis))


@pytest.mark.parametrize("position", POSITIONS.values(), ids=POSITIONS)
def test_a_pose_leaves_the_sky_upright(renderer, z_up, position, tmp_path):
    placed = viewer.Camera(position=position, target=(0, 0, 0), up=(0, 0, 1))
    for camera in (
        viewer.Camera.from_pose(placed.to_pose()),
        viewer.Camera.from_opencv(*placed.to_opencv(SIZE), SIZE),
    ):
        expected = renderer.render(pinned(z_up, "z"), camera).color
        viewer.save(z_up.replace(camera=camera), tmp_path / "s.toml")
        assert np.array_equal(renderer.render(z_up, camera).color, expected)
        assert np.array_equal(renderer.render(z_up.replace(camera=camera)).color, expected)
        assert np.array_equal(renderer.render(viewer.load(tmp_path / "s.toml")).color, expected)


@pytest.mark.parametrize("position", POSITIONS.values(), ids=POSITIONS)
def test_no_pose_of_a_trajectory_turns_a_sky_that_has_y_up(renderer, position):
    scene = viewer.Scene(models=[{"shape": "cube"}], environment={"name": "sky", "show": True})
    pose = viewer.Camera(position=position, target=(0, 0, 0), up=(0, 0, 1)).to_pose()
    camera = viewer.Camera.from_pose(pose)
    assert np.array_equal(
        renderer.render(scene, camera).color, renderer.render(pinned(scene, "y"), camera).color
    )


@pytest.mark.parametrize(("position", "up"), [((0, 0, 4), (0, 1, 0)), ((0, -4, 1), (0, 0, -1))])
def test_a_view_from_above_or_past_the_pole_leaves_the_sky_upright(renderer, position, up):
    scene = viewer.load("example:top.obj", up="z").replace(environment={"name": "sky", "show": True})
    scene = scene.replace(camera={"position": position, "target": (0, 0, 0), "up": up})
    assert np.array_equal(renderer.render(scene).color, renderer.render(pinned(scene, "z")).color)
