"""A trimesh object draws as its file does."""

import numpy as np
import pytest
import trimesh

import viewer
from tests.files.samples import QUARTERS, SQUARE, png
from tests.files.test_materials import CARD, FRONT, gltf_card, painted

HOLED = np.dstack([QUARTERS[..., :3], np.where(QUARTERS[..., 0] == 255, 60, 200)]).astype(np.uint8)
FACES = [(0, 1, 2), (0, 2, 3)]


@pytest.fixture
def assert_same(radiance, tmp_path):
    def check(scene, name, tolerance=1e-6):
        for reflection in ("blinn", "ggx"):
            from_file, from_object = (
                radiance(each.replace(camera=FRONT, reflection=reflection))
                for each in (scene, viewer.load(trimesh.load(tmp_path / name)))
            )
            assert np.abs(from_object - from_file).max() < tolerance

    return check


@pytest.mark.parametrize(
    "material",
    [
        painted() | {"alphaMode": "MASK"},
        painted() | {"alphaMode": "MASK", "alphaCutoff": 0.1},
        painted() | {"alphaMode": "BLEND"},
        painted() | {"emissiveFactor": [0.2, 0.4, 0.6], "emissiveTexture": {"index": 0}},
        {"pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0}}, "normalTexture": {"index": 0}},
        {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "roughnessFactor": 0.6}},
        {"pbrMetallicRoughness": {"baseColorFactor": [0.2, 0.4, 0.6, 0.4]}, "alphaMode": "BLEND"},
        None,
    ],
    ids=str,
)
@pytest.mark.parametrize("has_colors", [False, True])
def test_a_gltf_material(load, assert_same, material, has_colors):
    gltf = gltf_card(material or {}, HOLED)
    gltf["scenes"] = [{"nodes": [0]}]
    if material is None:
        del gltf.primitive["material"]
    if has_colors:
        gltf.primitive["attributes"]["COLOR_0"] = gltf.add(np.tile([0.2, 0.6, 1, 0.8], (4, 1)).astype("f4"))
    assert_same(load("a.gltf", gltf.text()), "a.gltf", 1e-5)


@pytest.mark.parametrize(
    "mtl",
    [
        "Kd 0.4 0.4 0.4\nKs 0.123 0.5 0.9\nNs 0",
        "Kd 0.001 0.3 0.7\nKs 1 1 1\nillum 1",
        "Kd 0 0 0\nmap_Kd a.png\nNs 300",
        "Ka 0.4 0.4 0.4\nKe 0.3 0 2\nd 0.3\nPr 0.4\nPm 1",
        "Kd 1 1 1\nTr 0.3\nmap_d a.png\nmap_Ks a.png\nbump -bm 0.5 a.png",
    ],
)
def test_an_mtl_material(load, assert_same, mtl):
    beside = {"a.mtl": f"newmtl paint\n{mtl}", "a.png": png(HOLED)}
    assert_same(load("a.obj", "mtllib a.mtl\n" + CARD, beside), "a.obj")


def test_a_colour_that_the_program_changed_wins_over_the_files(load, tmp_path):
    load("a.obj", "mtllib a.mtl\n" + CARD, {"a.mtl": "newmtl paint\nKd 1 0 0"})
    mesh = trimesh.load(tmp_path / "a.obj")
    mesh.visual.material.diffuse = np.array([0, 51, 255, 102], np.uint8)
    material = viewer.load(mesh).models[0]._asset.primitives[0].surface.material
    assert (*material.diffuse, material.opacity) == pytest.approx((0, 0.2, 1, 0.4))


@pytest.mark.parametrize("kind", ["vertex_colors", "face_colors"])
@pytest.mark.parametrize(("alpha", "opacity"), [(102, 0.4), (255, 1), (0, 1)])
def test_the_alpha_of_colours_is_opacity_unless_it_is_all_zero(load, radiance, kind, alpha, opacity):
    mesh = trimesh.Trimesh(SQUARE, FACES, **{kind: (255, 0, 0, alpha)})
    color = f" 255 0 0 {alpha}"
    off = "COFF\n4 1 0\n" + "".join(f"{x} {y} {z}{color * (kind == 'vertex_colors')}\n" for x, y, z in SQUARE)
    off += "4 0 1 2 3" + color * (kind == "face_colors")
    for scene in (viewer.load(mesh), load("a.ply", mesh.export(file_type="ply")), load("a.off", off)):
        seen = radiance(scene.replace(camera=FRONT, lights=[], ambient=1, background=(0, 0, 1)))
        assert seen[50, 70] == pytest.approx((opacity, 0, 1 - opacity), abs=1e-6)


def normals_of(mesh):
    return viewer.load(mesh).models[0]._asset.primitives[0].mesh.normals


def test_reading_normals_changes_nothing_and_giving_them_does():
    box = trimesh.creation.box((1, 2, 3))
    sharp, smooth = normals_of(box), np.array(box.vertex_normals)
    assert np.array_equal(normals_of(box), sharp)
    assert len(normals_of(box.apply_transform(trimesh.transformations.euler_matrix(1, 2, 3)))) == 24
    given = trimesh.Trimesh(trimesh.creation.box().vertices, box.faces, vertex_normals=smooth)
    assert given.face_normals.any() and normals_of(given) == pytest.approx(smooth)
    box.vertex_normals = [(0, 0, 1)] * 8
    assert normals_of(box).tolist() == [[0, 0, 1]] * 8


@pytest.mark.parametrize("columns", [2, 4, 6])
def test_points_that_are_not_rows_of_three_are_refused(columns):
    cloud = trimesh.PointCloud(np.eye(3))
    cloud._data["vertices"] = np.random.default_rng(0).random((6, columns))
    with pytest.raises(viewer.InputError, match=f"must be N x 3, not 6 x {columns}"):
        viewer.load(cloud)


def test_each_face_keeps_its_own_material_and_a_path_is_lines():
    materials = trimesh.visual.material
    several = [materials.SimpleMaterial(diffuse=color) for color in ((255, 0, 0), (0, 0, 255))]
    visual = trimesh.visual.TextureVisuals(material=materials.MultiMaterial(several), face_materials=[1, 0])
    scene = trimesh.Scene([trimesh.Trimesh(SQUARE, FACES, visual=visual), trimesh.load_path(np.eye(3))])
    *parts, path = viewer.load(scene).models[0]._asset.primitives
    assert path.mesh.indices.tolist() == [[0, 1], [1, 2]]
    assert [(p.mesh.face_ids[0], p.surface.material.diffuse) for p in parts] == [
        (1, (1, 0, 0)),
        (0, (0, 0, 1)),
    ]
