"""When to draw a draft and how coarse, from the times of the last pictures."""

from viewer.gpu.quality import Quality

_SLOW_SECONDS = 1 / 30  # a scene that takes longer is a draft while it moves
_PATIENCE_SECONDS = 0.6  # and one that takes longer than this, as a draft first after any change
_DRAFT_SECONDS = 1 / 40  # drafts are made coarser until they take no longer, which leaves time for the panel
_WORK_SECONDS = 0.08  # of refining or tracing, between looks at the keys and the mouse
_SLACK = 1.2  # so that the divisor does not flicker between two values

DIVISORS = 1, 2, 3, 4, 6, 8  # of a draft's sides
_FIRST_DIVISORS = DIVISORS[:4]  # those that may be guessed, before a draft has been timed


class Pacing:
    def __init__(self) -> None:
        self._exact_seconds = 0.0
        self._divisor = 1
        self._was_draft = False

    def forget(self) -> None:
        """Time the exact picture again: the last one's time may have gone on compiling."""
        self._exact_seconds = 0.0

    def quality(self, is_changed: bool, is_moving: bool) -> Quality:
        patience = _SLOW_SECONDS if is_moving else _PATIENCE_SECONDS
        if is_changed and self._exact_seconds > patience:
            return Quality(is_draft=True, divisor=self._divisor, seconds=_WORK_SECONDS)
        # The unrefined picture comes first: it has the maps that drafts need, and its time paces them.
        return Quality(refines=not (is_changed or self._was_draft), seconds=_WORK_SECONDS)

    def record(self, is_draft: bool, seconds: float, is_finished: bool) -> None:
        """A picture's time goes roughly with its pixels."""
        if is_draft:
            self._divisor = self._next_divisor(seconds)
        else:
            self._exact_seconds = seconds
            if is_finished:
                fast_enough = (d for d in _FIRST_DIVISORS if seconds / d**2 < 2 * _DRAFT_SECONDS)
                self._divisor = next(fast_enough, _FIRST_DIVISORS[-1])
        self._was_draft = is_draft

    def _next_divisor(self, seconds: float) -> int:
        index = DIVISORS.index(self._divisor)
        finer = DIVISORS[max(index - 1, 0)]
        coarser = DIVISORS[min(index + 1, len(DIVISORS) - 1)]
        if self._was_draft and seconds > _SLACK * _DRAFT_SECONDS:  # a first draft may have had to compile
            return coarser
        if seconds * (self._divisor / finer) ** 2 < _SLACK * _DRAFT_SECONDS:
            return finer
        return self._divisor
