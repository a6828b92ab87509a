"""Finding the files that a file names, as they were named on some other machine."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950", "utf-8")
_TICK_NANOSECONDS = 10_000_000


def is_remote(name: str) -> bool:
    """A URL, or a network share or device, which Windows would contact just to look for the file."""
    return bool(
        re.match(r"\s*(?:[/\\]{2}|[/\\]\?\?|(?!file:///[^/\\])[a-z][a-z0-9+.-]+:[/\\]{2})", name, re.I)
    )


def locate(folder: Path, name: str) -> Path | None:
    """The regular local file that `name` means, through backslashes, %20 and wrong letter case."""
    for spelling in _spellings(name):
        if is_remote(spelling):
            continue
        if path := _ignoring_case(folder, Path(spelling)):
            return path
    return None


def search(folder: Path, name: str) -> Path | None:
    """As `locate`, then by ever shorter ends of the path: it may have been another machine's."""
    if path := locate(folder, name):
        return path
    for spelling in _spellings(name):
        steps = [step for step in spelling.split("/") if step and not step.endswith(":")]
        ends = [steps[start:] for start in range(max(len(steps) - 8, 0), len(steps))]
        for end in [*ends, ["textures", *steps[-1:]], ["..", "textures", *steps[-1:]]]:
            if path := _ignoring_case(folder, Path(*end)):
                return path
    return None


def _spellings(name: str) -> Iterator[str]:
    plain = re.sub(
        r"^file://(/(?=[a-z]:))?(?=/?[^/])", "", name.strip().strip('"').replace("\\", "/"), flags=re.I
    )
    yield from dict.fromkeys([name, plain, unquote(plain).replace("\\", "/")])
    if not plain.isascii():  # read as Western, it may have been written in another code page
        with suppress(UnicodeError):
            written = name.strip().encode("cp1252", "surrogateescape")
            yield from (written.decode(page, "surrogateescape").replace("\\", "/") for page in _CODE_PAGES)


def _ignoring_case(folder: Path, relative: Path) -> Path | None:
    try:
        path = folder / relative
        if not path.is_file():
            path = folder
            for step in relative.parts:
                if not (path / step).exists():
                    step = _names_in(path)[_folded(step)]
                path /= step
        return path if path.is_file() else None
    except (OSError, ValueError, KeyError):
        return None


def _names_in(folder: Path) -> dict[str, str]:
    """By their folded spelling. A folder is listed again only when it has changed."""
    changed_at = folder.stat().st_mtime_ns
    # A second change within one tick of the file system's clock would leave that time as it is.
    is_settled = abs(time.time_ns() - changed_at) > _TICK_NANOSECONDS
    return _listing(folder.absolute(), changed_at) if is_settled else _listing.__wrapped__(folder, changed_at)


@lru_cache(maxsize=16)
def _listing(folder: Path, _changed_at: int) -> dict[str, str]:
    listing: dict[str, str] = {}
    for name in os.listdir(folder):
        folded = _folded(name)
        if folded not in listing or name < listing[folded]:
            listing[folded] = name
    return listing


def _folded(name: str) -> str:
    if name.isascii():
        return name.lower()
    import unicodedata

    return unicodedata.normalize("NFC", name).casefold()  # macOS stores accents apart
