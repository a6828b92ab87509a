"""The hidden file in each model's folder that says what the pictures there were made from."""

import ast
import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from viewer.files.disk import stamp_of, write_json
from viewer.files.scenes.packs import pack_of
from viewer.files.side_files import search

NAME = ".phongview.json"


@dataclass
class Stamp:
    source: str = ""  # the model's path
    settings: dict[str, Any] = field(default_factory=dict)  # as `described_settings` gives them
    versions: list[str] = field(default_factory=list)  # of phongview, that drew the pictures
    working_folder: str | None = None  # where relative paths in the settings started
    inputs: dict[str, list[int]] = field(default_factory=dict)  # each file's time and size
    files: list[str] = field(default_factory=list)  # the outputs
    # Each search for a side file: the folder, the name and what was found. The oldest stamps have none.
    lookups: list[tuple[str, str, str]] | None = None

    @classmethod
    def read(cls, folder: Path) -> "Stamp":
        """An empty one, if the folder has none that can be read."""
        try:
            data = json.loads((folder / NAME).read_bytes())
            if isinstance(data["settings"], str):
                data |= _from_version_0_1(data["settings"])
            stamp = cls(
                source=str(data["source"]),
                settings=dict(data["settings"]),
                versions=list(map(str, data["versions"])),
                working_folder=data.get("working_folder"),
                inputs=dict(data["inputs"]),
                files=list(map(str, data["files"])),
            )
            if "lookups" in data:
                stamp.lookups = [
                    (str(start), str(name), str(result)) for start, name, result in data["lookups"]
                ]
            return stamp
        except (OSError, ValueError, LookupError, TypeError, SyntaxError, AttributeError):
            return cls()

    def write(self, folder: Path) -> None:
        write_json(folder / NAME, asdict(self))

    def add_inputs(self, paths: Iterable[Path]) -> bool:
        """True if any is new. A pack stands for its files."""
        paths = (path for path in paths if not pack_of(path))
        new = {str(path): _status(path) for path in paths if str(path) not in self.inputs}
        self.inputs |= new
        return bool(new)

    def is_current(self) -> bool:
        """Whether no input has changed, and no side file has arrived or been outranked by another."""
        if any(_status(Path(path)) != status for path, status in self.inputs.items()):
            return False
        return all(
            str(search(Path(folder), name) or "") == result for folder, name, result in self.lookups or ()
        )

    def other_source(self, source: Path) -> str | None:
        """The model that the folder belongs to, unless that is `source` under some spelling."""
        if self.source in ("", str(source)):
            return None
        is_same = os.path.exists(self.source) and source.exists() and source.samefile(self.source)
        return None if is_same else self.source


def described_settings(
    up: str | None, changes: object, size: tuple[int, int], samples: int, views: int, look: str | None = None
) -> dict[str, Any]:
    """All of a batch's settings that its pictures depend on, as JSON holds them."""
    return {
        "up": up,
        "set": repr(changes),
        "look": look or "plain",
        "size": list(size),
        "samples": samples,
        "views": views,
    }


def _from_version_0_1(text: str) -> dict[str, Any]:
    """It wrote the repr of (version, source, Request(up=, settings=), size, samples, views[, look])."""
    parsed: Any = ast.parse(text, mode="eval").body
    version, source, request, *others = parsed.elts
    up, changes = (keyword.value for keyword in request.keywords)
    settings = described_settings(ast.literal_eval(up), (), *map(ast.literal_eval, others))
    return {
        "versions": [ast.literal_eval(version)],
        "source": ast.literal_eval(source),
        "settings": settings | {"set": ast.get_source_segment(text, changes)},
    }


def _status(path: Path) -> list[int]:
    return list(stamp_of(path) or ())
