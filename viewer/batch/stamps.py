"""The hidden file in each model's folder that says what the pictures there were made from."""

import ast
import json
import os
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

from viewer.files.disk import stamp_of, write_json
from viewer.files.side_files import search

NAME = ".phongview.json"


@dataclass
class Stamp:
    settings: str = ""  # the repr of a tuple that begins with the version and the model's path
    inputs: dict[str, list[int]] = field(default_factory=dict)  # each file's time and size
    files: list[str] = field(default_factory=list)  # the outputs
    # Each search for a side file: the folder, the name and what was found. Older stamps have none.
    lookups: list[tuple[str, str, str]] | None = None

    @classmethod
    def read(cls, folder: Path) -> "Stamp":
        """An empty one, if the folder has none that can be read."""
        try:
            data = json.loads((folder / NAME).read_bytes())
            stamp = cls(str(data["settings"]), dict(data["inputs"]), list(map(str, data["files"])))
            if "lookups" in data:
                stamp.lookups = [
                    (str(start), str(name), str(found)) for start, name, found in data["lookups"]
                ]
            return stamp
        except (OSError, ValueError, KeyError, TypeError):
            return cls()

    def write(self, folder: Path) -> None:
        write_json(folder / NAME, asdict(self))

    def add_inputs(self, paths: list[Path] | tuple[Path, ...]) -> bool:
        """True if any is new."""
        new = {str(path): _status(path) for path in paths if str(path) not in self.inputs}
        self.inputs |= new
        return bool(new)

    def is_current(self) -> bool:
        """Whether no input has changed, and no side file has arrived or been outranked by another."""
        return all(_status(Path(path)) == status for path, status in self.inputs.items()) and all(
            str(search(Path(folder), name) or "") == found for folder, name, found in self.lookups or ()
        )

    def other_source(self, source: Path) -> str | None:
        """The model that the folder belongs to, unless that is `source` under some spelling."""
        quoted = re.match(r"""\('[^']*', ((['"])(?:\\.|(?!\2).)*\2)""", self.settings)
        try:
            owner = ast.literal_eval(quoted[1]) if quoted else str(source)
        except (SyntaxError, ValueError):
            return None
        is_same = owner == str(source) or (
            os.path.exists(owner) and source.exists() and source.samefile(owner)
        )
        return None if is_same else owner


def _status(path: Path) -> list[int]:
    return list(stamp_of(path) or ())
