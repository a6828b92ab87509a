"""Files as people download them. Each must look like its plain twin, or get a message."""

import json
import warnings

import numpy as np
import pytest

import viewer
from tests.files.samples import DOWNLOADS

CASES = json.loads((DOWNLOADS / "cases.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def picture():
    with viewer.Renderer((256, 256), samples=1) as renderer:

        def draw(name):
            with warnings.catch_warnings(record=True, action="always") as caught:
                color = renderer.render(viewer.load(DOWNLOADS / name, up="y")).color.astype(int)
            return color, " ".join(
                str(warning.message).replace(str(DOWNLOADS / name), "") for warning in caught
            )

        yield draw


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["model"].partition("/")[0])
def test_a_download_is_right(picture, case):
    if case["expect"] == "refuse":
        with pytest.raises(viewer.InputError, match=rf"model\.\w+: .*({'|'.join(case['words'])})"):
            picture(case["model"])
        return
    color, said = picture(case["model"])
    assert (color != color[:, :1]).any()
    if "words" in case:
        assert any(word in said for word in case["words"])
    if "clean" in case:
        assert np.mean(np.abs(color - picture(case["clean"])[0]).max(axis=-1) > 6) <= 0.003
