"""Built-in shapes. Each is centred on the origin, within -1 to 1, with y up and exact normals."""

from collections.abc import Callable
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.geometry.mesh import Mesh

DEFAULT_DETAIL = 24

_Patch = tuple[Array, Array, Array]  # positions, normals, triangles


def _grid(positions: Array, normals: Array) -> _Patch:
    """A patch over a (rows, columns, 3) grid."""
    index = np.arange(positions.size // 3).reshape(positions.shape[:2])
    a = index[:-1, :-1]
    b = index[1:, :-1]
    c = index[1:, 1:]
    d = index[:-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return positions.reshape(-1, 3), np.broadcast_to(normals, positions.shape).reshape(-1, 3), triangles


def _circle(steps: int) -> tuple[Array, Array]:
    angles = np.arange(steps + 1) % steps * (2 * np.pi / steps)  # ends exactly where it began
    return np.cos(angles), np.sin(angles)


def _revolved(profile: Array, normals: Array, detail: int) -> _Patch:
    """A profile of (radius, y) rows, turned about the y axis."""
    cos, sin = _circle(4 * detail)

    def turned(rows: Array) -> Array:
        radius, y = np.atleast_2d(rows).T[:, :, None]
        return np.stack(np.broadcast_arrays(radius * sin, y, radius * cos), axis=-1)

    return _grid(turned(profile), turned(normalize(normals)))


def _band(start: tuple[float, float], end: tuple[float, float], detail: int) -> _Patch:
    normal = np.array([end[1] - start[1], start[0] - end[0]])
    return _revolved(np.linspace(start, end, detail + 1), normal, detail)


def _square(normal: Array, offset: float, detail: int) -> _Patch:
    steps = np.linspace(-1, 1, detail + 1)
    across = np.roll(np.abs(normal), 1)
    along = np.roll(np.abs(normal), 2)
    return _grid(offset * normal + steps[:, None, None] * across + steps[:, None] * along, normal)


def _sphere(detail: int) -> list[_Patch]:
    """An icosahedron with each edge cut into `detail` pieces: 20 detail² triangles of about one size."""
    golden = (1 + 5**0.5) / 2
    points = [np.roll([0, a, b], k) for a, b, k in product((-1, 1), (-golden, golden), range(3))]
    faces = [np.array(f) for f in combinations(points, 3) if all(a @ b > 0 for a, b in combinations(f, 2))]
    i, j = np.tril_indices(detail + 1)
    weights = np.stack([detail - i, i - j, j], axis=1)
    here = np.arange(len(i))
    below = np.arange(len(i)) + i + 1
    upright = np.stack([here, below, below + 1], axis=1)[i < detail]
    inverted = np.stack([here, below + 1, here + 1], axis=1)[(i < detail) & (j < i)]
    triangles = np.concatenate([upright, inverted])
    return [(patch, patch, triangles) for patch in (normalize(weights @ face) for face in faces)]


def _torus(detail: int) -> list[_Patch]:
    ring = np.stack(_circle(2 * detail + 2), axis=1)
    return [_revolved(ring * 0.3 + (0.7, 0), ring, detail)]


def _knot(detail: int) -> list[_Patch]:
    """A tube round a trefoil."""
    steps = 12 * detail + 12
    t = np.arange(steps) * (2 * np.pi / steps)
    path = np.stack([np.sin(t) + 2 * np.sin(2 * t), 2 * np.cos(2 * t) - np.cos(t), -1.2 * np.sin(3 * t)], 1)
    tangent = normalize(np.roll(path, -1, axis=0) - np.roll(path, 1, axis=0))
    across = normalize(np.cross(tangent, (0, 0, 1)))
    cos, sin = _circle(2 * detail + 2)
    normals = across[:, None] * cos[:, None] + np.cross(tangent, across)[:, None] * sin[:, None]
    closed = np.arange(steps + 1) % steps
    return [_grid(((path[:, None] + 0.62 * normals) / 3.62)[closed], normals[closed])]


class Shape(NamedTuple):
    """Both are functions of the detail. The count lets a scene be refused before its shapes are built."""

    patches: Callable[[int], list[_Patch]]
    triangle_count: Callable[[int], int]


def _cube(detail: int) -> list[_Patch]:
    return [_square(sign * axis, 1, detail) for axis in np.eye(3) for sign in (1, -1)]


def _plane(detail: int) -> list[_Patch]:
    return [_square(np.array([0.0, 1.0, 0.0]), 0, detail)]


def _cylinder(detail: int) -> list[_Patch]:
    return [_band((0, -1), (1, -1), detail), _band((1, -1), (1, 1), detail), _band((1, 1), (0, 1), detail)]


def _cone(detail: int) -> list[_Patch]:
    return [_band((0, -1), (1, -1), detail), _band((1, -1), (0, 1), detail)]


SHAPES = {
    "sphere": Shape(_sphere, lambda n: 20 * n**2),
    "cube": Shape(_cube, lambda n: 12 * n**2),
    "plane": Shape(_plane, lambda n: 2 * n**2),
    "cylinder": Shape(_cylinder, lambda n: 24 * n**2 - 8 * n),
    "cone": Shape(_cone, lambda n: 16 * n**2 - 8 * n),
    "torus": Shape(_torus, lambda n: 16 * n * (n + 1)),
    "knot": Shape(_knot, lambda n: 48 * (n + 1) ** 2),
}


def shape_mesh(name: str, detail: int) -> Mesh:
    positions = []
    normals = []
    triangles = []
    start = 0
    for points, directions, faces in SHAPES[name].patches(detail):
        a, b, c = points[faces.T]
        facing = np.einsum("ij,ij->i", np.cross(b - a, c - a), directions[faces].sum(axis=1))
        faces = faces[np.abs(facing) > 1e-14]  # those at a pole have no area
        triangles.append((faces if facing.sum() > 0 else faces[:, ::-1]) + start)
        positions.append(points)
        normals.append(directions)
        start += len(points)
    used, corners = np.unique(np.concatenate(triangles), return_inverse=True)
    return Mesh.of(
        np.concatenate(positions)[used].astype(np.float32),
        triangles=corners.reshape(-1, 3).astype(np.int32),
        normals=np.concatenate(normals)[used].astype(np.float32),
    )
