"""How many rows the path tracer may draw in one call. Drivers reset a GPU that is busy for about 2 s."""

import numpy as np

# Of a band whose cost is not known yet.
_SMALL_PIXELS = 4096
_MAX_PIXELS = 25_600  # a software renderer traces these in 0.2 s, should the sky end within the band
_MAX_SLOWDOWN = 16  # it is larger only if it may be this much slower than the last row, and still be in time


class Bands:
    """A row of sky says little of the row below it, so each row's own time is kept for the next pass."""

    def __init__(self, size: tuple[int, int]) -> None:
        self._small_rows = max(1, _SMALL_PIXELS // size[0])
        self._max_untimed_rows = max(1, _MAX_PIXELS // size[0])
        self._seconds = np.zeros(size[1])  # 0 until the row has been timed

    def rows_from(self, row: int, budget: float) -> int:
        ahead = self._seconds[row:]
        if not ahead[0]:
            return min(self._untimed_rows(row, budget), len(ahead))
        return max(1, int(np.searchsorted(np.cumsum(ahead), budget, "right")))

    def _untimed_rows(self, row: int, budget: float) -> int:
        """In the first pass: a small band, which doubles on a fast GPU and shrinks after a slow row."""
        if row == 0:
            return self._small_rows
        in_time = budget / self._seconds[row - 1]
        grown = min(in_time / _MAX_SLOWDOWN, row, self._max_untimed_rows)
        return int(max(1, min(in_time, self._small_rows), grown))

    def record(self, row: int, rows: int, seconds: float) -> None:
        band = self._seconds[row : row + rows]
        band[:] = max(seconds, 1e-9) * (band / band.sum() if band.all() else 1 / rows)
