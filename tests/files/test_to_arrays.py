"""Meshes come out as arrays, and single arrays are replaced."""

import numpy as np
import pytest
import trimesh
from PIL import Image

import viewer
from viewer.content.asset import asset_of

OBJ = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 1 0 -1\nv 1 1 -1\nf 1 2 3 4\nf 2 5 6 3\n"


@pytest.mark.parametrize("name", ["quads.obj", "example:top.obj", "example:extensions.gltf", "knot"])
def test_a_face_id_indexes_the_faces(renderer, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quads.obj").write_text(OBJ)
    model = viewer.Model(shape=name, detail=2) if name == "knot" else viewer.Model(path=name)
    arrays = model.to_arrays()
    scene = viewer.load(model, look="plain")
    frame = renderer.render(scene, layers=["face_id", "barycentric", "position"], color=False)
    ids, weights, position = frame.layers.values()
    corners = arrays["vertices"][arrays["faces"][ids[ids >= 0]]]
    rebuilt = np.einsum("pc,pci->pi", weights[ids >= 0], corners)
    assert rebuilt == pytest.approx(position[ids >= 0], abs=1e-3 * np.ptp(scene.bounds))
    assert viewer.load(viewer.Model.from_arrays(**arrays)).bounds == pytest.approx(scene.bounds, abs=1e-5)


def test_a_files_vertices_keep_their_order_so_that_values_can_be_given(tmp_path, layers):
    (tmp_path / "a.obj").write_text(OBJ)
    model = viewer.load(tmp_path / "a.obj").models[0]
    vertices = model.to_arrays()["vertices"]
    assert vertices.tolist() == [list(map(float, line.split()[1:])) for line in OBJ.splitlines()[:6]]
    value, position = layers(viewer.load(model.replace(values=vertices[:, 1])), "value", "position")
    assert value[~np.isnan(value)] == pytest.approx(position[~np.isnan(value), 1], abs=1e-3)


def test_replace_shares_the_other_arrays_and_marks_a_pose_which_from_arrays_never_does():
    box = trimesh.creation.box()
    first, again = (viewer.Model.from_arrays(box.vertices, box.faces, material="gold") for _ in range(2))
    vertices = 2 * box.vertices
    moved = first.replace(vertices=vertices, translate=(1, 0, 0))
    vertices[:] = 0
    assert (
        asset_of(moved).arrays["faces"] is asset_of(first).arrays["faces"]
        and moved.material == first.material
    )
    assert viewer.load(moved).bounds.tolist() == [[0, -1, -1], [2, 1, 1]]
    assert [asset_of(model).primitives[0].mesh.is_posed for model in (again, moved)] == [False, True]
    with pytest.raises(viewer.InputError, match="indices from 0 to 2"):
        first.replace(vertices=np.eye(3))


def objects():
    box = trimesh.creation.box()
    colored = trimesh.creation.icosphere(1)
    colored.visual.face_colors = np.arange(80 * 3).reshape(80, 3).astype(np.uint8)
    image = Image.fromarray(np.array([[(255, 0, 0), (0, 90, 255)]], np.uint8))
    simple, physical = (trimesh.creation.icosphere(1).apply_translation((2, 0, 0)) for _ in range(2))
    uv = simple.vertices[:, 1:] / 2 + 0.5
    materials = trimesh.visual.material
    simple.visual = trimesh.visual.TextureVisuals(
        uv, materials.SimpleMaterial(image, diffuse=(200, 250, 200))
    )
    physical.visual = trimesh.visual.TextureVisuals(uv, materials.PBRMaterial(baseColorTexture=image))
    return [box, colored, simple, physical, trimesh.Scene([box, simple]), trimesh.PointCloud(box.vertices)]


@pytest.mark.parametrize("thing", objects(), ids=lambda _: "")
def test_a_scene_of_a_trimesh_object_is_saved_and_draws_the_same(renderer, tmp_path, thing):
    scene = viewer.load(thing, look="plain")
    viewer.save(scene, tmp_path / "a.toml")
    before, after = (
        renderer.render(each).color for each in (scene, viewer.load(tmp_path / "a.toml", look="plain"))
    )
    assert before.std() > 1 and np.abs(before.astype(int) - after).max() <= 1
