"""Normals by smoothing groups: two triangles are smooth where they meet if they have a group in common."""

import numpy as np

from viewer.base.arrays import Array, distinct, ranges
from viewer.geometry.mesh import centred
from viewer.geometry.topology import weld

_MAX_PAIRS = 10_000_000  # past this, only triangles with the very same groups are joined


def smoothing_group_normals(positions: Array, triangles: Array, masks: Array) -> tuple[Array, Array]:
    """Normals, not of unit length, and the row of each corner.

    `masks` has a bit for each group of a triangle. One in no group is flat.
    """
    points, _ = centred(np.nan_to_num(positions, posinf=0, neginf=0))
    a, b, c = points[triangles.T].astype(float)
    weighted = np.cross(b - a, c - a).repeat(3, axis=0)  # by area
    corner_masks = masks.repeat(3).astype(np.int64)
    places = weld(points)[1][triangles].ravel().astype(np.int64)
    places = np.where(corner_masks == 0, len(points) + np.arange(len(places)) // 3, places)

    # The corners at one place with one mask are summed. They come sorted by their places.
    first, rows = distinct(places << 32 | corner_masks)
    sums = np.column_stack([np.bincount(rows, column) for column in weighted.T])
    starts, ends = (np.searchsorted(places[first], places[first], side) for side in ("left", "right"))
    if (ends - starts).sum() > _MAX_PAIRS:
        return sums, rows.reshape(-1, 3)
    own = np.repeat(np.arange(len(first)), ends - starts)
    other = ranges(starts, ends - starts)
    is_joined = (own == other) | (corner_masks[first[own]] & corner_masks[first[other]] != 0)
    normals = [np.bincount(own[is_joined], column[other[is_joined]]) for column in sums.T]
    return np.column_stack(normals), rows.reshape(-1, 3)
