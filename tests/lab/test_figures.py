"""Terms, comparisons, sweeps and baking."""

import os
import subprocess
import sys

import numpy as np
import pytest
import trimesh
from PIL import Image

import viewer
from tests import oracle
from tests.makers import ball, model_of, random_case, textured_ball
from viewer.base.color import to_srgb
from viewer.lab.figures import fonts
from viewer.picture.renderer import OneFrameRenderer
from viewer.schema.values import series_of

KNOT = viewer.Scene(models=[{"shape": "knot", "detail": 3}])
BELOW_LABELS = slice(40, 90)


@pytest.mark.parametrize("shading", ["gouraud", "blinn"])
def test_the_terms_and_the_emission_sum_to_the_picture_before_depth_cueing(layers, radiance, shading):
    settings, material, _ = random_case(0, shading=shading)
    scene = viewer.Scene(models=[model_of(*ball(), material=material)], **settings)
    *terms, ids = layers(scene.replace(depth_cue={}), "ambient", "diffuse", "specular", "model_id")
    assert (sum(terms) + material["emission"])[ids == 0] == pytest.approx(radiance(scene)[ids == 0], abs=1e-5)
    assert all(term[ids == 0].any() and not term[ids < 0].any() for term in terms)


def test_normals_show_as_colours_and_as_lines(renderer):
    scene = viewer.Scene(
        models=[{"shape": "cube", "detail": 1}], camera={"position": (9, 0, 0)}, background=0
    )
    assert renderer.render(scene.replace(show="normals")).color[60, 80] == pytest.approx(
        (255, 127.5, 127.5), abs=0.51
    )
    plain, lined = (
        renderer.render(scene.replace(normal_lines=on)).color.any(axis=(0, 2)).sum() for on in (False, True)
    )
    assert lined > plain + 6


def test_a_split_shows_each_view_on_its_side_under_labels(renderer):
    split = renderer.render(KNOT.replace(compare={"views": ["flat", "gouraud+ggx"], "split": 0.4})).color
    left, right = (
        renderer.render(KNOT.replace(**s)).color
        for s in ({"shading": "flat"}, {"shading": "gouraud", "reflection": "ggx"})
    )
    assert np.array_equal(split[BELOW_LABELS, :63], left[BELOW_LABELS, :63])
    assert np.array_equal(split[BELOW_LABELS, 66:], right[BELOW_LABELS, 66:])
    assert not np.array_equal(split[:30, :60], left[:30, :60])


def test_four_views_stand_side_by_side_on_one_camera():
    names = ["flat", "gouraud", "phong", "blinn"]
    scene = KNOT.replace(camera={"position": (1, 2, 4), "target": (0, 0, 0)})
    whole = viewer.render(
        scene.replace(compare={"views": names, "mode": "side"}), (200, 160), layers="radiance"
    )
    cells = whole.layers["radiance"].reshape(2, 80, 2, 100, 3).swapaxes(1, 2).reshape(4, 80, 100, 3)
    for name, cell in zip(names, cells, strict=True):
        assert np.array_equal(
            cell, viewer.render(scene.replace(shading=name), (100, 80), layers="radiance").layers["radiance"]
        )


def test_a_heat_map_is_of_the_difference(radiance):
    difference = radiance(KNOT.replace(compare={"views": "phong,blinn", "mode": "difference"}))
    assert difference == pytest.approx(np.abs(radiance(KNOT.replace(shading="phong")) - radiance(KNOT)))
    assert difference.max() > 0.01


@pytest.mark.parametrize("mode", ["split", "side", "difference"])
def test_a_transparent_comparison_has_four_channels(renderer, mode):
    frame = renderer.render(KNOT.replace(compare={"mode": mode}, transparent=True))
    assert frame.color.shape[2] == 4 and frame.color[60, 1, 3] == (255 if mode == "difference" else 0)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a=0:1:0.25", "0|0.25|0.5|0.75|1"),
        ("a=10:30:10,red", "10|20|30|red"),
        ("a=[1,0,0], #fff", "[1,0,0]|#fff"),
    ],
)
def test_a_series_is_spelt_out(text, values):
    assert series_of(text) == ("a", values.split("|"))


def test_a_sweep_has_a_cell_for_each_pair_of_values(run, tmp_path):
    (tmp_path / "a.toml").write_text('lights = []\nbackground = 0\n[[models]]\nshape = "sphere"')
    options = "--across", "material.ambient=0.2,0.5,1", "--down", "ambient=0.3,0.7", "--samples", 1
    assert run("sweep", "a.toml", *options, "--title", "100% {odd}", "-o", "a.npy") == (0, "", "")
    grid = np.load("a.npy")[..., 0]
    cells = {
        value: np.argwhere(grid == value).mean(axis=0).round(-1).tolist() for value in np.unique(grid)[1:]
    }
    assert sorted(cells, key=cells.get) == pytest.approx(np.outer((0.3, 0.7), (0.2, 0.5, 1)).ravel())


def titled(title):
    return viewer.render(KNOT.replace(sweep={"across": "ambient=0", "title": title}), (200, 100), 1).color


def test_a_title_in_chinese_takes_a_font_of_the_systems():
    if not fonts.runs_of("光")[0][0]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chinese font is installed")
    assert not np.array_equal(titled("kd 光照\u3000模型"), titled("kd 漫反\u3000射率"))  # boxes are equal


def test_a_letter_that_no_font_has_is_a_warning(monkeypatch):
    monkeypatch.setattr(fonts, "_system_fonts", list)
    with pytest.warns(viewer.InputWarning, match="No font on this system has '𓀀𓀁'"):
        titled("Жβ 𓀀𓀁 é")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["sweep"], "give --across"),
        (["sweep", "--across", "material.shinyness=1,2"], "nearest is 'shininess'"),
        (["sweep", "--across", "ambient=0:1000:0.001"], "limit of 32"),
        (["sweep", "--across", "ambient=0,1", "--size", "2x2"], "too small"),
        (["render", "--compare", "phong,gourad"], "nearest is 'gouraud'"),
        (["render", "--compare", "phong"], "two to four"),
        (["render", "--compare", "flat,phong,blinn", "--mode", "split"], "must be two"),
    ],
)
def test_a_bad_figure_gets_one_sentence(run, words, complaint):
    status, _, errors = run(*words, "-o", "a.png")
    assert status == 1 and complaint in errors and errors.count("\n") == 1


@pytest.mark.parametrize("name", ["specular", "depth", "normal", "face_id"])
def test_a_layer_can_be_looked_at(run, name):
    assert run("render", "--layer", name, "--size", "64x48", "-o", "a.png")[0] == 0
    with Image.open("a.png") as image:
        assert len(image.getcolors(64 * 48)) > 20


def test_render_does_not_import_the_panel(tmp_path):
    code = "import sys; from viewer.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    words = "render", "--compare", "flat,phong", "--size", "64x48", "-o", tmp_path / "a.png"
    imported = subprocess.run(
        [sys.executable, "-c", code, *words], capture_output=True, text=True
    ).stdout.split()
    assert "viewer.lab.figures.compose" in imported
    assert not [name for name in imported if name.startswith(("imgui", "glfw", "viewer.app", "distributed"))]


@pytest.fixture
def baked(run, tmp_path):
    """A scene file, and the equation at its vertices."""
    settings, material, placement = random_case(3, lights=5)
    points, faces, normals = ball()
    trimesh.Trimesh(points, faces, vertex_normals=normals, process=False).export(tmp_path / "a.ply")
    viewer.save(
        viewer.Scene(models=[{"path": "a.ply", "material": material, **placement}], **settings), "a.toml"
    )
    points, normals = oracle.placed(points, normals, **placement)
    return points, oracle.terms(settings, material, points, normals).sum(axis=0) + material["emission"]


def test_the_bake_is_the_equation_at_the_vertices(run, baked, tmp_path):
    assert run("bake", "a.toml", "-o", "a.csv") == (0, "", "")
    assert (tmp_path / "a.csv").read_text().startswith("x,y,z,r,g,b\n")
    assert np.loadtxt("a.csv", delimiter=",", skiprows=1) == pytest.approx(np.hstack(baked), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "encode"), [("b.ply", to_srgb), ("b.glb", lambda linear: linear.clip(0, 1))]
)
def test_another_reader_gets_the_baked_mesh(run, baked, name, encode):
    assert run("bake", "a.toml", "-o", name)[0] == 0
    scene = trimesh.load_scene(name, process=False)
    assert scene.to_mesh().vertices == pytest.approx(baked[0], abs=1e-5)
    assert scene.to_mesh().volume > 0  # though the model is mirrored
    visual = next(iter(scene.geometry.values())).visual
    colors = visual.vertex_colors / 255 if name == "b.ply" else visual.vertex_attributes["color"]
    assert colors[:, :3] == pytest.approx(encode(baked[1]), abs=2.1e-3)


def test_a_baked_glb_looks_like_gouraud_shading_under_any_light(run, baked, radiance):
    scene = viewer.load("a.toml").replace(shading="gouraud", reflection="blinn", sides="front")
    run("bake", "a.toml", "-o", "b.glb")
    assert radiance(scene.replace(models=[{"path": "b.glb"}], lights=[])) == pytest.approx(
        radiance(scene), abs=2e-3
    )


def test_the_bake_reads_the_maps_at_the_vertices():
    with OneFrameRenderer((8, 8)) as renderer:
        colors = renderer.bake(viewer.Scene(models=[textured_ball()], lights=[], ambient=0)).colors
    assert 0.1 * 0.127 < colors.min() < colors.max() / 2 < 0.05  # the emission map's texels are from 100 up


def test_a_bake_never_replaces_its_own_mesh(run, baked):
    status, _, errors = run("bake", "a.toml", "-o", "a.ply")
    assert status == 1 and "not written over" in errors


@pytest.mark.parametrize(
    "figure", [{"compare": {"mode": "side"}}, {"sweep": {"across": "ambient=0,1"}}], ids=str
)
def test_a_model_fills_its_pane_and_its_label_is_just_above_it(figure):
    frame = viewer.render(viewer.load("example:top.obj").replace(**figure), (600, 700), layers="depth")
    covered = frame.layers["depth"][:, :300] > 0
    rows, columns = (np.flatnonzero(covered.any(axis)) for axis in (1, 0))
    assert columns[0] > 0 and columns[-1] < 299 and max(np.ptp(rows), np.ptp(columns)) > 255
    assert frame.color[rows[0] - 45 : rows[0] - 1, :300].max() > 200
