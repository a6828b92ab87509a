"""Calling functions in a process of their own, so that a crash or a hang costs only that call."""

import io
import os
import pickle
import subprocess
import sys
import time
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import IO, Any, Self, TypeVar, cast

from viewer.base import diagnostics, limits
from viewer.base.errors import InputError, OpenGLError

_Result = TypeVar("_Result")
_START = "import sys; sys.path[:] = sys.argv[1:]; from viewer.files.isolated import serve; serve()"


class Crashed(Exception):
    """Its argument is the process's exit status."""


class Worker:
    """A process that serves one call after another, so its modules keep their state between them.

    Warnings and InputError are passed on, and what it prints is dropped. A crash or a timeout closes it.
    """

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-c", _START, *sys.path]
        pipe = subprocess.PIPE
        self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._thread = ThreadPoolExecutor(1)  # a pipe cannot be read with a time limit on Windows
        self.close = weakref.finalize(self, _end, self._child, self._thread)

    def call(self, seconds: float, stage: str, function: Callable[..., _Result], *arguments: Any) -> _Result:
        """`stage` is reported as progress meanwhile. Raises TimeoutError or Crashed."""
        deadline = time.monotonic() + seconds
        exchange = self._thread.submit(_exchange, self._child, pickle.dumps((function, arguments)))
        try:
            while not wait([exchange], timeout=0.02).done:
                diagnostics.progress(stage)  # work that is abandoned ends here
                if time.monotonic() > deadline:
                    raise TimeoutError
            result, error, warnings = exchange.result()
        except BaseException:
            self.close()
            raise
        for warning in warnings:
            diagnostics.warn(warning)
        if error:
            raise error
        return result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _exchange(child: "subprocess.Popen[bytes]", request: bytes) -> Any:
    requests = cast(IO[bytes], child.stdin)
    try:
        requests.write(request)
        requests.flush()
        return pickle.load(cast(IO[bytes], child.stdout))
    except (OSError, EOFError, pickle.UnpicklingError):
        raise Crashed(child.wait()) from None


def _end(child: "subprocess.Popen[bytes]", thread: ThreadPoolExecutor) -> None:
    child.kill()
    thread.shutdown()
    with suppress(OSError), child:  # this closes its pipes, and waits for it
        pass


def run_isolated(what: str, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """One call of a library that reads a file."""
    try:
        with Worker() as worker:
            return worker.call(limits.READER_SECONDS, "Reading", function, *arguments)
    except TimeoutError:
        raise InputError(f"{what} took longer than the limit, {limits.READER_SECONDS} seconds.") from None
    except Crashed as crash:
        raise InputError(f"{what} crashed on it (exit status {crash}), so it may be damaged.") from None


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answer
    requests = cast(io.BufferedReader, sys.stdin.buffer)
    while requests.peek(1):
        function, arguments = pickle.load(requests)
        heard = diagnostics.Collector()
        result = error = None
        try:
            with diagnostics.listening(heard):
                result = function(*arguments)
        except (InputError, OpenGLError, MemoryError, ImportError) as refusal:
            error = refusal
        pickle.dump((result, error, heard.warnings), answers)
        answers.flush()
    os._exit(0)  # some libraries crash as they are unloaded
