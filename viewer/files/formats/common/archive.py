"""Zip and gzip archives, never unpacked past the limit."""

import gzip
import io
import posixpath
import re
import zipfile
import zlib
from pathlib import Path
from urllib.parse import unquote

from viewer.base import limits
from viewer.base.errors import InputError
from viewer.files.disk import write_temporary
from viewer.files.formats import format_named
from viewer.files.formats.common.source import cut_short


class Archive:
    def __init__(self, data: bytes) -> None:
        if not data.startswith(b"PK"):
            raise InputError("this is not a zip archive, as its name says it is.")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except zipfile.BadZipFile:
            raise cut_short("its archive has no table of contents") from None
        self.members = {_key(member.filename): member for member in self._zip.infolist()}
        # zipfile stops at the size that a member declares, so the declared sizes can be trusted.
        size = sum(member.file_size for member in self._zip.infolist())
        most = _max_unpacked(data)
        if size > (most):
            raise InputError(
                f"the archive unpacks to {size:,} bytes, and the limit for its size is {most:,}."
            )

    def has(self, name: str) -> bool:
        return _key(name) in self.members

    def read(self, name: str) -> bytes:
        """The errors read as the end of a sentence that has named the member."""
        key = _key(name)
        namesakes = (m for k, m in self.members.items() if posixpath.basename(k) == posixpath.basename(key))
        member = self.members.get(key) or next(namesakes, None)
        if not member:
            raise InputError("it is missing from the archive.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
            raise InputError("it is encrypted, or compressed in a way that is not supported.")
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)
        except (zipfile.BadZipFile, zlib.error, EOFError):
            raise InputError("it is damaged.") from None

    def part(self, name: str) -> bytes:
        try:
            return self.read(name)
        except InputError as error:
            raise InputError(f"its part {name} cannot be read: {error}") from None

    def extract(self, folder: Path) -> list[Path]:
        """No name leads out of the folder. A member that cannot be had is left out, and so goes missing."""
        if len(self.members) > limits.ARCHIVE_MEMBERS:
            raise InputError(
                f"the archive has {len(self.members):,} files, and the limit is {limits.ARCHIVE_MEMBERS:,}."
            )
        paths = []
        for member in self.members.values():
            path = folder / unpacked_name(member.filename)
            if member.is_dir() or path == folder:
                continue
            is_model = format_named(path.name) is not None
            try:
                content = self.part(member.filename)
            except InputError:
                if is_model:
                    raise
                continue
            try:
                write_temporary(path, content)
                paths.append(path)
            except OSError as error:
                if is_model:
                    raise InputError(f"it cannot be unpacked ({error.strerror}).") from None
        return paths


def unpacked_name(name: str) -> str:
    """One that any system can hold. Nothing, for a hidden file."""
    steps = [re.sub(r'[\0-\x1f:*?"<>|]', "_", step).rstrip(". ") for step in re.split(r"[/\\]", name)]
    steps = list(filter(None, steps))
    return "" if not steps or "__MACOSX" in steps or steps[-1].startswith(".") else "/".join(steps)


def gunzip(data: bytes) -> bytes:
    most = _max_unpacked(data)
    size = 0
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while size <= most and (piece := file.read(2**20)):  # a first pass keeps nothing of a bomb
                size += len(piece)
        if size > most:
            raise InputError(f"the archive unpacks to more than the limit for its size, {most:,} bytes.")
        return gzip.decompress(data)
    except EOFError:
        raise cut_short("its gzip stream has no end") from None
    except (OSError, zlib.error):
        raise InputError("its gzip stream is damaged.") from None


def _max_unpacked(data: bytes) -> int:
    return min(limits.UNPACKED_BYTES, max(limits.UNPACKED_RATIO * len(data), 2**26))


def _key(name: str) -> str:
    return posixpath.normpath("/" + unquote(name).replace("\\", "/").lstrip("/")).casefold()
