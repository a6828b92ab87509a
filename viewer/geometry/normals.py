"""Vertex normals for triangles that have none: smooth over curves, sharp at creases.

Round a vertex, the triangles that meet across gentle edges form a fan. A fan shares one normal: the
mean of its triangles' normals, each weighted by its angle at the vertex (Thürmer and Wüthrich 1998).
"""

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array, chunks, distinct, map_chunks, normalize, renumbered, take_in_chunks
from viewer.geometry.topology import components, weld

CREASE_ANGLE = 40.0  # a ten-sided cylinder is round; a 45 degree chamfer and an icosahedron are sharp

_MAX_TRIANGLES_ON_AN_EDGE = 4  # a sheet with each triangle repeated for its other side
_MIN_SINE = 1e-6  # below this, rounding decides which way a sliver faces


def crease_normals(positions: Array, triangles: Array) -> tuple[Array, Array, Array]:
    """Normals (N, 3), a vertex at the place of each, and the normal of each corner (T, 3)."""
    vertex_at, places = weld(positions)
    corners = triangles if len(vertex_at) == len(places) else take_in_chunks(places, triangles)
    faces, angles = face_normals_and_angles(positions, triangles)
    normals = mean_normals(corners, faces, angles, len(vertex_at))

    # Most vertices are plainly one fan: all their triangles are within half the angle of the mean.
    def leaning(chunk: slice) -> Array:
        cosines = sum(normals[:, i].take(corners[chunk]) * faces[i, chunk, None] for i in range(3))
        return corners[chunk][(cosines < _cos(CREASE_ANGLE / 2)) & (angles[chunk] > 0)]

    doubtful = np.zeros(len(normals), bool)
    for _, leant_on in map_chunks(leaning, len(corners)):
        doubtful[leant_on] = True
    chosen = np.flatnonzero(take_in_chunks(doubtful, corners))
    if len(chosen):
        chosen = chosen[np.argsort(corners.ravel()[chosen], kind="stable")]
        normal_pieces = [normals]
        vertices = [vertex_at]
        count = len(normals)
        numbered = corners.copy()
        for some in _whole_vertices(chosen, corners):
            fan_normals, first, fans = _fan_normals(some, corners, faces, angles)
            numbered.ravel()[some] = fans + count
            normal_pieces.append(fan_normals)
            vertices.append(triangles.ravel()[some[first]])
            count += len(first)
        normals = np.concatenate(normal_pieces)
        vertex_at = np.concatenate(vertices)
        corners = numbered
        kept = np.flatnonzero(np.concatenate([~doubtful, np.ones(count - len(doubtful), bool)]))
        kept = kept[np.argsort(vertex_at[kept], kind="stable")]  # the file's order
        return normals[kept], vertex_at[kept], renumbered(corners, kept, count)
    return normals, vertex_at, corners


def flat_normals(positions: Array, triangles: Array) -> tuple[Array, Array, Array]:
    """As `crease_normals`, with every edge a crease."""
    faces, _ = face_normals_and_angles(positions, triangles)
    faces[2, ~faces.any(axis=0)] = 1
    return (
        faces.T.repeat(3, axis=0),
        triangles.ravel(),
        np.arange(triangles.size, dtype=np.int32).reshape(-1, 3),
    )


def face_normals_and_angles(positions: Array, triangles: Array) -> tuple[Array, Array]:
    """Unit normals (3, T) and corner angles (T, 3), both zero for a triangle with no area."""
    columns = np.ascontiguousarray(positions.T)
    normals = np.empty((3, len(triangles)), np.float32)
    angles = np.empty(triangles.shape, np.float32)

    def fill(chunk: slice) -> None:
        a, b, c = (columns.take(corner, axis=1) for corner in triangles[chunk].T)
        edges = b - a, c - b, a - c
        (ux, uy, uz), (vx, vy, vz), _ = edges
        cross = np.array([uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx])
        area = np.sqrt(np.einsum("ij,ij->j", cross, cross))
        dots = [-np.einsum("ij,ij->j", edges[i], edges[i - 1]) for i in range(3)]
        has_area = area > _MIN_SINE * (dots[0] + dots[1] + dots[2])
        normals[:, chunk] = cross * (has_area / np.where(has_area, area, 1))
        for i in range(3):
            angles[chunk, i] = np.arctan2(area, dots[i]) * has_area

    for chunk, _ in map_chunks(fill, len(triangles)):
        diagnostics.progress("Computing normals", chunk.start / len(triangles))
    return normals, angles


def _cos(degrees: float) -> float:
    return float(np.cos(np.radians(degrees)))


def mean_normals(corners: Array, faces: Array, angles: Array, count: int) -> Array:
    """At each of `count` vertices, the angle-weighted mean of its triangles' normals."""
    sums = np.zeros((3, count), np.float32)
    for chunk in chunks(len(corners)):
        places = corners[chunk].ravel().astype(np.intp)
        for total, face in zip(sums, faces, strict=True):
            np.add.at(total, places, (angles[chunk] * face[chunk, None]).ravel())
    for chunk in chunks(count):
        sums[:, chunk] = normalize(sums[:, chunk].T).T
    return sums.T


def _whole_vertices(chosen: Array, corners: Array) -> list[Array]:
    """Corners, sorted by vertex, in blocks that keep each vertex's together."""
    places = corners.ravel()[chosen]
    cuts = np.unique(np.searchsorted(places, [places[chunk.start] for chunk in chunks(len(places))]))
    return np.split(chosen, cuts[1:])


def _fan_normals(chosen: Array, corners: Array, faces: Array, angles: Array) -> tuple[Array, Array, Array]:
    """The normals of the fans that some corners form, a corner in each, and each corner's fan."""
    corner_faces = faces[:, chosen // 3].T
    a, b, reversed_ = _gentle_neighbours(chosen, corners, corner_faces)
    # Each corner has a node for either side of its triangle, so that a reversed triangle joins its
    # neighbours' fan by its other side and still gets a normal on its own front.
    front_links = 2 * a, 2 * b + reversed_
    sides = components(2 * len(chosen), *(np.concatenate([ends, ends ^ 1]) for ends in front_links))
    fans = sides[0::2]
    opposite = sides[1::2]
    weighted = corner_faces * angles.ravel()[chosen, None]
    sums = [np.bincount(fans, w, len(sides)) - np.bincount(opposite, w, len(sides)) for w in weighted.T]
    normals = normalize(np.stack(sums, axis=1)[fans]).astype(np.float32)

    # At the tip of a cone one fan faces every way, and its mean suits none of its triangles.
    tips = np.flatnonzero(np.einsum("ij,ij->i", normals, corner_faces) < _cos(CREASE_ANGLE))
    normals[tips] = corner_faces[tips]
    fans[tips] = len(sides) + tips
    first, numbers = distinct(fans)
    return normals[first], first, numbers


def _gentle_neighbours(chosen: Array, corners: Array, corner_faces: Array) -> tuple[Array, Array, Array]:
    """Pairs of corners at one vertex that share a gentle edge, and whether their windings disagree."""
    flat = corners.ravel()
    first_corner = chosen - chosen % 3
    here = flat[chosen].astype(np.int64) << 32
    spokes = np.concatenate([here | flat[first_corner + (chosen + step) % 3] for step in (1, 2)])
    order = np.argsort(spokes)
    spokes = spokes[order]
    owner = order % len(chosen)
    outgoing = order < len(chosen)
    steps = range(1, _MAX_TRIANGLES_ON_AN_EDGE)
    matches = [np.flatnonzero(spokes[step:] == spokes[:-step]) for step in steps]
    left = np.concatenate(matches)
    right = np.concatenate([match + step for match, step in zip(matches, steps, strict=True)])
    a = owner[left]
    b = owner[right]
    reversed_ = outgoing[left] == outgoing[right]
    cosines = np.einsum("ij,ij->i", corner_faces[a], corner_faces[b])
    gentle = np.where(reversed_, -cosines, cosines) > _cos(CREASE_ANGLE)
    return a[gentle], b[gentle], reversed_[gentle]
