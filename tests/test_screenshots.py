"""Stored pictures of the examples. They detect change; the tests of the laws say what is right."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from viewer import resources

STORED = Path(__file__).parent / "screenshots"


@pytest.mark.parametrize("example", resources.examples(), ids=lambda path: path.stem)
def test_an_example_looks_as_it_did(example, request, tmp_path):
    # The tracer's noise differs between drivers, and has tests of its own.
    scene, stored = viewer.load(example).replace(trace=None, compare=None), STORED / f"{example.stem}.png"
    frame = viewer.render(scene, size=(240, 135) if scene.sweep else (160, 90))
    if request.config.getoption("--renew-screenshots"):
        frame.save(stored)
    with Image.open(stored) as image:
        before = np.asarray(image)
    difference = np.abs(frame.color.astype(int) - before)
    # Drivers place their samples differently, which shows along edges.
    if (difference.max(axis=2) > 4).mean() > 0.02 or difference.mean() > 0.5:
        strip = np.hstack([before, frame.color, (8 * difference).clip(0, 255).astype(np.uint8)])
        Image.fromarray(strip).save(tmp_path / "diff.png")
        pytest.fail(
            f"Stored, drawn and their difference: {tmp_path / 'diff.png'}; --renew-screenshots accepts it."
        )
