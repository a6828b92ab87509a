"""A small shape at each of many points, as one mesh: balls and arrows."""

from functools import cache

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.geometry.mesh import Mesh
from viewer.geometry.shapes import shape_mesh

_BALL_TRIANGLES = 1_500_000  # in all; the more balls there are, the coarser each is
_MAX_BALL_DETAIL = 16
_ARROW_SIDES = 12
_HEAD_RADII = 2.4  # these two are in radii of the shaft
_HEAD_LENGTH = 6.0


@cache
def _ball(detail: int) -> tuple[Array, Array]:
    """Unit vectors, and triangles that share them."""
    sphere = shape_mesh("sphere", detail)
    _, kept, numbers = np.unique(
        sphere.positions.round(5) + 0.0, axis=0, return_index=True, return_inverse=True
    )
    return sphere.positions[kept], numbers.ravel()[sphere.triangles].astype(np.int32)


def _copies(triangles: Array, count: int, vertices_each: int) -> Array:
    return (triangles + (np.arange(count, dtype=np.int32) * vertices_each)[:, None, None]).reshape(-1, 3)


def balls(cloud: Mesh, radius: float, to_world: Array) -> Mesh:
    """Round once that 3 x 3 matrix has stretched them. A triangle's face id is that of its point."""
    count = len(cloud.positions)
    detail = int(np.clip(np.sqrt(_BALL_TRIANGLES / 20 / count), 1, _MAX_BALL_DETAIL))
    directions, triangles = _ball(detail)
    offsets = (radius * directions @ np.linalg.pinv(to_world).T).astype(np.float32)
    normals = normalize(directions @ to_world).astype(np.float32)
    attributes = {name: values.repeat(len(directions), axis=0) for name, values in cloud.attributes.items()}
    points = cloud.element_ids
    return cloud.replace(
        positions=(cloud.positions[:, None] + offsets).reshape(-1, 3),
        triangles=_copies(triangles, count, len(directions)),
        attributes=attributes | {"normals": np.tile(normals, (count, 1))},
        face_ids=points.repeat(len(triangles)),
        is_posed=True,  # sorting or simplifying them gains nothing
    )


def arrows(origins: Array, vectors: Array, radius: float) -> tuple[Array, Array, Array]:
    """Vertices, normals and triangles, arrow after arrow.

    One that is too short for its head is made thinner.
    """
    lengths = np.linalg.norm(vectors, axis=1)[:, None]
    along = np.where(lengths > 0, normalize(vectors), (0, 0, 1))
    helper = np.eye(3)[np.abs(along).argmin(axis=1)]
    across = normalize(np.cross(along, helper))
    angles = np.arange(_ARROW_SIDES) * 2 * np.pi / _ARROW_SIDES
    outward = (
        across[:, None] * np.cos(angles)[:, None] + np.cross(along, across)[:, None] * np.sin(angles)[:, None]
    )

    shaft = np.minimum(radius, lengths / (2 * _HEAD_LENGTH))
    neck = lengths - _HEAD_LENGTH * shaft
    head = _HEAD_RADII * shaft
    zero = 0 * lengths
    slant = normalize([_HEAD_LENGTH, _HEAD_RADII])
    # The tail's cap, the shaft, the head's base and its cone: each is two rings, and a normal (outward,
    # along).
    bands = (
        ((zero, zero), (shaft, zero), (0, -1)),
        ((shaft, zero), (shaft, neck), (1, 0)),
        ((shaft, neck), (head, neck), (0, -1)),
        ((head, neck), (zero, lengths), slant),
    )
    rings = []
    normals = []
    for *ends, (sideways, forward) in bands:
        for width, height in ends:
            rings.append((origins + along * height)[:, None] + outward * width[:, None])
            normals.append(outward * sideways + along[:, None] * forward)

    here = np.arange(_ARROW_SIDES) + 2 * _ARROW_SIDES * np.arange(len(bands))[:, None]
    after = np.roll(here, -1, axis=1)
    quads = here, after, after + _ARROW_SIDES, here, after + _ARROW_SIDES, here + _ARROW_SIDES
    triangles = np.stack(quads, axis=-1).reshape(-1, 3).astype(np.int32)
    vertices = np.concatenate(rings, axis=1)
    return (
        vertices.reshape(-1, 3),
        np.concatenate(normals, axis=1).reshape(-1, 3),
        _copies(triangles, len(origins), vertices.shape[1]),
    )
