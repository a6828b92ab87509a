"""Exact bounds of many instances of one set of points."""

from collections.abc import Iterator

import numpy as np

from viewer.base.arrays import Array, aabb_of, chunks


def instance_aabbs(points: Array, matrices: Array) -> Array:
    """Each instance's lowest and highest corner, (K, 2, 3)."""
    aabbs = np.tile([[np.inf], [-np.inf]], (len(matrices), 1, 3))
    for some in _groups(len(matrices), len(points)):
        for moved in _moved(points, matrices[some]):
            aabbs[some, 0] = np.minimum(aabbs[some, 0], moved.min(axis=2))
            aabbs[some, 1] = np.maximum(aabbs[some, 1], moved.max(axis=2))
    return aabbs


def farthest_distance(points: Array, matrices: Array, aabbs: Array, centre: Array, at_least: float) -> float:
    """Branch and bound: an instance's points are read only if its box reaches past the farthest so far."""
    reaches = np.linalg.norm(np.abs(aabbs - centre).max(axis=1), axis=1)
    order = np.argsort(-reaches)
    for some in [order[:1], *(order[1:][group] for group in _groups(len(order) - 1, len(points)))]:
        some = some[reaches[some] > at_least]
        if not len(some):
            break
        for moved in _moved(points, matrices[some]):
            moved -= centre[:, None]
            at_least = max(at_least, np.einsum("kiv,kiv->kv", moved, moved).max() ** 0.5)
    return at_least


def _groups(instances: int, points: int) -> Iterator[slice]:
    step = max(1, 2**15 // points)
    return (slice(start, start + step) for start in range(0, instances, step))


def _moved(points: Array, matrices: Array) -> Iterator[Array]:
    """(K, 3, V), a chunk of the points at a time."""
    return (matrices[:, :3, :3] @ points[chunk].T + matrices[:, :3, 3:] for chunk in chunks(len(points)))


def stray_points(points: Array) -> Array | None:
    """Which of a cloud's points lie 20 times as far from its middle as 99% of them do; None if none does."""
    sample = points[:: len(points) // 20_000 + 1].astype(float)
    middle = np.median(sample, axis=0)
    reach = 20 * np.percentile(np.linalg.norm(sample - middle, axis=1), 99, method="lower")
    if len(points) < 100 or not 0 < reach < np.linalg.norm(np.abs(aabb_of(points) - middle).max(axis=0)):
        return None
    is_stray = np.concatenate(
        [np.linalg.norm(points[some] - middle, axis=1) > reach for some in chunks(len(points))]
    )
    return is_stray if is_stray.any() else None
