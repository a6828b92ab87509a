"""The equation at every vertex."""

from typing import Any

import numpy as np

from viewer.base.arrays import Array, chunks
from viewer.files.meshes.colored_meshes import ColoredMesh
from viewer.geometry import transforms
from viewer.gpu.evaluate import evaluate_lighting
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.passes.lighting import mean_of_steps
from viewer.gpu.view import View
from viewer.prepare.loaded_scene import LoadedScene


def bake(gpu: GpuScene, loaded: LoadedScene, view: View) -> ColoredMesh:
    """Normals are used as given, since the result is to be seen from every side."""
    gpu.upload(loaded._replace(scene=loaded.scene.replace(eye_dome_lighting=False)))  # it is for one view
    all_positions = []
    all_normals = []
    triangles = [np.zeros((0, 3), np.int32)]
    vertex_count = 0
    for draw in gpu.draws:
        positions, normals = (values.reshape(-1, 3) for values in draw.batch.world_vertices())
        all_positions.append(positions)
        all_normals.append(normals)
        if draw.batch.mesh.topology == "triangles":
            triangles.append(draw.batch.world_triangles() + vertex_count)
        vertex_count += len(positions)

    def evaluate() -> dict[str, Array]:
        of_draws = zip(gpu.draws, all_positions, all_normals, strict=True)
        return {"colors": np.concatenate([_lit_colors(gpu, view, *each) for each in of_draws])}

    colors = mean_of_steps(gpu, view, evaluate)["colors"]
    return ColoredMesh(
        np.concatenate(all_positions), colors, np.concatenate(triangles), loaded.scene.gamma_correction
    )


def _lit_colors(gpu: GpuScene, view: View, draw: DrawCall, positions: Array, normals: Array) -> Array:
    """Of every vertex of every instance, given in the world."""
    mesh = draw.batch.mesh
    colors = np.empty(positions.shape, np.float32)
    for chunk in chunks(len(positions)):
        vertices = np.arange(*chunk.indices(len(positions))) % len(mesh.positions)
        attributes: dict[str, Any] = {}
        if mesh.uvs is not None:
            attributes["uvs"] = np.pad(mesh.uvs[vertices], ((0, 0), (0, 4 - mesh.uvs.shape[1])))
        if draw.batch.has_vertex_color:
            attributes["color"] = mesh.attributes["colors"][vertices]
        view_positions = transforms.apply(view.matrix, positions[chunk])
        view_normals = normals[chunk] @ view.camera.axes.T
        colors[chunk] = evaluate_lighting(gpu, draw, view_positions, view_normals, **attributes)["total"]
    return colors
