"""The first screen and the course, as a window on a 1280x720 display shows them."""

import numpy as np
import pytest

import viewer
from viewer.base import resources

SIZE = 230, 150  # a quarter of the picture beside the panel and above the caption


@pytest.mark.parametrize("source", [resources.DEMO, "example:vase.ply", "example:top.obj"], ids=str)
def test_g_p_and_b_plainly_differ(source):
    scene = viewer.load(source, look="auto")
    with viewer.Renderer((460, 300)) as renderer:
        g, p, b = (
            renderer.render(scene.replace(shading=name), layers="depth")
            for name in ("gouraud", "phong", "blinn")
        )
    for before, after in ((g, p), (p, b)):
        has_changed = np.abs(before.color.astype(int) - after.color).max(axis=2) > 20
        assert has_changed[g.layers["depth"] > 0].mean() > 0.03


@pytest.mark.parametrize("example", resources.examples(), ids=lambda path: path.stem)
def test_an_example_says_what_it_teaches_and_none_of_it_is_cut_off(example):
    scene = viewer.load(example).replace(trace=None, sweep=None, compare=None)
    assert scene.title and 40 < len(scene.caption) < 200
    (ids,) = viewer.render(scene, SIZE, 1, layers="model_id").layers.values()
    at_the_edge = set(np.r_[ids[0], ids[-1], ids[:, 0], ids[:, -1]]) - {-1}
    assert all(scene.models[index].shape == "plane" for index in at_the_edge)


@pytest.mark.parametrize("shading", ["gouraud", "phong", "blinn"])
def test_the_demos_objects_stand_on_the_floor_and_nothing_burns_out(shading, radiance):
    scene = viewer.load(resources.DEMO).replace(shading=shading)
    assert [viewer.Scene(models=[model]).bounds[0, 1] for model in scene.models] == pytest.approx(
        [0] * 4, abs=1e-3
    )
    assert scene.lights[0].shadows and radiance(scene).max() < 1
