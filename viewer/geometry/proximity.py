"""How near a mesh's surface comes to an eye that is inside its bounding box."""

from weakref import WeakKeyDictionary

import numpy as np

from viewer.base.arrays import Array, chunks, normalize, ranges
from viewer.geometry import transforms
from viewer.geometry.mesh import Mesh

_GROUP = 256  # consecutive triangles or points that share a bounding box

_group_boxes: WeakKeyDictionary[Mesh, tuple[Array, Array]] = WeakKeyDictionary()


def box_distances(centres: Array, halves: Array) -> Array:
    """From the origin to each axis-aligned box."""
    gaps = np.maximum(np.abs(centres) - halves, 0)
    return np.sqrt(np.einsum("ij,ij->i", gaps, gaps))


def distance_to_surface(mesh: Mesh, to_view: Array, limit: float) -> float:
    """A lower bound on the distance from the eye to what it may see of the mesh, or `limit` if that is less.

    `to_view` puts the eye at the origin, looking down -z.
    """
    if mesh not in _group_boxes:
        _group_boxes[mesh] = _boxes_of_groups(mesh)
    centres, halves = _group_boxes[mesh]
    distances = box_distances(transforms.apply(to_view, centres), halves @ np.abs(to_view[:3, :3]).T)
    starts = np.flatnonzero(distances < limit) * _GROUP
    chosen = ranges(starts, np.minimum(mesh.size - starts, _GROUP))
    for chunk in chunks(len(chosen)):
        corners = transforms.apply(to_view, _corners(mesh, chosen[chunk]))
        low = corners.min(axis=1)
        high = corners.max(axis=1)
        distances = box_distances((high + low) / 2, (high - low) / 2)
        is_seen = low[:, 2] < 0
        if mesh.topology == "triangles":
            a, b, c = corners.swapaxes(0, 1)
            to_plane = np.abs(np.einsum("ij,ij->i", normalize(np.cross(b - a, c - a)), a))
            distances = np.maximum(distances, to_plane)
            is_seen &= to_plane > 1e-9 * limit  # not edge on
        limit = distances[is_seen].min(initial=limit)
    return float(limit)


def _corners(mesh: Mesh, chosen: Array | slice) -> Array:
    """(N, 3, 3) for triangles, (N, 2, 3) for lines and (N, 1, 3) for points."""
    return (
        mesh.positions[chosen, None]
        if mesh.indices is None
        else mesh.positions.take(mesh.indices[chosen], axis=0)
    )


def _boxes_of_groups(mesh: Mesh) -> tuple[Array, Array]:
    """Their centres and half sizes."""
    lows = []
    highs = []
    for chunk in chunks(mesh.size):
        corners = _corners(mesh, chunk)
        columns = np.ascontiguousarray(corners.reshape(-1, 3).T)
        starts = np.arange(0, len(corners), _GROUP) * corners.shape[1]
        lows.append(np.minimum.reduceat(columns, starts, axis=1))
        highs.append(np.maximum.reduceat(columns, starts, axis=1))
    low = np.hstack(lows).T.astype(float)
    high = np.hstack(highs).T.astype(float)
    return (high + low) / 2, (high - low) / 2
