"""4x4 float64 matrices for column vectors. The only user of pyrr, whose matrices are for rows."""

import numpy as np
from numpy.typing import ArrayLike
from pyrr import matrix44

from viewer.base.arrays import Array, Vec3, normalize


def translation(offset: ArrayLike) -> Array:
    matrix = np.eye(4)  # pyrr's function inspects its own signature at each call, which is slow
    matrix[:3, 3] = offset
    return matrix


def scaling(factors: ArrayLike) -> Array:
    matrix = np.eye(4)
    matrix[(0, 1, 2), (0, 1, 2)] = factors
    return matrix


def rotation(axis: ArrayLike, degrees: float) -> Array:
    """Counter-clockwise, seen from the tip of the axis."""
    return matrix44.create_from_axis_rotation(np.asarray(axis, float), np.radians(degrees)).T


def placement(scale: Vec3, rotate: Vec3, translate: Vec3) -> Array:
    """Scale, then turn about x, y and z in that order, then move."""
    x, y, z = scale
    matrix = np.array([[x, 0, 0, 0], [0, y, 0, 0], [0, 0, z, 0], [0, 0, 0, 1]], float)
    for axis, degrees in enumerate(rotate):
        if degrees:
            matrix = rotation(np.eye(3)[axis], degrees) @ matrix
    matrix[:3, 3] = translate
    return matrix


def perspective(fov: float, aspect: float, near: float, far: float) -> Array:
    return matrix44.create_perspective_projection(fov, aspect, near, far, dtype=float).T


def orthographic(height: float, aspect: float, near: float, far: float) -> Array:
    top = height / 2
    right = aspect * height / 2
    return matrix44.create_orthogonal_projection(-right, right, -top, top, near, far, dtype=float).T


def apply(matrix: Array, points: Array) -> Array:
    """Points (N, 3) through one matrix, or through each of a stack of them."""
    return points @ matrix[..., :3, :3].swapaxes(-1, -2) + matrix[..., None, :3, 3]


def normal_matrices(matrices: Array) -> tuple[Array, Array]:
    """Each matrix's inverse transpose, up to a positive factor, and whether the matrix mirrors.

    Made from cofactors, which exist even where a matrix flattens a mesh and has no inverse.
    """
    # With the matrices along the last axis, NumPy loops over them and not over three numbers at a time.
    linear = _largest_entry_one(np.ascontiguousarray(matrices[:, :3, :3].transpose(1, 2, 0)))
    cofactors = np.cross(linear[[1, 2, 0]], linear[[2, 0, 1]], axis=1)
    mirrors = (linear[0] * cofactors[0]).sum(axis=0) < 0
    return (_largest_entry_one(cofactors) * np.where(mirrors, -1, 1)).transpose(2, 0, 1), mirrors


def _largest_entry_one(matrices: Array) -> Array:
    largest = np.abs(matrices).max(axis=0).max(axis=0)
    return matrices / np.where(largest > 0, largest, 1)


def from_trs(translation: ArrayLike, rotation: ArrayLike, scale: ArrayLike) -> Array:
    """A matrix for each row: scale, then turn by a quaternion (x, y, z, w), then move. One row serves all."""
    x, y, z, w = normalize(np.asarray(rotation, float)).T
    turns = np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
        ]
    )
    linear = turns.transpose(2, 0, 1) * np.asarray(scale)[:, None]
    offsets = np.asarray(translation)
    matrices = np.tile(np.eye(4), (max(len(linear), len(offsets)), 1, 1))
    matrices[:, :3, :3] = linear
    matrices[:, :3, 3] = offsets
    return matrices


def quaternion_of_angles(degrees: ArrayLike) -> Array:
    """For turns about x, y and z in that order, as (x, y, z, w)."""
    halves = np.radians(degrees) / 2
    (sx, sy, sz), (cx, cy, cz) = np.sin(halves), np.cos(halves)
    return np.array(
        [
            sx * cy * cz - cx * sy * sz,
            cx * sy * cz + sx * cy * sz,
            cx * cy * sz - sx * sy * cz,
            cx * cy * cz + sx * sy * sz,
        ]
    )
