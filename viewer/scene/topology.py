"""Which vertices coincide and which triangles meet, whatever the file shares or repeats."""

import numpy as np

from viewer.scene.arrays import Array, blocks, distinct, renumbered

_CELLS = 2**20 - 1  # on each side of the centre, so that three coordinates fit in 63 bits


def weld(positions: Array) -> tuple[Array, Array]:
    """One vertex at each distinct place, and each vertex's place. `positions` lie in the unit box."""
    keys = np.empty(len(positions), np.int64)
    for block in blocks(len(positions)):
        x, y, z = (np.rint(positions[block] * _CELLS).astype(np.int64) + _CELLS).T
        keys[block] = x << 42 | y << 21 | z
    vertex_at, places = distinct(keys)
    if len(vertex_at) == len(places):
        return np.arange(len(places)), np.arange(len(places), dtype=np.int32)
    order = np.argsort(vertex_at)  # the file's order, in which neighbours are near each other in memory
    return vertex_at[order], renumbered(places, order, len(order))


def edge_keys(starts: Array, ends: Array) -> Array:
    """A number for each edge that is the same in either direction."""
    return np.minimum(starts, ends).astype(np.int64) << 32 | np.maximum(starts, ends)


def components(count: int, a: Array, b: Array) -> Array:
    """For each of `count` nodes, the lowest node that the links a-b connect it to."""
    roots = np.arange(count, dtype=np.int32)
    while True:
        a, b = roots[a], roots[b]
        apart = a != b
        if not apart.any():
            return roots
        a, b = a[apart], b[apart]
        roots[np.maximum(a, b)] = np.minimum(a, b)
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
