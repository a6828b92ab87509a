"""Noticing that files have changed. A few `stat` calls a second work on every system and file share."""

from collections.abc import Callable, Iterable
from pathlib import Path

from viewer.files.disk import stamp_of

_SECONDS = 0.4
_MAX_LOOKS = 3


class Watcher:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._known: dict[Path, object] = {}
        self._sightings: dict[Path, list[object]] = {}  # of each changed file: its stamp at each look since
        self._looked_at = 0.0

    def watch(self, paths: Iterable[Path]) -> None:
        self._known = {path: self._known[path] if path in self._known else stamp_of(path) for path in paths}

    def accept(self, path: Path) -> None:
        """Take the file as it is now for the known one."""
        self._known[path] = stamp_of(path)

    def changed(self) -> list[Path]:
        """A file counts once it has stayed the same between two looks, so that it is not half written.

        One that is saved over and over never does, so it counts after a few looks.
        """
        if self._clock() - self._looked_at < _SECONDS:
            return []
        self._looked_at = self._clock()
        stamps = {path: stamp_of(path) for path in self._known}
        self._sightings = {
            path: [*self._sightings.get(path, ()), stamp]
            for path, stamp in stamps.items()
            if stamp and stamp != self._known[path]
        }
        changed = [
            path for path, seen in self._sightings.items() if seen[-1] in seen[:-1] or len(seen) >= _MAX_LOOKS
        ]
        for path in changed:
            self._known[path] = self._sightings.pop(path)[-1]
        return changed
