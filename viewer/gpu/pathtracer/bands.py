"""How many rows the path tracer may draw in one call. Drivers reset a GPU that is busy for about 2 s."""

import numpy as np

_UNTIMED_PIXELS = 4096  # in a band whose cost is not known yet


class Bands:
    """A row of sky says nothing of the row below it, so each row's own time is kept for the next pass."""

    def __init__(self, size: tuple[int, int]) -> None:
        self._untimed_rows = max(1, _UNTIMED_PIXELS // size[0])
        self._seconds = np.zeros(size[1])  # 0 until the row has been timed

    def rows_from(self, row: int, budget: float) -> int:
        ahead = self._seconds[row:]
        if not ahead[0]:  # the first pass: a small band, and smaller still if the last was slow
            ahead = np.full(min(self._untimed_rows, len(ahead)), self._seconds[row - 1])
        return max(1, int(np.searchsorted(np.cumsum(ahead), budget, "right")))

    def record(self, row: int, rows: int, seconds: float) -> None:
        band = self._seconds[row : row + rows]
        band[:] = max(seconds, 1e-9) * (band / band.sum() if band.all() else 1 / rows)
