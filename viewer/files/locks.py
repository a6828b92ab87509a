"""Locks that the operating system holds for a process, so that none outlives a process that is killed."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from viewer.base import diagnostics
from viewer.base.errors import InputError

_LOCK_NAME = ".phongview.lock"
_RETRY_SECONDS = 0.1


def try_lock(file: BinaryIO) -> bool | None:
    """True if the file is now locked until it is closed, and False if another holds it.

    None on a file system that has no locks.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES) else None
    return True


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Wait until no other batch writes into the folder, and keep the others out."""
    path = folder / _LOCK_NAME
    lock = _acquire(path)
    if not lock:
        diagnostics.warn(f"{folder}: another batch is writing there, so this one waits for it to end.")
    while not lock:
        time.sleep(_RETRY_SECONDS)
        lock = _acquire(path)
    try:
        yield
    finally:
        if sys.platform == "win32":  # it cannot remove a file that is open
            lock.close()
        with suppress(OSError):
            path.unlink()
        lock.close()


def _acquire(path: Path) -> BinaryIO | None:
    try:
        file = path.open("ab")
    except OSError as error:
        raise InputError(f"{path.parent}: the folder cannot be written ({error.strerror}).") from None
    # The last holder removes the file, and a lock on a removed file keeps nobody out.
    with suppress(FileNotFoundError):
        if try_lock(file) is not False and os.path.samestat(os.fstat(file.fileno()), path.stat()):
            return file
    file.close()
    return None
