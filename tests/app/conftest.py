"""The real window, on a virtual screen, driven from outside."""

import json
import os
import select
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the window never got there"
        time.sleep(0.05)
    return found


class Window:
    def __init__(self, display, folder, arguments):
        self.display, self.folder = display, folder
        self._is_named = any("named_widgets" in str(word) for word in arguments)
        self._environment = os.environ | {
            "DISPLAY": display,
            "WAYLAND_DISPLAY": "",
            "XDG_SESSION_TYPE": "x11",
            "XDG_CONFIG_HOME": str(folder / ".config"),
        }
        self.process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            env=self._environment,
            stderr=subprocess.PIPE,
            text=True,
        )

    def attach(self):
        def find():
            assert self.process.poll() is None, self.process.stderr.read()
            return self.do("search", "--onlyvisible", "--name", " - phongview$")

        self.id = wait_for(find)
        self.do("windowfocus", "--sync", self.id)
        self.do("sleep", 0.3)
        return self

    def do(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=self._environment, capture_output=True, text=True).stdout.strip()

    def press(self, *keys):
        self.do("key", *keys)

    def drag(self, start, end, button=1):
        self.do("mousemove", *start, "sleep", 0.2, "mousedown", button, "sleep", 0.2)
        for step in np.linspace(start, end, 4)[1:].astype(int):
            self.do("mousemove", *step, "sleep", 0.1)
        self.do("mouseup", button, "sleep", 0.1)

    def place(self, name, across=0.5):
        """A point of the panel's tab or row of that name, if named_widgets.py runs the window."""
        left, top, right, bottom = wait_for(lambda: self._noted(name))
        return round(left + across * (right - left)), round((top + bottom) / 2)

    def _noted(self, name):
        file = self.folder / "widgets.json"
        return file.exists() and json.loads(file.read_text()).get(name, 0)

    def click(self, place):
        """Waits for its effect, which may move the rows of the panel."""
        before = self._noted("clicks")
        self.do("mousemove", *place, "click", 1, "sleep", 0.4)
        if self._is_named:
            wait_for(lambda: self._noted("clicks") > before or self.process.poll() is not None)

    @contextmanager
    def changing(self, box):
        """Wait afterwards until that part of the screen is different."""
        before = self.pixels(box)
        yield
        wait_for(lambda: not np.array_equal(self.pixels(box), before))

    def wait_for_title(self, start):
        wait_for(lambda: self.do("getwindowname", self.id).startswith(start))

    def pixels(self, box=(0, 60, 400, 240)):
        """By default a band clear of the notices and the status line."""
        return np.asarray(ImageGrab.grab(box, xdisplay=self.display).convert("RGB"))

    def wait_until(self, condition):
        return wait_for(condition)

    def screenshot(self):
        """The file that F12 writes."""
        before = set(self.folder.glob("*.png"))
        self.press("F12")
        return wait_for(lambda: set(self.folder.glob("*.png")) - before).pop()

    def next_error(self):
        assert select.select([self.process.stderr], [], [], 60)[0], "the window never complained"
        return self.process.stderr.readline()

    def quit(self, key="Escape"):
        self.press(key)
        return self.process.wait(60), self.process.stderr.read()


@pytest.fixture(scope="session")
def display(need):
    need("Xvfb")
    need("xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{int(server.stdout.readline())}"
        server.terminate()


@pytest.fixture
def open_window(display, tmp_path):
    opened = []

    def start(*arguments, python=("-m", "viewer", "--size", "400x300")):
        opened.append(Window(display, tmp_path, [*python, *arguments]))
        return opened[-1].attach()

    yield start
    for window in opened:
        window.process.kill()
        window.process.communicate()
