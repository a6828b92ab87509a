"""How the interface looks. It is remembered from one run to the next, and is no part of a scene."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from viewer.base.errors import InputError
from viewer.files.disk import make_folder, read_bytes, write_json

SCALES = 0.75, 0.9, 1, 1.15, 1.3, 1.5, 1.75, 2, 2.5


@dataclass(frozen=True)
class Preferences:
    scale: float = 1
    is_light: bool = False

    @classmethod
    def read(cls) -> "Preferences":
        """The defaults, if there is no file or it makes no sense."""
        with suppress(InputError, ValueError, LookupError, TypeError):
            saved = json.loads(read_bytes(_path(), 4096))
            return cls(SCALES[SCALES.index(saved["scale"])], bool(saved["is_light"]))
        return cls()

    def write(self) -> None:
        make_folder(_path().parent)
        write_json(_path(), asdict(self))


def _path() -> Path:
    import platformdirs

    return platformdirs.user_config_path("phongview", appauthor=False) / "preferences.json"
