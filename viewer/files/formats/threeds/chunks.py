"""A chunk is a code, a length, and then data, more chunks, or both."""

import struct
from collections.abc import Iterator

import numpy as np

from viewer.base.arrays import Array
from viewer.files.formats.common.source import cut_short
from viewer.files.text import decode


class Chunk:
    """Its data is read from the front. Its children are what is left."""

    def __init__(self, code: int, data: memoryview) -> None:
        self.code = code
        self._data = data

    def array(self, dtype: str, count: int) -> Array:
        size = np.dtype(dtype).itemsize * count
        if size > len(self._data):
            raise cut_short(f"its chunk {self.code:04X} ends in the middle of its data")
        values = np.frombuffer(self._data[:size], dtype)
        self._data = self._data[size:]
        return values

    def number(self, dtype: str) -> float:
        return float(np.nan_to_num(self.array(dtype, 1)[0]))

    def table(self, dtype: str, width: int) -> Array:
        """Its rows follow their count."""
        return self.array(dtype, width * int(self.number("<u2"))).reshape(-1, width)

    def name(self) -> str:
        text = bytes(self._data[:1024]).partition(b"\0")[0]
        self._data = self._data[len(text) + 1 :]
        return decode(text)

    def all(self, *codes: int) -> Iterator["Chunk"]:
        """Its children with those codes. Some exporters overstate a length, so one ends with its parent."""
        data = self._data
        while len(data) >= 6:
            code, length = struct.unpack_from("<HI", data)
            if code in codes:
                yield Chunk(code, data[6:length])
            data = data[max(length, 6) :]

    def first(self, *codes: int) -> "Chunk | None":
        return next(self.all(*codes), None)
