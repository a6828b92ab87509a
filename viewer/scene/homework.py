"""A student's own program, shown beside the reference."""

from dataclasses import dataclass
from pathlib import Path

from viewer.schema.field_types import FilePath
from viewer.schema.settings import SettingError, Settings, setting
from viewer.schema.values import Text


@dataclass(frozen=True, kw_only=True)
class Homework(Settings):
    """Two whole shaders, or a picture of this scene, to check and to show beside the reference."""

    vertex: Path | None = setting(FilePath(), "A vertex shader", None)
    fragment: Path | None = setting(FilePath(), "A fragment shader", None)
    bind: str = setting(Text(), "What their variables stand for, as NAME=ROLE with spaces between", "")
    picture: Path | None = setting(FilePath(), "A picture of this scene, in place of shaders", None)

    def _check(self) -> None:
        if self.picture and (self.vertex or self.fragment):
            raise SettingError("picture", "cannot be given together with shaders")
        if not (self.picture or (self.vertex and self.fragment)):
            missing = "fragment" if self.vertex else "vertex"
            raise SettingError(missing, "is missing: homework is two shaders, or a picture")
        if not all("=" in binding for binding in self.bind.split()):
            raise SettingError("bind", f'must be such as "lp=light.position e=eye", not {self.bind!r}')


def files_of_homework(homework: Homework) -> list[Path]:
    return [path for path in (homework.vertex, homework.fragment, homework.picture) if path]
