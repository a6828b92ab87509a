"""What a scene's models hold, and what is wrong with them."""

from collections import Counter
from typing import Any

import numpy as np

from viewer.base.arrays import aabb_of
from viewer.content.asset import Asset, asset_of
from viewer.content.choices import names_of
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.geometry.mesh import Mesh
from viewer.geometry.normals import face_normals_and_angles
from viewer.geometry.topology import edge_keys, weld
from viewer.prepare.render_list import RenderList
from viewer.scene.scene import Scene

DEFECTS = {
    "non_finite_vertices": "vertices that are not finite (NaN)",
    "missing_normals": "normals that are zero or missing beside others",
    "degenerate_triangles": "degenerate triangles, with no area",
    "mixed_winding_edges": "edges between triangles of mixed winding",
    "inverted_normal_triangles": "triangles whose normals point against their winding",
    "non_manifold_edges": "edges shared by more than two triangles",
    "open_edges": "open edges",
    "back_to_back_triangles": "triangles with a twin that faces the other way",
    "stray_points": "points far from all the rest, which the default view leaves out",
}


def mesh_stats(scene: Scene) -> dict[str, Any]:
    """Triangles and points count every instance. Vertices and defects count each mesh once."""
    render_list = RenderList(scene.replace(floor=None))
    counts: Counter[str] = Counter()
    for asset in dict.fromkeys(map(asset_of, scene.models)):
        counts.update(asset.repairs)
        for pieces in _wholes(asset):
            counts.update(_examine(pieces))
    corners = [batch.exact_aabbs.reshape(-1, 3) for batch in render_list.batches]
    names = [names_of(asset) for asset in render_list.assets]
    return {
        "triangles": render_list.triangle_count,
        "points": render_list.counts["points"],
        "lines": render_list.counts["lines"],
        "vertices": counts["vertices"],
        "meshes": len({batch.mesh for batch in render_list.batches}),
        "instances": sum(len(batch.to_world) for batch in render_list.batches),
        "bounds": aabb_of(np.concatenate(corners or [np.zeros((1, 3))])).tolist(),
        "materials": [
            _described(surface) for surface in dict.fromkeys(batch.surface for batch in render_list.batches)
        ],
        **{
            f"{key}s": [name for each in names for name in each[key]]
            for key in ("animation", "variant", "camera", "field")
        },
        "parts": [path for asset in render_list.assets for path in asset.parts.paths],
        "unit": render_list.unit,
        "lights": sum(len(asset.extras.lights) for asset in render_list.assets),
        "defects": {name: int(counts[name]) for name in DEFECTS},
    }


def _wholes(asset: Asset) -> list[list[Mesh]]:
    """A mesh that was only split by material is examined as one, or its seams would count as holes."""
    wholes: dict[int, list[Mesh]] = {}
    for primitive in asset.primitives:
        wholes.setdefault(primitive.first_face, []).append(primitive.mesh)
    return list(wholes.values())


def _examine(pieces: list[Mesh]) -> dict[str, int]:
    positions = np.concatenate([mesh.positions for mesh in pieces])
    vertex_at, places = weld(positions)
    if pieces[0].topology != "triangles":
        return {"vertices": len(positions)}
    starts = np.cumsum([0, *(len(mesh.positions) for mesh in pieces[:-1])])
    triangles = np.concatenate([mesh.triangles + start for mesh, start in zip(pieces, starts, strict=True)])
    normals = np.concatenate([np.asarray(mesh.normals) for mesh in pieces])
    planes = face_normals_and_angles(positions, triangles)[0]
    corners = places[triangles]
    corners = corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]
    tails = corners.ravel()
    heads = np.roll(corners, -1, axis=1).ravel()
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


def _described(surface: SurfaceMaterial) -> dict[str, Any]:
    maps = {name: texture.bitmap.pixels.shape[1::-1] for name, texture in surface.maps.items()}
    return {"name": surface.name, **vars(surface.material), "maps": maps}
