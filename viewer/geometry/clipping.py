"""Clipping a mesh by a plane, as Sutherland and Hodgman clip a polygon."""

import numpy as np

from viewer.base.arrays import Array, compacted
from viewer.geometry.mesh import Mesh

_ON_PLANE = 1e-6  # of a mesh's size: float32 puts a face that lies in the plane a little to either side


def heights_above(points: Array, plane: Array, size: float) -> Array:
    """`plane` is (a, b, c, d), of ax + by + cz + d = 0. What is all but on it gets exactly 0."""
    heights = points @ plane[:3] + plane[3]
    heights[np.abs(heights) < _ON_PLANE * size * np.linalg.norm(plane[:3])] = 0
    return heights


def clipped(mesh: Mesh, plane: tuple[float, ...]) -> Mesh | None:
    """What lies below the plane: the mesh itself if nothing lies above, and None if nothing is left."""
    heights = heights_above(mesh.positions, np.array(plane), 1)
    if not (heights > 0).any():
        return mesh
    is_below = heights < 0
    if not is_below.any():
        return None
    if mesh.indices is None:
        return mesh.only_elements(heights <= 0).replace(is_posed=True)
    below_counts = sum(is_below.take(corner).view(np.int8) for corner in mesh.indices.T)
    corner_count = mesh.indices.shape[1]
    whole = np.flatnonzero(below_counts == corner_count)
    crossing = np.flatnonzero((below_counts > 0) & (below_counts < corner_count))
    split = _split_triangles if mesh.topology == "triangles" else _split_segments
    weights, owners = split(heights[mesh.indices[crossing]])
    return _joined(mesh, whole, crossing[owners], weights)


def _crossing(heights: Array, low: Array, high: Array) -> Array:
    """The weights of an element's corners where its edge from `low` to `high` meets the plane."""
    rows = np.arange(len(heights))
    share = heights[rows, low] / (heights[rows, low] - heights[rows, high])
    corners = np.eye(heights.shape[1])
    return (1 - share[:, None]) * corners[low] + share[:, None] * corners[high]


def _split_segments(heights: Array) -> tuple[Array, Array]:
    """As `_split_triangles`."""
    low = heights.argmin(axis=1)
    rows = np.arange(len(heights))
    weights = np.tile(np.eye(2), (len(heights), 1, 1))
    weights[rows, 1 - low] = _crossing(heights, low, 1 - low)
    return weights, rows


def _split_triangles(heights: Array) -> tuple[Array, Array]:
    """The pieces below the plane: each corner as weights of the old corners, and each piece's triangle."""
    is_below = heights < 0
    is_tip = is_below.sum(axis=1) == 1  # which leaves a triangle; the others leave a quad
    corners = np.eye(3)

    tips = heights[is_tip]
    a = is_below[is_tip].argmax(axis=1)
    tip_pieces = corners[a], _crossing(tips, a, (a + 1) % 3), _crossing(tips, a, (a + 2) % 3)

    quads = heights[~is_tip]
    gone = is_below[~is_tip].argmin(axis=1)
    a, b = (gone + 1) % 3, (gone + 2) % 3
    past_a, past_b = _crossing(quads, a, gone), _crossing(quads, b, gone)
    pieces = tip_pieces, (corners[a], corners[b], past_b), (corners[a], past_b, past_a)

    weights = np.concatenate([np.stack(piece, axis=1) for piece in pieces])
    return weights, np.concatenate([np.flatnonzero(each) for each in (is_tip, ~is_tip, ~is_tip)])


def _joined(mesh: Mesh, whole: Array, owners: Array, weights: Array) -> Mesh:
    """The whole elements, and after them the pieces, with vertices of their own."""
    assert mesh.indices is not None
    used, indices = compacted(mesh.indices[whole], len(mesh.positions))
    corners = mesh.indices[owners]

    def joined(values: Array) -> Array:
        interpolated = (weights @ values[corners]).reshape(-1, values.shape[1])
        return np.concatenate([values[used], interpolated], dtype=np.float32)

    positions = joined(mesh.positions)
    new_indices = np.arange(len(positions) - corners.size, len(positions)).reshape(corners.shape)
    return mesh.replace(
        positions=positions,
        attributes={name: joined(values) for name, values in mesh.attributes.items()},
        indices=np.concatenate([indices, new_indices], dtype=np.int32),
        face_ids=mesh.element_ids[np.concatenate([whole, owners])],
        vertex_ids=None,
        piece_weights=weights,
        point_spacing=mesh.spacing,
        is_posed=True,
    )
