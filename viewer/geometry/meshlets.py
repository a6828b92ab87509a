"""A mesh put in order for drawing: neighbours together, in clusters that can be skipped whole."""

from dataclasses import dataclass
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array, chunks, normalize, renumbered
from viewer.geometry.mesh import Mesh
from viewer.geometry.normals import face_normals_and_angles

_SIZE = 128
_SLACK = 0.02  # of a cone's sine, for the rounding of vertices to the pixel grid
_SPREAD_BITS = np.sum([(np.arange(1024) >> bit & 1) << 3 * bit for bit in range(10)], axis=0)  # two apart

Runs = list[list[int]]  # of triangles: each a start and a stop


@dataclass(frozen=True, eq=False)
class Meshlets:
    vertices: Array  # the mesh's vertex at each new place
    faces: Array  # the mesh's triangle at each new place
    triangles: Array
    centres: Array  # of a cluster's bounding box and sphere
    halves: Array
    radii: Array
    axes: Array  # of a cone that holds a cluster's outward normals
    sines: Array  # of the cone's half angle

    def facing(self, eye: Array) -> Runs:
        """The runs of triangles, start and stop, that may face an eye. With w = 0 the eye is a direction."""
        sights = self.centres * np.float32(eye[3]) - eye[:3].astype(np.float32)
        lengths = np.sqrt(np.einsum("ij,ij->i", sights, sights))
        return self.runs(
            np.einsum("ij,ij->i", sights, self.axes) < self.sines * lengths + self.radii * eye[3]
        )

    def runs(self, shown: Array) -> Runs:
        """Of the triangles of the meshlets that are shown."""
        ends = np.flatnonzero(np.diff(shown, prepend=False, append=False)) * _SIZE
        return np.minimum(ends, len(self.faces)).reshape(-1, 2).tolist()

    @property
    def corners(self) -> Array:
        """Of the boxes, 8 x N x 3."""
        return self.centres + np.array(list(product((-1, 1), repeat=3)))[:, None] * self.halves


_made: WeakKeyDictionary[Mesh, Meshlets] = WeakKeyDictionary()


def meshlets_of(mesh: Mesh) -> Meshlets:
    if mesh not in _made:
        diagnostics.progress("Ordering triangles")
        _made[mesh] = _build_meshlets(mesh.positions, mesh.triangles, mesh.winding)
    return _made[mesh]


def _build_meshlets(positions: Array, triangles: Array, winding: int) -> Meshlets:
    faces = _morton_order(positions, triangles)
    triangles = triangles.take(faces, axis=0)
    # Vertices go in the order of use too, which is what a driver's vertex cache wants.
    last_use = np.empty(len(positions), np.int32)
    last_use[triangles.ravel()] = np.arange(triangles.size, dtype=np.int32)
    is_last = np.zeros(triangles.size, bool)
    is_last[last_use] = True
    vertices = triangles.ravel()[is_last]
    filled = np.concatenate([triangles, np.repeat(triangles[-1:], -len(triangles) % _SIZE, axis=0)])
    cones = _cones(positions, filled, winding) if winding else (np.zeros(0),) * 2
    triangles = renumbered(triangles, vertices, len(positions))
    return Meshlets(vertices, faces, triangles, *_bounds(positions, filled), *cones)


def _morton_order(positions: Array, triangles: Array) -> Array:
    """Triangles along a Z-order curve (Morton 1966). Those in one cell keep the file's order."""
    cells = ((positions.T + 1) * 341).astype(np.int16, order="C")
    keys = np.arange(len(triangles))
    for chunk in chunks(len(triangles)):
        a, b, c = (cells.take(corner, axis=1) for corner in triangles[chunk].T)
        x, y, z = _SPREAD_BITS.take(a + b + c >> 1)
        keys[chunk] |= x << 32 | y << 33 | z << 34
    keys.sort()
    return keys.astype(np.int32)


def _bounds(positions: Array, triangles: Array) -> tuple[Array, Array, Array]:
    columns = np.ascontiguousarray(positions.T)
    pieces = []
    for chunk in chunks(len(triangles)):
        points = columns.take(triangles[chunk].reshape(-1, 3 * _SIZE), axis=1)
        highs = points.max(axis=2)
        centres = (points.min(axis=2) + highs) / 2
        radii = np.sqrt(((points - centres[..., None]) ** 2).sum(axis=0).max(axis=1))
        pieces.append((centres.T, (highs - centres).T, radii))
    centres, halves, radii = map(np.concatenate, zip(*pieces, strict=True))
    return centres, halves, radii


def _cones(positions: Array, triangles: Array, winding: int) -> tuple[Array, Array]:
    normals = face_normals_and_angles(positions, triangles)[0].reshape(3, -1, _SIZE)
    axes = normalize(normals.sum(axis=2).T)
    cosines = np.einsum("ikj,ki->kj", normals, axes).min(axis=1).clip(0, 1)
    return winding * axes, np.sqrt(1 - cosines**2) + _SLACK
