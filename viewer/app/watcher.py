"""Noticing that files have changed. A few `stat` calls a second work on every system and file share."""

import time
from collections.abc import Iterable
from pathlib import Path

from viewer.files.disk import stamp_of

_SECONDS = 0.4


class Watcher:
    def __init__(self) -> None:
        self._known: dict[Path, object] = {}
        self._seen: dict[Path, object] = {}
        self._looked_at = 0.0

    def watch(self, paths: Iterable[Path]) -> None:
        self._known = {path: self._known[path] if path in self._known else stamp_of(path) for path in paths}

    def accept(self, path: Path) -> None:
        """Take the file as it is now for the known one."""
        self._known[path] = stamp_of(path)

    def changed(self) -> list[Path]:
        """A file counts once it has stayed the same between two looks, so that it is not half written."""
        if time.monotonic() - self._looked_at < _SECONDS:
            return []
        before, self._seen = self._seen, {path: stamp_of(path) for path in self._known}
        self._looked_at = time.monotonic()
        found = {
            p: stamp for p, stamp in self._seen.items() if self._known[p] != stamp == before.get(p) and stamp
        }
        self._known |= found
        return list(found)
