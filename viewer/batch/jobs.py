"""One model's share of a batch: its folder, what is still missing there, and rendering that."""

import json
import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from viewer import __version__
from viewer.batch.turntable import turning
from viewer.errors import InputError
from viewer.files.disk import make_folder, remove_drafts, write_json
from viewer.files.inputs import check_not_inputs, files_of
from viewer.files.loading import openable_files, stamp_of
from viewer.files.request import Request
from viewer.renderer import Renderer
from viewer.scene.camera import Camera
from viewer.scene.settings import to_table

_STAMP = ".phongview.json"  # what a folder's files were made from, and their names


@dataclass(frozen=True)
class Settings:
    request: Request
    size: tuple[int, int]
    samples: int
    views: int
    layers: tuple[str, ...]


@dataclass(frozen=True)
class Outcome:
    status: str  # "rendered", "unchanged" or "failed"
    error: str = ""
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Job:
    source: Path
    folder: Path
    settings: Settings
    working_folder: str  # where the relative paths of --set start

    def names(self, view: int) -> dict[str, str | None]:
        """A view's files, and the layer that each holds."""
        return {f"{view:03}.png": None} | {f"{view:03}.{layer}.npy": layer for layer in self.settings.layers}

    @property
    def files(self) -> list[str]:
        return [*(name for view in range(self.settings.views) for name in self.names(view)), "cameras.json"]

    def _recipe(self, inputs: list[Path]) -> dict[str, Any]:
        """Not the layers: one more leaves the others as they were."""
        own = self.settings
        return {
            "settings": repr((__version__, str(self.source), own.request, own.size, own.samples, own.views)),
            "inputs": {str(path): list(stamp_of(path) or ()) for path in inputs},
        }

    def _stamp(self) -> dict[str, Any]:
        try:
            stamp = json.loads((self.folder / _STAMP).read_bytes())
            return {
                "settings": stamp["settings"],
                "inputs": dict(stamp["inputs"]),
                "files": list(map(str, stamp["files"])),
            }
        except (OSError, ValueError, KeyError, TypeError):
            return {"settings": "", "inputs": {}, "files": []}

    def is_done(self) -> bool:
        stamp = self._stamp()
        is_current = self._recipe(list(map(Path, stamp["inputs"]))).items() <= stamp.items()
        return is_current and all(
            name in stamp["files"] and (self.folder / name).is_file() for name in self.files
        )

    def run(self, renderer: Renderer) -> None:
        settings, stamp, before = self.settings, self._stamp(), self._recipe([self.source])
        scene = settings.request.open(self.source)
        recipe = self._recipe(files_of(scene))
        recipe["inputs"] |= before["inputs"]  # so that a change during the load is seen next time
        make_folder(self.folder)
        remove_drafts(self.folder)
        kept = stamp["files"] if recipe.items() <= stamp.items() else []
        # Stale files go before the stamp is renewed, so whatever is here afterwards is right.
        stale = {*stamp["files"], *self.files}.intersection(os.listdir(self.folder)).difference(kept)
        check_not_inputs((self.folder / name for name in [*stale, _STAMP]), files_of(scene))
        for name in stale:
            (self.folder / name).unlink()
        write_json(self.folder / _STAMP, recipe | {"files": sorted({*kept, *self.files})})
        cameras = []
        for view, turned in enumerate(turning(scene, settings.size[0] / settings.size[1], settings.views)):
            if missing := {
                n: layer for n, layer in self.names(view).items() if not (self.folder / n).is_file()
            }:
                frame = renderer.render(turned, layers=filter(None, missing.values()))
                for name, layer in missing.items():
                    frame.save(self.folder / name, layer)
            cameras.append({"file": f"{view:03}.png"} | _described(turned.camera, settings.size))
        if not (self.folder / "cameras.json").is_file():
            write_json(self.folder / "cameras.json", cameras)


def _described(camera: Camera, size: tuple[int, int]) -> dict[str, Any]:
    k, r, t = (values.tolist() for values in camera.replace(projection="perspective").to_opencv(size))
    own = {"height": camera.visible_height} if camera.is_orthographic else {"fov": camera.fov}
    return {
        "size": size,
        "K": None if camera.is_orthographic else k,
        "R": r,
        "t": t,
        "camera": to_table(camera) | own,
    }


def jobs_for(paths: list[Path], output: Path, settings: Settings) -> tuple[list[Job], dict[Path, str]]:
    """A job for each model, and the error of each path that holds none."""
    depths: dict[Path, int] = {}  # how many of the last parts of its path name a model's folder
    errors = {}
    for path in (Path(os.path.abspath(path)) for path in paths):
        try:
            for source in openable_files(path):
                depths.setdefault(source, max(len(source.parts) - len(path.parts), 1))
        except InputError as error:
            errors[path] = str(error)
    while True:
        names = {
            source: Path(*(part.strip("/\\:") for part in source.parts[-depth:]))
            for source, depth in depths.items()
        }
        counts = Counter(str(name).casefold() for name in names.values())  # some file systems ignore case
        clashing = [s for s in depths if counts[str(names[s]).casefold()] > 1 and depths[s] < len(s.parts)]
        if not clashing:
            return [
                Job(source, output / name, settings, os.getcwd()) for source, name in names.items()
            ], errors
        for source in clashing:
            depths[source] += 1
