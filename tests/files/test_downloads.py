"""Files as people download them. Each must look like its plain twin, or get a message."""

import json
import warnings

import numpy as np
import pytest

import viewer
from tests.files.samples import DOWNLOADS

EXPORTS = DOWNLOADS.with_name("exports")  # most need a library, whose process takes a while to start


def cases_in(folder, *marks):
    cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
    return [pytest.param(folder, case, id=case["model"].partition("/")[0], marks=marks) for case in cases]


@pytest.fixture(scope="module")
def picture():
    with viewer.Renderer((256, 256), samples=1) as renderer:

        def draw(path):
            with warnings.catch_warnings(record=True, action="always") as caught:
                color = renderer.render(viewer.load(path, up="y")).color.astype(int)
            return color, " ".join(str(warning.message).replace(str(path), "") for warning in caught)

        yield draw


@pytest.mark.parametrize(("folder", "case"), cases_in(DOWNLOADS) + cases_in(EXPORTS, pytest.mark.exhaustive))
def test_a_download_is_right(picture, folder, case):
    if case["expect"] == "refuse":
        with pytest.raises(viewer.InputError, match=rf"model\.\w+: .*({'|'.join(case['words'])})"):
            picture(folder / case["model"])
        return
    color, said = picture(folder / case["model"])
    assert (color != color[:, :1]).any()
    if "words" in case:
        assert any(word in said.lower() or word in said for word in case["words"])
    if "clean" in case:
        assert np.mean(np.abs(color - picture(folder / case["clean"])[0]).max(axis=-1) > 6) <= 0.003
