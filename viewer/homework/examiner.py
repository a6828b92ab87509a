"""A scene's homework: checked in a thread whenever its files change, and drawn beside the reference."""

import threading
from dataclasses import dataclass

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.base.errors import InputError, OpenGLError
from viewer.files.disk import stamp_of
from viewer.files.isolated import Worker
from viewer.files.loading import load_scenes
from viewer.homework import stand_ins
from viewer.homework.check_picture import Picture, check_picture, read_picture
from viewer.homework.check_shaders import CheckedShaders, check_shaders
from viewer.homework.running.handover import handovers
from viewer.homework.running.sources import read_shaders
from viewer.homework.shot import shot_of
from viewer.homework.stand_ins import Pair
from viewer.homework.verdict import Verdict
from viewer.prepare.loaded_scene import LoadedScene
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.homework import files_of_homework
from viewer.scene.model import Model
from viewer.scene.scene import Scene


class _Abandoned(BaseException): ...


@dataclass(eq=False)
class _Check(diagnostics.Listener):
    """One check, with a process of its own, which then draws its shaders."""

    key: object
    worker: Worker
    is_abandoned: bool = False
    verdict: Verdict | None = None
    error: Exception | None = None
    work: CheckedShaders | Picture | None = None

    def progress(self, stage: str, fraction: float) -> None:
        if self.is_abandoned:
            raise _Abandoned

    def warn(self, message: str) -> None:
        """The scene's own loading has said it."""

    def run(self, scene: Scene, render_list: RenderList) -> None:
        homework = scene.homework
        assert homework
        try:
            with diagnostics.listening(self):
                if homework.picture:
                    self.work = read_picture(homework.picture)
                    self.verdict = check_picture(
                        self.work, load_scenes([scene], [render_list])[0], self.worker
                    )
                else:
                    asked = dict(binding.split("=", 1) for binding in homework.bind.split())
                    self.work = check_shaders(self.worker, read_shaders(*files_of_homework(homework)), asked)
                    self.verdict = self.work.verdict
        except Exception as error:  # for the thread that asks
            self.error = error
        except _Abandoned:
            pass
        if not isinstance(self.work, CheckedShaders) or self.is_abandoned:
            self.worker.close()


class Examiner:
    """If it `waits`, `pair` gives the present files' scenes.

    If not, the last that were checked, until `has_news`.
    """

    def __init__(self, waits: bool) -> None:
        self.last_picture: Array | None = None  # of theirs
        self._waits = waits
        self._running: tuple[_Check, threading.Thread] | None = None
        self._finished: _Check | None = None
        self._models: tuple[object, tuple[Model, ...], tuple[tuple[Model, ...], tuple[Model, ...]]] | None = (
            None
        )

    @property
    def verdict(self) -> Verdict | None:
        return self._finished.verdict if self._finished else None

    @property
    def is_checking(self) -> bool:
        return self._running is not None

    @property
    def has_news(self) -> bool:
        return self._running is not None and not self._running[1].is_alive()

    def close(self) -> None:
        self._abandon()
        if self._finished:
            self._finished.worker.close()
        self._finished = None

    def _abandon(self) -> None:
        if self._running:
            check, thread = self._running
            check.is_abandoned = True
            if not thread.is_alive():
                check.worker.close()
        self._running = None

    def pair(self, scene: Scene, render_list: RenderList, camera: Camera) -> Pair:
        """`camera` is the scene's, placed."""
        self._catch_up(scene, render_list)
        finished = self._finished
        if finished and finished.error and not self._running:
            raise finished.error
        if finished and isinstance(finished.work, CheckedShaders):
            if not (self._models and self._models[0] is finished and self._models[1] is render_list.models):
                self._models = (
                    finished,
                    render_list.models,
                    stand_ins.models_of(finished.work, render_list.models),
                )
            return stand_ins.pair_of(finished.work, scene, render_list, camera, self._models[2])
        placed = scene.replace(camera=camera)
        return Pair(placed, placed.replace(homework=None))

    def _catch_up(self, scene: Scene, render_list: RenderList) -> None:
        homework = scene.homework
        assert homework
        stamps = [stamp_of(path) for path in files_of_homework(homework)]
        key = homework, stamps, scene if homework.picture else None
        if self._finished and self._finished.key == key:
            self._abandon()
        elif not self._running or (self._running[0].key != key and self.has_news):
            # A check that is under way is left to end, or an orbit would start a process for each frame.
            self._abandon()
            check = _Check(key, Worker())
            self._running = check, threading.Thread(target=check.run, args=(scene, render_list), daemon=True)
            self._running[1].start()
        if self._running and self._waits:
            self._running[1].join()
        if self._running and self.has_news and self._running[0].key == key:
            if self._finished:
                self._finished.worker.close()
            self._finished, _ = self._running
            self._running = None

    def draw(
        self, loaded: LoadedScene, size: tuple[int, int], scene_slope: float, background: Array
    ) -> Array:
        """Their pane, in 8-bit RGB.

        `scene_slope` is that of the scene's own camera, which the pane's may widen.
        """
        work = self._finished.work if self._finished else None
        if isinstance(work, CheckedShaders):
            shot = shot_of(loaded.scene, loaded.render_list, size)
            handover = work.solved[-1].trial.handover if work.solved else handovers(work.runner.interface)[0]
            red, green, blue = (background[:3] / 255).tolist()
            try:
                pixels = work.runner.draw(shot, handover, list(shot.scene.lights), (red, green, blue))[
                    ..., :3
                ]
            except (InputError, OpenGLError) as error:  # its process is gone, until the files change
                assert self._finished
                self._finished.error = error
                self._finished.work = None
                raise
        else:
            pixels = np.tile(background[:3].astype(np.uint8), (size[1], size[0], 1))
            if work:
                _paste(work.colors, pixels, scene_slope / loaded.scene.camera.slope)
        self.last_picture = pixels
        return pixels


def _paste(colors: Array, pane: Array, share: float) -> None:
    """Centred, over that share of the pane's height, by nearest neighbours."""
    step = len(colors) / (share * len(pane))
    places = []
    for axis in range(2):
        source = np.floor(
            (np.arange(pane.shape[axis]) + 0.5 - pane.shape[axis] / 2) * step + colors.shape[axis] / 2
        )
        is_inside = (source >= 0) & (source < colors.shape[axis])
        places.append((np.flatnonzero(is_inside), source[is_inside].astype(int)))
    targets, sources = zip(*places, strict=True)
    pane[np.ix_(*targets)] = np.rint(255 * colors[np.ix_(*sources)])
