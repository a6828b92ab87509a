"""What a scene's models hold, and what is wrong with them."""

from collections import Counter
from typing import Any

import numpy as np

from viewer.scene.layout import Layout, geometry_of
from viewer.scene.material import Skin, Texture
from viewer.scene.mesh import Geometry, Mesh
from viewer.scene.normals import face_normals_and_angles
from viewer.scene.scene import Scene
from viewer.scene.topology import edge_keys, weld

DEFECTS = {
    "non_finite_vertices": "vertices that are not finite (NaN)",
    "missing_normals": "normals that are zero or missing beside others",
    "degenerate_triangles": "degenerate triangles, with no area",
    "mixed_winding_edges": "edges between triangles of mixed winding",
    "inverted_normal_triangles": "triangles whose normals point against their winding",
    "non_manifold_edges": "edges shared by more than two triangles",
    "open_edges": "open edges",
}


def survey(scene: Scene) -> dict[str, Any]:
    """Triangles and points count every instance. Vertices and defects count each mesh once."""
    layout = Layout(scene.models)
    found: Counter[str] = Counter()
    for geometry in dict.fromkeys(map(geometry_of, scene.models)):
        found.update(geometry.repairs)
        for pieces in _wholes(geometry):
            found.update(_examine(pieces))
    return {
        "triangles": layout.triangle_count,
        "points": layout.point_count,
        "vertices": found["vertices"],
        "meshes": len({batch.mesh for batch in layout.batches}),
        "instances": sum(len(batch.to_world) for batch in layout.batches),
        "bounds": layout.box.tolist(),
        "materials": [_described(skin) for skin in dict.fromkeys(batch.skin for batch in layout.batches)],
        "defects": {name: int(found[name]) for name in DEFECTS},
    }


def _wholes(geometry: Geometry) -> list[list[Mesh]]:
    """A mesh that was only split by material is examined as one, or its seams would count as holes."""
    wholes: dict[int, list[Mesh]] = {}
    for part in geometry.parts:
        wholes.setdefault(part.first_face, []).append(part.mesh)
    return list(wholes.values())


def _examine(pieces: list[Mesh]) -> dict[str, int]:
    positions = np.concatenate([mesh.positions for mesh in pieces])
    vertex_at, places = weld(positions)
    if pieces[0].triangles is None:
        return {"vertices": len(positions)}
    starts = np.cumsum([0, *(len(mesh.positions) for mesh in pieces[:-1])])
    triangles = np.concatenate([mesh.triangles + start for mesh, start in zip(pieces, starts, strict=True)])
    normals = np.concatenate([np.asarray(mesh.normals) for mesh in pieces])
    planes = face_normals_and_angles(positions, triangles)[0]
    corners = places[triangles]
    corners = corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]
    tails, heads = corners.ravel(), np.roll(corners, -1, axis=1).ravel()
    _, edges, uses = np.unique(edge_keys(tails, heads), return_inverse=True, return_counts=True)
    forward = np.bincount(edges, tails < heads)
    return {
        "vertices": len(vertex_at),
        "degenerate_triangles": int((~planes.any(axis=0)).sum()),
        "inverted_normal_triangles": int(
            (np.einsum("it,ti->t", planes, sum(normals[triangles.T])) < 0).sum()
        ),
        "mixed_winding_edges": int(((uses == 2) & (forward != 1)).sum()),
        "non_manifold_edges": int((uses > 2).sum()),
        "open_edges": int((uses == 1).sum()),
    }


def _described(skin: Skin) -> dict[str, Any]:
    maps = {
        name: value.bitmap.pixels.shape[1::-1]
        for name, value in vars(skin).items()
        if isinstance(value, Texture)
    }
    return {"name": skin.name, **vars(skin.material), "maps": maps}
