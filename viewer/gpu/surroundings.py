"""The textures and uniforms of the light from all round: the environment and the ambient field."""

from typing import Any

import moderngl
import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, Vec3
from viewer.content.environment.bright_sources import MAX_SOURCES
from viewer.content.environment.environment_map import EnvironmentMap
from viewer.geometry import transforms
from viewer.geometry.lattice import Lattice
from viewer.gpu.gl.context import release
from viewer.gpu.programs.program import Program
from viewer.gpu.view import View
from viewer.scene.camera import world_up
from viewer.scene.scene import Scene
from viewer.scene.surroundings import AmbientField

# The rows are the environment's x, y and z in the world, for each axis that may be up.
_AXES = {"x": [(0, -1, 0), (1, 0, 0), (0, 0, 1)], "y": np.eye(3), "z": [(1, 0, 0), (0, 0, 1), (0, -1, 0)]}
_TEXTURES = {
    "environment_image": "image",
    "environment_prefiltered": "prefiltered",
    "environment_cdf": "cdf",
}


class EnvironmentTextures:
    """Each is made when a program first reads it, and kept for as long as the environment is."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self.map: EnvironmentMap | None = None
        self._made: dict[str, Any] = {}

    def sync(self, environment: EnvironmentMap | None) -> None:
        if environment is not self.map:
            self.release()
            self.map = environment

    def bind(self, program: Program) -> None:
        if not self.map:
            return
        for name, member in _TEXTURES.items():
            if program.reads(name):
                if name not in self._made:
                    self._made[name] = self._upload(getattr(self.map, member), member == "image")
                program.set(**{name: self._made[name]})
        if program.reads("environment_grid"):
            program.set(environment_grid=self.map.grid)
        if program.reads("sky_density"):
            program.set(sky_density=self.map.axis_sampler.density)
        if program.reads("source_lights"):
            _, color, lights, spread = self.map.sources
            padded = np.pad(lights, ((0, MAX_SOURCES - len(lights)), (0, 0)))
            program.set(source_lights=[*map(tuple, padded)], source_count=len(lights))
            program.set(source_color=tuple(color), source_spread=spread)

    def _upload(self, values: Array, has_mipmaps: bool) -> Any:
        array = np.atleast_3d(values)
        make: Any = self._context.texture if array.ndim == 3 else self._context.texture_array
        texture = make(array.shape[-2::-1], array.shape[-1], array, dtype="f4")
        texture.repeat_y = False
        if has_mipmaps:
            texture.build_mipmaps()
        return texture

    def release(self) -> None:
        release(*self._made.values())
        self.map = None
        self._made = {}


def environment_axes(scene: Scene, models_up: Vec3, view: View) -> Array:
    """The rows are the environment's x, y and z in the world."""
    environment = scene.environment
    assert environment
    models_axis = "xyz"[models_up.index(1)]
    up = environment.up or scene.floor or world_up(view.camera, scene._up) or models_axis
    return transforms.rotation((0, 1, 0), -environment.rotate)[:3, :3] @ _AXES[up]


def environment_uniforms(scene: Scene, models_up: Vec3, view: View) -> dict[str, Any]:
    if not scene.environment:
        return {}
    matrix = environment_axes(scene, models_up, view) @ view.camera.axes.T
    return {"to_environment": tuple(matrix.T.ravel()), "environment_intensity": scene.environment.intensity}


def lattice_uniforms(name: str, points: Lattice) -> dict[str, Any]:
    """For a uniform of the struct Lattice."""
    return {f"{name}_points.{member}": value for member, value in points._asdict().items()}


def ambient_field_uniforms(field: AmbientField | None, view: View) -> dict[str, Any]:
    if not field:
        return {}
    positions, colors = (
        np.array([getattr(each, key) for each in field.samples]) for key in ("position", "color")
    )
    centroid = positions.mean(axis=0)
    unused = [(0, 0, 0)] * limits.AMBIENT_SAMPLES
    # The least-squares solution of least norm is level in any direction that the samples leave open.
    gradient = np.linalg.lstsq(positions - centroid, colors - colors.mean(axis=0), rcond=1e-6)[0]
    return {
        "ambient_centroid": tuple(transforms.apply(view.matrix, centroid[None])[0]),
        "ambient_gradient": tuple((view.scene_scale * view.camera.axes @ gradient).ravel()),
        "ambient_positions": [*map(tuple, transforms.apply(view.matrix, positions)), *unused],
        "ambient_colors": [*map(tuple, colors), *unused],
        "ambient_sample_count": len(colors),
    }
