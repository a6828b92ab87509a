"""The equation at every vertex."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from viewer.base.arrays import Array, chunks
from viewer.files.meshes.colored_meshes import ColoredMesh
from viewer.geometry import transforms
from viewer.gpu.evaluate import evaluate_lighting
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.occlusion import draw_occlusion
from viewer.gpu.passes.shadows import draw_shadows
from viewer.gpu.view import View
from viewer.prepare.loaded_scene import LoadedScene


def bake(gpu: GpuScene, loaded: LoadedScene, view: View) -> ColoredMesh:
    """Normals are used as given, since the result is to be seen from every side."""
    gpu.upload(loaded)
    draw_shadows(gpu, view)
    draw_occlusion(gpu, view)
    gpu.set_camera(view)
    pieces, triangles, count = [], [np.zeros((0, 3), np.int32)], 0
    for draw in gpu.draws:
        batch, mesh = draw.batch, draw.batch.mesh
        positions, normals = (values.reshape(-1, 3) for values in batch.world_vertices())
        colors = np.empty(positions.shape, np.float32)
        for chunk in chunks(len(positions)):
            rows = np.arange(*chunk.indices(len(positions))) % len(mesh.positions)
            own: dict[str, Any] = dict(
                _texture_inputs(mesh.uvs, mesh.colors if batch.has_vertex_color else None, rows)
            )
            seen = transforms.apply(view.matrix, positions[chunk])
            colors[chunk] = evaluate_lighting(gpu, draw, seen, normals[chunk] @ view.camera.axes.T, **own)[
                "total"
            ]
        if mesh.topology == "triangles":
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
