"""Reading and writing files, with every failure as one sentence that names the file."""

import errno
import io
import itertools
import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, cast

from viewer.base.errors import InputError
from viewer.files.locks import try_lock

_UNLOCKED_SECONDS = 0.2  # a live .part file has no lock just after it is made, and just before it is renamed


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """A regular file's content. A pipe would hang, and a device might never end."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder, not a file.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a device or a pipe, not a regular file.")
        if most is not None and status.st_size > most:
            raise InputError(f"the file has {status.st_size:,} bytes, and the limit is {most:,}.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("the file does not exist.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror}).") from None


class _CheckedFile(io.BufferedIOBase):
    """Passes writes on, and remembers one that failed.

    It has no file descriptor. Given one, Pillow and NumPy write straight to it and miss a full disk.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        return self._checked(self._file.write, data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._checked(self._file.seek, offset, whence)

    def _checked(self, call: Callable[..., int], *arguments: Any) -> int:
        try:
            return call(*arguments)
        except OSError as error:
            self.failure = error
            raise


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole. Every output is written through this."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    partial = target.with_name(f".phongview-{os.urandom(6).hex()}.part")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is not a regular file, so it cannot be written.")
        _tidy_once(target.parent)
        with open(partial, "xb") as file:
            try_lock(file)  # so that no other process takes it for abandoned
            checked = _CheckedFile(file)
            yield cast(BinaryIO, checked)
            if checked.failure:  # a library has swallowed it
                raise checked.failure
            file.flush()
            os.fsync(file.fileno())
            os.utime(partial)  # see _UNLOCKED_SECONDS
        with suppress(OSError):
            partial.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(partial, target)
    except FileNotFoundError:
        raise InputError(f"{path}: the folder {path.parent} does not exist.") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be written ({error.strerror or error}).") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def check_folder(path: Path) -> None:
    """Before long work, that its result has somewhere to go."""
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: the folder {path.parent} does not exist.")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: the folder cannot be made ({error.strerror}).") from None


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


def write_json(path: Path, content: object) -> None:
    import json

    write_bytes(path, json.dumps(content, indent=2).encode() + b"\n")


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """For what a library reads only from a file."""
    import tempfile

    try:
        folder = tempfile.TemporaryDirectory(prefix="phongview-", ignore_cleanup_errors=True)
    except OSError as error:
        raise _no_room(error) from None
    with folder:
        yield Path(folder.name)


def write_temporary(path: Path, data: bytes) -> None:
    """Into a temporary folder. A name that the system refuses is an OSError, as it is no lack of room."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            raise _no_room(error) from None
        raise


def _no_room(error: OSError) -> InputError:
    return InputError(
        f"reading it needs room in the temporary folder ({error.strerror}); TMPDIR names another."
    )


def remove_partial_files(folder: Path, min_age: float = _UNLOCKED_SECONDS) -> None:
    """Those that a killed process left. A live writer holds a lock on its own."""
    with suppress(OSError):
        for name in os.listdir(folder):
            is_partial = name.startswith(".phongview-") and name.endswith(".part")
            if is_partial and _is_abandoned(folder / name, min_age):
                (folder / name).unlink(missing_ok=True)


def _is_abandoned(partial: Path, min_age: float) -> bool:
    with suppress(OSError), open(partial, "r+b") as file:
        is_old = not min_age or time.time() - partial.stat().st_mtime > min_age
        return is_old and try_lock(file) is True
    return False


# Once for each folder, as listing it for each of many files would take quadratic time.
_tidy_once = cache(remove_partial_files)


def unused_name(folder: Path, stem: str, suffix: str) -> Path:
    """The first numbered name that nothing has."""
    names = (folder / f"{stem}-{number:03}{suffix}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def stamp_of(source: object) -> tuple[int, int] | None:
    """What changes when a file does."""
    try:
        status = source.stat() if isinstance(source, Path) else None
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status else None
