"""What deforms a USD mesh: UsdSkel's skeletons and blend shapes, or points that have time samples."""

from typing import Any

import numpy as np
from pxr import Usd, UsdSkel, Vt

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.deformation import Deformation, Skin
from viewer.files.formats.usd.animation import PrimTree, Timeline
from viewer.files.formats.usd.context import Context, matrices_of
from viewer.files.meshes.raw import check_indices


class Deformer:
    def __init__(self, context: Context, tree: PrimTree, timeline: Timeline) -> None:
        self._context = context
        self._tree = tree
        self._timeline = timeline
        self._cache = UsdSkel.Cache()
        self._roots: set[object] = set()
        self._joint_places: dict[object, Array] = {}

    def deformation_of(self, prim: Any) -> Deformation | None:
        if prim.GetTypeName() not in ("Mesh", "Points"):
            return None
        binding, skeleton = self._queries(prim)
        samples = prim.GetAttribute("points").GetTimeSamples()
        if not (skeleton or samples[1:]):
            return None
        positions = self._context.array(prim, "points").reshape(-1, 3)
        place = self._tree.place_of(prim)
        skin = (
            self._skin(binding, skeleton, len(positions))
            if skeleton and binding.HasJointInfluences()
            else None
        )
        if samples[1:]:
            morphs = self._point_samples(prim, place, samples, positions)
        else:
            morphs = self._blend_shapes(prim, place, binding, skeleton, len(positions))
        if morphs:
            return Deformation(positions, skin, {"positions": morphs[0]}, place, morphs[1])
        return Deformation(positions, skin) if skin else None

    def _queries(self, prim: Any) -> tuple[Any, Any]:
        """For its binding and its skeleton, if it has them."""
        if not (root := UsdSkel.Root.Find(prim)):
            return None, None
        if root.GetPath() not in self._roots:
            self._roots.add(root.GetPath())
            self._cache.Populate(root, Usd.TraverseInstanceProxies())
        binding = self._cache.GetSkinningQuery(prim)
        skeleton = UsdSkel.BindingAPI(prim).GetInheritedSkeleton()
        query = self._cache.GetSkelQuery(skeleton) if binding and skeleton else None
        return (binding, query) if query else (None, None)

    def _skin(self, binding: Any, skeleton: Any, count: int) -> Skin | None:
        context = self._context
        if binding.GetSkinningMethod() == "dualQuaternion":
            context.source.warn(
                "its dual quaternion skins are blended linearly, which pinches twisted joints."
            )
        names = list(skeleton.GetJointOrder())
        binds = matrices_of(context.array(skeleton.GetPrim(), "bindTransforms").reshape(-1, 4, 4))
        influences = binding.ComputeVaryingJointInfluences(count, context.time)
        places = self._joints(skeleton)
        if not (influences and count and len(names) == len(binds) == len(places) > 0):
            context.source.warn(f"the skin of {binding.GetPrim().GetName()} is not valid, so it is left out.")
            return None
        joints, weights = (np.array(values).reshape(count, -1) for values in influences)
        weights = np.nan_to_num(weights.astype(float), posinf=0).clip(0)
        heaviest = np.argsort(-weights, axis=1)[:, : limits.INFLUENCES]
        joints, weights = (np.take_along_axis(values, heaviest, axis=1) for values in (joints, weights))
        joints = np.where(weights > 0, joints, 0)
        own_order = np.array(
            [names.index(name) if name in names else 0 for name in binding.GetJointOrder() or names]
        )
        check_indices(joints, len(own_order), "joint")
        weights[~weights.any(axis=1), 0] = 1
        to_bind_pose = matrices_of(binding.GetGeomBindTransform(context.time))
        weights /= weights.sum(axis=1, keepdims=True)
        return Skin(own_order[joints], weights, places, np.linalg.pinv(binds) @ to_bind_pose)

    def _joints(self, skeleton: Any) -> Array:
        """Their places in the tree."""
        path = skeleton.GetPrim().GetPath()
        if path in self._joint_places:
            return self._joint_places[path]

        def at(code: Any) -> Array:
            return matrices_of(np.reshape(skeleton.ComputeJointLocalTransforms(code) or (), (-1, 4, 4)))

        root = self._tree.place_of(skeleton.GetPrim())
        places: list[int] = []
        joints = zip(
            skeleton.GetJointOrder(),
            skeleton.GetTopology().GetParentIndices(),
            at(self._context.time),
            strict=False,
        )
        for name, parent, matrix in joints:
            places.append(
                self._tree.builder.add(
                    name.rpartition("/")[2], places[parent] if parent >= 0 else root, matrix
                )
            )
        self._joint_places[path] = np.array(places, int)
        if places and (animation := skeleton.GetAnimQuery()):
            self._timeline.add(
                self._joint_places[path], "matrix", animation.GetJointTransformTimeSamples(), at
            )
        return self._joint_places[path]

    def _blend_shapes(
        self, prim: Any, place: int, binding: Any, skeleton: Any, count: int
    ) -> tuple[Array, Array] | None:
        """Each shape's and each in-between's offsets, and their weights at rest."""
        animation = skeleton.GetAnimQuery()
        if not (binding.HasBlendShapes() and animation):
            return None
        shapes = UsdSkel.BlendShapeQuery(UsdSkel.BindingAPI(prim))
        targets = _empty_targets(count, shapes.GetNumSubShapes())
        vertices = shapes.ComputeBlendShapePointIndices()
        for number, offsets in enumerate(shapes.ComputeSubShapePointOffsets()):
            own = np.array(vertices[shapes.GetBlendShapeIndex(number)], int)
            own = own if len(own) else np.arange(count)
            if len(offsets) == len(own):
                check_indices(own, count, "blend shape")
                targets[own, :, number] = np.nan_to_num(offsets)

        def at(code: Any) -> Array:
            given = dict(
                zip(
                    animation.GetBlendShapeOrder(),
                    animation.ComputeBlendShapeWeights(code) or (),
                    strict=False,
                )
            )
            own = Vt.FloatArray([given.get(name, 0) for name in binding.GetBlendShapeOrder()])
            weights, _, numbers = shapes.ComputeSubShapeWeights(own)
            return np.bincount(np.array(numbers, int), np.array(weights), minlength=targets.shape[2])

        # An in-between turns the weights' course between two samples, so they are taken at each frame too.
        codes = animation.GetBlendShapeWeightTimeSamples()
        frames: Any = (
            np.linspace(codes[0], codes[-1], int(min(codes[-1] - codes[0], 10_000)) + 1) if codes else []
        )
        self._timeline.add(np.array([place]), "weights", {*codes, *frames}, at)
        return targets, at(self._context.time)

    def _point_samples(
        self, prim: Any, place: int, codes: list[float], positions: Array
    ) -> tuple[Array, Array] | None:
        """Each sample is a morph target, whose weight is 1 at its own time."""
        targets = _empty_targets(len(positions), len(codes))
        for number, code in enumerate(codes):
            points = np.reshape(prim.GetAttribute("points").Get(code) or (), (-1, 3))
            if points.shape != positions.shape:
                self._context.source.leave_out("the animation of a changing count of points")
                return None
            targets[..., number] = np.nan_to_num(points - positions)

        def at(code: float) -> Array:
            return (1 - np.abs(np.arange(len(codes)) - np.interp(code, codes, np.arange(len(codes))))).clip(0)

        self._timeline.add(np.array([place]), "weights", codes, at)
        return targets, np.zeros(len(codes))


def _empty_targets(vertex_count: int, count: int) -> Array:
    if 3 * vertex_count * count > limits.MORPH_VALUES:
        raise InputError(f"a mesh's shapes have more numbers than the limit, {limits.MORPH_VALUES:,}.")
    return np.zeros((vertex_count, 3, count), np.float32)
