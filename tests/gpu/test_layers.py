"""Calibrated cameras, the layers that are never blended, and tiles."""

import gc
import io
import sys

import moderngl
import numpy as np
import pytest
import trimesh
from PIL import Image

import viewer
from tests import oracle
from tests.files.samples import card
from tests.makers import ball, model_of, textured_ball
from viewer.gpu import tiles
from viewer.gpu.view import view_of
from viewer.prepare.render_list import RenderList
from viewer.scene.render_modes import LAYERS

SIZE = 161, 121
K = np.array([[190.0, 4, 71.3], [0, 150, 66.8], [0, 0, 1]])
R = trimesh.transformations.euler_matrix(0.4, -2.1, 0.7)[:3, :3]
T = np.array([0.2, -0.1, 4])
CALIBRATED = viewer.Camera.from_opencv(K, R, T, size=SIZE)


def calibrated_rays():
    y, x = np.mgrid[: SIZE[1], : SIZE[0]].reshape(2, -1)
    directions = np.linalg.solve(K, [x, y, np.ones_like(x)]).T @ R  # one unit of depth long
    return np.broadcast_to(-T @ R, directions.shape), directions


def test_a_point_lands_on_the_pixel_that_k_r_and_t_give(layers):
    pixels = np.array([(0, 0), (160, 120), (20, 100), (71, 67), (150, 3)])
    places = (3 * np.linalg.solve(K, np.c_[pixels, np.ones(5)].T).T - T) @ R
    specks = [
        {"shape": "sphere", "detail": 2, "scale": 0.001, "translate": place} for place in places
    ]  # 0.06 pixels
    (ids,) = layers(viewer.Scene(models=specks), "model_id", camera=CALIBRATED)
    assert [np.argwhere(ids == number)[:, ::-1].tolist() for number in range(5)] == pixels[:, None].tolist()


def test_a_calibration_comes_back_and_survives_a_scene_file(tmp_path):
    viewer.save(viewer.Scene(camera=CALIBRATED), tmp_path / "a.toml")
    for found, given in zip(viewer.load(tmp_path / "a.toml").camera.to_opencv(), (K, R, T), strict=True):
        assert found == pytest.approx(given, abs=1e-12)
    halved = CALIBRATED.to_opencv((322, 242))[0]
    assert halved == pytest.approx([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]] @ K)


def test_any_frames_camera_gives_the_k_r_and_t_that_draw_it_again(renderer):
    scene = viewer.Scene(models=[{"shape": "knot", "detail": 3}])
    frame = renderer.render(scene)
    again = renderer.render(scene, viewer.Camera.from_opencv(*frame.camera.to_opencv(SIZE), size=SIZE))
    assert np.array_equal(again.color, frame.color)


@pytest.mark.parametrize(
    ("k", "r", "t", "complaint"),
    [
        (K.T, R, T, "K must have"),
        (K, -R, T, "R must be a rotation"),
        (K, 2 * R, T, "R must be a rotation"),
        (K, R, [1, np.nan, 0], "t must be 3"),
        (K * (-1, 1, 1), R, T, "fx must"),
    ],
)
def test_a_bad_calibration_is_named(k, r, t, complaint):
    with pytest.raises(viewer.InputError, match=complaint):
        viewer.Camera.from_opencv(k, r, t, size=SIZE)


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("kind", ["calibrated", "orthographic", "low over a floor"])
def test_depth_normal_and_ids_match_ray_casting(kind, samples):
    points, faces, normals = ball(2)
    square = np.array([(-30, -1, -30), (-30, -1, 30), (30, -1, 30), (30, -1, -30.0)])
    pair = np.array([(0, 1, 2), (0, 2, 3)])
    model = model_of(points, faces, normals)
    models = [model, model_of(square, pair), model.replace(translate=(1, 0.5, 0), scale=(-0.7, 0.7, 0.7))]
    corners = np.concatenate([points[faces], square[pair], points[faces] * (-0.7, 0.7, 0.7) + (1, 0.5, 0)])
    camera = {"position": (1, -0.8, 5), "target": (0, -0.5, 0)}
    if kind == "orthographic":
        camera = {"position": (1, 3, 5), "target": (0, 0, 0), "projection": kind, "height": 4}
    origins, directions = calibrated_rays() if kind == "calibrated" else oracle.pixel_rays(camera, SIZE)
    hits = oracle.cast(origins, directions, corners)
    forward = R[2] if kind == "calibrated" else oracle.camera_axes(camera)[2]
    scene = viewer.Scene(models=models, camera=CALIBRATED if kind == "calibrated" else camera)
    found = viewer.render(scene, SIZE, samples, layers=["depth", "normal", "model_id", "face_id"]).layers
    depth, normal, model_id, face_id = (layer.reshape(len(origins), -1).squeeze() for layer in found.values())
    assert [layer.dtype.name for layer in found.values()] == ["float32", "float32", "int32", "int32"]
    same = np.where(model_id < 0, -1, np.array([0, 320, 322])[model_id] + face_id) == hits.face
    assert same.mean() > 0.998  # a centre may lie on an edge
    seen = same & (hits.face >= 0)
    assert depth[seen] == pytest.approx((hits.distance * (directions @ forward))[seen], rel=2e-5)
    assert (
        not depth[model_id < 0].any()
        and not normal[model_id < 0].any()
        and (face_id[model_id < 0] == -1).all()
    )
    assert np.array_equal(viewer.render(scene, SIZE, samples, layers="depth").layers["depth"], found["depth"])
    first = same & (model_id == 0)
    assert normal[first] == pytest.approx(
        oracle.unit(origins[first] + directions[first] * hits.distance[first, None]), abs=5e-3
    )


@pytest.mark.parametrize("forward", [0, 1e-12, 1e-6, 1e-3, 0.1])
def test_how_near_the_target_is_does_not_matter(layers, forward):
    room = viewer.load(trimesh.creation.box((6, 6, 6)))
    camera = viewer.Camera.from_opencv(K, np.eye(3), (0, 0, forward), SIZE)
    (depth,) = layers(room, "depth", camera=camera)
    assert depth == pytest.approx(3 + forward, rel=2e-5)


@pytest.mark.parametrize("target", [1e-4, 1, 1e3])
@pytest.mark.parametrize("kind", ["triangles", "points"])
def test_a_speck_at_the_eye_and_a_far_wall_of_the_same_mesh_both_show(layers, target, kind):
    room, speck = (
        trimesh.creation.box([200] * 3),
        trimesh.creation.box([2e-4] * 3).apply_translation((0, 0, -1.1e-3)),
    )
    mesh = room + speck if kind == "triangles" else trimesh.PointCloud([*room.vertices, (0, 0, -1e-3)])
    (depth,) = layers(
        viewer.load(mesh), "depth", camera=viewer.Camera(position=(0, 0, 0), target=(0, 0, -target))
    )
    assert (depth[60, 80], depth[0, 0]) == pytest.approx((1e-3, 100 * (kind == "triangles")), rel=1e-3)


@pytest.mark.parametrize("shading", ["flat", "blinn"])
def test_face_ids_survive_reordering_culling_and_dropped_triangles(layers, shading):
    points, faces, _ = ball(5)
    faces = np.vstack([[(0, 1, len(points))], np.random.default_rng(0).permutation(faces)])
    with pytest.warns(viewer.InputWarning):
        model = model_of(np.vstack([points, [np.nan] * 3]), faces)
    depth, ids = (
        layer.ravel()
        for layer in layers(
            viewer.Scene(models=[model], shading=shading), "depth", "face_id", camera=CALIBRATED
        )
    )
    origins, directions = calibrated_rays()
    where = (origins + directions * depth[:, None])[ids >= 0]
    assert len(where) > 4000
    assert np.linalg.norm(points[faces[ids[ids >= 0]]].mean(axis=1) - where, axis=1).max() < 0.025


def test_tiles_join_without_a_seam(renderer, monkeypatch):
    cloud = viewer.load(trimesh.PointCloud(np.random.default_rng(0).normal(size=(300, 3)))).models[0]
    scene = viewer.Scene(
        models=[textured_ball(), cloud], camera=viewer.Camera.from_opencv(K, np.eye(3), T, SIZE)
    )
    whole = renderer.render(scene, layers=LAYERS)
    monkeypatch.setattr(tiles, "max_side", lambda _: 64)
    tiled = renderer.render(scene, layers=LAYERS)
    for name in LAYERS:
        assert (np.abs(tiled.layers[name] - whole.layers[name]) > 0.01).mean() < 1e-3, name


def glass_before_a_ring(tmp_path, roughness):
    glass = card().with_material(
        pbrMetallicRoughness={"metallicFactor": 0, "roughnessFactor": roughness},
        extensions={
            "KHR_materials_transmission": {"transmissionFactor": 1},
            "KHR_materials_volume": {"thicknessFactor": 0.5},
        },
    )
    (tmp_path / "glass.glb").write_bytes(glass.glb())
    pane = {"path": tmp_path / "glass.glb", "rotate": (0, 50, 0)}
    ring = {"shape": "torus", "rotate": (90, 0, 0), "translate": (0, 0, -2), "material": {"diffuse": "red"}}
    camera = {"position": (0, 0, 5), "target": (0, 0, 0)}
    return viewer.Scene(models=[pane, ring], reflection="ggx", camera=camera)


@pytest.mark.parametrize("roughness", [0, 0.4])
@pytest.mark.parametrize("limit", ["_MAX_PIXELS", "_MAX_REFRACTED_PIXELS"])
def test_glass_has_no_seam_between_tiles(tmp_path, monkeypatch, roughness, limit):
    scene = glass_before_a_ring(tmp_path, roughness)
    whole = viewer.render(scene, (128, 128), 1).color.astype(int)
    monkeypatch.setattr(tiles, limit, 1000)
    monkeypatch.setattr(tiles, "_TILE_SIDE", 64)
    assert np.abs(viewer.render(scene, (128, 128), 1).color - whole).max() <= 1


def test_glass_that_looks_past_its_tile_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "max_side", lambda _: 64)
    with pytest.warns(viewer.InputWarning, match="may show a seam"):
        viewer.render(glass_before_a_ring(tmp_path, roughness=1), (128, 128), 1)


@pytest.mark.parametrize("samples", [2, 4, 8, 32])
def test_more_samples_make_smaller_tiles(renderer, samples):
    view = view_of(viewer.Camera(), RenderList(viewer.Scene()), (3840, 2160))
    with renderer._context:
        found = tiles.tiles_of(renderer._context, view, samples)
    assert sum(len(tile.rows) * len(tile.columns) for tile in found) == 3840 * 2160
    assert max(20 * samples * np.prod(tile.view.size) for tile in found) < 400e6  # bytes


def test_a_frame_is_tiled_for_its_samples(monkeypatch):
    scene = viewer.Scene(models=[{"shape": "knot", "detail": 3}])
    whole, sizes, allocate = viewer.render(scene, SIZE, 4).color, [], moderngl.Context.depth_renderbuffer
    monkeypatch.setattr(tiles, "_MAX_SAMPLES", 2 * SIZE[0] * SIZE[1])
    monkeypatch.setattr(
        moderngl.Context, "depth_renderbuffer", lambda *a, **k: sizes.append(a[1]) or allocate(*a, **k)
    )
    assert np.abs(viewer.render(scene, SIZE, 4).color.astype(int) - whole).mean() < 0.01
    assert max(map(np.prod, sizes)) < 0.6 * np.prod(SIZE)


def test_a_picture_may_be_wider_than_the_driver_allows():
    camera = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic", "height": 0.004}
    scene = viewer.Scene(models=[{"shape": "cube", "scale": (9, 1, 1)}], camera=camera)
    depth = viewer.render(scene, (40_000, 8), layers="depth").layers["depth"]
    assert (
        depth[:, 2000:38_000] == pytest.approx(4)
        and not depth[:, :2000].any()
        and not depth[:, 38_000:].any()
    )


def test_a_frame_shows_itself_in_a_notebook(renderer):
    frame = renderer.render(viewer.Scene(models=[{"shape": "cube"}]))
    assert np.array_equal(Image.open(io.BytesIO(frame._repr_png_())), frame.color)


@pytest.mark.exhaustive
@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(("reopens", "count"), [(False, 300), (True, 30)])
def test_memory_does_not_grow(tmp_path, reopens, count):
    trimesh.creation.icosphere(4).export(path := tmp_path / "a.ply")

    def megabytes_after(renderer, frames):
        for _ in range(frames):
            scene = viewer.load(path)
            if reopens:
                viewer.render(scene, (128, 128), layers=["depth", "face_id"])
            else:
                renderer.render(scene, layers=["depth", "face_id"])
        gc.collect()
        with open("/proc/self/statm") as file:
            return int(file.read().split()[1]) * 4096 / 1e6

    with viewer.Renderer((128, 128)) as renderer:
        before = megabytes_after(renderer, 10)
        assert megabytes_after(renderer, count) - before < 5
