"""A bounding volume hierarchy: complete binary trees, built a whole level at a time.

Node n has the children 2n and 2n + 1, so a ray needs no stack to find its way back.
"""

from dataclasses import dataclass

import numpy as np

from viewer.base.arrays import Array, groups

MAX_TREES = 3

_LEAF = 4  # triangles at most
_SIZE_STEP = 12  # between one tree's triangles and the next's
_SAMPLED = 64  # triangles of a node that choose the axis to split it along


@dataclass(frozen=True)
class Bvh:
    faces: Array  # the triangle at each place; a few come twice, to fill the leaves
    boxes: Array  # (N, 12): the lowest and highest corner of each inner node's two children
    trees: list[tuple[int, int, int, int]]  # first node, depth, first place, triangles in a leaf


def build_bvh(points: Array, triangles: Array) -> Bvh:
    """Triangles of very different sizes get trees of their own: one wall would swell every box above it."""
    columns = np.ascontiguousarray(points.T, np.float32)
    a, b, c = (columns.take(corner, axis=1) for corner in triangles.T)
    low = np.minimum(np.minimum(a, b), c)
    high = np.maximum(np.maximum(a, b), c)
    sizes = (high - low).max(axis=0)
    steps = np.median(sizes[:: len(sizes) // 1000 + 1]) * _SIZE_STEP ** np.arange(1, MAX_TREES)
    faces: list[Array] = []
    boxes: list[Array] = []
    trees = []
    for _, members in groups(-np.searchsorted(steps, sizes).astype(np.int8)):
        depth = max(int(np.ceil(np.log2(len(members) / _LEAF))), 0)
        leaf = -(-len(members) >> depth)
        members = members[np.arange(leaf << depth) * len(members) // (leaf << depth)]
        members = members[_split_order(low.take(members, axis=1) + high.take(members, axis=1), depth)]
        trees.append((sum(map(len, boxes)), depth, sum(map(len, faces)), leaf))
        faces.append(members)
        boxes.append(_boxes(low.take(members, axis=1), high.take(members, axis=1), leaf))
    return Bvh(np.concatenate(faces), np.concatenate(boxes), trees)


def _split_order(centres: Array, depth: int) -> Array:
    """Each node's triangles, halved at the median of their longest side, and so on down."""
    count = centres.shape[1]
    order = np.arange(count, dtype=np.int32)
    rows = np.ascontiguousarray(centres.T)
    for level in range(depth):
        size = count >> level
        nodes = rows.reshape(-1, size, 3)
        few = np.ascontiguousarray(nodes[:, :: -(-size // _SAMPLED)].swapaxes(0, 1))
        longest = (few.max(axis=0) - few.min(axis=0)).argmax(axis=1)
        halves = np.argpartition(nodes[np.arange(len(nodes)), :, longest], size // 2, axis=1)
        moves = (halves + np.arange(0, count, size)[:, None]).ravel()
        order = order.take(moves)
        rows = rows.take(moves, axis=0)
    return order


def _boxes(low: Array, high: Array, leaf: int) -> Array:
    def merged(low: Array, high: Array, step: int) -> tuple[Array, Array]:
        lows = [low[:, first::step] for first in range(step)]
        highs = [high[:, first::step] for first in range(step)]
        return np.min(lows, axis=0), np.max(highs, axis=0)

    levels = []
    low, high = merged(low, high, leaf)
    while low.shape[1] > 1:
        levels.append(np.vstack([low, high]).T.reshape(-1, 12))
        low, high = merged(low, high, 2)
    return np.concatenate([np.zeros((1, 12), np.float32), *reversed(levels)])  # there is no node 0
