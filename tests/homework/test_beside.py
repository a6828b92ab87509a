"""A scene's `homework`: their picture beside the reference, in `render` and in the window."""

import itertools
import time

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.homework.programs import PROGRAMS, SOLUTION, TUTORIAL, handout_picture, written
from viewer.app.actions import file_actions
from viewer.app.editor.session import Session
from viewer.files.request import Request
from viewer.homework.handout import handout_scene
from viewer.picture.painter import Painter
from viewer.viewport.viewport import Viewport

BALL = viewer.Scene(models=[{"shape": "sphere", "material": {"diffuse": (0.2, 0.5, 0.3)}}])


def halves(pixels):
    """Below their labels."""
    return np.split(pixels[40:, :, :3].astype(int), 2, axis=1)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_right_program_draws_what_the_reference_does(tmp_path, name):
    """But on edges, and for a highlight on the dark side, which our renderer never draws."""
    vertex, fragment = written(tmp_path, PROGRAMS[name])
    scene = BALL.replace(homework={"vertex": vertex, "fragment": fragment}, lights=BALL.lights[:2])
    theirs, reference = halves(viewer.render(scene, (400, 240)).color)
    assert np.ptp(reference[..., 1]) > 40
    assert np.percentile(np.abs(theirs - reference), 97) <= 2


@pytest.fixture
def window(renderer, tmp_path):
    """A session, and what brings its viewport up to date."""
    session = Session(Request(), clock=itertools.count().__next__)
    session.present(BALL)
    with renderer._context:
        painter = Painter(renderer._context, 1, 0)
        viewport = Viewport(session, painter, itertools.count().__next__)

        def settled():
            painting = viewport.update((300, 200))
            while painter.examiner and painter.examiner.is_checking:
                time.sleep(0.02)
                painting = viewport.update((300, 200)) or painting
            return painting

        yield session, viewport, settled
        painter.end_homework()
        painter.pipeline.release()


def test_dropped_shaders_are_judged_again_when_saved_and_the_probe_shows_both_pixels(window, tmp_path):
    session, viewport, settled = window
    vertex, _ = written(tmp_path, TUTORIAL, "light-reversed")
    file_actions.drop(session, [vertex])
    theirs, reference = halves(settled().color)
    assert viewport.painter.examiner.verdict.mistakes == ["light-reversed"] and not session.is_edited
    assert np.abs(theirs - reference).max() > 50

    written(tmp_path, TUTORIAL, ("vec4(result,", "vec4( result,"))
    viewport.reload_shaders()
    viewport.gestures.clicks.append((60, 100))
    settled()
    assert viewport.painter.examiner.verdict.word == "right"
    viewport.gestures.clicks.append((60, 100))
    settled()
    (point,) = viewport.prober.points
    assert viewport.prober.their_bytes(viewport.picture) == pytest.approx(
        point.report["display"]["bytes"], abs=2
    )
    assert vertex in viewport.picture.inputs


def test_a_dropped_picture_asks_what_it_is(window, worker, tmp_path):
    session, viewport, settled = window
    session.present(handout_scene().replace(background=(0.1, 0.2, 0.3)))
    Image.fromarray(handout_picture(worker, written(tmp_path, SOLUTION))).save(tmp_path / "mine.png")
    file_actions.drop(session, [tmp_path / "mine.png"])
    assert list(session.messages.question.answers) == ["Sky", "Homework"]
    session.messages.answer("Homework")
    theirs, reference = halves(settled().color)
    assert viewport.painter.examiner.verdict.word == "right" and not session.scene.environment
    is_model = reference[..., 0] > reference[..., 2]
    assert np.median(np.abs(theirs - reference)[is_model]) <= 2


def test_a_saved_scene_finds_its_homework(tmp_path):
    vertex, fragment = written(tmp_path, TUTORIAL)
    scene = BALL.replace(homework={"vertex": vertex, "fragment": fragment})
    viewer.save(scene, tmp_path / "a.toml")
    assert 'vertex = "a.vert"' in (tmp_path / "a.toml").read_text()
    assert viewer.load(tmp_path / "a.toml").homework == scene.homework
