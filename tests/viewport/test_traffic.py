"""What a frame reads back from the GPU and how often it waits, which is what slows a real one."""

import moderngl
import numpy as np
import pytest

import viewer
from tests.viewport.driver import BALL, SIZE, Driver
from viewer.gpu import tiles, watchdog
from viewer.gpu.gl.context import close
from viewer.gpu.pathtracer.bands import Bands

UHD = 3840, 2160
FAR = {"position": (0, 0, 30), "target": (0, 0, 0)}  # few pixels are lit, so that the test is quick


@pytest.fixture
def driver():
    made = Driver(samples=4, seconds_a_picture=0)
    yield made
    close(made.context)


@pytest.mark.parametrize(("reflection", "queries"), [("ggx", 0), ("own.glsl", 4)])
def test_a_large_window_reads_no_picture_back(driver, calls, tmp_path, reflection, queries):
    if queries:
        reflection = tmp_path / reflection
        reflection.write_text("vec3 brdf(vec3 l, vec3 v) { return vec3(0.2); }")
    driver.settled(BALL.replace(reflection=reflection))
    reads = [calls(moderngl.Framebuffer, "read_into"), calls(moderngl.Framebuffer, "read")]
    reads += [calls(moderngl.Texture, "read_into"), calls(moderngl.Texture, "read")]
    waits, queried = calls(moderngl.Context, "finish"), calls(moderngl.Query, "__enter__")
    driver.live.show(driver.live.scene.replace(camera=FAR))
    with driver.context:
        painting = driver.viewport.update(UHD)
        assert painting.framebuffer.size == UHD and not driver.viewport.is_draft
        assert not any(reads)  # no bytes at all
        # One wait times the frame. A user's shader adds the count of its NaNs, for each of four tiles.
        assert (len(waits), len(queried)) == (1, queries)
        assert (painting.color[1080, 1920] != painting.color[0, 0]).any()


@pytest.mark.parametrize("opacity", [1, 0.5])
def test_tiles_joined_on_the_gpu_are_those_of_render(driver, monkeypatch, calls, opacity):
    monkeypatch.setattr(tiles, "_MAX_SAMPLES", 4 * 30 * 30)
    scene = viewer.Scene(models=[{"shape": "torus", "material": {"opacity": opacity}}])
    assert np.array_equal(driver.settled(scene), viewer.render(driver.live.scene, SIZE, 4).color)


@pytest.mark.parametrize(
    "settings",
    [
        {"models": [{"shape": "cube"}]},
        {"models": [{"shape": "knot", "detail": 20}]},
        {"models": [{"shape": "torus", "detail": 4, "material": {"opacity": 0.5}}]},
        {"models": [{"shape": "cube"}], "floor": "y", "refine": 2},
    ],
    ids=["forward", "deferred", "transparent", "refined"],
)
def test_no_draw_lights_more_than_its_share_and_the_picture_is_the_same(monkeypatch, settings):
    scene = viewer.Scene(lights=[{"type": "point", "intensity": 0.1}] * 10, **settings)
    whole = viewer.render(scene, SIZE).color
    rows, finish = [], moderngl.Context.finish
    scissored = watchdog.scissored
    monkeypatch.setattr(watchdog, "_MAX_WORK", 10 * SIZE[0] * 4)  # four whole rows
    monkeypatch.setattr(watchdog, "scissored", lambda band, on: rows.append(band) or scissored(band, on))
    waits = []
    monkeypatch.setattr(moderngl.Context, "finish", lambda context: waits.append(1) or finish(context))
    assert np.array_equal(viewer.render(scene, SIZE).color, whole)
    assert len(waits) == len(rows) > 1
    assert max(width * (height - 1) for _, _, width, height in rows) <= SIZE[0] * 4


def first_pass(seconds_of_row, size=(2560, 1440), budget=0.03):
    """The seconds of each draw, on a GPU whose wait costs 0.1 ms."""
    bands, row, draws = Bands(size), 0, []
    while row < size[1]:
        rows = bands.rows_from(row, budget)
        draws.append(1e-4 + sum(map(seconds_of_row, range(row, row + rows))))
        bands.record(row, rows, draws[-1])
        row += rows
    return draws


def test_the_tracers_first_pass_takes_many_rows_at_a_time_on_a_fast_gpu():
    assert len(first_pass(lambda _: 1e-5)) < 1440 / 8


def test_the_tracers_first_pass_stays_in_time_where_the_sky_ends():
    assert max(first_pass(lambda row: 1e-4 if row < 700 else 1.5e-3)) < 0.031
