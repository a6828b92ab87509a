"""A scene's models as a renderer wants them: few batches of instances, and their bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from viewer import limits
from viewer.arrays import Array, aabb_of, chunks, normalize
from viewer.content.asset import Primitive, asset_of, build_shape
from viewer.content.surface_material import SurfaceMaterial
from viewer.errors import InputError
from viewer.geometry import transforms
from viewer.geometry.mesh import Mesh
from viewer.scene.camera import UP_AXES, Camera
from viewer.scene.material import Material
from viewer.scene.model import Model
from viewer.scene.scene import Scene

_FLOOR = Material().replace(diffuse=0.25, specular=0, roughness=1)
_FLOOR_RADII = 3
_MIN_REORDER_TRIANGLES = 2000
_MAX_POINTS_MEASURED = 20_000_000  # in one batch; past this, the corners of its boxes stand in


@dataclass(frozen=True, eq=False)
class Batch:
    """Instances of one mesh that one draw call can serve."""

    mesh: Mesh
    surface: SurfaceMaterial  # its material is complete
    has_vertex_color: bool  # whether the mesh's vertex colours show
    is_mirrored: bool
    to_world: Array  # (K, 4, 4)
    normals_to_world: Array  # (K, 3, 3)
    model_ids: Array  # (K,): the index of each instance's model
    first_face: int = 0  # see Primitive

    @cached_property
    def corners(self) -> Array:
        """The corners of each instance's box, (K, 8, 3)."""
        return transforms.apply(self.to_world, np.array(list(product(*self.mesh.aabb.T))))

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """The centre and half size of a box round each instance. Loose, but it reads no vertices."""
        low, high = self.corners.min(axis=1), self.corners.max(axis=1)
        return (high + low) / 2, (high - low) / 2

    def world_vertices(self) -> tuple[Array, Array]:
        """Each instance's positions and unit normals, (K, V, 3) in float64."""
        normals = np.zeros_like(self.mesh.positions) if self.mesh.normals is None else self.mesh.normals
        return transforms.apply(self.to_world, self.mesh.positions), normalize(
            normals @ self.normals_to_world.swapaxes(1, 2)
        )

    def world_triangles(self) -> Array:
        """Indices into `world_vertices`, end to end, wound as in the file even under a mirror."""
        assert self.mesh.triangles is not None
        starts = np.arange(len(self.to_world), dtype=np.int32) * len(self.mesh.positions)
        return (self.mesh.triangles[:, :: -1 if self.is_mirrored else 1] + starts[:, None, None]).reshape(
            -1, 3
        )

    def face_ids(self, faces: Array) -> Array:
        """The place in the input of some of the mesh's triangles."""
        return self.first_face + (faces if self.mesh.face_ids is None else self.mesh.face_ids[faces])

    @property
    def size(self) -> int:
        """Triangles or points, with instances counted."""
        return (self.mesh.triangle_count + self.mesh.point_count) * len(self.to_world)


class RenderList:
    def __init__(self, scene: Scene, loaded_models: tuple[Model, ...] = ()) -> None:
        """`loaded_models` stand in for the scene's, if some of those are not loaded yet."""
        self._scene, floor = scene, scene.floor
        self.models = models = loaded_models or scene.models
        assets = [asset_of(model) for model in models]
        primitives = [primitive for asset in assets for primitive in asset.primitives]
        self.triangle_count = sum(
            primitive.mesh.triangle_count * len(primitive.instance_transforms) for primitive in primitives
        )
        self.point_count = sum(
            primitive.mesh.point_count * len(primitive.instance_transforms) for primitive in primitives
        )
        check_counts(
            self.triangle_count + self.point_count,
            sum(len(p.instance_transforms) for p in primitives),
            "The scene",
        )
        self.up = UP_AXES[assets[0].up if assets else "y"]
        self.batches = self._own_batches = list(_batches(models))  # the floor is not measured or framed
        if floor and models:
            self.batches = self.batches + list(_batches((self._floor_model(floor),), len(models)))

    def serves(self, scene: Scene) -> bool:
        is_same = scene.models is self._scene.models or scene.models is self.models
        return is_same and scene.floor == self._scene.floor

    def _floor_model(self, axis: str) -> Model:
        (centre, radius), up = self.bounding_sphere, "xyz".index(axis)
        place = np.where(UP_AXES[axis], self.aabb[0] - 1e-3 * radius, centre)  # just clear of a flat base
        rotate = ((0, 0, -90), (0, 0, 0), (90, 0, 0))[up]
        floor = Model(shape="plane", detail=64, material=_FLOOR, _asset=build_shape("plane", 64))
        return floor.replace(scale=_FLOOR_RADII * radius, rotate=rotate, translate=place)

    @cached_property
    def instance_aabbs(self) -> tuple[Array, Array]:
        centres, halves = np.concatenate([np.zeros((2, 0, 3)), *(batch.boxes for batch in self.batches)], 1)
        return centres, halves

    @cached_property
    def aabb(self) -> Array:
        """The lowest and highest corner of all that is drawn."""
        boxes = [aabb_of(points) for points in self._world_points()]
        return aabb_of(np.concatenate(boxes)) if boxes else np.zeros((2, 3))

    @cached_property
    def bounding_sphere(self) -> tuple[Array, float]:
        """The centre of the box, and the radius about it that holds all that is drawn."""
        centre = self.aabb.mean(axis=0)
        offsets = (points - centre for points in self._world_points())
        return centre, max((np.einsum("ij,ij->i", o, o).max() ** 0.5 for o in offsets), default=0) or 1.0

    @cached_property
    def geometry_key(self) -> tuple[object, ...]:
        """Equal for two lists with the same batches in the same places, whatever their materials."""
        return tuple((batch.mesh, batch.to_world.tobytes()) for batch in self.batches)

    def worth_reordering(self, max_triangles: int) -> set[Mesh]:
        large = (batch.mesh for batch in self.batches if batch.size >= _MIN_REORDER_TRIANGLES)
        return {mesh for mesh in large if 0 < mesh.triangle_count <= max_triangles}

    def frame_camera(self, camera: Camera, aspect: float) -> Camera:
        return camera if camera.is_placed else camera.placed(*self.bounding_sphere, aspect, self.up)

    def _world_points(self) -> Iterator[Array]:
        for batch in self._own_batches:
            positions = batch.mesh.positions
            if len(batch.to_world) > 1 and len(batch.to_world) * len(positions) > _MAX_POINTS_MEASURED:
                yield batch.corners.reshape(-1, 3)
                continue
            step = max(1, 2**16 // len(positions))
            for start, chunk in product(range(0, len(batch.to_world), step), chunks(len(positions))):
                matrices = batch.to_world[start : start + step]
                moved = matrices[:, :3, :3] @ positions[chunk].T + matrices[:, :3, 3:]
                yield moved.swapaxes(0, 1).reshape(3, -1).T


def _shows_vertex_color(primitive: Primitive, model: Model) -> bool:
    return primitive.mesh.colors is not None and model.material.diffuse is None


def material_of(model: Model) -> Material:
    """The coefficients that a model's first primitive is drawn with."""
    primitive = asset_of(model).primitives[0]
    return primitive.surface.overridden(model.material, _shows_vertex_color(primitive, model)).material


def check_counts(primitives: int, instances: int, holder: str = "it") -> None:
    if primitives > limits.TRIANGLES:
        raise InputError(
            f"{holder} has {primitives:,} triangles or points with instances counted, "
            f"and the limit is {limits.TRIANGLES:,}."
        )
    if instances > limits.INSTANCES:
        raise InputError(f"{holder} has {instances:,} instances, and the limit is {limits.INSTANCES:,}.")


def _batches(models: tuple[Model, ...], first_id: int = 0) -> Iterator[Batch]:
    found: dict[tuple[Mesh, SurfaceMaterial, bool, int], list[tuple[int, Array]]] = {}
    overridden = lru_cache(maxsize=None)(SurfaceMaterial.overridden)
    for number, model in enumerate(models, first_id):
        matrix = transforms.placement(model.scale, model.rotate, model.translate)
        for primitive in asset_of(model).primitives:
            has_vertex_color = _shows_vertex_color(primitive, model)
            key = (
                primitive.mesh,
                overridden(primitive.surface, model.material, has_vertex_color),
                has_vertex_color,
                primitive.first_face,
            )
            found.setdefault(key, []).append(
                (number, matrix @ primitive.instance_transforms @ primitive.mesh.to_source)
            )
    for (mesh, surface, has_vertex_color, first_face), instances in found.items():
        numbers, stacks = zip(*instances, strict=True)
        to_world, ids = np.concatenate(stacks), np.repeat(numbers, [len(stack) for stack in stacks])
        normals_to_world, mirrors = transforms.normal_matrices(to_world)
        for is_mirrored in (False, True):
            if (chosen := mirrors == is_mirrored).any():
                yield Batch(
                    mesh,
                    surface,
                    has_vertex_color,
                    is_mirrored,
                    to_world[chosen],
                    normals_to_world[chosen],
                    ids[chosen],
                    first_face,
                )
