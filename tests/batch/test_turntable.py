import numpy as np
import pytest
from PIL import Image, ImageSequence

import viewer
from tests.files.samples import Gltf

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


def test_an_animation_is_written_from_a_still_camera_and_as_an_mp4_of_odd_size(run, tmp_path):
    av = pytest.importorskip("av")
    (tmp_path / "a.glb").write_bytes(Gltf().animate(0, "translation", [0, 1], [(0, 0, 0), (4, 0, 0)]).glb())
    for output in ("a.png", "a.mp4"):
        assert run("turntable", "a.glb", "--animate", "--fps", 4, "--size", "81x61", "-o", output)[0] == 0
    pictures = np.array([Image.open(path) for path in sorted(tmp_path.glob("a-*.png"))])
    columns = [np.nonzero((picture != picture[0, 0]).any(axis=2))[1].mean() for picture in pictures]
    assert len(columns) == 4 and (np.diff(columns) > 3).all()
    with av.open(str(tmp_path / "a.mp4")) as video:
        frames = np.array([frame.to_ndarray(format="rgb24")[:61, :81] for frame in video.decode()])
    assert np.abs(frames.astype(int) - pictures).mean() < 3
    assert "no animation" in run("turntable", "--animate", "-o", "b.gif")[2]


@pytest.mark.parametrize("fps", [7, 30, 48, 60, 144])
@pytest.mark.parametrize(("name", "max_fps"), [("b.gif", 50), ("b.webp", 90)])
def test_a_second_of_frames_lasts_a_second(turn, name, max_fps, fps):
    _, _, errors = turn("-o", name, "--frames", fps, "--fps", fps, "--size", "24x16", "--samples", 1)
    durations = []
    with Image.open(name) as image:
        for frame in ImageSequence.Iterator(image):
            frame.load()
            durations.append(frame.info["duration"])
    assert sum(durations) == 1000
    assert min(durations) > 10  # browsers slow a shorter frame down
    assert (f"at most {max_fps} frames a second" in errors) == (fps > max_fps)


def test_frames_that_a_longer_series_left_are_named(turn):
    turn("-o", "b.png", "--frames", 6)
    assert "2 frames from before, such as b-004.png" in turn("-o", "b.png")[2]
    assert turn("-o", "b.png", "--frames", 6) == (0, "", "")
