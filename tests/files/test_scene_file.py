import os
import tomllib
from pathlib import Path

import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.makers import random_case
from viewer.base import resources
from viewer.files import disk
from viewer.scene.edit import with_settings

COMMENTED = """\
# My scene
shading = "phong"  # for the highlight

[[models]]  # the ball
shape = "sphere"
material = { diffuse = "tomato", shininess = 20 }

[[lights]]
# the key light
type = "point"

[[lights]]
# the sun
type = "directional"
"""


@pytest.mark.parametrize("example", resources.examples(), ids=lambda path: path.stem)
def test_an_example_comes_back_whole(example, tmp_path):
    viewer.save(viewer.load(example), tmp_path / "copy.toml")
    assert viewer.load(tmp_path / "copy.toml") == viewer.load(example)


@given(seed=st.integers(0, 10**6), lights=st.integers(0, 3), cue=st.sampled_from([None, {}, {"near": 1e-9}]))
def test_any_scene_comes_back_whole_over_any_other(tmp_path_factory, seed, lights, cue):
    settings, material, placement = random_case(seed, lights, depth_cue=cue)
    models = [{"shape": "cube", "material": ["gold", material][seed % 2], **placement}] * (seed % 3)
    scene, path = viewer.Scene(**settings, models=models), tmp_path_factory.getbasetemp() / "any.toml"
    viewer.save(scene, path)
    assert viewer.load(path) == scene


def test_paths_are_relative_to_the_scene_file(tmp_path):
    (tmp_path / "before/scenes").mkdir(parents=True)
    name = "a 'b'.stl" if os.name == "nt" else 'a "b".stl'
    trimesh.creation.box().export(tmp_path / "before" / name)
    viewer.save(viewer.load(tmp_path / "before" / name), tmp_path / "before/scenes/s.toml")
    (tmp_path / "before").rename(tmp_path / "after")
    assert viewer.load(tmp_path / "after/scenes/s.toml").models[0].path == tmp_path / "after" / name


@pytest.fixture
def mapped_drive(tmp_path, monkeypatch):
    """A folder that behaves as Windows' Z: does when it is mapped to a share."""
    (drive := tmp_path / "Z").mkdir()
    trimesh.creation.box().export(drive / "a.ply")
    (drive / "own.glsl").write_text("vec3 brdf(vec3 l, vec3 v) { return vec3(0.1); }")
    realpath = os.path.realpath

    def relpath(*_):
        raise ValueError("path is on another mount")

    monkeypatch.setattr(
        os.path, "realpath", lambda p, **k: realpath(p, **k).replace(str(drive), "//127.0.0.1/Z")
    )
    monkeypatch.setattr(os.path, "relpath", relpath)
    return drive


def test_a_model_on_a_mapped_network_drive_is_saved_by_its_letter(mapped_drive, tmp_path):
    scene = viewer.Scene(models=[{"path": mapped_drive / "a.ply"}], reflection=mapped_drive / "own.glsl")
    viewer.save(scene, tmp_path / "s.toml")
    assert "//" not in (tmp_path / "s.toml").read_text()
    assert viewer.load(tmp_path / "s.toml") == scene


def test_a_scene_that_could_not_be_opened_again_is_not_saved(tmp_path):
    with pytest.raises(viewer.InputError, match="must name local files"):
        viewer.save(viewer.Scene(sweep={"across": "reflection=//127.0.0.1/a/b.glsl"}), tmp_path / "s.toml")


def test_saving_over_a_file_changes_only_what_changed(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text(COMMENTED)
    scene = viewer.load(path)
    viewer.save(scene.replace(shading="flat"), path)
    assert path.read_text().replace("version = 1\n", "") == COMMENTED.replace('"phong"', '"flat"')
    viewer.save(scene.replace(lights=scene.lights[1:]), path)
    assert "# the sun" in path.read_text() and "# the key light" not in path.read_text()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("shadng = 'flat'", "shadng is not a known key; the nearest is 'shading'"),
        ("[[lights]]\ntype = 'spot'\ncutoff = 91", "lights.0.cutoff must be a number from 0 to 90, not 91"),
        ("[[lights]]\ncolor = 1", "lights.0.type is missing"),
        ("[[models]]\nscale = 2", "models.0.path is missing"),
        ("[[models]]\nshape = 'cube'\nmaterial = {diffuse = 'rde'}", "models.0.material.diffuse must be"),
        ("[[models]]\npath = 'gone.ply'", "gone.ply: the file does not exist"),
        ("[[models]]\npath = 'https://example.com/a.ply'", "models.0.path must be a local file"),
        ("[compare]\nviews = 'ggx,//share/a/b.glsl'", "must be a local file"),
        ("[sweep]\nacross = 'reflection=ggx,//share/a/b.glsl'", "sweep.across must name local files"),
        ("[sweep]\ndown = 'models.0={path = \"//share/a/b.ply\"}'", "sweep.down must name local files"),
        ("[camera]\nposition = [0, 0, 0]\ntarget = [0, 0, 0]", "camera.target must differ"),
        ("ambient = nan", "ambient must be"),
        ("version = 2", "needs a newer phongview"),
        ("ambient = = 1", "not valid TOML.*line 1"),
        ("", "empty"),
        ("# \u201cfine\u201d\nshading = \u201cflat\u201d", "line 2 has U.201C .left double quotation mark"),
        ("[camera]\nposition = [\u22121, 0, 0]", "line 2 has U.2212 .minus sign"),
        ("Here it is:\n```toml\nambient = 1\n```", "not valid TOML.*line 1"),
    ],
)
def test_a_bad_file_is_named_with_its_key(tmp_path, text, words):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    with pytest.raises(viewer.InputError, match=f"bad.toml: .*{words}"):
        viewer.load(tmp_path / "bad.toml")


@pytest.mark.parametrize(
    "form", ["{}", "```toml\n{}\n```\n", "  ~~~\n{}\n~~~", "```\n{}", "\u200b{}\u2060\n\ufeff"], ids=ascii
)
@pytest.mark.parametrize("space", [" ", "\u00a0", "\u202f", "\u3000"], ids=ascii)
def test_a_pasted_scene_is_read_and_its_text_is_left_alone(tmp_path, form, space):
    text = form.format(f'ambient{space}={space}1\n[sweep]\n{space}across = "ambient=0"\ntitle = "a{space}b"')
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    expected = viewer.Scene(ambient=1, sweep={"across": "ambient=0", "title": f"a{space}b"})
    assert viewer.load(tmp_path / "s.toml") == expected
    viewer.save(expected.replace(ambient=2), tmp_path / "s.toml")
    assert viewer.load(tmp_path / "s.toml") == expected.replace(ambient=2)


@pytest.mark.parametrize("views", ["'ggx, own.glsl'", "['ggx', 'own.glsl']"])
def test_a_compared_brdf_is_found_beside_the_scene_file(tmp_path, views):
    (tmp_path / "own.glsl").write_text("vec3 brdf(vec3 l, vec3 v, vec3 n) { return vec3(0.1); }")
    (tmp_path / "s.toml").write_text(f"[[models]]\nshape = 'cube'\n[compare]\nviews = {views}")
    assert viewer.load(tmp_path / "s.toml").compare.views == ("ggx", str((tmp_path / "own.glsl").resolve()))


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "s.toml").write_text("old")
    with pytest.raises(viewer.InputError, match="No space"), disk.replacing(tmp_path / "s.toml") as file:
        file.write(b"half")
        raise OSError(28, os.strerror(28))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_version_1_file_opens_whole(tmp_path):
    stored = Path(__file__).with_name("version-1.toml")
    viewer.save(viewer.load(stored), tmp_path / "again.toml")
    assert tomllib.loads((tmp_path / "again.toml").read_text()) == tomllib.loads(stored.read_text())


def test_none_takes_a_key_back_to_its_default():
    assert (
        with_settings(viewer.Scene(trace={}, ambient=1), [("trace", "none"), ("ambient", "none")])
        == viewer.Scene()
    )


def test_an_example_is_found_from_anywhere_and_saved_by_its_own_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene = viewer.load("example:vase.ply")
    assert scene.models == (viewer.Model(path="example:vase.ply"),)
    viewer.save(scene, "a.toml")
    assert 'path = "example:vase.ply"' in (tmp_path / "a.toml").read_text(encoding="utf-8")
    assert viewer.load("a.toml") == scene
    with pytest.raises(viewer.InputError, match=r"example:vaze\.ply: the file"):
        viewer.load("example:vaze.ply")
