"""Every file keeps its tree of named nodes, and each instance knows its place there."""

import numpy as np
import pytest
import trimesh

import viewer

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n"
USD = """#usda 1.0
def Xform "car" {
    double3 xformOp:translate = (0, 0, 5)
    uniform token[] xformOpOrder = ["xformOp:translate"]
    def Cube "left" {
        double3 xformOp:translate = (-2, 0, 0)
        uniform token[] xformOpOrder = ["xformOp:translate"]
    }
    def Cube "right" {
        double3 xformOp:translate = (2, 0, 0)
        uniform token[] xformOpOrder = ["xformOp:translate"]
    }
}
"""
COLLADA = """<COLLADA><library_geometries><geometry id="wheel"><mesh>
<source id="p"><float_array>0 0 0 1 0 0 0 1 0</float_array>
<technique_common><accessor stride="3"/></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles><input semantic="VERTEX" source="#v"/><p>0 1 2</p></triangles>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene><node name="car"><translate>0 0 5</translate>
<node name="left"><translate>-2 0 0</translate><instance_geometry url="#wheel"/></node>
<node name="right"><translate>2 0 0</translate><instance_geometry url="#wheel"/></node>
</node></visual_scene></library_visual_scenes></COLLADA>"""


def car():
    scene = trimesh.Scene()
    scene.graph.update("car", translation=(0, 0, 5))
    for name, x in (("left", -2), ("right", 2)):
        matrix = trimesh.transformations.translation_matrix((x, 0, 0))
        scene.add_geometry(trimesh.creation.box(), name, name, "car", matrix)
    return scene


def asset_of(scene):
    return scene.models[0]._asset


@pytest.mark.parametrize("format", ["trimesh", "glb", "3mf", "dae", "usda"])
def test_each_instance_has_its_nodes_names_and_stands_where_the_tree_puts_it(tmp_path, format):
    if format == "usda":
        pytest.importorskip("pxr")
    path = tmp_path / f"a.{format}"
    if format in ("glb", "3mf"):
        car().export(path)
    else:
        path.write_text(USD if format == "usda" else COLLADA)
    asset = asset_of(viewer.load(car() if format == "trimesh" else path))
    matrices = asset.tree.pose(None, 0).matrices
    origins = {}
    for primitive in asset.primitives:
        assert matrices[primitive.places] == pytest.approx(primitive.instance_transforms)
        for place in primitive.places:
            origins["/".join(asset.parts.paths[asset.parts.at_places[place]].split("/")[-2:])] = matrices[
                place, :3, 3
            ].tolist()
    assert origins == {"car/left": [-2, 0, 5], "car/right": [2, 0, 5]}


@pytest.mark.parametrize("face", ["f 1 2 3\nf 2 4 3\n", "f 1 2 4 3\n"], ids=["triangles", "quads"])
def test_an_objs_objects_and_groups_are_runs_of_its_faces(load, face):
    text = TRIANGLE + face + f"o car\n{face}g door\n{face}g roof\n{face}g door\n{face}o tree\n{face}"
    asset = asset_of(load("a.obj", text.encode()))
    parts = asset.parts.at_places[asset.tree.face_runs.places_of(np.arange(12))]
    assert asset.parts.paths == ["a", "car", "car/door", "car/roof", "tree"]
    assert parts.tolist() == np.repeat([0, 1, 2, 3, 2, 4], 2).tolist()


def test_a_file_with_no_nodes_is_one_part_with_its_name(tmp_path):
    trimesh.creation.box().export(tmp_path / "box.stl")
    assert asset_of(viewer.load(tmp_path / "box.stl")).parts.paths == ["box"]
