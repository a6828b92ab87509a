"""All the instances of one mesh in one material."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.content.fields import Scale
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.geometry import bounds, transforms
from viewer.geometry.mesh import Mesh

_MAX_POINTS_MEASURED = 20_000_000  # in one batch; past this, the corners of the mesh's box stand in


class BatchKey(NamedTuple):
    """All of a Batch but where its instances are."""

    mesh: Mesh
    surface: SurfaceMaterial
    has_vertex_color: bool
    first_face: int
    is_framed: bool
    scale: Scale | None
    has_wireframe: bool
    is_mirrored: bool = False


@dataclass(frozen=True, eq=False)
class Batch:
    mesh: Mesh
    surface: SurfaceMaterial  # its material is complete
    to_world: Array  # (K, 4, 4)
    normals_to_world: Array  # (K, 3, 3)
    model_ids: Array  # (K,): the index of each instance's model
    places: Array  # (K,): of each instance, in its asset's tree
    has_vertex_color: bool = False  # whether the mesh's vertex colours show
    is_mirrored: bool = False
    first_face: int = 0  # these two are as in Primitive
    is_framed: bool = True
    scale: Scale | None = None  # of the colour map that its last texture coordinates look up
    has_wireframe: bool = False  # of its own
    is_cap: bool = False  # whether it closes a section's cut, so that it has no faces of the input

    @cached_property
    def key(self) -> BatchKey:
        return BatchKey(*(getattr(self, name) for name in BatchKey._fields))

    def only(self, instances: list[int]) -> "Batch":
        arrays = "to_world", "normals_to_world", "model_ids", "places"
        return replace(self, **{name: getattr(self, name)[instances] for name in arrays})

    @property
    def shown_attributes(self) -> set[str]:
        """Those of the mesh's vertex attributes that its material has a use for."""
        is_wanted = {
            "colors": self.has_vertex_color,
            "uvs": bool(self.surface.maps),
            "tangents": self.surface.needs_tangents,
        }
        return {name for name in self.mesh.attributes if is_wanted.get(name, True)}

    @property
    def is_single_sided(self) -> bool:
        return self.surface.is_single_sided and self.mesh.topology == "triangles"

    @property
    def is_flat(self) -> bool:
        """Whether its mesh lies in a plane of its own axes, as a floor or a wall does."""
        return bool(np.equal(*self.mesh.aabb).sum() == 1)

    @cached_property
    def size(self) -> int:
        """Triangles, segments or points, with instances counted."""
        return self.mesh.size * len(self.to_world)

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

    def inherit_aabbs(self, previous: "Batch") -> None:
        """If that batch of the same mesh has measured its instances, measure only those that have moved."""
        if "exact_aabbs" in vars(previous) and previous.to_world.shape == self.to_world.shape:
            has_moved = (previous.to_world != self.to_world).any(axis=(1, 2))
            aabbs = previous.exact_aabbs.copy()
            aabbs[has_moved] = bounds.instance_aabbs(self.measured_points, self.to_world[has_moved])
            vars(self)["exact_aabbs"] = aabbs

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """The centre and half size of a box round each instance. Loose, but it reads no vertices."""
        centre, half = self.mesh.centre_and_half
        linear = self.to_world[:, :3, :3]
        return linear @ centre + self.to_world[:, :3, 3], np.abs(linear) @ half

    def world_vertices(self) -> tuple[Array, Array]:
        """Each instance's positions and unit normals, (K, V, 3) in float64."""
        normals = np.zeros_like(self.mesh.positions) if self.mesh.normals is None else self.mesh.normals
        world_normals = normalize(normals @ self.normals_to_world.swapaxes(1, 2))
        return transforms.apply(self.to_world, self.mesh.positions), world_normals

    def world_tangents(self) -> Array:
        """(K, V, 4). A mirror reverses the bitangent's sign."""
        tangents = self.mesh.attributes["tangents"]
        in_world = np.repeat(tangents[None], len(self.to_world), axis=0)
        in_world[..., :3] = normalize(tangents[:, :3] @ self.to_world[:, :3, :3].swapaxes(1, 2))
        if self.is_mirrored:
            in_world[..., 3] *= -1
        return in_world

    def world_triangles(self) -> Array:
        """Indices into `world_vertices`, end to end, wound as in the file even under a mirror."""
        triangles = self.mesh.triangles[:, ::-1] if self.is_mirrored else self.mesh.triangles
        starts = np.arange(len(self.to_world), dtype=np.int32) * len(self.mesh.positions)
        return (triangles + starts[:, None, None]).reshape(-1, 3)

    def face_ids(self, faces: Array) -> Array:
        """The place in the input of some of the mesh's triangles."""
        if self.is_cap:
            return np.full_like(faces, -1)
        return self.first_face + (faces if self.mesh.face_ids is None else self.mesh.face_ids[faces])
