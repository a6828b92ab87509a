"""Each mistake is made in a program's text, and must be named from its pixels."""

import json
import re

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.homework.programs import GOURAUD, PROGRAMS, TUTORIAL, WEB, written
from viewer.base import limits
from viewer.homework.diagnosis.findings import CONVENTIONS, MISTAKES

EXHAUSTIVE = pytest.mark.exhaustive
CHANGES = [(name, id) for name, program in PROGRAMS.items() for id in program if id in MISTAKES | CONVENTIONS]
QUICK = [("tutorial", "normal-matrix"), ("web", "spot-reversed"), ("gouraud", "ambient-per-light")]
EXCLUSIVE = {"phong", "blinn", "no-specular"}, {"gamma", "no-gamma"}


@pytest.mark.parametrize("name", ["gouraud", *(pytest.param(name, marks=EXHAUSTIVE) for name in PROGRAMS)])
def test_a_right_program_is_right_with_its_conventions(check, tmp_path, name):
    verdict = check(written(tmp_path, PROGRAMS[name]))
    assert verdict.word == "right"
    assert set(verdict.conventions) == PROGRAMS[name]["conventions"]


@pytest.mark.parametrize(
    ("name", "id"), [pytest.param(*case, marks=() if case in QUICK else EXHAUSTIVE) for case in CHANGES]
)
def test_a_mistake_is_named_alone_and_a_convention_is_no_mistake(check, tmp_path, name, id):
    verdict = check(written(tmp_path, PROGRAMS[name], id))
    if id in MISTAKES:
        assert (verdict.mistakes, verdict.doubt) == ([id], "")
    else:
        assert verdict.word == "right" and id in verdict.conventions
        assert all(len(ids.intersection(verdict.conventions)) == 1 for ids in EXCLUSIVE)


def test_each_mistake_of_lighting_is_tried_in_three_programs():
    extras = {"position-not-transformed", "view-reversed", "gamma-inverted", "channels-swapped"}
    of_pictures = {"picture-flipped", "other-size", "other-camera"}
    for id in MISTAKES.keys() - extras - of_pictures:
        assert sum(id in program for program in PROGRAMS.values()) >= 3, id


@EXHAUSTIVE
@pytest.mark.parametrize(
    "case",
    [
        "tutorial normal-matrix eye-position-as-direction",
        "tutorial light-reversed gamma-twice",
        "tutorial normal-not-transformed reflection-reversed",
        "tutorial light-position-as-direction diffuse-not-clamped",
        "tutorial normal-not-unit half-vector-of-raw-vectors",
        "tutorial mixed-spaces overflow-wraps",
        "web distance-of-unit-vector half-vector-not-unit",
        "web spot-angle-for-cosine normal-matrix",
        "web normal-not-unit gamma-twice",
        "gouraud normal-translated view-not-unit",
        "gouraud specular-not-clamped distance-of-unit-vector",
        "gouraud light-reversed normal-not-unit",
        "tutorial normal-matrix diffuse-not-clamped half-vector-of-raw-vectors",
        "gouraud normal-not-transformed eye-position-as-direction gamma-twice",
    ],
)
def test_several_mistakes_are_named_together(check, tmp_path, case):
    name, *ids = case.split()
    assert sorted(check(written(tmp_path, PROGRAMS[name], *ids)).mistakes) == sorted(ids)


@EXHAUSTIVE
@pytest.mark.parametrize(
    "change",
    [
        ("diff + ", "floor(3.0 * diff) / 3.0 + "),
        ("diff + ", "diff * diff + "),
        ("diff + ", ""),
        ("max(dot(n, l), 0.0)", "0.5 * dot(n, l) + 0.5"),
        ("max(dot(n, l), 0.0)", "abs(dot(n, l))"),
        ("dot(v, reflect(-l, n))", "dot(n, v)"),
    ],
)
def test_what_is_not_in_the_list_gets_no_name(check, tmp_path, change):
    assert check(written(tmp_path, TUTORIAL, change)).word == "unexplained"


@EXHAUSTIVE
def test_a_light_that_the_next_overwrites_is_not_right(check, tmp_path):
    verdict = check(written(tmp_path, GOURAUD, ("shade += ", "shade = 0.3 * Ka + ")))
    assert verdict.word == "unexplained" and "light adds nothing" in verdict.doubt


_SPOT = "uniform vec3 lightPos;", "uniform vec3 lightPos, spotDir;"
_LIT = "diff + 0.5 * spec"


@EXHAUSTIVE
@pytest.mark.parametrize(
    ("changes", "constants"),
    [
        ([("32.0", "2.0")], {"shininess": 2}),
        (["blinn", ("32.0", "1000.0")], {"shininess": 1000}),
        ([(_LIT, f"({_LIT}) / pow(distance(lightPos, FragPos), 2.0)")], {}),
        ([("uniform vec3 lightPos", "const vec3 lightPos = vec3(1.2, 4, 2)")], {}),
        ([("uniform vec3 objectColor", "const vec3 objectColor = vec3(1, 0, 0)")], {}),
        ([_SPOT, (_LIT, f"({_LIT}) * step(cos(radians(12.5)), dot(-l, spotDir))")], {"cutoff": 12.5}),
        ([("lightPos;", "lightDir;"), ("lightPos - FragPos", "lightDir")], {}),
        ([("lightPos;", "lightDir;"), ("lightPos - FragPos", "-lightDir")], {}),
        ([("uniform mat4 view;", "layout(std140) uniform Camera {\nmat4 view;\n};")], {}),
    ],
)
def test_constants_of_its_own_are_fitted_and_either_handover_is_right(check, tmp_path, changes, constants):
    verdict = check(written(tmp_path, TUTORIAL, *changes))
    assert verdict.word == "right"
    assert {name: verdict.constants[name] for name in constants} == pytest.approx(constants, rel=0.01)


def test_the_command_gives_json_a_figure_and_status_3(run, tmp_path):
    vertex, fragment = written(tmp_path, TUTORIAL, "diffuse-not-clamped")
    swapped = fragment.rename("one.txt"), vertex.rename("two.glsl")
    status, out, _ = run("check", *swapped, "--json", "-o", "report.png")
    report = json.loads(out)
    assert (status, report["verdict"]) == (3, "wrong")
    assert [mistake["id"] for mistake in report["mistakes"]] == ["diffuse-not-clamped"]
    assert "max(dot(N, L), 0.0)" in report["mistakes"][0]["message"]
    assert report["bindings"]["viewPos"].startswith("eye")
    # At the worst pixel theirs is black, where the reference has its ambient term: a share of kd.
    *_, ours, red, green, blue = map(int, re.findall(r"\d+", report["worst_pixel"]))
    assert ours == 0 and (green, blue) == pytest.approx((red * 0.5 / 0.95, red * 0.2 / 0.95), abs=1)
    theirs, reference, _ = np.split(np.asarray(Image.open("report.png"), int)[50:330], 3, axis=1)
    assert (reference - theirs).max() == pytest.approx(red, abs=1)


def test_a_name_that_says_nothing_gets_the_bind_that_would_do(run, tmp_path):
    paths = written(tmp_path, TUTORIAL, ("vec3 lightPos", "vec3 zork"), ("lightPos - ", "zork - "))
    status, _, err = run("check", *paths)
    assert status == 1 and "--bind zork=light.position" in err
    status, out, _ = run("check", *paths, "--bind", "zork=light.position")
    assert status == 0 and "Right" in out


@pytest.mark.parametrize(
    ("program", "change", "asked", "message"),
    [
        (TUTORIAL, ("vec3 v = ", "vec3 v = = "), {}, r"a\.frag, line 12: "),
        (WEB, ("p.xyz", "q.xyz"), {}, r"a\.vert, line 8: .*q"),
        (TUTORIAL, ("vec3 n =", "while (true) {}\nvec3 n ="), {}, "a loop never ends"),
        (GOURAUD, ("++i", "i = i"), {}, "a loop never ends"),
        (TUTORIAL, ("vec3 v = ", "vec3\xa0v = "), {}, "line 12: GLSL has no character"),
        (TUTORIAL, ("gl_Position", "vec4 p"), {}, "neither sets gl_Position"),
        (GOURAUD, ("in vec3 shade;", "in vec3 tone;\n#define shade tone"), {}, "tone is no output"),
        (TUTORIAL, ("0.1", "0.1"), {"viewPoz": "eye"}, "do not use"),
        (TUTORIAL, ("0.1 +", "0.1 +"), {"viewPos": "model"}, "cannot be bound to model"),
    ],
)
def test_bad_input_gets_one_sentence(check, tmp_path, program, change, asked, message):
    with pytest.raises(viewer.InputError, match=message):
        check(written(tmp_path, program, change), **asked)


def test_shaders_that_outlast_the_time_limit_are_stopped(run, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SHADER_SECONDS", -1)
    slow = "vec3 n =", "vec3 n = vec3(0);\n" + "n = sin(n + FragPos);\n" * 3000 + "n +="
    status, _, err = run("check", *written(tmp_path, TUTORIAL, slow))
    assert status == 1 and "time limit" in err


def test_the_figure_is_not_written_over_a_shader(run, tmp_path):
    vertex, fragment = written(tmp_path, TUTORIAL)
    status, _, err = run("check", vertex, fragment.rename("b.png"), "-o", "b.png")
    assert status == 1 and "not written over" in err
