"""A section cuts the models, caps their solids, and is the same for every pass."""

import numpy as np
import pytest
import trimesh

import viewer
from tests.assemblies import BORE, pump, write_pump
from viewer.geometry.caps import solids_of
from viewer.prepare.render_list import RenderList

FROM_ABOVE = viewer.Camera(position=(0, 0, 9), target=(0, 0, 0), projection="orthographic", height=2.42)
HALFWAY = {"position": (0, 0, 0.25), "normal": (0, 0, 2)}


def cut(source, section=HALFWAY, **settings):
    return viewer.load(source).replace(**{"section": section, "camera": FROM_ABOVE} | settings)


def model_of(mesh, **settings):
    return viewer.Model.from_arrays(mesh.vertices, mesh.faces, **settings)


def triangles_of(scene, is_cap=None):
    batches = (batch for batch in RenderList(scene).batches if is_cap in (None, batch.is_cap))
    corners = [batch.world_vertices()[0].reshape(-1, 3)[batch.world_triangles()] for batch in batches]
    return np.concatenate([np.zeros((0, 3, 3)), *corners])


def volume(scene):
    """By the divergence theorem, which holds only for a closed surface."""
    return np.linalg.det(triangles_of(scene) + np.array([3, 5, 7])).sum() / 6


def cap_area(scene):
    return trimesh.triangles.area(triangles_of(scene, is_cap=True)).sum()


@pytest.mark.parametrize("format", ["glb", "3mf", "obj", "stl"])
def test_each_solid_of_an_assembly_gets_a_cap_of_its_own_part(layers, tmp_path, format):
    scene = cut(write_pump(tmp_path / f"pump.{format}"))
    depth, normal, parts, faces = layers(scene, "depth", "normal", "part_id", "face_id")
    pixels = 60, [80, 105, 123]  # the shaft, the gap and the wall
    assert depth[pixels] == pytest.approx([8.75, 0, 8.75], abs=1e-4)
    assert normal[60, 123] == pytest.approx((0, 0, 1))
    names = scene.models[0]._asset.parts.names
    assert [names[parts[60, 80]], names[parts[60, 123]]] == ["shaft", "housing"]
    assert (faces[pixels] == -1).all()
    assert cap_area(scene) == pytest.approx(16 * np.sin(np.pi / 16) * (1 - BORE**2) + 0.16, rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_the_two_sides_of_any_plane_are_closed_and_add_up_to_the_whole(seed):
    random = np.random.default_rng(seed)
    inner = trimesh.creation.icosphere(1, 0.5)
    inner.invert()
    hollow = trimesh.creation.icosphere(2) + inner + trimesh.creation.box((0.3, 0.3, 0.3))
    mesh = [hollow, trimesh.creation.torus(1, 0.4)][seed % 2]
    scale = random.uniform(0.5, 2, 3) * random.choice([-1, 1], 3)
    scene = viewer.Scene(models=[model_of(mesh, scale=scale, rotate=random.uniform(0, 90, 3))])
    position, normal = random.uniform(-0.1, 0.1, 3), random.normal(size=3)
    halves = [scene.replace(section={"position": position, "normal": sign * normal}) for sign in (1, -1)]
    assert ((triangles_of(halves[0]) - position) @ normal).max() == pytest.approx(0, abs=1e-5)
    assert sum(map(volume, halves)) == pytest.approx(mesh.volume * abs(scale.prod()), rel=1e-4)
    assert cap_area(halves[0]) == pytest.approx(cap_area(halves[1]), rel=1e-5)


@pytest.mark.parametrize(("z", "wanted"), [(0.5, 1), (-0.5, 0), (0, 0.5)])
def test_a_plane_through_faces_or_vertices_leaves_a_closed_solid(z, wanted):
    box = trimesh.creation.box().subdivide()
    assert volume(cut(model_of(box), {"position": (0, 0, z)})) == pytest.approx(wanted, abs=1e-5)


def test_an_open_surface_gets_no_cap_but_a_solid_beside_it_does():
    tube = trimesh.creation.box((2, 2, 2))
    tube.update_faces(np.abs(tube.face_normals[:, 2]) < 0.5)
    assert cap_area(cut(model_of(tube))) == 0
    assert cap_area(cut(model_of(tube + trimesh.creation.box()))) == pytest.approx(1)


def test_a_solid_whose_faces_are_in_several_meshes_or_groups_is_capped(tmp_path):
    ball = trimesh.creation.icosphere(2).apply_translation((0.13, 0.07, 0.01))
    lines = [f"v {x} {y} {z}" for x, y, z in ball.vertices]
    lines += [f"g {a % 3}\nusemtl {b % 2}\nf {a} {b} {c}" for a, b, c in ball.faces + 1]
    (tmp_path / "a.obj").write_text("\n".join(["mtllib a.mtl", *lines]))
    (tmp_path / "a.mtl").write_text("newmtl 0\nKd 1 0 0\nnewmtl 1\nKd 0 1 0\n")
    assert cap_area(cut(tmp_path / "a.obj")) == pytest.approx(cap_area(cut(model_of(ball))), rel=1e-5)


def test_meshes_that_round_their_shared_points_differently_are_one_solid():
    ball = trimesh.creation.icosphere(3)
    corners = ball.triangles.reshape(-1, 3) + np.random.default_rng(0).uniform(-1e-7, 1e-7, (3840, 3))
    assert len(solids_of(corners, np.arange(3840).reshape(-1, 3), np.zeros(1280, int)).faces) == 1280


def test_a_face_and_its_weights_still_give_the_position(layers):
    mesh = trimesh.creation.icosphere(0)
    scene = cut(model_of(mesh), {"position": (0.2, 0, 0), "normal": (1, 0.3, 0.4)})
    faces, weights, position = layers(scene, "face_id", "barycentric", "position")
    is_face = faces >= 0
    blended = np.einsum("pi,pij->pj", weights[is_face], mesh.triangles[faces[is_face]])
    assert blended == pytest.approx(position[is_face], abs=1e-4)
    assert not weights[~is_face].any()


@pytest.mark.parametrize("trace", [None, {"samples": 4, "bounces": 1}])
def test_a_cut_box_is_lit_and_casts_shadows_as_half_a_box_does(radiance, trace):
    light = viewer.Light(type="directional", direction=(1, 0.5, -1), shadows=True)
    floor = viewer.Model(shape="plane", rotate=(90, 0, 0), scale=3, translate=(0, 0, -0.51))
    half = trimesh.creation.box(bounds=[(-0.5, -0.5, -0.5), (0.5, 0.5, 0.25)])
    # Every edge is at a multiple of 0.02, a pixel's width. On a pixel's centre, rounding would decide it.
    camera = FROM_ABOVE.replace(position=(0.007, 0.006, 9), target=(0.007, 0.006, 0))
    settings = {"lights": [light], "trace": trace, "camera": camera}
    sectioned = viewer.Scene(models=[model_of(trimesh.creation.box()), floor], section=HALFWAY, **settings)
    built = viewer.Scene(models=[model_of(half), floor], **settings)
    assert (np.abs(radiance(sectioned) - radiance(built)) > 0.01).mean() < 0.002  # a few pixels of an edge


def test_the_probe_reports_the_cap(renderer):
    report = viewer.probe(cut(pump()), 80, 60, size=(161, 121))
    assert report["position"] == pytest.approx((0, 0, 0.25), abs=1e-4)
    assert (report["face"], report["part"]) == (-1, 2)


def test_lines_and_points_are_cut_too_and_the_view_and_the_floor_stay():
    ends = [(0, 0, -1), (0, 0, 1)]
    scene = viewer.Scene(
        models=[viewer.Model.from_arrays(ends, lines=[(0, 1)]), viewer.Model.from_arrays(ends)]
    )
    whole, rest = RenderList(scene.replace(floor="z")), RenderList(scene.replace(section=HALFWAY, floor="z"))
    line, point = (batch.world_vertices()[0][0, :, 2].tolist() for batch in rest.model_batches)
    assert (line, point) == ([-1, 0.25], [-1])
    assert np.array_equal(whole.aabb, rest.aabb)
    assert np.array_equal(whole.batches[-1].to_world, rest.batches[-1].to_world)


def test_a_normal_must_have_a_direction():
    with pytest.raises(viewer.InputError, match=r"section\.normal must not be zero"):
        viewer.Scene(section={"normal": (0, 0, 0)})
