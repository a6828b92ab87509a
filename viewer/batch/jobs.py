"""One model's share of a batch: its folder, what is still missing there, and rendering that."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from viewer import __version__
from viewer.base.errors import InputError
from viewer.batch import stamps
from viewer.batch.layouts import as_nerf, as_opencv, views_of
from viewer.batch.stamps import Stamp, described_settings
from viewer.files.disk import make_folder, remove_partial_files, write_json
from viewer.files.inputs import check_not_inputs, files_of, lookups_of
from viewer.files.loading import openable_files
from viewer.files.locks import sole_writer
from viewer.files.request import Request
from viewer.files.scenes.packs import pack_of
from viewer.picture.renderer import Renderer
from viewer.scene.camera import Camera
from viewer.scene.edit import swept_scenes
from viewer.scene.scene import Scene


@dataclass(frozen=True)
class BatchSettings:
    request: Request
    size: tuple[int, int]
    samples: int
    views: int
    layers: tuple[str, ...]
    layout: str = "ring"
    seed: int = 0
    writes_transforms: bool = False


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
        return [
            *(name for view in range(self.settings.views) for name in self.names(view)),
            *self._camera_files,
        ]

    @property
    def _camera_files(self) -> dict[str, Callable[[dict[str, Camera], tuple[int, int]], object]]:
        return {
            "cameras.json": as_opencv,
            **({"transforms.json": as_nerf} if self.settings.writes_transforms else {}),
        }

    def _new_stamp(self) -> Stamp:
        """The layers are not in it: one more leaves the others as they were."""
        settings = self.settings
        request = self.settings.request
        described = described_settings(
            request.up, request.settings, settings.size, settings.samples, settings.views, request.look
        )
        if settings.layout != "ring":  # so that a ring's stamp stays as it always was
            described |= {"layout": settings.layout, "seed": settings.seed}
        return Stamp(str(self.source), described, working_folder=self.working_folder)

    def _can_keep(self, stamp: Stamp) -> bool:
        return (
            stamp.source == str(self.source)
            and stamp.settings == self._new_stamp().settings
            and stamp.is_current()
        )

    def is_done(self) -> bool:
        """False too where only loading the model can tell which files it reads now."""
        stamp = Stamp.read(self.folder)
        if stamp.lookups is None or stamp.working_folder != self.working_folder:
            return False
        is_whole = set(self.files) <= set(stamp.files) and all(
            (self.folder / name).is_file() for name in self.files
        )
        return is_whole and self._can_keep(stamp)

    def run(self, renderer: Renderer) -> str:
        """Write what is missing, and give the status."""
        stamp = self._new_stamp()
        stamp.add_inputs([self.source])  # before the load, so that a change during it is seen next time
        scene = self.settings.request.open(self.source)
        make_folder(self.folder)
        with sole_writer(self.folder):  # a killed batch's worker may not have stopped yet
            self._renew_folder(stamp, scene)
            return self._write_missing(renderer, scene, stamp)

    def _write_missing(self, renderer: Renderer, scene: Scene, stamp: Stamp) -> str:
        settings = self.settings
        width, height = settings.size
        views = list(views_of(scene, width / height, settings.views, settings.layout, settings.seed))
        cameras = {f"{view:03}.png": turned.camera for view, turned in enumerate(views)}
        described = {name: describe(cameras, settings.size) for name, describe in self._camera_files.items()}
        status = "unchanged"
        for view, turned in enumerate(views):
            missing = {
                name: layer for name, layer in self.names(view).items() if not (self.folder / name).is_file()
            }
            if not missing:
                continue
            frame = renderer.render(
                turned, layers=filter(None, missing.values()), color=None in missing.values()
            )
            has_new_inputs = stamp.add_inputs(frame._inputs)  # the side files of a sweep's meshes
            if has_new_inputs or __version__ not in stamp.versions:
                stamp.versions = sorted({*stamp.versions, __version__})
                stamp.write(self.folder)
            for name, layer in missing.items():
                frame.save(self.folder / name, layer)
            status = "rendered"
        for name, content in described.items():
            if not (self.folder / name).is_file():
                write_json(self.folder / name, content)
                status = "rendered"
        return status

    def _renew_folder(self, stamp: Stamp, scene: Scene) -> None:
        """Stale files go before the new stamp is written, so whatever is here afterwards is right."""
        old = Stamp.read(self.folder)
        if owner := old.other_source(self.source):
            raise InputError(f"{self.folder} holds the pictures of {owner}, so choose another output folder.")
        inputs = [file for shown in (scene, *swept_scenes(scene)) for file in files_of(shown)]
        stamp.add_inputs(inputs)
        stamp.lookups = [
            (str(lookup.folder), lookup.name, str(lookup.found or ""))
            for lookup in lookups_of(scene.models)
            if not pack_of(lookup.folder)
        ]
        kept = set()
        if self._can_keep(old) and all(
            old.inputs.get(path) == status for path, status in stamp.inputs.items()
        ):
            kept = set(old.files)
            stamp.inputs = old.inputs
            stamp.versions = old.versions
            if old.working_folder is None:  # 0.1.0 wrote it, and missed a full disk
                kept = {name for name in kept if not _is_cut_short(self.folder / name)}
        stamp.files = sorted({*kept, *self.files})
        remove_partial_files(self.folder, min_age=0)
        stale = {*old.files, *self.files}.intersection(os.listdir(self.folder)) - kept
        check_not_inputs((self.folder / name for name in [*stale, stamps.NAME]), inputs)
        for name in stale:
            (self.folder / name).unlink()
        stamp.write(self.folder)


def _is_cut_short(path: Path) -> bool:
    if path.suffix != ".npy" or not path.is_file():
        return False
    try:
        np.load(path)  # not memory-mapped: Windows reports a short file then as it would any other failure
    except (ValueError, EOFError):
        return True
    return False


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
            jobs = [Job(source, output / name, settings, os.getcwd()) for source, name in names.items()]
            return jobs, errors
        for source in clashing:
            depths[source] += 1
