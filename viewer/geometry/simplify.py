"""A low-detail stand-in for a mesh, to draw while the camera moves."""

import numpy as np

from viewer.base.arrays import Array

_MAX_CELLS = 128


def simplify(positions: Array, triangles: Array, wanted: int, min_cells: float = 0) -> Array:
    """About `wanted` triangles over the same vertices, by vertex clustering (Rossignac and Borrel 1993).

    A vertex moves by up to one cell of a grid. That has at least `min_cells` from its centre to its side,
    even if more triangles are then left.
    """
    cells = min((wanted / 6) ** 0.5, _MAX_CELLS)
    while True:
        kept = _clustered(positions, triangles, max(cells, min_cells))
        if len(kept) <= 1.3 * wanted or cells < 2 or cells <= min_cells:
            return kept if len(kept) else triangles[:wanted]
        cells *= 0.95 * (wanted / len(kept)) ** 0.5


def _clustered(positions: Array, triangles: Array, cells: float) -> Array:
    """One vertex stands for all of those in its cell, and the triangles that this collapses are dropped."""
    side = int(2 * cells) + 2
    x, y, z = ((positions.T + 1) * cells).astype(np.int32, order="C")
    keys = (x * side + y) * side + z
    representatives = np.empty(side**3, np.int32)
    representatives[keys] = np.arange(len(keys), dtype=np.int32)
    moved = representatives.take(keys).take(triangles)
    a, b, c = moved.T
    return moved[(a != b) & (b != c) & (c != a)]
