"""The numbered entities of a STEP file's text, for the little that is read without the library."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

TEXT = rb"'[^']*(?:''[^']*)*'"
_COMMENT = rb"/\*.*?\*/"


class Entity(NamedTuple):
    number: int
    code: bytes  # in capitals, with no spaces, and with each text as '
    texts: list[str]

    @property
    def references(self) -> list[int]:
        return list(map(int, re.findall(rb"#(\d{1,18})", self.code)))


class Entities:
    """A name may hold any keyword, so texts are set aside before anything is looked for."""

    def __init__(self, data: bytes) -> None:
        self._texts: list[bytes] = []
        masked = re.sub(rb"(%s)|%s" % (TEXT, _COMMENT), self._masked, data, flags=re.S)
        self._code = b"".join(masked.upper().split())

    def _masked(self, match: re.Match[bytes]) -> bytes:
        if match[1] in (None, b"''"):
            return b"''" if match[1] else b""
        self._texts.append(match[1][1:-1])
        return b"'%d'" % (len(self._texts) - 1)

    def _entity_at(self, position: int) -> Entity:
        statement = self._code[self._code.rfind(b";", 0, position) + 1 : self._code.find(b";", position)]
        number, _, code = statement.partition(b"=")
        texts = [
            _decoded(self._texts[int(index)]) if index else "" for index in re.findall(rb"'(\d*)'", code)
        ]
        return Entity(int(number[1:]) if number[1:19].isdigit() else -1, re.sub(rb"'\d*'", b"'", code), texts)

    def numbered(self, number: int) -> Entity:
        position = self._code.find(b";#%d=" % number)
        return self._entity_at(position + 1) if position >= 0 else Entity(number, b"", [])

    def of_type(self, name: str) -> Iterator[Entity]:
        for match in re.finditer(rb"%s\(" % name.encode(), self._code):
            if self._code[match.start() - 1] in b"=()":
                yield self._entity_at(match.start())

    @cached_property
    def highest_number(self) -> int:
        return max(map(int, re.findall(rb";#(\d{1,18})=", self._code)), default=0)


def _decoded(text: bytes) -> str:
    """A long one is broken over lines, and other letters are written as their codes."""

    def wide(match: re.Match[str]) -> str:
        return bytes.fromhex(match[1]).decode("utf-16-be", "replace")

    name = re.sub(rb"[\r\n]", b"", text).replace(b"''", b"'").decode(errors="replace")
    name = re.sub(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\", wide, name)
    return re.sub(r"\\X\\([0-9A-F]{2})", lambda match: chr(int(match[1], 16)), name).replace("\\\\", "\\")
