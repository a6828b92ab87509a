"""The flat faces that close a solid where a plane cuts it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, aabb_of, distinct, groups, normalize
from viewer.geometry.clipping import heights_above
from viewer.geometry.mesh import centred
from viewer.geometry.topology import components, edge_keys, weld

_SEAM_CELL = 2.0**-17  # of the unit box. Points within a quarter of this count as one, on a seam


class Solids(NamedTuple):
    """The closed shells among some triangles."""

    points: Array
    triangles: Array
    faces: Array  # the number of each among those that were given
    shells: Array  # of each triangle
    size: float


class Cap(NamedTuple):
    points: Array
    triangles: Array  # counter-clockwise about the plane's normal
    face: int  # one of the triangles that it borders, by its number as in Solids.faces


def solids_of(points: Array, triangles: Array, labels: Array) -> Solids:
    """Triangles with one label are tried first, so that two parts which touch stay two solids."""
    unit_points, _ = centred(points)
    vertex_at, numbers = weld(unit_points)
    points = points[vertex_at]
    triangles = _with_seams_closed(unit_points[vertex_at], numbers[triangles])
    faces = np.flatnonzero((triangles != np.roll(triangles, 1, axis=1)).all(axis=1))
    shells = np.full(len(triangles), -1)
    for by in (labels, 0 * labels) if np.ptp(labels) else (labels,):
        faces = faces[shells[faces] < 0]
        if len(faces):
            _, corners = distinct((by[faces, None].astype(np.int64) << 32 | triangles[faces]).ravel())
            found = _closed_shells(corners.reshape(-1, 3))
            shells[faces] = np.where(found < 0, -1, found + shells.max() + 1)
    faces = np.flatnonzero(shells >= 0)
    size = float(np.ptp(aabb_of(points), axis=0).max())
    return Solids(points, triangles[faces], faces, shells[faces], size)


def _open_corners(triangles: Array) -> Array:
    """The vertices that start an edge which is not run equally often in both directions."""
    tails = triangles.ravel()
    heads = np.roll(triangles, -1, axis=1).ravel()
    _, edges = distinct(edge_keys(tails, heads))
    return tails[np.bincount(edges, np.sign(heads - tails))[edges] != 0]


def _with_seams_closed(points: Array, triangles: Array) -> Array:
    """Meshes of one solid round its shared points differently, so `weld` may have left them apart.

    Of four grids, each shifted by a quarter of a cell, one has any two near points in the same cell.
    """
    seam = np.unique(_open_corners(triangles))
    if not len(seam):
        return triangles
    partners = []
    for shift in range(4):
        x, y, z = np.floor((points[seam] + 2.0) / _SEAM_CELL + shift / 4).astype(np.int64).T
        first, cells = distinct(x << 42 | y << 21 | z)
        partners.append(seam[first[cells]])
    return components(len(points), np.tile(seam, 4), np.concatenate(partners))[triangles]


def _closed_shells(triangles: Array) -> Array:
    """For each triangle, a number for its connected shell, or -1 if that is open."""
    shells = components(triangles.max() + 1, triangles[:, :2].ravel(), triangles[:, 1:].ravel())
    of_triangles = shells[triangles[:, 0]]
    return np.where(np.isin(of_triangles, shells[_open_corners(triangles)]), -1, of_triangles)


def caps_of(solids: Solids, plane: Array) -> Iterator[Cap]:
    """One for each region of the cross-section, with its holes. What is above the plane is cut away."""
    import mapbox_earcut

    heights = heights_above(solids.points, plane, solids.size)
    if not (heights > 0).any():
        return
    normal = normalize(plane[:3])
    across = normalize(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
    axes = np.array([across, np.cross(normal, across)])
    loops = list(_loops(solids, heights))
    rings = [(points - solids.points[0]) @ axes.T for points, _ in loops]
    for members in _regions(rings):
        flat = np.concatenate([rings[member] for member in members])
        ends = np.cumsum([len(rings[member]) for member in members], dtype=np.uint32)
        triangles = mapbox_earcut.triangulate_float64(flat, ends).astype(np.int32).reshape(-1, 3)
        if len(triangles):
            is_reversed = np.linalg.det(flat[triangles[:, 1:]] - flat[triangles[:, :1]]).sum() < 0
            points = np.concatenate([loops[member][0] for member in members])
            yield Cap(points, triangles[:, ::-1] if is_reversed else triangles, loops[members[0]][1])


def _loops(solids: Solids, heights: Array) -> Iterator[tuple[Array, int]]:
    """Each closed line of the cut: its points, and a face that it crosses."""
    is_below = heights < 0
    below_counts = sum(is_below.take(corner).view(np.int8) for corner in solids.triangles.T)
    crossing = np.flatnonzero((below_counts == 1) | (below_counts == 2))
    for _, members in groups(solids.shells[crossing]):
        tails = solids.triangles[crossing[members]]
        heads = np.roll(tails, -1, axis=1)
        # One edge of each triangle rises through the plane, and is the falling edge of its neighbour.
        rises = is_below[tails] & ~is_below[heads]
        falls = ~is_below[tails] & is_below[heads]
        low, high = tails[rises], heads[rises]
        following = np.empty(len(members), int)
        following[np.argsort(edge_keys(low, high))] = np.argsort(edge_keys(tails[falls], heads[falls]))
        shares = (heights[low] / (heights[low] - heights[high]))[:, None]
        points = (1 - shares) * solids.points[low] + shares * solids.points[high]
        for cycle in _cycles(following.tolist()):
            yield points[cycle], int(solids.faces[crossing[members[cycle[0]]]])


def _cycles(following: list[int]) -> Iterator[list[int]]:
    """Of a permutation, which is used up."""
    for start in range(len(following)):
        cycle = []
        at = start
        while following[at] >= 0:
            cycle.append(at)
            following[at], at = -1, following[at]
        if len(cycle) > 2:
            yield cycle


def _regions(rings: list[Array]) -> list[list[int]]:
    """Each outline, and after it its holes: the rings that lie right inside it and run the other way."""
    areas = np.array([np.linalg.det(np.stack([ring, np.roll(ring, -1, axis=0)], 1)).sum() for ring in rings])
    order = np.argsort(-np.abs(areas), kind="stable")
    boxes = np.array([(rings[index].min(axis=0), rings[index].max(axis=0)) for index in order])
    regions: dict[int, list[int]] = {}
    for rank, index in enumerate(order):
        low, high = boxes[rank]
        is_round_it = ((boxes[:rank, 0] < low) & (boxes[:rank, 1] > high)).all(axis=1)
        smallest_first = order[:rank][is_round_it][::-1]
        outlines = (other for other in smallest_first if areas[other] * areas[index] < 0)
        outline = next((other for other in outlines if _contains(rings[other], rings[index][0])), None)
        if outline in regions:
            regions[outline].append(index)
        else:
            regions[index] = [index]
    return list(regions.values())


def _contains(ring: Array, point: Array) -> bool:
    """By the even-odd rule, along a ray to the right."""
    tails = ring - point
    heads = np.roll(tails, -1, axis=0)
    straddles = (tails[:, 1] > 0) != (heads[:, 1] > 0)
    is_right = (tails[:, 0] * heads[:, 1] > tails[:, 1] * heads[:, 0]) == (heads[:, 1] > tails[:, 1])
    return bool((straddles & is_right).sum() % 2)
