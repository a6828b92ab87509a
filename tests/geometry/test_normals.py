import numpy as np
import pytest
import trimesh

import viewer
from tests import oracle
from tests.makers import ball, mesh_of, model_of
from viewer.content.asset import build_shape
from viewer.geometry import topology
from viewer.geometry.shapes import SHAPES


def computed(points, triangles):
    """Each corner's position and computed normal."""
    points, normals, triangles = mesh_of(viewer.Scene(models=[model_of(points, triangles)]))
    return points[triangles], normals[triangles]


def soup(points, triangles):
    return points[triangles].reshape(-1, 3), np.arange(triangles.size).reshape(-1, 3)


def planes(corners):
    return oracle.unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))[:, None]


def test_a_ball_of_unshared_triangles_is_smooth():
    corners, normals = computed(*soup(*ball(3)[:2]))
    assert oracle.dot(normals, oracle.unit(corners)).min() > 0.9999


def test_a_cube_keeps_its_edges():
    cube = trimesh.creation.box()
    corners, normals = computed(cube.vertices, cube.faces)
    assert oracle.dot(normals, planes(corners)).min() > 0.999999


def test_a_cylinder_is_round_at_the_side_and_flat_at_the_ends():
    cylinder = trimesh.creation.cylinder(1, 2, sections=16)
    corners, normals = computed(*soup(cylinder.vertices, cylinder.faces))
    is_end = np.abs(planes(corners)[..., 2:]) > 0.5
    assert normals == pytest.approx(np.where(is_end, planes(corners), corners * (1, 1, 0)), abs=1e-5)


def test_a_reversed_triangle_gets_its_neighbours_normals_on_its_own_front():
    points, triangles, _ = ball(3)
    triangles[::3] = triangles[::3, ::-1]
    corners, normals = computed(points, triangles)
    assert np.abs(oracle.dot(normals, oracle.unit(corners))).min() > 0.9999
    assert oracle.dot(normals, planes(corners)).min() > 0.9


def test_given_normals_are_kept():
    tilted = np.tile([0.6, 0, 0.8], (3, 1))
    _, normals, _ = mesh_of(viewer.Scene(models=[model_of(np.eye(3), [[0, 1, 2]], tilted)]))
    assert normals == pytest.approx(tilted)


@pytest.mark.parametrize(
    ("shape", "volume"),
    [
        ("sphere", 4 / 3 * np.pi),
        ("cube", 8),
        ("cylinder", 2 * np.pi),
        ("cone", 2 / 3 * np.pi),
        ("torus", 0.126 * np.pi**2),
    ],
)
def test_a_shape_encloses_its_volume(shape, volume):
    (part,) = build_shape(shape, 32).primitives
    assert np.linalg.det(part.mesh.positions[part.mesh.triangles]).sum() / 6 == pytest.approx(
        volume, rel=5e-3
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_the_normals_of_a_shape_are_on_the_front_of_its_triangles(shape):
    (part,) = build_shape(shape, 16).primitives
    mesh = part.mesh
    assert oracle.dot(mesh.normals[mesh.triangles], planes(mesh.positions[mesh.triangles])).min() > 0.95


@pytest.mark.parametrize("scatter", [topology._SCATTER, 0], ids=["hashed", "every hash the same"])
def test_welding_finds_the_first_vertex_at_each_place(monkeypatch, scatter):
    monkeypatch.setattr(topology, "_SCATTER", scatter)
    points = (np.random.default_rng(0).integers(-20, 20, (70_000, 3)) / 20).astype(np.float32)
    vertex_at, places = topology.weld(points)
    assert np.array_equal(vertex_at, np.sort(np.unique(points, axis=0, return_index=True)[1]))
    assert np.array_equal(points[vertex_at][places], points)


@pytest.mark.parametrize("scatter", [topology._SCATTER, 0], ids=["hashed", "every z collides"])
def test_dropping_repeats_moves_no_vertex(monkeypatch, scatter):
    monkeypatch.setattr(topology, "_SCATTER", scatter)
    points = np.random.default_rng(0).integers(-3, 3, (2000, 3)).astype(np.float32)
    points[1] = points[0] + (0, 0, 1)
    first, numbers = topology.without_repeats(points)
    assert np.array_equal(points[first][numbers], points)
    assert len(first) < 300 or not scatter
