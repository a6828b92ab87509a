"""Loading in a thread, so that the window goes on answering."""

import threading
import time
from collections.abc import Callable
from pathlib import Path

from viewer import feedback
from viewer.errors import InputError
from viewer.scene.clusters import clusters_of
from viewer.scene.layout import Layout
from viewer.scene.scene import Scene

MOST_ORDERED = 2_000_000  # triangles; ordering a larger mesh would keep its first picture waiting


class _Abandoned(BaseException):
    """Not an Exception, so that no reader takes it for a broken file."""


class Load(feedback.Listener):
    """One file on its way. When `is_done`, it has a `result` or an `error`."""

    def __init__(self, path: Path, open_file: Callable[[Path], Scene], wake: Callable[[], None]) -> None:
        self.path = path
        self.started = time.monotonic()
        self.stage, self.fraction = "Reading", 0.0
        self.warnings: list[str] = []
        self.result: tuple[Scene, Layout] | None = None
        self.error = ""
        self.is_done = self._is_abandoned = False
        threading.Thread(target=self._run, args=(open_file, wake), daemon=True).start()

    def abandon(self) -> None:
        self._is_abandoned = True

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def progress(self, stage: str, fraction: float) -> None:
        if self._is_abandoned:
            raise _Abandoned
        self.stage, self.fraction = stage, fraction

    def _run(self, open_file: Callable[[Path], Scene], wake: Callable[[], None]) -> None:
        try:
            with feedback.listening(self):
                scene = open_file(self.path)
                layout = Layout(scene.models, scene.floor)
                _ = layout.ball  # measured here, not in the first frame
                for mesh in layout.worth_ordering(MOST_ORDERED):
                    clusters_of(mesh)
            self.result = scene, layout
        except InputError as error:
            self.error = str(error)
        except Exception as error:  # whatever went wrong, the window stays
            self.error = f"{self.path}: the file cannot be opened ({error!r})."
        except _Abandoned:
            return
        self.is_done = True
        if not self._is_abandoned:
            wake()
