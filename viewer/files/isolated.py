"""Calling a function in a process of its own, so that a library's crash costs only that call."""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from viewer.base import diagnostics, limits
from viewer.base.errors import InputError

_Result = TypeVar("_Result")
_START = "import sys; sys.path[:] = sys.argv[1:]; from viewer.files.isolated import serve; serve()"


def run_isolated(what: str, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Its warnings and its InputError are passed on. What the library prints is dropped."""
    deadline = time.monotonic() + limits.READER_SECONDS
    command = [sys.executable, "-P", "-c", _START, *sys.path]
    pipe = subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child,
        ThreadPoolExecutor(1) as thread,
    ):
        exchange = thread.submit(child.communicate, pickle.dumps((function, arguments)))
        try:
            while not wait([exchange], timeout=0.02).done:
                diagnostics.progress("Reading")  # a load that is abandoned ends here
                if time.monotonic() > deadline:
                    raise InputError(f"{what} took longer than the limit, {limits.READER_SECONDS} seconds.")
        finally:
            child.kill()
    answer, _ = exchange.result()
    if child.returncode or not answer:
        raise InputError(f"{what} crashed on it (exit status {child.returncode}), so it may be damaged.")
    result, error, warnings = pickle.loads(answer)
    for warning in warnings:
        diagnostics.warn(warning)
    if error:
        raise error
    return result


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answer
    function, arguments = pickle.load(sys.stdin.buffer)
    heard = diagnostics.Collector()
    result = error = None
    try:
        with diagnostics.listening(heard):
            result = function(*arguments)
    except (InputError, MemoryError, ImportError) as refusal:
        error = refusal
    pickle.dump((result, error, heard.warnings), answers)
    answers.flush()
    os._exit(0)  # some libraries crash as they are unloaded
