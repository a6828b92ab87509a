"""Models as batches: all the instances of one mesh in one material, which one draw call can serve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.content.asset import Asset, Primitive
from viewer.content.choices import overrides_of, primitives_of
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.geometry import bounds, transforms
from viewer.geometry.mesh import Mesh
from viewer.scene.material import Material
from viewer.scene.model import Model
from viewer.scene.scene import Scene, shows_backs

_MAX_POINTS_MEASURED = 20_000_000  # in one batch; past this, the corners of the mesh's box stand in
_LOOK_OF = attrgetter("material", "overrides", "animation", "variant")


@dataclass(frozen=True, eq=False)
class Batch:
    mesh: Mesh
    surface: SurfaceMaterial  # its material is complete
    has_vertex_color: bool  # whether the mesh's vertex colours show
    is_mirrored: bool
    to_world: Array  # (K, 4, 4)
    normals_to_world: Array  # (K, 3, 3)
    model_ids: Array  # (K,): the index of each instance's model
    first_face: int = 0  # these two are as in Primitive
    is_framed: bool = True

    @property
    def key(self) -> tuple[object, ...]:
        """All but where the instances are."""
        return self.mesh, self.surface, self.has_vertex_color, self.is_mirrored, self.first_face

    @cached_property
    def corners(self) -> Array:
        """The corners of each instance's box, (K, 8, 3)."""
        return transforms.apply(self.to_world, self.mesh.aabb_corners)

    @property
    def measured_points(self) -> Array:
        count = len(self.to_world)
        is_many = count > 1 and count * len(self.mesh.positions) > _MAX_POINTS_MEASURED
        return self.mesh.aabb_corners if is_many else self.mesh.positions

    @cached_property
    def exact_aabbs(self) -> Array:
        """(K, 2, 3)."""
        return bounds.instance_aabbs(self.measured_points, self.to_world)

    def inherit_aabbs(self, earlier: "Batch") -> None:
        """If that batch of the same mesh has measured its instances, measure only those that have moved."""
        if "exact_aabbs" in vars(earlier) and earlier.to_world.shape == self.to_world.shape:
            has_moved = (earlier.to_world != self.to_world).any(axis=(1, 2))
            aabbs = vars(self)["exact_aabbs"] = earlier.exact_aabbs.copy()
            aabbs[has_moved] = bounds.instance_aabbs(self.measured_points, self.to_world[has_moved])

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """The centre and half size of a box round each instance. Loose, but it reads no vertices."""
        (low, high), linear = self.mesh.aabb, self.to_world[:, :3, :3]
        return linear @ ((high + low) / 2) + self.to_world[:, :3, 3], np.abs(linear) @ ((high - low) / 2)

    def world_vertices(self) -> tuple[Array, Array]:
        """Each instance's positions and unit normals, (K, V, 3) in float64."""
        normals = np.zeros_like(self.mesh.positions) if self.mesh.normals is None else self.mesh.normals
        return transforms.apply(self.to_world, self.mesh.positions), normalize(
            normals @ self.normals_to_world.swapaxes(1, 2)
        )

    def world_tangents(self) -> Array:
        """(K, V, 4). A mirror reverses the bitangent's sign."""
        assert self.mesh.tangents is not None
        tangents = np.repeat(self.mesh.tangents[None], len(self.to_world), axis=0)
        tangents[..., :3] = normalize(self.mesh.tangents[:, :3] @ self.to_world[:, :3, :3].swapaxes(1, 2))
        tangents[..., 3] *= -1 if self.is_mirrored else 1
        return tangents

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

    @cached_property
    def size(self) -> int:
        """Triangles, segments or points, with instances counted."""
        return self.mesh.size * len(self.to_world)


class Batcher:
    """It remembers the last frame's batches, so that moving one model costs little."""

    def __init__(self, earlier: "Batcher | None" = None) -> None:
        self._surfaces: dict[object, SurfaceMaterial] = {}
        self._batches: dict[object, Batch] = {}
        self._earlier = (earlier._surfaces, earlier._batches) if earlier else ({}, {})

    def batches(
        self, models: tuple[Model, ...], assets: Sequence[Asset], scene: Scene, first_id: int = 0
    ) -> list[Batch]:
        alike: dict[object, list[int]] = {}
        looks = list(zip(assets, map(_LOOK_OF, models), strict=True))
        for look, run in groupby(range(len(models)), looks.__getitem__):  # hashing a material is slow
            alike.setdefault(look, []).extend(run)
        found: dict[tuple[Mesh, SurfaceMaterial, bool, int, bool], list[tuple[Array, Array]]] = {}
        for numbers in alike.values():
            model, matrices = models[numbers[0]], np.array([models[number].matrix for number in numbers])
            overrides = overrides_of(model, assets[numbers[0]])
            for primitive in primitives_of(model, assets[numbers[0]], scene.time):
                material = overrides.get(primitive.surface, model.material) if overrides else model.material
                is_colored = shows_vertex_color(primitive, material)
                surface = self._overridden(primitive.surface, material, is_colored, shows_backs(scene))
                key = primitive.mesh, surface, is_colored, primitive.first_face, primitive.is_framed
                to_world = matrices[:, None] @ primitive.instance_transforms @ primitive.mesh.to_source
                ids = np.repeat(numbers, to_world.shape[1]) + first_id
                found.setdefault(key, []).append((to_world.reshape(-1, 4, 4), ids))
        return [batch for key, instances in found.items() for batch in self._by_handedness(*key, instances)]

    def forget_earlier(self) -> None:
        self._earlier = {}, {}

    def _overridden(self, *key: Any) -> SurfaceMaterial:
        if key not in self._surfaces:
            self._surfaces[key] = self._earlier[0].get(key) or SurfaceMaterial.overridden(*key)
        return self._surfaces[key]

    def _by_handedness(
        self,
        mesh: Mesh,
        surface: SurfaceMaterial,
        has_vertex_color: bool,
        first_face: int,
        is_framed: bool,
        instances: list[tuple[Array, Array]],
    ) -> Iterator[Batch]:
        """A mirroring transform reverses the winding, which is set for a whole draw call."""
        to_world, ids = map(np.concatenate, zip(*instances, strict=True))
        normals_to_world, mirrors = transforms.normal_matrices(to_world)
        for is_mirrored in (False, True):
            if (chosen := mirrors == is_mirrored).any():
                placed = to_world[chosen], normals_to_world[chosen], ids[chosen]
                batch = Batch(mesh, surface, has_vertex_color, is_mirrored, *placed, first_face, is_framed)
                if earlier := self._earlier[1].get(batch.key):
                    batch.inherit_aabbs(earlier)
                self._batches[batch.key] = batch
                yield batch


def shows_vertex_color(primitive: Primitive, override: Material) -> bool:
    return primitive.mesh.colors is not None and override.diffuse is None
