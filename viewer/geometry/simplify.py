"""A low-detail stand-in for a mesh, to draw while the camera moves."""

import numpy as np

from viewer.arrays import Array


def simplify(positions: Array, triangles: Array, wanted: int) -> Array:
    """About `wanted` triangles over the same vertices, by vertex clustering (Rossignac and Borrel 1993)."""
    cells = min((wanted / 6) ** 0.5, 128)  # from the centre to the side
    while True:
        x, y, z = ((positions.T + 1) * cells).astype(np.int32, order="C")
        keys = (x * (side := int(2 * cells) + 2) + y) * side + z
        standing_for = np.empty(side**3, np.int32)
        standing_for[keys] = np.arange(len(keys), dtype=np.int32)
        a, b, c = (moved := standing_for.take(keys).take(triangles)).T
        kept = moved[(a != b) & (b != c) & (c != a)]
        if len(kept) <= 1.3 * wanted or cells < 2:
            return kept if len(kept) else triangles[:wanted]
        cells *= 0.95 * (wanted / len(kept)) ** 0.5
