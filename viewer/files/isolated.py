"""Calling a function in a process of its own, so that a library's crash costs only that call."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from viewer import diagnostics, limits
from viewer.errors import InputError

_Result = TypeVar("_Result")
_START = "import sys; sys.path[:] = sys.argv[2:]; from viewer.files.isolated import serve; serve()"


def run_isolated(what: str, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Its warnings and its InputError are passed on. What the library prints is dropped."""
    with tempfile.TemporaryDirectory(prefix="phongview-", ignore_cleanup_errors=True) as folder:
        Path(folder, "call").write_bytes(pickle.dumps((function, arguments)))
        quiet, deadline = subprocess.DEVNULL, time.monotonic() + limits.READER_SECONDS
        command = [sys.executable, "-P", "-c", _START, folder, *sys.path]
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as child:
            try:
                while child.poll() is None:
                    diagnostics.progress("Reading")  # a load that is abandoned ends here
                    if time.monotonic() > deadline:
                        raise InputError(
                            f"{what} took longer than the limit, {limits.READER_SECONDS} seconds."
                        )
                    time.sleep(0.02)
            finally:
                child.kill()
        if not Path(folder, "answer").exists():
            raise InputError(f"{what} crashed on it (exit status {child.returncode}), so it may be damaged.")
        result, error, warnings = pickle.loads(Path(folder, "answer").read_bytes())
    for warning in warnings:
        diagnostics.warn(warning)
    if error:
        raise error
    return result


def serve() -> None:
    folder, heard, result, error = Path(sys.argv[1]), diagnostics.Collector(), None, None
    tempfile.tempdir = str(folder)  # so that the parent removes what a crash leaves
    function, arguments = pickle.loads((folder / "call").read_bytes())
    try:
        with diagnostics.listening(heard):
            result = function(*arguments)
    except (InputError, MemoryError, ImportError) as refusal:
        error = refusal
    (folder / "part").write_bytes(pickle.dumps((result, error, heard.warnings)))
    os.replace(folder / "part", folder / "answer")
    os._exit(0)  # some libraries crash as they are unloaded
