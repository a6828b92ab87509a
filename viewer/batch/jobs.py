"""One model's share of a batch: its folder, what is still missing there, and rendering that."""

import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from viewer import __version__
from viewer.batch import stamps
from viewer.batch.stamps import Stamp
from viewer.batch.turntable import turning
from viewer.errors import InputError
from viewer.files.disk import make_folder, remove_partial_files, write_json
from viewer.files.inputs import check_not_inputs, files_of, lookups_of
from viewer.files.loading import openable_files
from viewer.files.locks import sole_writer
from viewer.files.request import Request
from viewer.renderer import Renderer
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene
from viewer.schema.settings import to_table


@dataclass(frozen=True)
class BatchSettings:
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
    settings: BatchSettings
    working_folder: str  # where the relative paths of --set start

    def names(self, view: int) -> dict[str, str | None]:
        """A view's files, and the layer that each holds."""
        return {f"{view:03}.png": None} | {f"{view:03}.{layer}.npy": layer for layer in self.settings.layers}

    @property
    def files(self) -> list[str]:
        return [*(name for view in range(self.settings.views) for name in self.names(view)), "cameras.json"]

    @property
    def _described_settings(self) -> str:
        """Not the layers: one more leaves the others as they were."""
        own = self.settings
        look = [own.request.look] * (own.request.look != "plain")
        return repr((__version__, str(self.source), own.request, own.size, own.samples, own.views, *look))

    def _can_keep(self, stamp: Stamp) -> bool:
        return stamp.settings == self._described_settings and stamp.is_current()

    def is_done(self) -> bool:
        stamp = Stamp.read(self.folder)
        is_whole = all(name in stamp.files and (self.folder / name).is_file() for name in self.files)
        # Without the lookups, only loading the model can tell whether a side file has arrived.
        return is_whole and stamp.lookups is not None and self._can_keep(stamp)

    def run(self, renderer: Renderer) -> str:
        """Write what is missing, and give the status."""
        settings, stamp = self.settings, Stamp(self._described_settings)
        stamp.add_inputs([self.source])  # before the load, so that a change during it is seen next time
        scene = settings.request.open(self.source)
        make_folder(self.folder)
        with sole_writer(self.folder):  # a killed batch's worker may not have stopped yet
            self._renew_folder(stamp, scene)
            return self._write_missing(renderer, scene, stamp)

    def _write_missing(self, renderer: Renderer, scene: Scene, stamp: Stamp) -> str:
        settings = self.settings
        cameras, status = [], "unchanged"
        for view, turned in enumerate(turning(scene, settings.size[0] / settings.size[1], settings.views)):
            if missing := {
                n: layer for n, layer in self.names(view).items() if not (self.folder / n).is_file()
            }:
                frame, status = renderer.render(turned, layers=filter(None, missing.values())), "rendered"
                if stamp.add_inputs(frame._inputs):  # a sweep's cells may name other files
                    stamp.write(self.folder)
                for name, layer in missing.items():
                    frame.save(self.folder / name, layer)
            cameras.append({"file": f"{view:03}.png"} | _described(turned.camera, settings.size))
        if not (self.folder / "cameras.json").is_file():
            write_json(self.folder / "cameras.json", cameras)
            status = "rendered"
        return status

    def _renew_folder(self, stamp: Stamp, scene: Scene) -> None:
        """Stale files go before the new stamp is written, so whatever is here afterwards is right."""
        old, inputs = Stamp.read(self.folder), files_of(scene)
        if owner := old.other_source(self.source):
            raise InputError(f"{self.folder} holds the pictures of {owner}, so choose another output folder.")
        stamp.add_inputs(inputs)
        stamp.lookups = [
            (str(folder), name, str(found or "")) for folder, name, found in lookups_of(scene.models)
        ]
        is_kept = self._can_keep(old) and all(old.inputs.get(p) == now for p, now in stamp.inputs.items())
        kept = old.files if is_kept else []
        if is_kept:
            stamp.inputs = old.inputs
        stamp.files = sorted({*kept, *self.files})
        remove_partial_files(self.folder, min_age=0)
        stale = {*old.files, *self.files}.intersection(os.listdir(self.folder)).difference(kept)
        check_not_inputs((self.folder / name for name in [*stale, stamps.NAME]), inputs)
        for name in stale:
            (self.folder / name).unlink()
        stamp.write(self.folder)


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


def jobs_for(paths: list[Path], output: Path, settings: BatchSettings) -> tuple[list[Job], dict[Path, str]]:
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
        clashing = [
            source
            for source, name in names.items()
            if depths[source] < len(source.parts)
            and (counts[str(name).casefold()] > 1 or Stamp.read(output / name).other_source(source))
        ]
        if not clashing:
            return [
                Job(source, output / name, settings, os.getcwd()) for source, name in names.items()
            ], errors
        for source in clashing:
            depths[source] += 1
