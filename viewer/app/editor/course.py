"""What the window knows of the examples, from assets/course.toml."""

import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from viewer.base import resources


class Lesson(NamedTuple):
    heading: str
    title: str
    tab: str
    invites: tuple[str, ...]


@lru_cache(maxsize=4096)
def lesson_at(path: Path | None) -> Lesson | None:
    """None for a file of the user's."""
    if not (path and path.stem in _entries() and path.suffix == ".toml" and resources.example_name(path)):
        return None
    heading, entry = _entries()[path.stem]
    title = tomllib.loads(path.read_text(encoding="utf-8"))["title"]
    return Lesson(heading, title, str(entry["tab"]), tuple(entry.get("invites", ())))


@cache
def _entries() -> dict[str, tuple[str, dict[str, str | list[str]]]]:
    course = tomllib.loads((resources.ASSETS / "course.toml").read_text(encoding="utf-8"))
    return {stem: (heading, entry) for heading, lessons in course.items() for stem, entry in lessons.items()}
