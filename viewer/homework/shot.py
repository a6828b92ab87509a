"""A scene as a textbook program sees it: meshes in their own coordinates, and three matrices."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.geometry import transforms
from viewer.geometry.mesh import Mesh
from viewer.gpu.view import view_of
from viewer.prepare.batch import Batch
from viewer.prepare.render_list import RenderList
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.scene import Scene


class Instance(NamedTuple):
    batch: Batch
    model: Array  # from the coordinates in the mesh's file to the world

    @property
    def material(self) -> Material:
        return self.batch.surface.material


def positions_of(mesh: Mesh) -> Array:
    return transforms.apply(mesh.to_source, mesh.positions)


@dataclass(frozen=True, eq=False)
class Shot:
    scene: Scene
    size: tuple[int, int]
    instances: tuple[Instance, ...]
    view: Array
    projection: Array

    @cached_property
    def eye(self) -> Array:
        return np.linalg.inv(self.view)[:3, 3]

    @property
    def clip_positions(self) -> Array:
        """Of the corners of every triangle, instance after instance."""
        corners = []
        for batch, model in self.instances:
            to_clip = self.projection @ self.view @ model
            clip = positions_of(batch.mesh) @ to_clip[:, :3].T + to_clip[:, 3]
            corners.append(clip.astype(np.float32)[batch.mesh.triangles.ravel()])
        return np.concatenate(corners)

    @cached_property
    def lights(self) -> list[Light]:
        return [light for light in self.scene.lights if light.enabled]


def shot_of(scene: Scene, render_list: RenderList, size: tuple[int, int]) -> Shot:
    """Its camera is placed, and its lights stand in the world."""
    seen = view_of(scene.camera, render_list, size)
    unscale = transforms.scaling(seen.scene_scale)
    projection = seen.projection * [[1], [-1], [1], [1]] @ np.linalg.inv(unscale)
    if not seen.camera.is_orthographic:
        projection *= seen.scene_scale  # so that w is the depth, as usual
    lights = []
    for light in scene.lights:
        position, heading = light.in_world(seen.camera)
        lights.append(light.replace(position=position, direction=heading, follow_camera=False))
    instances = tuple(
        Instance(batch, to_world @ np.linalg.inv(batch.mesh.to_source))
        for batch in render_list.batches
        if batch.mesh.triangle_count
        for to_world in batch.to_world
    )
    placed = scene.replace(camera=seen.camera, lights=lights)
    return Shot(placed, size, instances, unscale @ seen.matrix, projection)
