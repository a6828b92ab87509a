"""Arrays in and arrays out."""

import pickle

import moderngl
import numpy as np
import pytest
import trimesh

import viewer
from tests import oracle
from tests.files.samples import QUARTERS, SQUARE
from tests.makers import ball, model_of

FLAT_ON = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic", "height": 2.42}
CARD = {"vertices": SQUARE, "faces": [(0, 1, 2), (0, 2, 3)]}
UV = SQUARE[:, :2] / 2 + 0.5
SHEARED = np.array([[-1, 0.4, 0, 0.3], [0.2, 0.8, 0.3, -0.1], [0, -0.5, 1.2, 0.2], [0, 0, 0, 1]])


class Tensor:
    """As PyTorch's, which refuses NumPy while it records gradients."""

    def __init__(self, values):
        self.values = values

    def __array__(self, *_, **__):
        raise RuntimeError("Can't call numpy() on Tensor that requires grad.")

    def detach(self):
        return self.values


def scene_of(camera=FLAT_ON, **arguments):
    return viewer.Scene(models=[viewer.Model.from_arrays(**arguments)], camera=camera)


def test_arrays_draw_as_a_trimesh_of_them_does_and_are_copied(radiance):
    box = trimesh.creation.box()
    vertices = np.array(box.vertices)
    scene = scene_of(None, vertices=Tensor(vertices), faces=box.faces.astype(np.uint8), material="gold")
    vertices[:] = 0
    expected = viewer.Scene(models=[model_of(box.vertices, box.faces, material="gold")])
    assert np.array_equal(radiance(pickle.loads(pickle.dumps(scene))), radiance(expected))


@pytest.mark.parametrize("subdivisions", [1, 4])
@pytest.mark.parametrize("shading", ["flat", "blinn"])
def test_the_weights_times_a_faces_vertices_are_the_position_under_mirror_and_shear(
    layers, subdivisions, shading
):
    points, faces, normals = ball(subdivisions)
    camera = {"position": (1, 2, 9), "target": (0, 0, 0)}
    scene = scene_of(camera, vertices=points, faces=faces, normals=normals, transform=SHEARED, scale=2)
    names = "position", "barycentric", "face_id", "depth", "normal"
    position, weights, face, depth, normal = layers(scene.replace(shading=shading), *names)
    world, seen = 2 * (points @ SHEARED[:3, :3].T + SHEARED[:3, 3]), face >= 0
    assert seen.sum() > 2000 and not position[~seen].any() and not weights[~seen].any()
    assert np.einsum("pi,pij->pj", weights[seen], world[faces[face[seen]]]) == pytest.approx(
        position[seen], abs=1e-4
    )
    assert (position[seen] - camera["position"]) @ oracle.camera_axes(camera)[2] == pytest.approx(
        depth[seen], abs=0.02
    )
    assert scene.bounds == pytest.approx(np.array([world.min(axis=0), world.max(axis=0)]), abs=1e-6)
    if shading == "blinn":
        turned = oracle.unit(normals @ np.linalg.inv(SHEARED[:3, :3]))
        expected = oracle.unit(np.einsum("pi,pij->pj", weights[seen], turned[faces[face[seen]]]))
        assert np.median(np.abs(normal[seen] - expected)) < 1e-4


def test_albedo_and_uv_follow_the_texture_and_need_no_light(layers):
    texture = QUARTERS.repeat(8, 0).repeat(8, 1)
    albedo, uv = layers(scene_of(**CARD, uv=UV, texture=texture).replace(lights=[]), "albedo", "uv")
    assert albedo[35::50, 55::50][:2, :2] == pytest.approx(
        np.where(QUARTERS == 128, 0.2159, QUARTERS / 255), abs=2e-3
    )
    assert uv[35, 55] == pytest.approx((0.25, 0.75), abs=1e-4) and not uv[0, 0].any()
    assert next(iter(layers(scene_of(**CARD, uv=UV), "uv"))) == pytest.approx(uv)


@pytest.mark.parametrize(
    ("colors", "linear"),
    [
        (np.full((4, 3), 128, np.uint8), 0.2159),
        (np.full((4, 4), (0.5, 0.5, 0.5, 1)), 0.5),
        ([[1, 1, 1]] * 4, 1),
        ([[0.25] * 3, [0.75] * 3], 0.75),
    ],
    ids=["bytes", "floats", "ones", "faces"],
)
def test_whole_numbers_are_srgb_and_floats_are_linear(layers, colors, linear):
    (albedo,) = layers(scene_of(**CARD, colors=colors), "albedo")
    assert albedo[35, 55] == pytest.approx([linear] * 3, abs=1e-4)


def test_lines_come_after_the_faces_and_with_neither_there_are_points(layers):
    vertices = np.vstack([SQUARE / 2, [(-1, 0.8, 0), (1, 0.8, 0)]])
    face, weights = layers(
        scene_of(vertices=vertices, faces=CARD["faces"], lines=[(4, 5)]), "face_id", "barycentric"
    )
    assert face[20, 55] == 2 and weights[20, 55] == pytest.approx((0.75, 0.25, 0), abs=1e-3)
    face, position = layers(scene_of(vertices=vertices), "face_id", "position")
    assert (
        face[20, 130] == 5
        and position[20, 130] == pytest.approx(vertices[5], abs=1e-5)
        and face[60, 80] == -1
    )


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"vertices": SQUARE[:, :2]}, "vertices must be N x 3, not 4 x 2"),
        ({"vertices": "a.obj"}, "vertices must be an array of numbers"),
        ({"vertices": [(0, 0, 0), (1, 0)]}, "vertices must be an array of numbers"),
        ({"faces": [(0, 1, 2, 3)]}, "faces must be N x 3, not 1 x 4"),
        ({"faces": [(0, 1, 2.5)]}, "faces must be N x 3 whole numbers"),
        ({"faces": [(0, 1, 4)]}, "faces must be N x 3 indices from 0 to 3, but it holds 4"),
        ({"lines": [(0, -1)]}, "lines must be N x 2 indices from 0 to 3, but it holds -1"),
        ({"normals": SQUARE[:3]}, "normals must be 4 x 3"),
        ({"colors": np.ones((3, 3))}, "colors must be 4 x 3 or 4 x 4"),
        ({"colors": np.full((4, 3), 255.0)}, "colors must be floats from 0 to 1"),
        ({"texture": QUARTERS}, "texture needs uv"),
        ({"uv": UV, "texture": np.ones((3, 8, 8))}, "texture must be H x W"),
        ({"transform": np.eye(3)}, "transform must be 4 x 4"),
        ({"transform": SHEARED.T}, "transform must have 0, 0, 0, 1 as its last row"),
        ({"transform": np.diag([1, 0, 1, 1])}, "transform must not flatten"),
        ({"materal": "gold"}, "materal is not a known key; the nearest is 'material'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_argument_is_named(change, complaint):
    with pytest.raises(viewer.InputError, match=complaint):
        viewer.Model.from_arrays(**CARD | change)


def test_a_saved_scene_keeps_its_arrays(tmp_path, radiance):
    arrays = {
        "vertices": SQUARE / 3.0,
        "faces": CARD["faces"],
        "uv": UV,
        "texture": QUARTERS,
        "lines": [(0, 2)],
    }
    scene = scene_of(**arrays, colors=np.linspace(0.2, 1, 16).reshape(4, 4), transform=SHEARED)
    viewer.save(scene, tmp_path / "a.toml")
    again = viewer.load(tmp_path / "a.toml")
    assert (
        np.array_equal(radiance(again), radiance(scene))
        and again.models[0].transform == scene.models[0].transform
    )
    with np.load(again.models[0].path) as saved:
        assert all(np.array_equal(saved[name], values) for name, values in arrays.items())


def test_a_deforming_mesh_makes_no_new_buffer_and_gives_a_fresh_renderers_picture(renderer, calls):
    points, faces, _ = ball(4)
    scene = scene_of(vertices=points, faces=faces, camera=None)
    models = [scene.models[0].replace(vertices=points * (1, 1 + step / 3, 1) + step) for step in range(4)]
    poses = [scene.replace(models=[model]) for model in models]
    renderer.render(poses[0]), renderer.render(poses[1])
    made = calls(moderngl.Context, "buffer"), calls(moderngl.Context, "vertex_array")
    pictures = [renderer.render(pose).color for pose in poses[2:]]
    assert made == ([], [])
    assert np.array_equal(pictures[1], viewer.render(poses[3], (161, 121), 1).color)


@pytest.mark.parametrize("distance", [0, 1e-4, 3, 1e6])
def test_a_pose_comes_back_exactly_and_looks_down_minus_z(renderer, distance):
    pose = trimesh.transformations.random_rotation_matrix(np.random.default_rng(1).random(3))
    pose[:3, 3] = distance * np.array([0.6, -0.8, 0.1])
    camera = viewer.Camera.from_pose(pose, fov=35)
    assert camera.to_pose() == pytest.approx(pose, rel=1e-12, abs=1e-12)
    scene = scene_of(
        camera, vertices=SQUARE * (1, 0.5, 1) + (0, 0.4, -4), faces=CARD["faces"], transform=pose
    )
    depth = renderer.render(scene, layers="depth").layers["depth"]
    assert depth[[60, 30, 90], 80] == pytest.approx((4, 4, 0), abs=1e-4)
    with pytest.raises(viewer.InputError, match="pose must be a rotation"):
        viewer.Camera.from_pose(pose @ np.diag([2, 1, 1, 1]))


def test_a_batch_writes_the_new_layers_and_each_can_be_looked_at(run):
    names = ["position", "barycentric", "albedo", "uv"]
    assert (
        run(
            "batch", "example:top.obj", "-o", "o", "--views", 1, "--size", "32x32", "--layer", ",".join(names)
        )[0]
        == 0
    )
    assert [np.load(f"o/top.obj/000.{name}.npy").shape[2] for name in names] == [3, 3, 3, 2]
    frame = viewer.render(scene_of(**CARD, uv=UV), (32, 32), layers=names)
    for name in names:
        frame.save("a.png", name), frame.save("a.exr", name)


@pytest.mark.parametrize("has_stray", [False, True])
def test_a_points_id_is_its_row_whatever_is_left_out(layers, has_stray):
    points = np.random.default_rng(0).uniform(-1, 1, (200, 3)) * (1, 1, 0)
    points[::7] = np.nan
    points[3] = (1e4, 0, 0) if has_stray else points[3]
    with pytest.warns(viewer.InputWarning, match="not finite"):
        scene = viewer.Scene(models=[viewer.Model.from_arrays(points)])
    ids, positions = layers(scene, "face_id", "position")
    assert (ids >= 0).sum() > 200
    assert positions[ids >= 0] == pytest.approx(points[ids[ids >= 0]], abs=1e-4)


def test_a_clouds_normals_are_drawn_as_lines(renderer):
    cloud = viewer.Model.from_arrays([(0, 0, 0), (0, -1, 0), (0, 1, 0)], normals=[(1, 0, 0)] * 3)
    scene = viewer.Scene(models=[cloud], camera={"position": (0, 0, 4), "target": (0, 0, 0)})
    plain, with_lines = (renderer.render(scene.replace(normal_lines=on)).color for on in (False, True))
    columns = np.flatnonzero((plain != with_lines)[60].any(axis=1))
    assert len(columns) > 2 and columns.min() >= 80  # to the right of the middle point
