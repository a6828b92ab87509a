"""From a scene to one picture, for the Renderer and the window alike: load its panes, draw them, compose."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import moderngl
import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.fields import Scale
from viewer.files.inputs import asset_files, own_files
from viewer.files.loading import load_scenes, render_list_of
from viewer.gpu.gl.context import checked
from viewer.gpu.gl.targets import read
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.layers import Layers, draw_layers
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.quality import Quality
from viewer.gpu.view import View, view_of
from viewer.lab.figures.panes import Pane, Plan, plan_of, side_by_side
from viewer.picture.advice import Adviser
from viewer.picture.light_meter import LightMeter
from viewer.prepare.loaded_scene import LoadedScene
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.drawn import shown_environment
from viewer.scene.scene import Scene, is_traced

if TYPE_CHECKING:
    from viewer.homework.examiner import Examiner

_HOMEWORK_ASPECT = 4 / 3  # that a camera with no place is framed for
_MIN_DRAFT_SIDE = 40  # in pixels; a sweep's small panes would show nothing, and gain no time


@dataclass(frozen=True, eq=False)
class LoadedPicture:
    """A scene's panes at one size, with every file read. A plain scene has one pane."""

    scene: Scene
    size: tuple[int, int]
    render_list: RenderList
    plan: Plan
    panes: dict[Pane, LoadedScene]
    _views: dict[Pane, View] = field(default_factory=dict)

    @property
    def is_figure(self) -> bool:
        return bool(self.scene.compare or self.scene.sweep or self.scene.homework)

    @property
    def camera(self) -> Camera:
        """The scene's, with its gaps filled."""
        if self.is_figure:
            return self.render_list.frame_camera(self.scene.camera, self.size[0] / self.size[1])
        return self.view(self.plan.panes[0]).camera

    def view(self, pane: Pane, divisor: int = 1) -> View:
        """With the pane's sides divided by that."""
        divisor = min(divisor, min(pane.size) // _MIN_DRAFT_SIDE)
        render_list = self.panes[pane].render_list
        if divisor > 1:
            width, height = (-(-side // divisor) for side in pane.size)
            return view_of(pane.scene.camera, render_list, (width, height))
        if pane not in self._views:
            self._views[pane] = view_of(pane.scene.camera, render_list, pane.size)
        return self._views[pane]

    @property
    def seen(self) -> dict[Pane, tuple[LoadedScene, View]]:
        return {pane: (loaded, self.view(pane)) for pane, loaded in self.panes.items()}

    @property
    def render_lists(self) -> list[RenderList]:
        return list(
            dict.fromkeys([self.render_list, *(loaded.render_list for loaded in self.panes.values())])
        )

    @property
    def scales(self) -> list[Scale]:
        """Those that get a colour bar."""
        if not self.scene.colorbar:
            return []
        return list(
            dict.fromkeys(scale for loaded in self.panes.values() for scale in loaded.render_list.scales)
        )

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that it was made from."""
        assets = dict.fromkeys(asset for render_list in self.render_lists for asset in render_list.assets)
        of_panes = (own_files(pane.scene) for pane in self.panes if pane.scene is not self.scene)
        return *own_files(self.scene), *chain(*of_panes), *asset_files(assets)


class PaintedPane(NamedTuple):
    pane: Pane
    is_draft: bool
    progress: float  # 1, or 0 if it has yet to be refined
    layers: Layers

    def serves(self, quality: Quality) -> bool:
        return quality.is_draft or (not self.is_draft and (self.progress == 1 or not quality.refines))


@dataclass
class Painting:
    layers: Layers = field(default_factory=dict)  # with the 8-bit picture as "color"
    framebuffer: moderngl.Framebuffer | None = None  # holds that picture instead, until the next is drawn
    progress: float = 1.0  # of its refinement or its trace
    panes: list[PaintedPane] = field(default_factory=list)  # those of a figure that can be used again

    @property
    def color(self) -> Array:
        return read(self.framebuffer, 4, "f1") if self.framebuffer else self.layers["color"]


class Painter:
    """All but `load` need its context to be current."""

    def __init__(self, context: moderngl.Context, samples: int, max_reorder_triangles: int) -> None:
        self.examiner: Examiner | None = None  # while the scene has homework
        self.waits_for_checks = True  # of homework; if not, it must be loaded again when there is news
        self.pipeline = Pipeline(context, samples, max_reorder_triangles)
        self.render_lists: list[RenderList] = []  # of the last picture, which the next may share
        self._adviser = Adviser()
        self._meter = LightMeter(self.pipeline)

    @property
    def gpu(self) -> GpuScene:
        return self.pipeline.gpu

    def load(
        self,
        scene: Scene,
        size: tuple[int, int],
        render_list: RenderList | None = None,
        previous: LoadedPicture | None = None,
    ) -> LoadedPicture:
        """`render_list` is the scene's, if the caller has it. A sweep that only turns reuses `previous`."""
        render_list = render_list or render_list_of(scene, self.render_lists)
        if scene.homework:
            plan = self._homework_plan(scene, render_list, size)
        else:
            self.end_homework()
            plan = plan_of(
                scene,
                render_list,
                _beside_colorbars(scene, render_list, size),
                previous.plan if previous else None,
            )
        loaded = load_scenes([pane.scene for pane in plan.panes], [render_list, *self.render_lists])
        self._adviser.advise(loaded)
        picture = LoadedPicture(scene, size, render_list, plan, dict(zip(plan.panes, loaded, strict=True)))
        self.render_lists = picture.render_lists
        return picture

    def _homework_plan(self, scene: Scene, render_list: RenderList, size: tuple[int, int]) -> Plan:
        """Only their pane's scene keeps the homework."""
        from viewer.homework.examiner import Examiner

        self.examiner = self.examiner or Examiner(self.waits_for_checks)
        camera = render_list.frame_camera(scene.camera, _HOMEWORK_ASPECT)
        pair = self.examiner.pair(scene, render_list, camera)
        return side_by_side(list(pair), ["Yours", "The reference"], render_list, size)

    def end_homework(self) -> None:
        if self.examiner:
            self.examiner.close()
        self.examiner = None

    def their_pixels(self, picture: LoadedPicture) -> Array:
        """The first pane of a scene that has homework."""
        assert self.examiner
        theirs, reference = picture.plan.panes
        slope = picture.render_list.frame_camera(picture.scene.camera, _HOMEWORK_ASPECT).slope
        background = self.pipeline.display_color(reference.scene)
        return self.examiner.draw(picture.panes[theirs], theirs.size, slope, background)

    @contextmanager
    def drawing(self, name: str) -> Iterator[None]:
        """Reports what OpenGL refuses inside the block, under that name."""
        try:
            with checked(self.pipeline.context, name):
                yield
        except InputError:
            raise
        except Exception:
            self.pipeline.release()  # some of its objects may be half made
            raise

    def paint(
        self,
        picture: LoadedPicture,
        names: list[str],
        quality: Quality,
        reusable: Sequence[PaintedPane] = (),
    ) -> Painting:
        """The picture and the named layers. A pane that is among `reusable` is not drawn again."""
        painting = self._paint_panes(picture, names, quality, reusable)
        if picture.scales and "color" in painting.layers:
            from viewer.lab.figures.colorbar import with_colorbars
            from viewer.lab.figures.compose import is_bright

            scene = picture.scene
            color = painting.color
            if color.shape[1::-1] != picture.size:  # a draft, whose bars stay sharp
                color = _enlarged(color, picture.size)
            has_card = shown_environment(scene) is not None and not picture.is_figure
            painting.layers["color"] = with_colorbars(color, picture.scales, is_bright(scene), has_card)
        return painting

    def _paint_panes(
        self, picture: LoadedPicture, names: list[str], quality: Quality, reusable: Sequence[PaintedPane]
    ) -> Painting:
        if not picture.is_figure:
            ((pane, loaded),) = picture.panes.items()
            view = picture.view(pane, quality.divisor)
            with self._metering(loaded, view, quality):
                layers, progress = draw_layers(self.pipeline, loaded, view, names, quality)
            return Painting(layers, progress=progress)
        from viewer.lab.figures.compose import compose

        painting = Painting()
        quality = quality._replace(has_color=True)  # composing lays out a picture in any case

        def draw(pane: Pane, names: list[str]) -> Layers:
            return self._paint_pane(picture, pane, names, quality, reusable, painting)

        background = self.pipeline.display_color(picture.scene)
        painting.layers = compose(picture.scene, picture.plan, picture.size, names, draw, background)
        return painting

    def paint_on_gpu(
        self, picture: LoadedPicture, quality: Quality, reusable: Sequence[PaintedPane]
    ) -> Painting:
        """As `paint`, but what needs no composing is not read back."""
        if picture.is_figure or picture.scales:
            return self.paint(picture, [], quality, reusable)
        ((pane, loaded),) = picture.panes.items()
        view = picture.view(pane, quality.divisor)
        with self._metering(loaded, view, quality):
            targets, progress = self.pipeline.render_tiled(loaded, view, quality)
        return Painting(framebuffer=targets.ldr, progress=progress)

    @contextmanager
    def _metering(self, loaded: LoadedScene, view: View, quality: Quality) -> Iterator[None]:
        """Round the drawing of a plain scene."""
        if quality.has_color and not quality.is_draft:
            self._meter.check_file_lights(loaded, view)
        yield
        if quality.has_color and not quality.is_draft:
            self._meter.check_room(loaded, view)

    def _paint_pane(
        self,
        picture: LoadedPicture,
        pane: Pane,
        names: list[str],
        quality: Quality,
        reusable: Sequence[PaintedPane],
        painting: Painting,
    ) -> Layers:
        """Notes in `painting` if the pane can be used again, and how far the first unfinished one is."""
        is_waiting = painting.progress < 1  # panes are refined and traced one after another
        if is_waiting:
            quality = quality._replace(refines=False, is_draft=quality.is_draft or is_traced(pane.scene))
        painted = _matching(reusable, pane.size, pane.scene, names, quality)
        if not painted and quality.is_draft and pane.scene.trace:
            # Its draft is the rasterised picture, which may be in the pane beside it.
            painted = _matching(painting.panes, pane.size, pane.scene.replace(trace=None), names, quality)
            painted = painted and painted._replace(is_draft=True)
        if not painted and pane.scene.homework:
            layers: Layers = {}
            if names:  # their program gives only a colour
                layers, _ = draw_layers(
                    self.pipeline, picture.panes[pane], picture.view(pane), names, quality
                )
            color = self.their_pixels(picture)
            layers["color"] = np.insert(color, 3, 255, axis=2) if pane.scene.transparent else color
            painted = PaintedPane(pane, False, 1, layers)
        if not painted:
            view = picture.view(pane, quality.divisor)
            layers, progress = draw_layers(self.pipeline, picture.panes[pane], view, names, quality)
            if view.size != pane.size:
                layers = {name: _enlarged(pixels, pane.size) for name, pixels in layers.items()}
            painted = PaintedPane(pane, quality.is_draft, progress, layers)
        if not is_waiting:
            painting.progress = painted.progress
        is_under_way = painted.progress < 1 and (quality.refines or is_traced(pane.scene))
        if quality.seconds is not None and not is_under_way:  # a picture that is painted over several calls
            painting.panes.append(painted._replace(pane=pane))
        return painted.layers


def _beside_colorbars(scene: Scene, render_list: RenderList, size: tuple[int, int]) -> tuple[int, int]:
    """The room for panes that fill it.

    A plain picture keeps its size, so that its pixels keep their meaning.
    """
    if not (scene.colorbar and (scene.sweep or (scene.compare and scene.compare.mode == "side"))):
        return size
    from viewer.lab.figures.colorbar import width_of

    return max(size[0] - width_of(render_list.scales, size), 1), size[1]


def _matching(
    candidates: Sequence[PaintedPane],
    size: tuple[int, int],
    scene: Scene,
    names: list[str],
    quality: Quality,
) -> PaintedPane | None:
    for painted in candidates:
        is_same = painted.pane.size == size and painted.pane.scene == scene
        if is_same and painted.layers.keys() >= set(names) and painted.serves(quality):
            return painted
    return None


def _enlarged(pixels: Array, size: tuple[int, int]) -> Array:
    """By nearest neighbours."""
    width, height = size
    columns = np.arange(width) * pixels.shape[1] // width
    rows = np.arange(height) * pixels.shape[0] // height
    return pixels.take(columns, axis=1).take(rows, axis=0)
