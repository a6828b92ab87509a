"""The probe's numbers, as they are displayed, can be checked by hand."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.makers import floor_scene, random_case, textured_ball
from viewer.lab.figures import marks
from viewer.lab.probe.diagrams import side_view
from viewer.lab.probe.worksheet import TIMES, worksheet

AREA = {"type": "area", "position": (1, 2, 3), "size": 2, "intensity": 4, "shadows": True}
CASES = {
    "blinn": {},
    "phong": {"shading": "phong", "depth_cue": {"near": 2, "far": 6, "color": 0.3}},
    "gouraud": {"shading": "gouraud"},
    "gouraud ggx": {"shading": "gouraud", "reflection": "ggx"},
    "studio": {"reflection": "ggx", "environment": {}, "ambient_occlusion": True, "floor": "y"},
    "area": {"lights": [AREA], "exposure": 1.5, "tone_mapping": "neutral"},
    "shade": {"reflection": "example:gooch.glsl"},
}


@pytest.mark.parametrize("case", CASES)
def test_the_displayed_factors_multiply_to_the_terms_and_those_add_up_to_the_pixel(renderer, case):
    scene = viewer.Scene(**random_case(2)[0] | CASES[case], models=[textured_ball()])
    rows = [row for row in worksheet(renderer.probe(scene, 84, 66), 1) if row.numbers]
    shown, product, terms = {}, None, []
    for row in rows:
        shown[row.name] = values = np.array(row.numbers, float)
        assert row.meaning or row.name == "255"
        if row.sign == "=":
            assert product == pytest.approx(values, rel=5e-3, abs=0.52 if row.name == "pixel" else 2e-4), row
        product = product * values if row.sign == TIMES else values
        terms += [values] * (row.name in ("ke", "ambient", "environment", "diffuse", "specular"))
        if row.name == "spec" and case != "area" and shown["N·L"] > 0:
            cosine = shown["N·H" if case == "blinn" else "R·V"].clip(0)
            assert values == pytest.approx(cosine ** shown["n"], abs=1e-4)
        if row.name == "colour" or (row.name == "sum" and terms):
            assert values == pytest.approx(np.sum(terms, axis=0), abs=1e-3)
            terms = []
    assert shown["diffuse"].size == 3 and sum(row.sign == "=" for row in rows) >= 4
    assert shown["pixel"] == pytest.approx(renderer.render(scene).color[66, 84], abs=1)


def test_the_attenuation_and_the_cone_can_be_worked_out_from_the_rows(renderer):
    spot = {"type": "spot", "position": (3, 4, 0), "direction": (0, -1, 0), "cutoff": 60, "exponent": 2}
    scene = floor_scene(lights=[spot | {"attenuation": (0, 0, 1)}, {"type": "directional"}])
    report = renderer.probe(scene, 80, 60)
    shown = {row.name: np.array(row.numbers, float) for row in worksheet(report, 1)}
    assert shown["P"] == pytest.approx([0] * 3, abs=1e-5) and shown["d"] == pytest.approx(5)
    assert shown["att"] == pytest.approx(1 / shown["d"] ** 2)
    assert shown["spot"] == pytest.approx(np.cos(np.radians(shown["angle"])) ** 2, abs=1e-4)
    assert report["lights"][1]["distance"] is report["lights"][1]["spot_angle"] is None


def test_the_side_view_keeps_the_angles_from_the_normal():
    degrees = {"N": 0, "L": -50, "V": 20, "R": 50, "H": -15}
    vectors = {
        name: np.array([0, np.sin(np.radians(d)), np.cos(np.radians(d))]) for name, d in degrees.items()
    }
    lines = [mark for mark in side_view(vectors, 400, 15) if isinstance(mark, marks.Line)]
    shafts = {line.color: line.at[1] - line.at[0] for line in lines}
    for name, angle in degrees.items():
        right, down = shafts[marks.VECTOR_COLORS[name]]
        assert np.degrees(np.arctan2(right, -down)) == pytest.approx(angle, abs=1e-6)


def test_in_a_comparison_the_command_shows_both_views(run):
    output = run("probe", "example:top.obj", 30, 30, "--size", "80x60", "--compare", "gouraud,blinn")[1]
    assert re.findall(r"(\w+) shading", output) == ["gouraud", "blinn"] and output.count("= pixel") == 2


@pytest.mark.parametrize("seed", range(20))
def test_labels_cover_neither_one_another_nor_the_edge_even_on_a_highlight(seed):
    random = np.random.default_rng(seed)
    origin = random.uniform(0, 300, 2)
    n, light = origin + random.uniform(-1, 1, (2, 2)) * random.choice([0, 10, 60])
    ends = {"N": n, "V": origin, "L": light, "R": origin, "H": n}
    tips = {name: (end.clip(0, 300), marks.TEXT) for name, end in ends.items()}
    places = np.array([m.at for m in marks.labels(tips, origin, 15, (300, 300)) if isinstance(m, marks.Disc)])
    gaps = np.linalg.norm(places[:, None] - places, axis=2)[np.triu_indices(5, 1)]
    assert gaps.min() > 2 * marks.LABEL_EMS * 15 and (np.abs(places - 150) <= 140).all()


def test_a_saved_point_is_drawn_at_any_size_as_the_command_draws_it(run):
    assert run("probe", "example:top.obj", 150, 120, "--size", "320x240", "-o", "a.png")[0] == 0
    plain = viewer.load("example:top.obj")
    viewer.save(
        plain.replace(probe={"position": viewer.probe(plain, 150, 120, (320, 240))["position"]}), "a.toml"
    )
    with Image.open("a.png") as image:
        assert np.array_equal(image, viewer.render(viewer.load("a.toml"), (320, 240)).color)

    def marked(scene, zoom):
        first, second = (viewer.render(each, (400 * zoom, 320 * zoom), 1).color for each in (plain, scene))
        return (np.abs(first.astype(int) - second).max(axis=2) > 30).mean()

    scene = viewer.load("a.toml")
    assert (
        viewer.render(scene, (400, 320)).color[-20, 10] != viewer.render(plain, (400, 320)).color[-20, 10]
    ).all()
    assert marked(scene, 1) == pytest.approx(marked(scene, 3), rel=0.2)
    assert marked(scene, 1) > 1.5 * marked(scene.replace(probe=scene.probe.replace(lobe=False)), 1) > 0.01


def test_a_point_out_of_sight_is_a_warning_and_the_background_an_error(run, renderer):
    with pytest.warns(viewer.InputWarning, match="out of sight"):
        renderer.render(viewer.Scene(models=[{"shape": "sphere"}], probe={"position": (0, 0, -1)}))
    assert run("probe", "example:top.obj", 0, 0, "-o", "a.png")[0] == 1


def test_the_polar_plot_is_svg_in_which_a_files_name_stays_text(run, tmp_path):
    (tmp_path / "a&b'.glsl").write_text("vec3 brdf(vec3 l, vec3 v) { return vec3(0.2); }")
    assert run("probe", "example:top.obj", 640, 360, "-o", "a.svg", "--set", "reflection=a&b'.glsl")[0] == 0
    root = ElementTree.parse("a.svg").getroot()
    assert {"N", "L", "R", "Phong", "Blinn-Phong", "a&b'"} < {each.text for each in root}
    assert sum(len(each.get("points", "").split()) > 200 for each in root) == 3
