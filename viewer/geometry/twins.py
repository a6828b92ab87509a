"""Finding faces that are written twice, back to back, as SketchUp writes them to give each side a colour."""

import numpy as np

from viewer.base.arrays import Array, chunks, normalize

_SAMPLED_ABOVE = 100_000  # triangles: a larger mesh is searched only if a sample of it has twins
_PRIMES = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def has_twin(positions: Array, triangles: Array) -> Array:
    """For each triangle, whether at each of its corners a coplanar triangle faces the other way.

    Corners are compared, not whole triangles, because a quad's twin may be cut along the other diagonal.
    """
    vertex_keys = np.empty(len(positions), np.uint64)
    for chunk in chunks(len(positions)):
        vertex_keys[chunk] = _hashed((positions[chunk].astype(float) + 0.0).view(np.uint64))  # -0 becomes 0
    if len(triangles) > _SAMPLED_ABOVE:
        sample = np.unique(vertex_keys[triangles[:: len(triangles) // 200]])
        is_near = sample.take(np.searchsorted(sample, vertex_keys), mode="clip") == vertex_keys
        near = np.unique(np.flatnonzero(is_near[triangles]) // 3)
        if not _has_twin(positions, triangles[near], vertex_keys).any():
            return np.zeros(len(triangles), bool)
    return _has_twin(positions, triangles, vertex_keys)


def _has_twin(positions: Array, triangles: Array, vertex_keys: Array) -> Array:
    a, b, c = (positions[corner].astype(float) for corner in triangles.T)
    normals = np.rint(61.3 * np.nan_to_num(normalize(np.cross(b - a, c - a)))).astype(np.int64)
    fronts, opposite = (
        vertex_keys[triangles] + _hashed(n.view(np.uint64))[:, None] for n in (normals, -normals)
    )
    known = np.sort(fronts, axis=None)
    is_found = known.take(np.searchsorted(known, opposite), mode="clip") == opposite
    return is_found.all(axis=1) & normals.any(axis=1)


def _hashed(rows: Array) -> Array:
    mixed = (rows + _PRIMES ^ rows >> np.uint64(31)) * _PRIMES
    mixed = (mixed ^ mixed >> np.uint64(29)) * _PRIMES[::-1]
    return mixed[:, 0] ^ mixed[:, 1] ^ mixed[:, 2]
