"""Morph targets and skins. They run on the CPU, so that bounds, the probe and the tracer see them too."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.base.errors import InputError
from viewer.content.nodes import Pose
from viewer.geometry import transforms
from viewer.geometry.mesh import Mesh, centred
from viewer.geometry.normals import face_normals_and_angles, mean_normals

_MOVING = "normals", "tangents", "colors"  # the attributes that a morph target or a skin can change


class Skin(NamedTuple):
    joints: Array  # (V, influences): indices into the next two
    weights: Array  # (V, influences)
    places: Array  # of each joint, in the tree
    inverse_binds: Array  # from the mesh to each joint's own axes

    def matrices(self, pose: Pose) -> Array:
        return blended(pose.matrices[self.places] @ self.inverse_binds, self.joints, self.weights)


def blended(matrices: Array, joints: Array, weights: Array) -> Array:
    """Linear blend skinning: each vertex's matrix (V, 3, 4) is the weighted mean of its joints' matrices."""
    rows = np.ascontiguousarray(matrices[:, :3])
    mean = np.zeros((len(joints), 3, 4))
    for joint, weight in zip(joints.T, weights.T, strict=True):
        if weight.any():
            mean += weight[:, None, None] * rows[joint]
    return mean


def skinned(matrices: Array, vectors: Array, w: int) -> Array:
    """Each vertex's point (w = 1) or direction (w = 0) through its own matrix."""
    return np.einsum("vij,vj->vi", matrices[:, :3, :3], vectors) + w * matrices[:, :3, -1]


def _apply_skin(matrices: Array, arrays: dict[str, Array]) -> Array:
    """In place, to the positions and to any normals and tangents. Gives which vertices are mirrored."""
    normal_matrices, mirrors = transforms.normal_matrices(matrices)
    arrays["positions"][:] = skinned(matrices, arrays["positions"], w=1)
    if "normals" in arrays:
        arrays["normals"][:] = skinned(normal_matrices, arrays["normals"], w=0)
    if "tangents" in arrays:
        arrays["tangents"][:, :3] = skinned(matrices, arrays["tangents"][:, :3], w=0)
        arrays["tangents"][mirrors, 3] *= -1
    return mirrors


@dataclass(frozen=True, eq=False)
class Deformation:
    positions: Array  # in the file's coordinates, before any morph
    skin: Skin | None = None
    targets: dict[str, Array] = field(default_factory=dict)  # (V, width, targets), by the Mesh field's name
    node: int = -1  # whose weights morph it
    rest_weights: Array | None = None
    bind: Mesh | None = None  # the mesh before it is deformed
    normal_groups: Array | None = None  # if the file gave no normals: which vertices share one

    def bound_to(self, mesh: Mesh, vertices: Array, has_own_normals: bool) -> Self:
        """`vertices` gives the vertex in the file that each of the mesh's came from."""
        skin = self.skin
        if skin:
            skin = skin._replace(joints=skin.joints[vertices], weights=skin.weights[vertices])
        normal_groups = None
        if mesh.topology == "triangles" and not has_own_normals:
            rows = np.hstack([mesh.positions, mesh.attributes["normals"]])
            normal_groups = np.unique(rows, axis=0, return_inverse=True)[1]
        return replace(
            self,
            positions=self.positions[vertices],
            skin=skin,
            targets={name: values[vertices] for name, values in self.targets.items()},
            bind=mesh,
            normal_groups=normal_groups,
        )

    def mesh(self, pose: Pose) -> Mesh:
        """Morphed, then skinned."""
        mesh = self.bind
        assert mesh
        moving = {name: mesh.attributes[name].astype(float) for name in _MOVING if name in mesh.attributes}
        moving["positions"] = self.positions.astype(float)
        for name in self.targets.keys() & moving.keys():
            offsets = self.targets[name] @ np.asarray(pose.weights.get(self.node, self.rest_weights))
            moving[name][:, : offsets.shape[1]] += offsets
        if self.skin:
            mirrors = _apply_skin(self.skin.matrices(pose), moving)
            if mesh.topology == "triangles" and mirrors.mean() > 0.5:  # so that the fronts stay outside
                mesh = mesh.replace(triangles=mesh.triangles[:, ::-1])
        if not (np.abs(moving["positions"]) < 1e30).all():
            raise InputError("its skin or morph targets take a vertex to a place that is not finite.")

        positions, to_source = centred(moving.pop("positions"))
        groups = self.normal_groups
        if groups is not None:
            faces, angles = face_normals_and_angles(positions, mesh.triangles)
            moving["normals"] = mean_normals(groups[mesh.triangles], faces, angles, groups.max() + 1)[groups]
        for name in moving.keys() & {"normals", "tangents"}:
            moving[name][:, :3] = normalize(moving[name][:, :3])
        attributes = {name: values.astype(np.float32) for name, values in moving.items()}
        return mesh.replace(positions=positions, to_source=to_source, **attributes)


class Motion(NamedTuple):
    """How a pose places and deforms one primitive."""

    offsets: Array  # (K, 4, 4): from each instance to its place in the tree
    deformation: Deformation | None = None

    def instance_transforms(self, pose: Pose, places: Array) -> Array:
        if self.deformation and self.deformation.skin:  # its joints place it, and not its own node
            return self.offsets
        return pose.matrices[places] @ self.offsets
