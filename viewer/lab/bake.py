"""The equation at every vertex."""

from collections.abc import Iterator

import numpy as np

from viewer.files.colored_meshes import ColoredMesh
from viewer.gpu.sampling import light_points
from viewer.gpu.stage import Stage
from viewer.gpu.view import View
from viewer.scene import transforms
from viewer.scene.arrays import Array, blocks
from viewer.scene.layout import Layout
from viewer.scene.scene import Scene


def bake(stage: Stage, scene: Scene, layout: Layout, view: View) -> ColoredMesh:
    """Normals are used as given, since the result is to be seen from every side."""
    stage.set(scene, layout, view)
    pieces, triangles, count = [], [np.zeros((0, 3), np.int32)], 0
    for draw in stage.uploads.draws:
        batch, mesh = draw.batch, draw.batch.mesh
        positions, normals = (values.reshape(-1, 3) for values in batch.world_vertices())
        colors = np.empty(positions.shape, np.float32)
        for block in blocks(len(positions)):
            rows = np.arange(*block.indices(len(positions))) % len(mesh.positions)
            own = dict(_texture_inputs(mesh.uvs, mesh.colors if batch.colored else None, rows))
            seen = transforms.apply(view.matrix, positions[block])
            colors[block] = light_points(stage, draw, seen, normals[block] @ view.camera.axes.T, **own)[
                "total"
            ]
        if mesh.triangles is not None:
            triangles.append(batch.world_triangles() + count)
        pieces.append((positions, colors))
        count += len(positions)
    positions, colors = map(np.concatenate, zip(*pieces, strict=True))
    return ColoredMesh(positions, colors, np.concatenate(triangles))


def _texture_inputs(uvs: Array | None, colors: Array | None, rows: Array) -> Iterator[tuple[str, Array]]:
    if uvs is not None:
        yield "uvs", np.pad(uvs[rows], ((0, 0), (0, 4 - uvs.shape[1])))
    if colors is not None:
        yield "color", colors[rows]
