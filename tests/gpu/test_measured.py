"""MERL's tables, BRDF Explorer's files, and fits."""

import json

import moderngl
import numpy as np
import pytest
from PIL import Image

import viewer
from tests import merl
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.brdfs.merl import _lobe_widths
from viewer.files.brdfs.reading import brdf_of
from viewer.gpu.evaluate import evaluate_reflection
from viewer.lab.fit.fitting import fit

SURFACE = SurfaceMaterial(material=viewer.Material().completed())
# Red varies with H's angle, green with L's from H, and blue with L's turn about H, and its handedness too.
TWISTED = """vec3 brdf(vec3 l, vec3 v) {
    vec3 h = normalize(l + v);
    return 0.1 * vec3(1.0 + 4.0 * pow(h.z, 20.0), 2.0 - dot(l, h), 1.0 + cross(l, v).z * (l.z - v.z));
}"""


def twisted(light, view):
    half = (light + view) / np.linalg.norm(light + view, axis=-1, keepdims=True)
    turn = np.cross(light, view)[..., 2] * (light - view)[..., 2]
    return 0.1 * np.stack([1 + 4 * half[..., 2] ** 20, 2 - (light * half).sum(-1), 1 + turn], -1)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """With a hole, and with the formula beside it."""
    folder = tmp_path_factory.mktemp("merl")
    (folder / "a.glsl").write_text(TWISTED)
    return merl.write_table(folder / "a.binary", twisted, gaps=np.s_[20:60, 29:31])


def ball(reflection, **settings):
    lights = [{"type": "directional", "direction": (1, -1, -1)}]
    settings = {"lights": lights, "ambient": 0, "background": 0} | settings
    return viewer.Scene(models=[{"shape": "sphere"}], reflection=reflection, **settings)


@pytest.mark.parametrize(
    "settings", [{}, {"trace": {"samples": 1, "bounces": 0}}], ids=["rasterised", "traced"]
)
def test_a_table_draws_its_formula_with_no_specks(radiance, layers, table, settings):
    """Wherever the eye is above the surface: at a silhouette it can be under the smooth normal's horizon."""
    settings = settings | {"camera": {"position": (0, 0, 4), "projection": "orthographic", "height": 2.2}}
    (normals,) = layers(ball("lambert", camera=settings["camera"]), "normal")
    is_above = normals[..., 2] > 0
    found, wanted = (radiance(ball(path, **settings)) for path in (table, table.with_suffix(".glsl")))
    assert wanted.max() > 1 and np.allclose(found[is_above], wanted[is_above], rtol=0.03, atol=0)


@pytest.mark.exhaustive
@pytest.mark.parametrize("settings", [{}, {"refine": 16}, {"trace": {"samples": 32}}])
def test_a_table_reflects_as_much_of_a_sky_as_its_formula(radiance, table, settings):
    found = radiance(ball(table, lights=[], environment={"name": "overcast"}, **settings))
    wanted = radiance(
        ball(table.with_suffix(".glsl"), lights=[], environment={"name": "overcast"}, trace={"samples": 32})
    )
    middle = np.s_[40:80, 60:100]
    assert found[middle].mean((0, 1)) == pytest.approx(wanted[middle].mean((0, 1)), rel=0.03)


def test_a_table_is_uploaded_once_and_the_probe_reads_it(renderer, radiance, table, calls):
    scene = ball(table)
    centre = radiance(scene)[60, 80]
    uploads = calls(moderngl.Context, "texture3d")
    radiance(scene.replace(reflection="blinn"))
    assert renderer.probe(scene, 80, 60)["radiance"] == pytest.approx(centre, rel=1e-3) and not uploads


@pytest.mark.parametrize(
    ("shape", "count", "said"),
    [
        ((90, 90, 180), 1000, "cut short: a MERL table has 34,992,012 bytes, and it has 1,012"),
        ((), 0, "cut short"),
        ((90, 90, 360), 1000, "header says 90 x 90 x 360"),
        ((2**30, 2**30, -1), 0, "header says 1073741824"),
    ],
)
def test_a_table_of_another_shape_is_refused(tmp_path, shape, count, said):
    (tmp_path / "a.binary").write_bytes(np.array(shape, "<i4").tobytes() + bytes(count))
    with pytest.raises(viewer.InputError, match=f"a.binary: .*{said}"):
        brdf_of(str(tmp_path / "a.binary"))


EXPLORER = """analytic
# a comment
::begin shader
# another
const float PI = 3.0;
#define HALF 0.5
vec3 BRDF(vec3 L, vec3 V, vec3 N, vec3 X, vec3 Y) {
    return doubled ? 2 * baseColor * specular : baseColor * specular * HALF * dot(cross(X, Y), N) / PI;
}
::end shader
::begin parameters
float specular 0 1 .6
bool doubled 0
color baseColor 1 .5 -1
::end parameters
::begin isFunc
not GLSL
::end isFunc
"""


def explorer(folder, text=EXPLORER):
    (folder / "a.brdf").write_text(text)
    return str(folder / "a.brdf")


@pytest.mark.parametrize(
    ("given", "wanted"),
    [({}, (0.1, 0.05, 0)), ({"doubled": True, "specular": 0.25, "baseColor": 1}, (0.5,) * 3)],
)
def test_an_explorer_files_parameters_are_its_own(gpu, tmp_path, given, wanted):
    surface = SurfaceMaterial(material=viewer.Material(specular=0.9, parameters=given).completed())
    up = np.array([[0.0, 0, 1]])
    lobes = evaluate_reflection(gpu, surface, brdf_of(explorer(tmp_path)), up, up)
    assert sum(lobes)[0] == pytest.approx(np.pi * np.array(wanted), rel=1e-5)


def test_an_explorer_file_may_have_as_many_parameters_as_the_limit(gpu, tmp_path):
    """Disney's compare.brdf has 18."""
    rows = "".join(f"float p{number} 0 99 {number}\n" for number in range(32))
    glsl = "vec3 BRDF(vec3 L, vec3 V, vec3 N, vec3 X, vec3 Y) { return vec3(p15, p17, p31); }"
    text = f"analytic\n::begin parameters\n{rows}::end parameters\n::begin shader\n{glsl}\n::end shader"
    up = np.array([[0.0, 0, 1]])
    lobes = evaluate_reflection(gpu, SURFACE, brdf_of(explorer(tmp_path, text)), up, up)
    assert sum(lobes)[0] == pytest.approx(np.pi * np.array([15, 17, 31]), rel=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("* HALF", "* missing", "line 8: .*missing"),
        ("0 1 .6", "0 1", "line 12: a parameter is"),
        ("bool doubled", "bool specular", "line 13: .*twice"),
        ("analytic", "measured", "begins with the word"),
        ("BRDF(", "other(", "needs a function"),
        (EXPLORER[EXPLORER.index("::end shader") :], "", "cut short"),
    ],
)
def test_an_explorer_files_errors_name_its_own_line(radiance, tmp_path, old, new, said):
    with pytest.raises(viewer.InputError, match=f"a.brdf.*{said}"):
        radiance(ball(explorer(tmp_path, EXPLORER.replace(old, new))))


def test_fit_recovers_a_tables_coefficients_and_draws_both(run, tmp_path):
    merl.write_table(tmp_path / "a.binary", merl.normalized_blinn)
    status, output, _ = run("fit", "a.binary", "--model", "normalized-blinn", "--json", "-o", "a.png")
    report = json.loads(output)
    material = viewer.Material(**report["material"])
    assert status == 0 and report["error"] < 0.05
    assert [*material.diffuse, *material.specular, material.shininess] == pytest.approx(
        [*merl.KD, *merl.KS, merl.N], rel=0.05
    )
    measured, fitted, difference = np.split(np.asarray(Image.open(tmp_path / "a.png"), int)[:360], 3, axis=1)
    assert measured.mean() > 30 and abs(measured - fitted).mean() < 1 and difference.mean() < 4


@pytest.mark.parametrize(("shininess", "is_warned"), [(10, False), (1000, True)])
def test_a_classic_fit_that_would_burn_out_under_a_sky_says_so(run, shininess, is_warned):
    """Normalised, the peak is about ks n / 8."""
    given = "--set", "material.specular=0.1", "--set", f"material.shininess={shininess}"
    status, _, errors = run("fit", "normalized-blinn", "--model", "blinn", *given)
    assert (status, "--model normalized-blinn suits both" in errors) == (0, is_warned)


def test_the_error_of_a_fit_is_the_manuals(gpu, tmp_path):
    """Half of the pairs reflect 1 and half 0, so the best constant's root is 1/2, and so is error²."""
    (tmp_path / "a.glsl").write_text("vec3 brdf(vec3 l, vec3 v) { return vec3(step(l.z, v.z)) / PI; }")
    found = fit(gpu, str(tmp_path / "a.glsl"), SURFACE, "lambert")
    # Three standard errors of a share of 1/2, in about 2,000 effective samples.
    assert found.error**2 == pytest.approx(0.5, abs=0.034)
    assert np.sqrt(found.material["diffuse"]) == pytest.approx([0.5] * 3, abs=0.034)


@pytest.mark.exhaustive
def test_with_no_model_fit_ranks_them_all(run):
    status, output, _ = run("fit", "oren-nayar", "--set", "material.parameters.sigma=20", "--json")
    report = json.loads(output)
    errors = [each["error"] for each in report["ranking"]]
    assert (status, report["model"], len(errors)) == (0, "oren-nayar", 8) and errors == sorted(errors)
    assert report["material"]["parameters"]["sigma"] == pytest.approx(20, rel=0.05)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["missing.binary"], "missing.binary: the BRDF cannot be read"),
        (["ggx", "--model", "blin"], "--model must be"),
        (["example:toon.glsl", "--model", "lambert"], "cannot be fitted"),
        (["ggx", "-o", "a.npy"], "must end in .png"),
    ],
)
def test_fit_refuses_in_a_sentence(run, words, said):
    status, _, errors = run("fit", *words)
    assert status == 1 and said in errors and errors.count("\n") == 1


def test_a_tables_haze_and_core_are_both_sampled():
    """With the core's width alone, a few samples stand for the haze, and a sun shows in it as blotches."""
    angles = np.pi / 2 * ((np.arange(90) + 0.5) / 90) ** 2

    def ggx(alpha):
        return alpha**2 / (np.sin(angles) ** 2 + (alpha * np.cos(angles)) ** 2) ** 2

    haze, core = _lobe_widths((ggx(0.1) + 0.02 * ggx(0.005))[:, None])
    assert haze == pytest.approx(0.1, rel=0.15) and core == pytest.approx(0.005, rel=0.5)  # a cell's width
