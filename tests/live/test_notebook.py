"""The example notebook: run with no browser, and driven in JupyterLab.

`.ci/browser` installs what they need.
"""

import io
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import urllib.request
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.app.conftest import wait_for

pytestmark = pytest.mark.browser

NOTEBOOK = Path(__file__).parents[2] / "docs/widget.ipynb"
OFFLINE = "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"


def test_the_example_runs_and_its_saved_copy_keeps_a_picture():
    import nbformat
    from nbclient import NotebookClient

    notebook = NotebookClient(nbformat.read(NOTEBOOK, 4), timeout=120).execute()
    pages = [
        output.get("data", {}).get("text/html", "")
        for cell in notebook.cells
        for output in cell.get("outputs", ())
    ]
    assert any("data:image/" in page and len(page) > 10_000 for page in pages)


@pytest.fixture
def lab(tmp_path):
    """The notebook's address, in a JupyterLab on loopback."""
    shutil.copy(NOTEBOOK, tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as placeholder:
        port = placeholder.getsockname()[1]
    token = secrets.token_hex()
    options = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.port": port,
        "ServerApp.allow_root": True,
        "IdentityProvider.token": token,
        "LabApp.expose_app_in_browser": True,
        "LabApp.news_url": "",
        "LabApp.extension_manager": "readonly",
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    }
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        *(f"--{key}={value}" for key, value in options.items()),
    ]
    folders = {f"JUPYTER_{name}_DIR": str(tmp_path / f".{name}") for name in ("CONFIG", "DATA", "RUNTIME")}
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | folders, stderr=subprocess.DEVNULL
    ) as server:

        def is_up():
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with suppress(OSError), direct.open(f"http://127.0.0.1:{port}/api") as answer:
                return json.load(answer)

        try:
            wait_for(is_up)
            yield f"http://127.0.0.1:{port}/lab/tree/{NOTEBOOK.name}?token={token}"
        finally:
            server.terminate()


def test_in_jupyterlab_a_running_cell_a_drag_and_g_each_change_the_picture(lab, need):
    from playwright.sync_api import sync_playwright

    need("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=OFFLINE, chromium_sandbox=os.getuid() != 0
        )
        page = browser.new_page(viewport={"width": 1200, "height": 1100})
        page.goto(lab)
        page.wait_for_selector("text=| Idle", timeout=120_000)

        def run_cell():
            page.evaluate("void jupyterapp.commands.execute('notebook:run-cell-and-select-next')")

        run_cell()  # the text
        run_cell()
        view = page.locator(".jp-OutputArea img:visible").first
        view.wait_for(timeout=120_000)

        def picture():
            return np.asarray(Image.open(io.BytesIO(view.screenshot())).convert("RGB"), int)

        def change_from(before):
            return wait_for(lambda: (np.abs(picture() - before).max(axis=2) > 12).mean() > 0.01)

        def at_rest():
            last = picture()
            while page.wait_for_timeout(700) or not np.array_equal(now := picture(), last):
                last = picture()
            return now

        still = at_rest()
        assert still.std() > 10
        run_cell()
        change_from(still)
        assert page.locator("text=| Busy").count(), "the update showed only after its cell"
        page.wait_for_selector("text=| Idle", timeout=120_000)

        still = at_rest()
        box = view.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 120, y + 30, steps=6)
        page.mouse.up()
        change_from(still)

        still = at_rest()
        page.keyboard.press("g")
        change_from(still)
        page.mouse.click(x - 30, y - 40)
        at_rest()
        if path := os.environ.get("SCREENSHOT"):
            page.screenshot(path=path)
        browser.close()
