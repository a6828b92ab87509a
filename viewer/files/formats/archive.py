"""Zip archives, read in memory and never past the limit."""

import io
import posixpath
import zipfile
import zlib
from urllib.parse import unquote

from viewer import limits
from viewer.errors import InputError
from viewer.files.formats.source import cut_short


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
        most = min(limits.UNPACKED_BYTES, max(limits.UNPACKED_RATIO * len(data), 2**26))
        if size > most:
            raise InputError(
                f"the archive unpacks to {size:,} bytes, and the limit for its size is {most:,}."
            )

    def read(self, name: str) -> bytes:
        """The errors read as the end of a sentence that has named the member."""
        key = _key(name)
        namesakes = (m for k, m in self.members.items() if posixpath.basename(k) == posixpath.basename(key))
        if not (member := self.members.get(key) or next(namesakes, None)):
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


def _key(name: str) -> str:
    return posixpath.normpath("/" + unquote(name).replace("\\", "/").lstrip("/")).casefold()
