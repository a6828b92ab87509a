"""The choices of `plan_frame`, which need no OpenGL. test_fast_paths.py checks that each draws the same."""

import pytest

import viewer
from viewer.files.loading import load_scenes
from viewer.gpu.frame_plan import plan_frame
from viewer.gpu.quality import Quality
from viewer.gpu.view import view_of

LIGHT = {"shape": "sphere", "detail": 2}
HEAVY = {"shape": "sphere", "detail": 40}
CLEAR = LIGHT | {"material": {"opacity": 0.5}}


def plan_of(samples, *models, is_draft=False, **settings):
    (loaded,) = load_scenes([viewer.Scene(models=models, **settings)], [])
    view = view_of(loaded.scene.camera, loaded.render_list, (400, 100))
    return plan_frame(loaded, view, samples, Quality(is_draft))


@pytest.mark.parametrize(
    ("samples", "models", "settings", "output", "views"),
    [
        (1, [LIGHT], {}, "ldr", 1),
        (4, [LIGHT], {"is_draft": True}, "ldr", 1),
        (1, [LIGHT], {"exposure": 1}, "hdr", 1),
        (4, [LIGHT], {}, "msaa", 1),
        (4, [HEAVY], {}, "hdr", 1),
        (4, [HEAVY, LIGHT], {}, "msaa", 1),
        (4, [CLEAR], {}, "hdr", 4),
    ],
)
def test_a_frame_takes_the_cheapest_route_that_can_draw_it(samples, models, settings, output, views):
    plan = plan_of(samples, *models, **settings)
    assert (plan.output, len(plan.sample_views)) == (output, views)


def test_only_the_models_rectangle_is_drawn_unless_the_sky_shows():
    assert plan_of(4, LIGHT).rectangle[2] < 200
    assert plan_of(4, LIGHT, environment={"show": True}).rectangle == (0, 0, 400, 100)
