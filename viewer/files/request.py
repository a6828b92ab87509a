"""How the command line asks for its files to be opened."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from viewer.base.errors import InputError
from viewer.content.looks import with_look
from viewer.files.loading import open_scene, with_models_loaded
from viewer.files.scenes.scene_file import check_version
from viewer.scene.edit import with_settings
from viewer.scene.scene import Scene
from viewer.schema.settings import SettingError


@dataclass(frozen=True)
class Request:
    """An up axis, a look and settings, to apply to each file opened."""

    up: str | None = None
    settings: tuple[tuple[str, Any], ...] = ()
    look: str | None = None

    def open(self, path: Path) -> Scene:
        """Settings are checked before any mesh is read, so that a slip costs no wait."""
        scene = open_scene(path, self.up)
        loaded = with_models_loaded(self._set(scene, path), path)
        if self.look is None:
            return loaded.replace(_advises_metal=True)
        # A look depends on the models, and the settings override it.
        return with_models_loaded(
            self._set(with_look(scene.replace(models=loaded.models), self.look), path), path
        )

    def _set(self, scene: Scene, path: Path) -> Scene:
        try:
            for key, value in self.settings:
                if key == "version":
                    check_version(value)
            return with_settings(scene, [change for change in self.settings if change[0] != "version"])
        except SettingError as error:
            raise InputError(f"{path}: --set {error}") from None
