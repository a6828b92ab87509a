"""Morph targets and skins. They run on the CPU, so that bounds, the probe and the tracer see them too."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.base.errors import InputError
from viewer.content.animation import Pose
from viewer.geometry import transforms
from viewer.geometry.mesh import Mesh, centred
from viewer.geometry.normals import face_normals_and_angles, mean_normals


class Skin(NamedTuple):
    joints: Array  # (V, influences): indices into the next two
    weights: Array  # (V, influences)
    places: Array  # of each joint, in the rig
    inverse_binds: Array  # from the mesh to each joint's own axes

    def matrices(self, pose: Pose) -> Array:
        return blended(pose.matrices[self.places] @ self.inverse_binds, self.joints, self.weights)


def blended(matrices: Array, joints: Array, weights: Array) -> Array:
    """Linear blend skinning: each vertex's matrix (V, 3, 4) is the weighted mean of its joints' matrices."""
    rows, mean = np.ascontiguousarray(matrices[:, :3]), np.zeros((len(joints), 3, 4))
    for joint, weight in zip(joints.T, weights.T, strict=True):
        if weight.any():
            mean += weight[:, None, None] * rows[joint]
    return mean


def skinned(matrices: Array, vectors: Array, w: int) -> Array:
    """Each vertex's point (w = 1) or direction (w = 0) through its own matrix."""
    return np.einsum("vij,vj->vi", matrices[:, :3, :3], vectors) + w * matrices[:, :3, -1]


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
        skin, groups = self.skin, None
        if not has_own_normals and mesh.triangles is not None and mesh.normals is not None:
            groups = np.unique(np.hstack([mesh.positions, mesh.normals]), axis=0, return_inverse=True)[1]
        return replace(
            self,
            positions=self.positions[vertices],
            skin=skin._replace(joints=skin.joints[vertices], weights=skin.weights[vertices])
            if skin
            else None,
            targets={name: values[vertices] for name, values in self.targets.items()},
            bind=mesh,
            normal_groups=groups,
        )

    def mesh(self, pose: Pose) -> Mesh:
        """Morphed, then skinned."""
        assert self.bind
        given = {name: getattr(self.bind, name) for name in ("normals", "tangents", "colors")}
        given = {name: values.astype(float) for name, values in given.items() if values is not None}
        given["positions"], triangles = self.positions.astype(float), self.bind.triangles
        for name in self.targets.keys() & given.keys():
            offsets = self.targets[name] @ np.asarray(pose.weights.get(self.node, self.rest_weights))
            given[name][:, : offsets.shape[1]] += offsets
        if self.skin:
            matrices = self.skin.matrices(pose)
            for_normals, mirrors = transforms.normal_matrices(matrices)
            for name, by, w in (
                ("positions", matrices, 1),
                ("normals", for_normals, 0),
                ("tangents", matrices, 0),
            ):
                if name in given:
                    given[name][:, :3] = skinned(by, given[name][:, :3], w)
            if "tangents" in given:
                given["tangents"][mirrors, 3] *= -1
            if triangles is not None and mirrors.mean() > 0.5:  # so that the fronts stay outside
                triangles = triangles[:, ::-1]
        if not (np.abs(given["positions"]) < 1e30).all():
            raise InputError("its skin or morph targets take a vertex to a place that is not finite.")
        positions, to_source = centred(given.pop("positions"))
        if (groups := self.normal_groups) is not None and triangles is not None:
            faces = face_normals_and_angles(positions, triangles)
            given["normals"] = mean_normals(groups[triangles], *faces, groups.max() + 1)[groups]
        for name in given.keys() - {"colors"}:
            given[name][:, :3] = normalize(given[name][:, :3])
        attributes: dict[str, Any] = {name: values.astype(np.float32) for name, values in given.items()}
        return replace(self.bind, positions=positions, to_source=to_source, triangles=triangles, **attributes)


class Motion(NamedTuple):
    """How a pose places and deforms one primitive."""

    places: Array | None  # of its instances, in the rig. None under a skin, whose joints place it
    offsets: Array  # (K, 4, 4): from each instance to its place
    deformation: Deformation | None = None

    def instance_transforms(self, pose: Pose) -> Array:
        return self.offsets if self.places is None else pose.matrices[self.places] @ self.offsets
