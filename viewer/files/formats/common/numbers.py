"""Lines of numbers, read a block at a time and without a loop over the lines."""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.text import decode

_BLOCK_BYTES = 1 << 20
_Result = TypeVar("_Result")

_MENDS = (
    (rb"(?i)[-+]?(1[.,]#(qnan|snan|ind|inf)\d*(e[-+]\d+)?|nan\(\w*\))", b"nan"),  # as Visual C prints it
    (rb"#[^\n]*", b""),
    (rb"\xc2?\xa0", b" "),
    (rb"\xe2\x88\x92", b"-"),
    (rb"(?<=[\d.])[dD](?=[-+]?\d)", b"e"),  # Fortran
    (rb",(?=\s)|;", b" "),
)


def text_blocks(text: bytes, ending: bytes = b"\n", start: int = 0) -> Iterator[bytes]:
    """Pieces that each stop after an `ending`, small enough to keep the peak memory down."""
    while start < len(text):
        diagnostics.progress("Reading", start / len(text))
        ending_at = text.find(ending, start + _BLOCK_BYTES)
        end = len(text) if ending_at < 0 else ending_at + len(ending)
        yield text[start:end]
        start = end


def mended(text: bytes) -> bytes:
    """Numbers as other locales and compilers write them, made plain, and comments taken out."""
    for pattern, plain in _MENDS:
        text = re.sub(pattern, plain, text)
    commas_separate = re.search(rb"\d\.\d+,[-+]?\d+\.\d|\d,[-+]?\d+,[-+]?\d", text)
    return text.replace(b",", b" " if commas_separate else b".")


def patiently(parse: Callable[[bytes], _Result], text: bytes) -> _Result:
    """Parse text as it is, and only if that fails mend it, so that a clean file pays nothing."""
    try:
        return parse(text)
    except ValueError:
        text = mended(text)
    try:
        return parse(text)
    except InputError:
        raise
    except ValueError:
        line = next((line for line in text.splitlines() if not _ends_in_numbers(line)), text.lstrip())
        raise InputError(f"a number is missing or misspelt in {decode(line.strip()[:60])!r}.") from None


def _ends_in_numbers(line: bytes) -> bool:
    words = re.sub(rb"^\s*(v|vertex)\s|^\s*(facet|outer|end).*", b"", line).replace(b"/", b" ").split()
    try:
        [float(word) for word in words]
    except ValueError:
        return False
    return True


def word_starts(text: bytes) -> tuple[Array, Array]:
    """Where each word starts, and how many words each line has."""
    characters = np.frombuffer(text, np.uint8)
    starts = characters > 32
    starts[1:] &= characters[:-1] <= 32
    places = np.flatnonzero(starts)
    ends = np.flatnonzero(characters == 10)
    if not text.endswith(b"\n"):
        ends = np.append(ends, len(text))
    return places, np.diff(np.searchsorted(places, ends), prepend=0)


def numbers_in(text: bytes, count: int, dtype: type = float) -> Array:
    values: Array = np.fromstring(text, dtype, sep=" ") if count else np.zeros(0, dtype)
    if len(values) != count:
        raise ValueError("not all words are numbers")
    return values


def number_rows(text: bytes, start: int = 0) -> tuple[Array, Array]:
    """All the numbers, and the index at which each line that has any starts, with one more for the end."""

    def parse(block: bytes) -> tuple[Array, Array]:
        widths = word_starts(block)[1]
        is_whole = not block.translate(None, b"0123456789 \t\n")  # those parse three times as fast
        return numbers_in(block, widths.sum(), np.int64 if is_whole else float), widths[widths > 0]

    parsed = [patiently(parse, block) for block in text_blocks(text, start=start)]
    values = np.concatenate([np.zeros(0), *(values for values, _ in parsed)])
    return values, np.cumsum(np.concatenate([np.zeros(1, int), *(widths for _, widths in parsed)]))


def whole_numbers(values: Array, what: str = "a face's index") -> Array:
    if values.dtype.kind != "f":
        return values
    whole = values.astype(np.int64)
    if (whole != values).any():
        raise InputError(f"{what} is {values[whole != values][0]:g}, which is not a whole number in range.")
    return whole
