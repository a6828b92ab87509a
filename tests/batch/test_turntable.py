import numpy as np
import pytest
from PIL import Image, ImageSequence

import viewer

SCENE = """
[camera]
position = [0, 1, 5]
target = [0, 0, 0]
[[models]]
shape = "knot"
[[lights]]
type = "point"
position = [0, 2, 6]
"""


@pytest.fixture
def turn(run, tmp_path):
    (tmp_path / "a.toml").write_text(SCENE)
    return lambda *words: run("turntable", "a.toml", "--size", "64x48", "--frames", 4, *words)


@pytest.mark.parametrize(
    ("options", "moved"),
    [
        ([], {"camera": {"position": (5, 1, 0), "target": (0, 0, 0)}}),
        (["--light", 0], {"lights": [{"type": "point", "position": (6, 2, 0)}]}),
    ],
)
def test_the_second_of_four_frames_is_a_quarter_turn_on(turn, tmp_path, options, moved):
    assert turn("-o", "b.png", *options) == (0, "", "")
    assert sorted(path.name for path in tmp_path.glob("*.png")) == [f"b-00{step}.png" for step in range(4)]
    with Image.open("b-001.png") as image:
        expected = viewer.render(viewer.load("a.toml").replace(**moved), (64, 48)).color
        assert np.abs(expected.astype(int) - image).mean() < 0.01


@pytest.mark.parametrize("name", ["b.gif", "b.webp"])
@pytest.mark.parametrize("options", [[], ["--transparent"]])
def test_an_animation_loops_through_its_frames(turn, name, options):
    assert turn("-o", name, *options)[0] == 0
    with Image.open(name) as image:
        frames = [np.asarray(frame.convert("RGBA")) for frame in ImageSequence.Iterator(image)]
        assert image.info["loop"] == 0
    first = viewer.render(viewer.load("a.toml"), (64, 48)).color
    is_solid = frames[0][..., 3] == 255
    assert len(frames) == 4 and np.abs(first.astype(int) - frames[0][..., :3])[is_solid].mean() < 8
    assert frames[2][0, 0, 3] == (0 if options else 255)


def test_a_light_that_is_not_there_is_named(turn):
    assert turn("-o", "b.gif", "--light", 1) == (
        1,
        "",
        "phongview: a.toml: there is no light 1; it has 1, counted from 0.\n",
    )
