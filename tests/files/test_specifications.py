"""Small files that each try one rule of a format's specification."""

import numpy as np
import pytest

import viewer
from tests.files import samples
from tests.files.test_downloads import EXPORTS
from tests.files.test_exporters import effects
from viewer.files.images.environments import environment_of
from viewer.geometry.smoothing_groups import smoothing_group_normals
from viewer.scene.surroundings import Environment

MORE = EXPORTS / "more"
HEAD_ON = {"position": (0.3, 0.2, 9), "target": (0.3, 0.2, 0), "up": (0, 1, 0)}
slow = pytest.mark.exhaustive  # each starts a library's process


def probed(renderer, scene):
    return renderer.probe(scene.replace(camera=HEAD_ON), 80, 60)


@slow
@pytest.mark.parametrize(
    ("name", "fact", "wanted"),
    [
        ("raw", lambda report: report["material"]["kd"], [128 / 255] * 3),
        ("black", lambda report: report["material"]["kd"], [0] * 3),
        ("gloss", lambda report: report["material"]["roughness"], 0.2),
        ("ngl", lambda report: report["normal"][1], 0.5**0.5),
        ("ndx", lambda report: report["normal"][1], -(0.5**0.5)),
        ("uv2", lambda report: report["emission"], (0, 1, 0)),
        ("op", lambda report: report["opacity"], 0.2),
        ("start", lambda report: report["position"][2], 1),
    ],
)
def test_usd_preview_surface(renderer, name, fact, wanted):
    assert fact(probed(renderer, viewer.load(MORE / f"{name}.usda"))) == pytest.approx(wanted, abs=2 / 255)


@slow
@pytest.mark.parametrize(("name", "f0"), [("ior.usda", (1.4 / 3.4) ** 2), ("ior0.gltf", 1)])
def test_an_index_of_refraction_gives_the_reflectance(name, f0):
    assert viewer.load(MORE / name).models[0]._asset.surfaces[0].extensions.f0 == pytest.approx(f0)


@slow
def test_an_fbx_texture_is_clamped_and_turned():
    texture = viewer.load(MORE / "clamp.fbx").models[0]._asset.surfaces[0].diffuse_map
    assert texture.wrap == ("clamp", "clamp")
    assert np.dot(texture.transform, (1, 1, 1)) == pytest.approx((0, 0))  # with v up, (1, 0) goes to (0, 1)


INCHES = "(CONVERSION_BASED_UNIT('inch',#9002)LENGTH_UNIT()NAMED_UNIT(#9003))"


@slow
@pytest.mark.parametrize(
    ("name", "own_unit", "metres"),
    [
        ("mm-part-named-foot", None, 0.001),
        ("mm-with-inch-unit-defined", None, 0.001),
        ("mm-with-inch-unit-defined", INCHES, 0.0254),
    ],
)
def test_a_step_files_unit_is_its_contexts(load, name, own_unit, metres):
    text = (MORE / f"{name}.step").read_text()
    if own_unit:
        text = text.replace("#50=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))", f"#50={own_unit}")
    scene = load("a.step", text)
    assert (np.ptp(scene.bounds[:, 0]), scene.models[0]._asset.extras.unit) == pytest.approx((2, metres))


@slow
def test_a_step_assemblys_parts_are_side_files_and_go_by_their_products_names(load):
    folder = EXPORTS / "step_external_parts"
    text = (folder / "model.stp").read_text().replace("x_part1.stp'", "http://127.0.0.1:9/far.stp'")
    with pytest.warns(viewer.InputWarning, match="far.stp is left out: it is on a network"):
        asset = load("a.stp", text, {"X_PART0.STP": (folder / "x_part0.stp").read_bytes()}).models[0]._asset
    assert asset.parts.paths == ["top", "top/part0", "top/part0/part0"]
    assert [lookup.found.name.lower() for lookup in asset.lookups if lookup.found] == ["x_part0.stp"]


def test_an_exr_gives_its_combined_layer_and_a_cube_map_is_refused():
    assert environment_of(Environment(path=MORE / "blender.exr")).image[0, 0, :3] == pytest.approx(
        (1, 0.5, 0.25)
    )
    with pytest.raises(viewer.InputError, match=r"cube\.exr: this is a cube map"):
        environment_of(Environment(path=MORE / "cube.exr"))


def test_a_gltf_mesh_with_a_material_and_no_normals_is_flat(layers):
    scene = viewer.load(MORE / "no-normals.gltf")
    assert np.array_equal(
        *(next(iter(layers(scene.replace(shading=name), "normal"))).round(3) for name in ("flat", "phong"))
    )


def test_an_empty_default_scene_is_named():
    with pytest.warns(viewer.InputWarning, match="default scene is empty"):
        viewer.load(MORE / "empty-scene.gltf")


def test_a_pts_file_may_hold_several_scans(load):
    scene = load("a.pts", "2\n0 0 0 -5 9 9 9\n1 0 0 -5 9 9 9\n1\n0 3 0 -5 9 9 9\n")
    assert scene.bounds.tolist() == [[0, 0, 0], [1, 3, 0]]


CARD = "mtllib a.mtl\nv -1 -1 0\nv 1 -1 0\nv 0 2 0\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1\n"


@pytest.mark.parametrize(
    ("statement", "key", "wanted"),
    [
        ("map_Pr -mm 0.2 0.5 a.png", "roughness", 0.2 + 0.5 * 0.4),
        ("map_Pm -imfchan l a.png", "metallic", 0.299 + 0.587 * 0.4),
    ],
)
def test_an_mtl_maps_options(load, renderer, statement, key, wanted):
    scene = load("a.obj", CARD, {"a.mtl": f"newmtl a\n{statement}", "a.png": samples.png([[[255, 102, 0]]])})
    assert probed(renderer, scene)["material"][key] == pytest.approx(wanted, abs=1 / 255)


@pytest.mark.parametrize(
    ("statements", "said"),
    [("illum 3\nKs 1 1 1", "metal"), ("illum 4\nd 0.2\nNi 1.5", "glass"), ("Tf 0.5 0.5 0.5", "Tf")],
)
def test_an_mtls_metal_and_glass_are_named(load, statements, said):
    with pytest.warns(viewer.InputWarning, match=said):
        load("a.obj", CARD, {"a.mtl": f"newmtl a\n{statements}"})


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("<reflective><color>1 1 1 1</color></reflective>", "metal"),
        (
            "<transparency><float>0.5</float></transparency><index_of_refraction><float>1.5</float></index_of_refraction>",
            "glass",
        ),
    ],
)
def test_colladas_metal_and_glass_are_named(load, more, said):
    with pytest.warns(viewer.InputWarning, match=said):
        load("a.dae", samples.collada(more=effects(more)))


@pytest.mark.parametrize(
    ("properties", "count"), [('p1="0" p2="1"', 1), ('p2="1" p3="1"', 1), ('p1="0" p2="1" p3="0"', 2)]
)
def test_a_3mf_triangle_that_lacks_a_corners_property_has_one_colour(load, properties, count):
    group = (
        '<m:colorgroup xmlns:m="m" id="2"><m:color color="#ff0000"/><m:color color="#00ff00"/></m:colorgroup>'
    )
    data = samples.threemf(group, on_object='pid="2" pindex="0"', on_triangles=properties)
    assert len(np.unique(load("a.3mf", data).models[0]._asset.primitives[0].mesh.colors, axis=0)) == count


def test_smoothing_groups_join_triangles_that_share_a_bit():

    corner = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], float)
    normals, rows = smoothing_group_normals(
        corner, np.array([(0, 1, 2), (0, 2, 3), (0, 3, 1)]), np.array([1, 3, 2])
    )
    assert np.sign(normals[rows[:, 0]]).tolist() == [[1, 0, 1], [1, 1, 1], [1, 1, 0]]


def test_a_model_too_far_out_for_any_camera_is_refused_by_name(load, renderer):
    with pytest.raises(viewer.InputError, match=r"far.obj: it reaches 1e\+25 units"):
        renderer.render(load("far.obj", "v 0 0 0\nv 1e25 0 0\nv 0 1e25 0\nf 1 2 3"))
