"""The process of a live window: the usual window, with a thread for each direction of its link."""

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO

from viewer.app.editor.session import Session
from viewer.app.live.following import Follower, picked_of
from viewer.app.live.mailbox import Mailbox
from viewer.app.live.window import State
from viewer.app.live.wire import Decoder
from viewer.app.window import opening
from viewer.base import diagnostics
from viewer.base.errors import OpenGLError
from viewer.files.loading import render_list_of
from viewer.files.request import Request
from viewer.prepare.render_list import RenderList
from viewer.scene.scene import Scene
from viewer.viewport.failures import message_of
from viewer.viewport.viewport import Viewport

_CLOSING_SECONDS = 2
_Update = tuple[Scene, RenderList] | str  # or why there is none


class _Complaints(diagnostics.Listener):
    """Sentences, where Python's own warnings would point into this process's code."""

    def warn(self, message: str) -> None:
        print(f"phongview: {diagnostics.printable(message)}", file=sys.stderr, flush=True)


class _Program:
    """The other end, as the window sees it."""

    def __init__(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        self._requests = requests
        self._answers = answers
        self._decoder = Decoder()
        self._updates: Mailbox[_Update] = Mailbox()
        self._states: Mailbox[State | OpenGLError] = Mailbox()
        self._state: State | None = None
        self._click: object = None
        self._is_gone = False
        self._parent = os.getppid()
        self._reporter = threading.Thread(target=self._report, daemon=True)
        self._reporter.start()

    def begin(self, session: Session) -> None:
        first = self._decoder.decode(pickle.load(self._requests))
        session.present(first)
        self._follower = Follower(session, first)
        threading.Thread(target=self._listen, args=(session.wake,), daemon=True).start()

    def _listen(self, wake: Callable[[], None]) -> None:
        """Meshes are made here, so that the window goes on answering."""
        earlier: list[RenderList] = []
        with (
            suppress(EOFError, OSError, pickle.UnpicklingError),
            diagnostics.listening(diagnostics.Collector()),
        ):
            while True:
                scene = self._decoder.decode(pickle.load(self._requests))
                try:
                    earlier = [render_list_of(scene, earlier)]
                    _ = earlier[0].bounding_sphere
                    self._updates.put((scene.replace(models=earlier[0].models), earlier[0]))
                except Exception as error:  # whatever it is, the last picture stays
                    self._updates.put(message_of(error))
                wake()
                self._updates.wait_until_taken()
        self._is_gone = True
        wake()
        time.sleep(_CLOSING_SECONDS)  # even a window that hangs goes with its program
        os._exit(0)

    def _report(self) -> None:
        with suppress(OSError):
            while news := self._states.take():
                pickle.dump(news, self._answers)
                self._answers.flush()

    def exchange(self, session: Session, viewport: Viewport) -> bool:
        """Between frames. True if the scene has changed."""
        # A fork of the program may hold the pipe open after the program itself has gone.
        session.ui.is_closing |= self._is_gone or os.getppid() != self._parent
        click = viewport.prober.last_click
        picked = self._state.picked if self._state and click is self._click else picked_of(click)
        self._click = click
        state = State(session.camera, picked, session.ui.is_closing)
        if state.is_closed:  # said now, as destroying a window may take longer than closing is given
            self._states.put(state)
        elif viewport.picture or viewport.error or self._state:
            if not self._state or state.camera != self._state.camera or picked is not self._state.picked:
                self._states.put(state)
            self._state = state
        # Each scene is drawn before the next is taken, so that none is made in vain.
        update = self._updates.take(0) if viewport.is_current else None
        if isinstance(update, str):
            diagnostics.fail(update)
        elif update:
            scene, render_list = update
            session.follow(self._follower.merged(scene), render_list)
        return update is not None

    def end(self, news: State | OpenGLError) -> None:
        self._states.put(news)
        self._states.close()
        self._reporter.join(_CLOSING_SECONDS)

    def last_state(self, session: Session) -> State:
        return State(session.camera, self._state.picked if self._state else None, is_closed=True)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the program decides what Ctrl-C means
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a driver prints must not mix with the answers
    program = _Program(sys.stdin.buffer, answers)
    try:
        size, samples = pickle.load(sys.stdin.buffer)
        with diagnostics.listening(_Complaints()):
            session = opening.run(Request(), size, samples, program.begin, program.exchange)
        program.end(program.last_state(session))
    except OpenGLError as error:
        program.end(error)
    except (EOFError, pickle.UnpicklingError):  # the program ended as the window was starting
        pass
    os._exit(0)  # a thread may still be reading
