"""The tracer's low-discrepancy points."""

import numpy as np
import pytest

import viewer
from viewer.base import resources
from viewer.gpu import evaluate
from viewer.gpu.programs.variants import Variant

SHADER = f"""
#include "{(resources.SHADERS / "pathtracer/sobol.glsl").as_posix()}"
in vec3 key;
out vec4 points;
void main() {{
    seed_path(uvec2(key.xy), uint(key.z));
    points.xy = sobol_2d();
    points.zw = sobol_2d();
}}
"""


@pytest.fixture
def points(gpu, tmp_path):
    """Two pairs for each of 256 paths through each of 200 pixels."""
    (path := tmp_path / "sobol.vert").write_text(SHADER, encoding="utf-8")
    keys = np.mgrid[:20, :10, :256].reshape(3, -1).T
    found = evaluate.transform_feedback(gpu.programs[Variant((str(path),))], None, len(keys), key=keys)
    return found["points"].reshape(200, 256, 4)


@pytest.mark.parametrize("bits", [2, 5, 8])
def test_the_first_power_of_two_of_points_put_one_in_each_cell_of_any_such_grid(points, bits):
    for pair in (points[:, : 1 << bits, :2], points[:, : 1 << bits, 2:]):
        for x_bits in range(bits + 1):
            x, y = (pair * (1 << x_bits, 1 << bits - x_bits)).astype(int).T
            assert (np.arange(1 << bits) == np.sort(x + (y << x_bits), axis=0).T).all()


def test_the_pairs_and_the_pixels_are_independent(points):
    assert points[:, 0].mean() == pytest.approx(0.5, abs=0.04)
    beside = np.concatenate([points[1:], points[:-1]], axis=2).reshape(-1, 8)
    assert np.abs(np.corrcoef(beside.T) - np.eye(8)).max() < 0.1


def test_a_floor_under_a_panel_is_far_less_noisy_than_with_independent_samples():
    """Independent samples halve the error with four times as many."""
    light = {"type": "area", "position": (0, 1, 0), "direction": (0, -1, 0), "size": (2, 2)}
    camera = {"position": (0, 0.5, 0.01), "target": (0, 0, 0)}
    scene = viewer.Scene(models=[{"shape": "plane"}], lights=[light], ambient=0, camera=camera)
    with viewer.Renderer((16, 16), samples=1) as renderer:
        few, more, most = (
            renderer.render(scene.replace(trace={"samples": n, "bounces": 0}), layers="radiance").layers[
                "radiance"
            ]
            for n in (8, 32, 512)
        )
    assert (more - most).std() < 0.4 * (few - most).std()
