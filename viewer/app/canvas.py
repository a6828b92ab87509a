"""The window's picture: exact at rest, a draft in motion, refined while traced, and kept on an error."""

import time
from functools import partial

import moderngl
import numpy as np

from viewer.app.editor.loader import MAX_REORDER_TRIANGLES
from viewer.app.editor.session import Session
from viewer.app.window.failures import message_of
from viewer.app.window.screen import Screen
from viewer.base import diagnostics
from viewer.base.errors import InputError
from viewer.files.loading import load_scenes
from viewer.gpu.frame_plan import Options
from viewer.gpu.gl.context import checked
from viewer.gpu.layers import Layers, draw_layers
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.view import View, view_of
from viewer.lab.figures.compose import compose
from viewer.lab.figures.panes import Pane, Plan, plan_of
from viewer.picture.advice import Adviser
from viewer.prepare.loaded_scene import LoadedScene
from viewer.prepare.render_list import RenderList
from viewer.scene.scene import Scene, is_traced

_SLOW_SECONDS = 1 / 30  # a scene that takes longer is a draft while it moves
_PATIENCE_SECONDS = 0.6  # and one that takes longer than this, as a draft first after any change
_DRAFT_SECONDS = 1 / 40  # drafts are made coarser until they take no longer, which leaves time for the panel
_DRAFT_DIVISORS = 1, 2, 3, 4, 6, 8  # of the picture's sides
_MIN_DRAFT_SIDE = 40  # in pixels; a sweep's small panes would show nothing, and gain no time
_RESTING_SECONDS = 0.25
_TRACE_SECONDS = 0.08  # between looks at the keys and the mouse


class Canvas:
    def __init__(self, context: moderngl.Context, screen: Screen, session: Session, samples: int) -> None:
        self.pipeline = Pipeline(context, samples, MAX_REORDER_TRIANGLES)
        self.scene: Scene | None = None  # the last that was drawn, or that failed to be
        self.size = (0, 0)
        self.plan = Plan([], [], 0)
        self.is_draft = self._was_playing = False
        self.error = ""
        self.seconds = 0.0
        self.traced = 1.0
        self._context, self._screen, self._session = context, screen, session
        self._loaded: dict[Pane, LoadedScene] = {}
        self._render_list: RenderList | None = None
        self._drawn: list[tuple[Pane, bool, Layers]] = []  # so that dragging a split draws nothing anew
        self._exact_seconds = self._drawn_at = 0.0
        self._divisor = 1
        self._adviser = Adviser()

    def is_due(self, is_moving: bool) -> bool:
        """Whether the picture can be bettered though nothing has changed."""
        is_resting = not is_moving or time.perf_counter() - self._drawn_at > _RESTING_SECONDS
        return not self.error and (is_resting if self.is_draft else self.traced < 1)

    def seen(self, pane: Pane) -> tuple[LoadedScene, View]:
        return self._loaded[pane], view_of(pane.scene.camera, self._loaded[pane].render_list, pane.size)

    def _load(self, plan: Plan) -> None:
        earlier = [self._session.render_list, *(loaded.render_list for loaded in self._loaded.values())]
        loaded = load_scenes([pane.scene for pane in plan.panes], earlier)
        self._adviser.advise(loaded)
        self.plan, self._loaded = plan, dict(zip(plan.panes, loaded, strict=True))

    def update(self, size: tuple[int, int], is_moving: bool) -> None:
        session = self._session
        if session.wants_new_shaders:
            self.pipeline.release()
            session.wants_new_shaders, self.scene, self.error, self._drawn = False, None, "", []
        if (is_playing := session.played_at is not None) and not self._was_playing:
            self._exact_seconds = 0  # measure again: the last frame's time may have gone on compiling
        self._was_playing = is_playing
        is_changed = session.scene is not self.scene or size != self.size
        if not (is_changed or self.is_due(is_moving)):
            return
        patience = _SLOW_SECONDS if is_moving else _PATIENCE_SECONDS
        was_draft, self.is_draft = self.is_draft, is_changed and self._exact_seconds > patience
        self.scene, self.size, started = session.scene, size, time.perf_counter()
        try:
            with checked(self._context, session.scene._name):
                if is_changed:
                    self._load(plan_of(session.scene, session.render_list, size, self.plan))
                self._draw(session.scene)
            session.notices = [notice for notice in session.notices if notice.text != self.error]
            self.error = ""
        except Exception as error:  # whatever it is, the window stays, with its last picture
            if not isinstance(error, InputError):
                self.pipeline.release()  # some of its objects may be half made
            self.error, self.is_draft = message_of(error), False
            diagnostics.fail(self.error)
        self._context.finish()
        self._drawn_at = time.perf_counter()
        self.seconds = self._drawn_at - started
        if not self.is_draft:
            self._exact_seconds = self.seconds
        self._fit_divisor(was_draft)

    def _fit_divisor(self, was_draft: bool) -> None:
        """A picture's time goes roughly with its pixels. A first draft's may have gone on compiling."""
        index = _DRAFT_DIVISORS.index(self._divisor)
        if not self.is_draft:
            if self.traced == 1:
                fast_enough = (d for d in _DRAFT_DIVISORS[:4] if self.seconds / d**2 < 2 * _DRAFT_SECONDS)
                self._divisor = next(fast_enough, _DRAFT_DIVISORS[3])
        elif was_draft and self.seconds > 1.2 * _DRAFT_SECONDS:
            self._divisor = _DRAFT_DIVISORS[min(index + 1, len(_DRAFT_DIVISORS) - 1)]
        elif (
            index and self.seconds * (self._divisor / _DRAFT_DIVISORS[index - 1]) ** 2 < 1.2 * _DRAFT_SECONDS
        ):
            self._divisor = _DRAFT_DIVISORS[index - 1]

    def _to_draw(self, pane: Pane) -> tuple[LoadedScene, View]:
        """As `seen`, but smaller for a draft."""
        divisor = min(self._divisor, max(min(pane.size) // _MIN_DRAFT_SIDE, 1)) if self.is_draft else 1
        width, height = (-(-side // divisor) for side in pane.size)
        return self._loaded[pane], view_of(pane.scene.camera, self._loaded[pane].render_list, (width, height))

    def _draw(self, scene: Scene) -> None:
        pipeline, options = self.pipeline, Options(self.is_draft, trace_seconds=_TRACE_SECONDS)
        self.traced = 1.0
        if not (scene.compare or scene.sweep):
            loaded, view = self._to_draw(self.plan.panes[0])
            if is_traced(scene) or len(pipeline.tiles(loaded, view, options)) == 1:
                targets, self.traced = pipeline.render(loaded, view, options)
                self._screen.keep(targets.ldr)
            else:
                self._screen.keep(draw_layers(pipeline, loaded, view, [], options)[0]["color"])
            return
        earlier = self._drawn if self._render_list is self._session.render_list else []
        self._drawn, self._render_list = [], self._session.render_list
        draw, background = partial(self._pane, earlier), pipeline.display_color(scene)
        self._screen.keep(compose(scene, self.plan, self.size, [], draw, background)["color"])

    def _pane(self, earlier: list[tuple[Pane, bool, Layers]], pane: Pane, names: list[str]) -> Layers:
        """Panes are traced one after another. Those that wait are drafts."""
        is_draft = self.is_draft or (is_traced(pane.scene) and self.traced < 1)
        for other, was_draft, layers in earlier:
            is_same = (other.size, other.scene) == (pane.size, pane.scene) and layers.keys() >= {*names}
            if is_same and was_draft <= is_draft:
                self._drawn.append((pane, was_draft, layers))
                return layers
        if self.is_draft and pane.scene.trace:  # its draft is the rasterised picture, which may be beside it
            untraced = pane.size, pane.scene.replace(trace=None)
            for other, _, layers in self._drawn:
                if (other.size, other.scene) == untraced:
                    return layers
        options = Options(is_draft, trace_seconds=_TRACE_SECONDS)
        loaded, view = self._to_draw(pane)
        layers, progress = draw_layers(self.pipeline, loaded, view, names, options)
        if view.size != pane.size:
            columns, rows = (np.arange(n) * few // n for n, few in zip(pane.size, view.size, strict=True))
            layers = {
                name: pixels.take(columns, axis=1).take(rows, axis=0) for name, pixels in layers.items()
            }
        if progress < 1:
            self.traced = progress
        else:
            self._drawn.append((pane, is_draft, layers))
        return layers
