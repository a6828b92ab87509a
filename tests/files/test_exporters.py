"""Habits of exporters and slicers, beyond those of the downloads."""

import numpy as np
import pytest

import viewer
from tests.files import samples
from tests.files.samples import INSTANCE, OBJ, POINTS, SQUARE, TRIANGLES, collada, lines, threemf, zipped

RED_AND_BLUE = "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1\n"


@pytest.mark.parametrize("trace", [None, {"samples": 1}], ids=["rasterised", "traced"])
@pytest.mark.parametrize(("z", "channel"), [(5, 0), (-5, 2)])
def test_of_twin_quads_cut_along_different_diagonals_the_near_side_shows(load, radiance, trace, z, channel):
    text = "mtllib a.mtl\n" + lines("v ", SQUARE) + "usemtl red\nf 1 2 3 4\nusemtl blue\nf 4 3 2 1\n"
    scene = load("a.obj", text, {"a.mtl": RED_AND_BLUE}).replace(camera={"position": (1, 2, z)}, trace=trace)
    assert (radiance(scene)[45:75, 65:95].argmax(axis=2) == channel).all()


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("disp a.png", "disp"),
        ("map_Ns a.png", "map_Ns"),
        ("Pc 0.5", "Pc"),
        ("Tf 1 0 0", "Tf"),
        ("map_Kd -t 1 1 a.png", "-t"),
    ],
)
def test_what_an_mtl_file_holds_and_is_not_drawn_is_named(load, statement, named):
    with pytest.warns(viewer.InputWarning, match=named):
        load(
            "a.obj",
            "usemtl a\n" + OBJ,
            {"a.mtl": f"newmtl a\nPs 0\nTf 1 1 1\n{statement}", "a.png": samples.png([[9]])},
        )


def effects(*insides):
    common = "<profile_COMMON><technique><lambert>{}</lambert></technique></profile_COMMON>"
    effects = (f'<effect id="e{n}">{common.format(inside)}</effect>' for n, inside in enumerate(insides))
    return f'{"".join(effects)}<material id="m"><instance_effect url="#e0"/></material>'


def transparent(mode, color, factor):
    transparency = f"<transparency><float>{factor}</float></transparency>"
    return f'<transparent opaque="{mode}"><color>{color}</color></transparent>{transparency}'


@pytest.mark.parametrize(
    ("insides", "opacity"),
    [
        ([transparent("A_ONE", "0 0 0 0.5", 0.8)], 0.4),
        ([transparent("A_ZERO", "0 0 0 0.5", 0.8)], 0.6),
        ([transparent("RGB_ZERO", "0.25 0.25 0.25 1", 1)], 0.75),
        ([transparent("RGB_ONE", "0.25 0.25 0.25 1", 1)], 0.25),
        ([transparent("A_ONE", "1 1 1 1", factor) for factor in (0.2, 0)], 0.8),  # 0 stands for opaque
        ([transparent("A_ONE", "1 1 1 1", factor) for factor in (0.2, 0, 1)], 0.2),
    ],
)
def test_colladas_ways_to_give_an_opacity(parts, insides, opacity):
    assert parts("a.dae", collada(more=effects(*insides)))[0].surface.material.opacity == pytest.approx(
        opacity
    )


def test_a_collada_skew_slides_points_along_an_axis(corners):
    text = collada(f"<node><skew>45 0 1 0 1 0 0</skew>{INSTANCE}</node>").replace('target="#m"', "")
    assert corners("a.dae", text) == pytest.approx((POINTS + POINTS[:, 1:2] * (1, 0, 0))[TRIANGLES])


def test_a_prusa_project_has_its_colours_and_not_its_modifier(parts):
    def volume(first, last, **settings):
        inside = "".join(f'<metadata key="{key}" value="{value}"/>' for key, value in settings.items())
        return f'<volume firstid="{first}" lastid="{last}">{inside}</volume>'

    volumes = (
        volume(0, 1, volume_type="ModelPart")
        + volume(2, 3, extruder=2)
        + volume(4, 5, volume_type="SupportBlocker")
    )
    settings = {
        "Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>',
        "Metadata/Slic3r_PE.config": '; extruder_colour = "";#0000FF\n; filament_colour = #FF0000;#FFFFFF\n',
    }
    mesh = parts("a.3mf", threemf(more=settings))[0].mesh
    assert mesh.colors[mesh.triangles[:, 0], :3].tolist() == [[1, 0, 0]] * 2 + [[0, 0, 1]] * 2


def test_a_zip_brings_its_side_files_and_no_name_leads_out_of_it(parts, tmp_path):
    members = {
        "m/a.obj": "mtllib A.mtl\nusemtl blue\n" + OBJ,
        "m/a.mtl": RED_AND_BLUE,
        "b.stl": "",
        f"../../../..{tmp_path.as_posix()}/out": "",
    }
    with pytest.warns(viewer.InputWarning, match=r"a\.zip: a\.obj is opened.*b\.stl"):
        assert parts("a.zip", zipped(members))[0].surface.material.diffuse == (0, 0, 1)
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_stray_points_are_not_framed_but_are_still_drawn(load, renderer):
    points = np.vstack([np.random.default_rng(0).uniform(-1, 1, (500, 3)), [(900, 0, 0)]])
    scene = load("a.xyz", lines("", points))
    assert renderer.render(scene).camera.distance < 10
    faces = renderer.render(scene, {"position": (900, 0, 5), "target": (900, 0, 0)}, ["face_id"]).layers[
        "face_id"
    ]
    assert faces[60, 80] == 500


@pytest.mark.parametrize(
    ("header", "rest", "has_color", "has_normal"),
    [
        ("", "", 0, 0),
        ("//X,Y,Z\n5\n", "255 0 0", 1, 0),
        ("x y z nx ny nz\n", "0 -0.6 0.8", 0, 1),
        ("", "17 255 0 0 0 -1 0", 1, 1),
    ],
)
def test_the_columns_of_an_xyz_cloud(parts, header, rest, has_color, has_normal):
    mesh = parts("a.xyz", header + lines("", POINTS).replace("\n", f" {rest}\n"))[0].mesh
    assert (mesh.size, mesh.colors is not None, mesh.normals is not None) == (5, has_color, has_normal)
    assert not has_color or mesh.colors[0].tolist() == [1, 0, 0, 1]


def test_a_cut_openexr_texture_is_a_warning_and_prints_nothing(load, capfd):
    cut = (samples.DOWNLOADS / "obj_tex_exr/texture_1001.exr").read_bytes()[:-20]
    with pytest.warns(viewer.InputWarning, match=r"a\.exr is left out: it is damaged"):
        load("a.obj", "usemtl a\n" + OBJ, {"a.mtl": "newmtl a\nmap_Kd a.exr", "a.exr": cut})
    assert capfd.readouterr() == ("", "")
