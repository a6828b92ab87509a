"""Work in a thread, so that the window goes on answering."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from viewer.base import diagnostics
from viewer.base.errors import InputError, OpenGLError

_Result = TypeVar("_Result")


class _Abandoned(BaseException):
    """Not an Exception, so that no reader takes it for a broken file."""


class Job(diagnostics.Listener, Generic[_Result]):
    """One file on its way in or out. When `is_done`, it has a `result` or an `error`."""

    def __init__(self, verb: str, path: Path, work: Callable[[], _Result], wake: Callable[[], None]) -> None:
        self.verb = verb  # such as "Loading"
        self.path = path
        self.started = time.monotonic()
        self.stage = "Starting"
        self.fraction = 0.0
        self.warnings: list[str] = []
        self.result: _Result | None = None
        self.error = ""
        self.is_done = self._is_abandoned = False
        self.thread = threading.Thread(target=self._run, args=(work, wake), daemon=True)
        self.thread.start()

    def abandon(self) -> None:
        """It stops when it next reports progress."""
        self._is_abandoned = True

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def progress(self, stage: str, fraction: float) -> None:
        if self._is_abandoned:
            raise _Abandoned
        self.stage = stage
        self.fraction = fraction

    def report(self) -> None:
        """Pass its warnings and its error on, in the window's thread."""
        for warning in self.warnings:
            diagnostics.warn(warning)
        if self.error:
            diagnostics.fail(self.error)

    def _run(self, work: Callable[[], _Result], wake: Callable[[], None]) -> None:
        try:
            with diagnostics.listening(self):
                self.result = work()
        except (InputError, OpenGLError) as error:
            self.error = str(error)
        except Exception as error:  # whatever went wrong, the window stays
            self.error = f"{self.path}: {self.verb.lower()} it has failed ({error!r})."
        except _Abandoned:
            return
        self.is_done = True
        if not self._is_abandoned:
            wake()
