"""The manual's examples run, and its tables keep up with the code."""

import re
import shlex
from pathlib import Path

import pytest
import trimesh

import viewer
from viewer.app.commands import COMMANDS
from viewer.cli.main import COMMANDS as COMMAND_LINES
from viewer.scene.camera import Intrinsics
from viewer.scene.scene import Compare, Sweep, Trace
from viewer.schema.settings import settings_of

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def blocks(language):
    return [block for text in PAGES.values() for block in re.findall(f"```{language}\n(.*?)```", text, re.S)]


def command_lines():
    lines = (shlex.split(line, comments=True) for block in blocks("sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[0] == "phongview" and set(words[1:2]) & set(COMMAND_LINES)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with the files that the manual names."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "models").mkdir()
    (tmp_path / "velvet.glsl").write_text(blocks("glsl")[0])
    for name in ("bunny.ply", "models/ball.obj"):
        trimesh.creation.icosphere(2).export(name)
    return tmp_path


@pytest.mark.parametrize("code", blocks("python"), ids=lambda _: "")
def test_a_python_example_runs_and_makes_something(folder, code):
    names = {}
    exec(code, names)
    assert any(isinstance(value, viewer.Scene) for value in names.values())


@pytest.mark.parametrize("words", command_lines(), ids=" ".join)
def test_a_command_runs(folder, run, words):
    assert run(*words)[0] == 0


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda _: "")
def test_a_scene_draws_something(folder, renderer, text):
    (folder / "scene.toml").write_text(text)
    assert renderer.render(viewer.load("scene.toml")).color.std(axis=(0, 1)).any()


def test_every_setting_key_and_name_is_in_the_manual():
    records = viewer.Scene, viewer.Camera, viewer.Model, viewer.Material, viewer.Light, viewer.DepthCue
    records += Compare, Sweep, Trace, Intrinsics
    wanted = {
        "scene-files": [f"`{name}`" for record in records for name in settings_of(record)],
        "window": [f"| {c.shown_keys} | {c.help} |" for section in COMMANDS.values() for c in section],
        "python": [f"`{name}" for name in viewer.__all__],
        "command-line": [f"`phongview {name}" for name in COMMAND_LINES],
    }
    assert not [
        item
        for page, items in wanted.items()
        for item in items
        if item not in PAGES[ROOT / f"docs/{page}.md"]
    ]


def test_every_link_leads_to_a_file():
    links = [
        (path, link) for path, text in PAGES.items() for link in re.findall(r"\]\((?!http)([^)#]+)", text)
    ]
    assert not [link for path, link in links if not (path.parent / link).exists()]
