"""Whether a mesh is a solid, so that from outside only one side of its triangles can be seen."""

import numpy as np

from viewer.base.arrays import Array, chunks, ranges, take_in_chunks
from viewer.geometry.topology import components, edge_keys, weld

_RAYS = 64  # along each side of the grid that looks for folds
_HEIGHT_STEPS = 2**40  # in a unit. Heights are between -1 and 1, so with 2 added they fit in 43 bits


def watertight_orientation(positions: Array, triangles: Array) -> int:
    """1 for a solid whose triangles face out, -1 for one that is inside out, and 0 for anything else."""
    vertex_at, places = weld(positions)
    corners = take_in_chunks(places, triangles)
    a, b, c = corners.T
    has_length = (a != b) & (b != c) & (c != a)
    is_whole = has_length.all()
    if not _is_closed(corners if is_whole else corners[has_length]):
        return 0
    columns = np.ascontiguousarray(positions.T)
    if sign := _star_orientation(columns, triangles if is_whole else triangles[has_length]):
        return sign
    shells = components(len(vertex_at), corners[:, 0], corners[:, 1])
    shells = components(len(vertex_at), shells[corners[:, 1]], shells[corners[:, 2]])[shells]
    volumes = _volumes(columns, triangles, vertex_at[shells[corners[:, 0]]])
    sign = int(np.sign(volumes[0]))
    is_solid = (sign * volumes > 0).all() and not any(
        _folds(columns, triangles, axis, sign) for axis in range(3)
    )
    return sign if is_solid else 0


def _is_closed(corners: Array) -> bool:
    """Whether each edge is run once in either direction."""
    following = corners[:, [1, 2, 0]]
    runs = (edge_keys(corners, following) << 1 | (corners < following)).ravel()
    runs.sort()
    return len(runs) % 2 == 0 and not (runs[0::2] & 1).any() and np.array_equal(runs[0::2] + 1, runs[1::2])


def _star_orientation(columns: Array, triangles: Array) -> int:
    """1 or -1 if every triangle turns the same side to the origin, and else 0.

    A closed mesh of that kind, such as a convex one, is a union of tetrahedra, so it needs no search for
    folds.
    """
    signs = set()
    for chunk in chunks(len(triangles)):
        volumes = _triple_products(*(columns.take(corner, axis=1) for corner in triangles[chunk].T))
        signs |= {int(np.sign(volumes.min())), int(np.sign(volumes.max()))}
        if len(signs) > 1:
            return 0
    return sum(signs)


def _triple_products(a: Array, b: Array, c: Array) -> Array:
    x, y, z = (a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3))
    return x + y + z


def _volumes(columns: Array, triangles: Array, apexes: Array) -> Array:
    """Six times each shell's signed volume, summed over tetrahedra from one of its own vertices."""
    volumes = np.empty(len(triangles))
    for chunk in chunks(len(triangles)):
        apex = columns.take(apexes[chunk], axis=1).astype(float)
        corners = (columns.take(corner, axis=1) - apex for corner in triangles[chunk].T)
        volumes[chunk] = _triple_products(*corners)
    return np.bincount(apexes, volumes)[np.bincount(apexes) > 0]


def _folds(columns: Array, triangles: Array, axis: int, sign: int) -> bool:
    """Whether a ray along an axis leaves the solid more often than it has entered.

    That happens where a closed surface passes through itself and shows its inside.
    """
    grid = columns[[axis - 2, axis - 1]].astype(float)
    grid -= grid.min(axis=1, keepdims=True)
    grid = grid * (_RAYS / grid.max(axis=1, keepdims=True)) + [[0.318], [0.577]]  # off any regular edge
    cells = np.ceil(grid).astype(np.int8)
    crossings = [_crossings(grid, cells, columns[axis], triangles[chunk]) for chunk in chunks(len(triangles))]
    rays, heights, turns = map(np.concatenate, zip(*crossings, strict=True))
    # One key sorts by ray, then by height, with an entry before an exit. That is far faster than lexsort.
    levels = np.rint((heights + 2) * _HEIGHT_STEPS).astype(np.int64)
    crossings_in_order = np.sort(rays << 44 | levels << 1 | (sign * turns > 0))
    return bool((np.cumsum(1 - 2 * (crossings_in_order & 1)) < 0).any())


def _crossings(grid: Array, cells: Array, heights: Array, triangles: Array) -> tuple[Array, Array, Array]:
    """Where rays through the grid's points meet triangles: the ray, the height, and 1 if it leaves there."""
    spanned = np.array([cells.take(corner, axis=1) for corner in triangles.T])
    low = spanned.min(axis=0).astype(int)
    size = spanned.max(axis=0) - low
    counts = size[0] * size[1]
    faces = np.repeat(np.arange(len(triangles)), counts)
    points = low.take(faces, axis=1) + np.divmod(ranges(0 * counts, counts), size[1].take(faces))
    corners = triangles.T.take(faces, axis=1)
    (ax, bx, cx), (ay, by, cy) = (side.take(corners) - at for side, at in zip(grid, points, strict=True))
    areas = bx * cy - cx * by, cx * ay - ax * cy, ax * by - bx * ay
    inside = np.flatnonzero((areas[0] * areas[1] > 0) & (areas[0] * areas[2] > 0))
    weights = np.array([area.take(inside) for area in areas])
    x, y = points.take(inside, axis=1)
    met = (weights * heights.take(corners.take(inside, axis=1))).sum(axis=0) / weights.sum(axis=0)
    return x << 8 | y, met, np.sign(weights[0]).astype(np.int8)
