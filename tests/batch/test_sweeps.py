"""A sweep as a web page, and as a film."""

import base64
import io
import os
import re
import shutil

import numpy as np
import pytest
from PIL import Image, ImageSequence

from tests.live.test_notebook import OFFLINE

TITLE = "<script>alert(1)</script> & $more"
BALL = 'lights = []\n[[models]]\nshape = "sphere"\nmaterial = { ambient = 1 }\n'
AXES = "--across", "ambient=0,0.2,0.4", "--down", "exposure=0,1", "--set", "gamma_correction=false"
GREYS = [0, 51, 102, 0, 102, 204]  # 255 Ia 2^exposure, row by row


@pytest.fixture
def page(run, tmp_path):
    (tmp_path / "ball.toml").write_text(BALL)
    assert run("sweep", "ball.toml", *AXES, "--title", TITLE, "--size", "40x30", "-o", "a.html")[0] == 0
    return tmp_path / "a.html"


def middle(png):
    image = Image.open(io.BytesIO(png))
    return image.getpixel((image.width // 2, image.height // 2))[0]


def test_a_page_holds_each_picture_and_names_nothing_outside_itself(page):
    text = page.read_text()
    sources = re.findall(r'(?:src|href)="([^"]*)"', text)
    assert [
        middle(base64.b64decode(source.removeprefix("data:image/png;base64,"))) for source in sources
    ] == GREYS
    assert "alert(1)</script>" not in text and "http" not in text.replace("http-equiv", "")


@pytest.mark.browser
def test_a_pages_sliders_choose_the_picture_and_its_labels(page, need):
    from playwright.sync_api import sync_playwright

    need("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=OFFLINE, chromium_sandbox=os.getuid() != 0
        )
        tab = browser.new_page(offline=True)
        tab.goto(page.as_uri())
        assert tab.title() == tab.inner_text("h1") == TITLE
        across, down = tab.get_by_role("slider").all()
        seen = []
        for slider, key in ((across, "Home"), (across, "ArrowRight"), (down, "End"), (across, "End")):
            slider.press(key)
            labels = tab.locator("output span:visible").all_inner_texts()
            seen.append((middle(tab.locator("img:visible").screenshot()), *labels))
    assert seen == [
        (0, "Ia = 0", "exposure = 0"),
        (51, "Ia = 0.2", "exposure = 0"),
        (102, "Ia = 0.2", "exposure = 1"),
        (204, "Ia = 0.4", "exposure = 1"),
    ]


def test_a_film_has_a_frame_for_each_column(run, tmp_path):
    (tmp_path / "ball.toml").write_text(BALL)
    assert run("sweep", "ball.toml", *AXES[:2], *AXES[4:], "--size", "100x120", "-o", "a.gif") == (0, "", "")
    with Image.open("a.gif") as film:
        frames = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(film)]
    assert [frame[70, 50, 0] for frame in frames] == pytest.approx(GREYS[:3], abs=2)  # its palette's error
