"""The manual's examples run, and its tables keep up with the code."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import viewer
from docs import make_reference, make_tables
from tests.makers import floor_scene
from viewer.app.actions.commands import COMMANDS
from viewer.cli.main import COMMANDS as COMMAND_LINES
from viewer.schema.settings import Settings

ROOT = Path(__file__).parent.parent
PATHS = [ROOT / "README.md", ROOT / "shaders/README.md", *ROOT.glob("docs/*.md")]
PAGES = {path: path.read_text(encoding="utf-8") for path in PATHS}


def blocks(language):
    return [block for text in PAGES.values() for block in re.findall(f"```{language}\n(.*?)```", text, re.S)]


def command_lines():
    lines = (shlex.split(line, comments=True) for block in blocks("sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[0] == "phongview" and set(words[1:2]) & set(COMMAND_LINES)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for the shaders and scenes that the manual has its reader save."""
    monkeypatch.chdir(tmp_path)
    for code in blocks("glsl"):
        (tmp_path / re.search(r"\w+\.glsl", code)[0]).write_text(code)
    for text in blocks("toml"):
        if named := re.match(r"# (\w+\.toml)\n", text):
            (tmp_path / named[1]).write_text(text)
    return tmp_path


def python(*words):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True)


def slow_if_refined(code):
    return pytest.param(code, marks=[pytest.mark.exhaustive] if '"paper"' in code else [])


@pytest.mark.parametrize("code", list(map(slow_if_refined, blocks("python"))), ids=lambda _: "")
def test_a_python_example_runs_and_makes_something(folder, code):
    if "def test_" in code:
        (folder / "test_mine.py").write_text(code)
        assert "1 failed" in python("-m", "pytest").stdout
        (folder / "vase.new.png").rename("vase.png")
        assert "1 passed" in python("-m", "pytest").stdout
    elif "__main__" in code:
        (folder / "mine.py").write_text(code)
        assert python("mine.py").stderr == "" and len(list(folder.glob("*.png"))) == 2
    else:
        given = set(folder.iterdir())
        names = {}
        exec(code, names)
        made = [value for value in names.values() if isinstance(value, viewer.Frame)]
        assert all(frame.color.std() > 10 for frame in made)
        assert made or viewer.load((set(folder.glob("*.toml")) - given).pop()).models


@pytest.mark.parametrize("words", command_lines(), ids=" ".join)
def test_a_command_runs(folder, run, words):
    status, output, errors = run(*words)
    assert (status, errors) == (3 if "example:broken.vert" in words else 0, "")
    assert Path(words[words.index("-o") + 1]).exists() if "-o" in words else output


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda _: "")
def test_a_scene_draws_something(folder, renderer, text):
    (folder / "scene.toml").write_text(text)
    assert renderer.render(viewer.load("scene.toml")).color.std(axis=(0, 1)).any()


def test_the_tables_of_scene_keys_are_what_make_tables_writes():
    text = PAGES[make_tables.PAGE]
    assert make_tables.with_tables(text) == text
    assert set(re.findall(r"<!-- keys of (\w+)", text)) == {
        kind.__name__ for kind in Settings.__subclasses__()
    }


def test_the_reference_is_what_make_tables_writes():
    assert make_reference.page() == PAGES[make_reference.PAGE]


def test_the_worked_example_of_the_equation(renderer):
    light = {"type": "directional", "direction": (-(3**0.5), -1, 0)}
    scene = floor_scene({"diffuse": 0.5, "specular": 0.25, "shininess": 10}, ambient=0.05, lights=[light])
    frame = renderer.render(scene, layers="radiance")
    said = f"= {frame.layers['radiance'][60, 80, 0]:.3f}, which is {frame.color[60, 80, 0]} of 255"
    assert said in PAGES[ROOT / "docs/lighting.md"]


def test_every_key_name_and_command_is_in_the_manual():
    wanted = {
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


def test_every_link_leads_to_a_file_and_its_heading():
    for path, text in PAGES.items():
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
            target = (path.parent / name).resolve() if name else path
            assert target.exists(), (path, name)
            headings = re.findall(r"(?m)^#+ (.*)", PAGES[target]) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], path
