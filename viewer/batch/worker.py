"""A process that renders jobs. A crash or a hang in it costs one model, and then a new one starts.

It is a plain subprocess: a fork after drawing hangs, and Dask's workers may not use multiprocessing.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from viewer.base import diagnostics
from viewer.base.errors import InputError, OpenGLError
from viewer.batch.jobs import Job, Outcome
from viewer.files.disk import remove_partial_files
from viewer.picture.renderer import Renderer

# The same copy of phongview as this one, and nothing from the working folder.
_START = "import sys; sys.path[:] = sys.argv[1:]; from viewer.batch.worker import serve; serve()"
_WATCH_SECONDS = 0.1


class Worker:
    def __init__(self, gpu: int | None) -> None:
        self.gpu = gpu
        self._process: subprocess.Popen[bytes] | None = None
        self._is_dismissed = False
        self._lock = threading.Lock()

    def run(self, job: Job, seconds: float, is_wanted: Callable[[], bool] = lambda: True) -> Outcome:
        """It is killed after `seconds`, or once the job is no longer wanted.

        Raises OpenGLError if this machine cannot draw at all.
        """
        try:
            process = self._started()
        except (OSError, EOFError, pickle.UnpicklingError):
            self.stop()
            return Outcome("failed", f"{job.source}: its worker ended as it started.")
        assert process.stdin and process.stdout
        deadline = time.monotonic() + seconds
        is_over = threading.Event()

        def watchdog() -> None:
            while not is_over.wait(_WATCH_SECONDS):
                if time.monotonic() > deadline or not is_wanted():
                    process.kill()

        threading.Thread(target=watchdog, daemon=True).start()
        try:
            pickle.dump((job, self.gpu), process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = self.stop()
            remove_partial_files(job.folder, min_age=0)
            if time.monotonic() > deadline:
                return Outcome("failed", f"{job.source}: it took more than the limit of {seconds:g} s.")
            return Outcome("failed", f"{job.source}: its worker was killed (status {status}).")
        finally:
            is_over.set()
        if isinstance(answer, OpenGLError):
            raise answer
        return answer

    def _started(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._is_dismissed:
                raise EOFError
            if self._process and self._process.poll() is None:
                return self._process
            self.stop()
            command = [sys.executable, "-c", _START, *(str(Path(folder).absolute()) for folder in sys.path)]
            self._process = process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert process.stdout
        pickle.load(process.stdout)  # its imports do not count against a model's time
        return process

    def stop(self) -> int | None:
        process = self._process
        self._process = None
        if not process:
            return None
        process.kill()
        with suppress(OSError), process:  # closes its pipes and waits
            pass
        return process.wait()

    def dismiss(self) -> None:
        """From another thread: end the job in hand, and take no more."""
        with self._lock:
            self._is_dismissed = True
            if process := self._process:
                process.kill()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a driver prints must not mix with the answers
    orders: queue.Queue[tuple[Job, int | None]] = queue.Queue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    renderers: dict[object, Renderer] = {}
    answer: object = "ready"
    while True:
        pickle.dump(answer, answers)
        answers.flush()
        answer = _answer(*orders.get(), renderers)


def _listen(orders: "queue.Queue[tuple[Job, int | None]]") -> None:
    """In a thread, so that even a hung worker goes when its parent does."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    os._exit(0)


def _answer(job: Job, gpu: int | None, renderers: dict[object, Renderer]) -> Outcome | OpenGLError:
    heard = diagnostics.Collector()
    key = (job.settings.size, job.settings.samples, gpu)
    with diagnostics.listening(heard):
        try:
            if key not in renderers:
                while renderers:
                    renderers.popitem()[1].close()
                renderers[key] = Renderer(*key)
        except OpenGLError as error:
            return error
        try:
            with suppress(OSError):  # a cluster's machine may lack it
                os.chdir(job.working_folder)
            status = job.run(renderers[key])
        except Exception as error:  # whatever it is, it costs this model only
            text = (
                str(error)
                if isinstance(error, InputError | OpenGLError)
                else f"it cannot be rendered ({error!r})."
            )
            return Outcome(
                "failed", text if job.source.name in text else f"{job.source}: {text}", heard.warnings
            )
    return Outcome(status, warnings=heard.warnings)
