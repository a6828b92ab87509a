"""Loading in a thread, so that the window goes on answering."""

import threading
import time
from collections.abc import Callable
from pathlib import Path

from viewer.base import diagnostics
from viewer.base.errors import InputError
from viewer.geometry.meshlets import meshlets_of
from viewer.prepare.render_list import RenderList
from viewer.scene.scene import Scene

MAX_REORDER_TRIANGLES = 2_000_000  # triangles; ordering a larger mesh would keep its first picture waiting


class _Abandoned(BaseException):
    """Not an Exception, so that no reader takes it for a broken file."""


class Load(diagnostics.Listener):
    """One file on its way. When `is_done`, it has a `result` or an `error`."""

    def __init__(self, path: Path, open_file: Callable[[Path], Scene], wake: Callable[[], None]) -> None:
        self.path = path
        self.started = time.monotonic()
        self.stage = "Reading"
        self.fraction = 0.0
        self.warnings: list[str] = []
        self.result: tuple[Scene, RenderList] | None = None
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
        self.stage = stage
        self.fraction = fraction

    def _run(self, open_file: Callable[[Path], Scene], wake: Callable[[], None]) -> None:
        try:
            with diagnostics.listening(self):
                scene = open_file(self.path)
                render_list = RenderList(scene)
                _ = render_list.bounding_sphere  # measured here, not in the first frame
                for mesh in render_list.worth_reordering(MAX_REORDER_TRIANGLES):
                    meshlets_of(mesh)
            self.result = scene, render_list
        except InputError as error:
            self.error = str(error)
        except Exception as error:  # whatever went wrong, the window stays
            self.error = f"{self.path}: the file cannot be opened ({error!r})."
        except _Abandoned:
            return
        self.is_done = True
        if not self._is_abandoned:
            wake()
