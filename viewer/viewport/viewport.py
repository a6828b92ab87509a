"""A live scene's picture: a draft in motion, exact and then refined at rest, and kept on an error."""

from collections.abc import Callable

from viewer.base import diagnostics
from viewer.gpu.quality import Quality
from viewer.picture.painter import LoadedPicture, Painter, Painting
from viewer.scene.drawn import is_refined
from viewer.scene.scene import Scene
from viewer.viewport import playback
from viewer.viewport.aiming import Aimer
from viewer.viewport.events import Event
from viewer.viewport.failures import message_of, surviving
from viewer.viewport.gestures import Gestures
from viewer.viewport.live_scene import LiveScene
from viewer.viewport.pacing import Pacing
from viewer.viewport.probing import Prober

_SNAP_EMS = 0.6
_RESTING_SECONDS = 0.25  # with no change for this long, even a held drag gets its exact picture


class Viewport:
    """Feed it events, and call `update` after any change and for as long as it `is_due`.

    `clock` gives the time in seconds. `update` and `reload_shaders` need the painter's context to be current.
    """

    def __init__(self, live: LiveScene, painter: Painter, clock: Callable[[], float]) -> None:
        self.live = live
        self.painter = painter
        painter.waits_for_checks = False
        self.gestures = Gestures(live)
        self.prober = Prober(live, painter)
        self.is_moving = False  # by a drag, the wheel or a held key, so that more is sure to come
        # Of the last picture.
        self.picture: LoadedPicture | None = None
        self.is_draft = False
        self.progress = 1.0  # of its refinement or its trace
        self.seconds = 0.0
        self.error = ""
        self._attempt: tuple[Scene, tuple[int, int]] | None = None  # what was last drawn, or failed to be
        self._painting = Painting()
        self._changed_at = 0.0  # when the first picture of the present scene was ready
        self._played_at: float | None = None
        self._pacing = Pacing()
        self._aimer = Aimer(live, painter)
        self._clock = clock

    def feed(self, event: Event) -> None:
        self.is_moving = self.gestures.feed(event)

    @property
    def is_current(self) -> bool:
        """Whether the last picture, or its error, is of the present scene."""
        return self._attempt is not None and self._attempt[0] is self.live.scene

    @property
    def is_due(self) -> bool:
        """Whether there is work to do even if nothing changes."""
        has_input = bool(self.gestures.clicks or self.gestures.aims)
        return self.live.is_playing or has_input or self._can_refine or self._has_verdict

    @property
    def _has_verdict(self) -> bool:
        """On homework, and new."""
        return bool(self.painter.examiner and self.painter.examiner.has_news)

    @property
    def is_refining(self) -> bool:
        """Whether a pane of the last picture still has passes to take."""
        if self.progress == 1 or not self.picture:
            return False
        finished = [painted.pane for painted in self._painting.panes if painted.progress == 1]
        return any(is_refined(pane.scene) and pane not in finished for pane in self.picture.panes)

    @property
    def _can_refine(self) -> bool:
        if self.error:
            return False
        if self.is_draft or self.is_refining:
            return not self.is_moving or self._clock() - self._changed_at > _RESTING_SECONDS
        return self.progress < 1

    def reload_shaders(self) -> None:
        self.painter.pipeline.release()
        self._forget_picture()

    def _forget_picture(self) -> None:
        self._attempt = None
        self._painting = Painting()

    def update(self, size: tuple[int, int]) -> Painting | None:
        """The new picture, or None if the last one stays."""
        self.live.aspect = size[0] / size[1]
        self.gestures.height = size[1]
        with surviving():
            self._play()
        while self.gestures.aims:
            with surviving(), self.painter.drawing("The zoom"):
                self._aimer.take(self.gestures.aims.popleft(), None if self.error else self.picture)
        if self._has_verdict:
            self._forget_picture()
        is_changed = not (self.is_current and self._attempt and self._attempt[1] == size)
        painting = self._draw(size, is_changed) if is_changed or self._can_refine else None
        with surviving(self.prober.stop), self.painter.drawing("The probe"):
            self._probe()
        return painting

    def _play(self) -> None:
        played_at = self._played_at
        self._played_at = self._clock() if self.live.is_playing else None
        if self._played_at is None:
            return
        if played_at is None:
            self._pacing.forget()
        else:
            playback.advance(self.live, self._played_at - played_at)

    def _draw(self, size: tuple[int, int], is_changed: bool) -> Painting | None:
        started = self._clock()
        quality = self._pacing.quality(is_changed, self.is_moving or self.live.is_playing)
        self._attempt = self.live.scene, size
        is_step = quality.refines and not is_changed and self.is_refining
        painting = None
        try:
            painting = self._painting = self._paint(size, is_changed, quality)
            self.error = ""
        except Exception as error:  # whatever it is, the last picture stays
            self.error = message_of(error)
            diagnostics.fail(self.error)
        self.is_draft = quality.is_draft and not self.error
        self.progress = painting.progress if painting else 1.0
        ended = self._clock()
        if is_changed:
            self._changed_at = ended
        if not is_step:
            self.seconds = ended - started
            self._pacing.record(self.is_draft, self.seconds, self.progress == 1 or self.is_refining)
        return painting

    def _paint(self, size: tuple[int, int], is_changed: bool, quality: Quality) -> Painting:
        live = self.live
        if self.picture and self.picture.render_list is not live.render_list:
            self._painting = Painting()  # else its panes are reused, so that dragging a split draws nothing
        if is_changed or not self.picture:
            self.picture = self.painter.load(live.scene, size, live.render_list, self.picture)
        with self.painter.drawing(live.scene._name):
            painting = self.painter.paint_on_gpu(self.picture, quality, self._painting.panes)
            self.painter.pipeline.context.finish()  # or the time would be only that of sending it
        return painting

    def _probe(self) -> None:
        clicks = self.gestures.clicks
        if self.error or not self.picture:
            clicks.clear()
            return
        was_clicked = bool(clicks)
        while clicks:
            self.prober.click(self.picture, *clicks.popleft(), _SNAP_EMS * self.gestures.em)
        if not self.live.probe:
            self.prober.stop()
        elif was_clicked or not self.is_draft:
            self.prober.follow(self.picture, self.live.probe, refines=not (self.is_draft or self.is_refining))
