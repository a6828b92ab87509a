"""Polygons, strips and fans as triangles, which trimesh gets wrong where a polygon is concave."""

import numpy as np

from viewer.base.arrays import Array, chunks, groups
from viewer.files.meshes.raw import check_indices


def triangulate(
    positions: Array, corners: Array, sizes: Array, first: int = 0
) -> tuple[Array | slice, Array | slice]:
    """Which of `corners` make triangles, three by three, and the polygon that each triangle is part of.

    `corners` holds the vertex indices of all the polygons, end to end. The order of the polygons is kept.
    """
    check_indices(corners, len(positions), first=first)
    if (sizes == 3).all():
        return slice(None), slice(None)
    starts = np.cumsum(sizes, dtype=np.int64) - sizes
    triangles = [np.zeros((0, 3), int)]
    owners = [np.zeros(0, int)]
    for size, polygons in groups(sizes):
        for chunk in chunks(len(polygons) if size >= 3 else 0):
            some = polygons[chunk]
            rings = positions[corners[starts[some, None] + np.arange(size)]].astype(float)
            local, owner = _split(rings - rings[:, :1])
            triangles.append(local + starts[some[owner], None])
            owners.append(some[owner])
    all_owners = np.concatenate(owners)
    order = np.argsort(all_owners, kind="stable")
    return np.concatenate(triangles)[order].ravel(), all_owners[order]


def _split(rings: Array) -> tuple[Array, Array]:
    """Triangles within polygons (P, N, 3) whose first corners are at the origin, and their polygons."""
    count, size = rings.shape[:2]
    spokes = np.cross(rings[:, 1:-1], rings[:, 2:])
    normals = spokes.sum(axis=1)
    # A fan from the first corner is right exactly when none of its triangles faces backward.
    backward = (
        np.einsum("pti,pi->pt", spokes, normals) < -1e-9 * np.einsum("pi,pi->p", normals, normals)[:, None]
    )
    folded = np.asarray(backward.any(axis=1))
    fans = np.tile(fan(np.arange(size)), (count, 1, 1))
    if size == 4:  # a folded quad is cut along its other diagonal
        fans[folded] = (fans[folded] + 1) % 4
        folded = np.zeros(count, bool)
    clipped = [clip_ears(rings[index], [size]) for index in np.flatnonzero(folded)]
    owners = (
        np.repeat(np.flatnonzero(~folded), size - 2),
        np.repeat(np.flatnonzero(folded), list(map(len, clipped))),
    )
    return np.concatenate([fans[~folded].reshape(-1, 3), *clipped]), np.concatenate(owners)


def clip_ears(points: Array, lengths: list[int]) -> Array:
    """Triangles within one polygon. `points` is its outline and then its holes, of those lengths."""
    import mapbox_earcut

    ring = np.nan_to_num(points - points[0], posinf=0, neginf=0)
    normal = np.cross(ring[: lengths[0] - 1], ring[1 : lengths[0]]).sum(axis=0)
    axis = int(np.abs(normal).argmax())
    flat = np.ascontiguousarray(ring[:, [(axis + 1) % 3, (axis + 2) % 3]])
    ends = np.cumsum(lengths, dtype=np.uint32)
    triangles = mapbox_earcut.triangulate_float64(flat, ends).astype(int).reshape(-1, 3)
    u = flat[triangles[:, 1]] - flat[triangles[:, 0]]
    v = flat[triangles[:, 2]] - flat[triangles[:, 0]]
    is_reversed = (u[:, 0] @ v[:, 1] - u[:, 1] @ v[:, 0]) * normal[axis] < 0
    return triangles[:, ::-1] if is_reversed else triangles


def fan(indices: Array) -> Array:
    return np.stack([indices[:1].repeat(len(indices[2:])), indices[1:-1], indices[2:]], axis=1)


def strips(indices: Array) -> Array:
    """A negative index starts a new strip. The triangles that only join strips are dropped."""
    places = np.arange(len(indices))
    is_odd = (places - np.maximum.accumulate(np.where(indices < 0, places + 1, 0)))[:-2] % 2 == 1
    a = indices[:-2]
    b = indices[1:-1]
    c = indices[2:]
    triangles = np.stack([a, np.where(is_odd, c, b), np.where(is_odd, b, c)], axis=1)
    return triangles[(a >= 0) & (b >= 0) & (c >= 0) & (a != b) & (b != c) & (a != c)]


def polylines(corners: Array, sizes: Array) -> Array:
    """The segments (L, 2) of chains of those sizes, whose vertices are given end to end."""
    is_start = np.ones(len(corners), bool)
    is_start[np.cumsum(sizes[sizes > 0]) - 1] = False
    starts = np.flatnonzero(is_start)
    return np.column_stack([corners[starts], corners[starts + 1]])
