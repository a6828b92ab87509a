"""The program's side of a live window. child.py is the other, and they talk over its standard streams."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import weakref
from contextlib import suppress
from typing import IO, Any, NamedTuple, Self, cast

from viewer.app.live.mailbox import Mailbox
from viewer.app.live.wire import Encoder
from viewer.app.window.display import check_display
from viewer.base.errors import OpenGLError
from viewer.files.loading import load
from viewer.gpu.gl.targets import DEFAULT_SAMPLES, DEFAULT_SIZE, check_picture
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene, checked_scene

# The same copy of phongview as this one, and nothing of the program's: so it needs no __main__ guard.
_START = "import sys; sys.path[:] = sys.argv[1:]; from viewer.app.live.child import serve; serve()"
_CLOSING_SECONDS = 3


class State(NamedTuple):
    """What the window reports whenever it changes."""

    camera: Camera
    picked: dict[str, Any] | None = None
    is_closed: bool = False


class _Link:
    """The process, and a thread for each direction."""

    def __init__(self, first: Scene, size: tuple[int, int], samples: int) -> None:
        self.state = State(first.camera)
        self.scenes: Mailbox[Scene] = Mailbox()
        self.error: OpenGLError | None = None
        self.has_answered = threading.Event()
        self.has_ended = threading.Event()
        self._is_wanted = True
        self._owner = os.getpid()
        command = [sys.executable, "-P", "-c", _START, *(os.path.abspath(folder) for folder in sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        threading.Thread(target=self._send, args=(first, size, samples), daemon=True).start()
        threading.Thread(target=self._listen, daemon=True).start()

    def _send(self, scene: Scene | None, size: tuple[int, int], samples: int) -> None:
        """While the window is busy the pipe is full, and newer scenes replace the one that waits."""
        encoder = Encoder()
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            pickle.dump((size, samples), pipe)
            while scene:
                pickle.dump(encoder.encode(scene), pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()
                scene = self.scenes.take()

    def _listen(self) -> None:
        with (
            suppress(OSError, EOFError, pickle.UnpicklingError),
            cast(IO[bytes], self._process.stdout) as pipe,
        ):
            while True:
                news = pickle.load(pipe)
                if isinstance(news, OpenGLError):
                    self.error = news
                    break
                self.state = news
                self.has_answered.set()
        status = self._process.wait()
        if self._is_wanted and not (self.error or self.state.is_closed):
            self.error = OpenGLError(f"The window's process has died (exit status {status}).")
        self.scenes.close()
        self.has_ended.set()
        self.has_answered.set()

    def end(self) -> None:
        """The window closes when its input does."""
        if os.getpid() != self._owner:  # a fork has a copy of this, but the window is its parent's
            return
        self._is_wanted = False
        self.scenes.take(0)
        self.scenes.close()
        if not self.has_ended.wait(_CLOSING_SECONDS):
            self._process.kill()
            self.has_ended.wait()


class Window:
    """The whole desktop window, in a process of its own, so that it answers while the program is busy.

    It shows `scene` until `update` gives another. `size` and `samples` are as for `show`. It closes when the
    program ends, or at the end of a `with` block.
    """

    def __init__(
        self, scene: Scene, size: tuple[int, int] = DEFAULT_SIZE, samples: int = DEFAULT_SAMPLES
    ) -> None:
        check_picture(size, samples)
        check_display()
        first = load(checked_scene(scene))
        _ = first.bounds  # so that a scene that cannot be drawn is refused here
        self._link = _Link(first, (int(size[0]), int(size[1])), int(samples))
        _open_links.add(self._link)
        self._link.has_answered.wait()
        self._raise_once()

    def update(self, scene: Scene) -> None:
        """Show `scene` as soon as can be, and return at once. The person's camera and shading stay."""
        self._raise_once()
        if self.is_open:
            self._link.scenes.put(checked_scene(scene))

    @property
    def is_open(self) -> bool:
        """False once it is closed, or has died."""
        return not (self._link.state.is_closed or self._link.has_ended.is_set())

    @property
    def camera(self) -> Camera:
        """As the person has it, or left it."""
        return self._link.state.camera

    @property
    def picked(self) -> dict[str, Any] | None:
        """The probe of the last click, with "vertex", the index of the face's nearest corner; or None."""
        return self._link.state.picked

    def wait(self) -> None:
        """Until the person closes it."""
        while not self._link.has_ended.wait(0.2):  # an endless wait would not hear Ctrl-C on Windows
            pass
        self._raise_once()

    def close(self) -> None:
        """Closing again does nothing."""
        self._link.end()
        self._raise_once()

    def _raise_once(self) -> None:
        if self._link.has_ended.is_set():
            _open_links.discard(self._link)
            error = self._link.error
            self._link.error = None
            if error:
                raise error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


# A window stays though its Window is dropped, as `viewer.Window(scene)` in a REPL should.
_open_links: "weakref.WeakSet[_Link]" = weakref.WeakSet()


@atexit.register
def _end_all() -> None:
    for link in list(_open_links):
        link.end()
