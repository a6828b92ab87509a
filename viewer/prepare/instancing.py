"""Models as batches: all the instances of one mesh in one material, which one draw call can serve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, groups
from viewer.base.errors import InputError
from viewer.content.asset import Asset, Primitive
from viewer.content.choices import Coloring, coloring_of, hidden_parts, overrides_of, primitives_of
from viewer.content.fields import mapped_mesh, mapped_surface
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.nodes import NodeTree
from viewer.geometry import glyphs, transforms
from viewer.geometry.mesh import Mesh
from viewer.prepare.batch import Batch, BatchKey
from viewer.prepare.memo import Memo
from viewer.scene.drawn import rasterises_glass, shows_backs
from viewer.scene.material import Material
from viewer.scene.model import Model
from viewer.scene.scene import Scene

_THICKNESS_SHARE = 0.25  # of the least side of a mesh's box
_CHOICES_OF = attrgetter("material", "overrides", "animation", "variant", "colormap", "wireframe", "hidden")


class _Instances(NamedTuple):
    to_world: Array
    model_ids: Array
    places: Array


class Batcher:
    """It remembers the last frame's batches, so that moving one model costs little."""

    def __init__(self, previous: "Batcher | None" = None) -> None:
        self._batches: dict[BatchKey, Batch] = {}
        self.memo: Memo = Memo(previous.memo if previous else None)
        self.has_glass = False  # whether a material has `transmission`
        self._previous_batches: dict[BatchKey, Batch] = previous._batches if previous else {}

    def batches(
        self, models: tuple[Model, ...], assets: Sequence[Asset], scene: Scene, first_id: int = 0
    ) -> list[Batch]:
        instances: dict[BatchKey, list[_Instances]] = {}
        for numbers in _alike_models(models, assets):
            model = models[numbers[0]]
            asset = assets[numbers[0]]
            matrices = np.array([models[number].matrix for number in numbers])
            ids = np.add(numbers, first_id)
            overrides = overrides_of(model, asset)
            coloring = coloring_of(model, asset)
            for primitive in self._shown(model, asset, scene.time):
                override = overrides.get(primitive.surface, model.material) if overrides else model.material
                to_world = matrices[:, None] @ primitive.instance_transforms @ primitive.mesh.to_source
                model_ids = ids.repeat(to_world.shape[1])
                places = primitive.places[None].repeat(len(numbers), axis=0).ravel()
                piece = _Instances(to_world.reshape(-1, 4, 4), model_ids, places)
                key = self._key(primitive, override, scene, coloring, model.wireframe)
                for final_key, part in self._with_balls(key, piece):
                    instances.setdefault(final_key, []).append(part)
        return list(self._by_handedness(instances)) if instances else []

    def forget_previous(self) -> None:
        self._previous_batches = {}
        self.memo.forget_previous()

    def _shown(self, model: Model, asset: Asset, time: float | None) -> Sequence[Primitive]:
        """Its primitives, without its hidden parts."""
        primitives = primitives_of(model, asset, time)
        if not model.hidden:
            return primitives
        is_hidden = hidden_parts(model, asset)[asset.parts.at_places]  # for each place that is drawn
        shown = []
        for primitive in primitives:
            if asset.tree.face_runs:
                mesh = self.memo(
                    _without_runs, primitive.mesh, primitive.first_face, asset.tree, is_hidden.tobytes()
                )
                shown += [replace(primitive, mesh=mesh)] if mesh else []
            elif (is_shown := ~is_hidden[primitive.places]).any():
                matrices = primitive.instance_transforms[is_shown]
                shown.append(
                    replace(primitive, instance_transforms=matrices, places=primitive.places[is_shown])
                )
        return shown

    def _with_balls(self, key: BatchKey, piece: _Instances) -> Iterator[tuple[BatchKey, _Instances]]:
        """They are round in the world, so instances that are scaled differently cannot share a mesh."""
        radius = key.surface.material.point_radius
        if not (radius and key.mesh.topology == "points"):
            yield key, piece
            return
        if key.mesh.size > limits.GLYPHS:
            raise InputError(
                f"point_radius takes up to {limits.GLYPHS:,} points, and there are {key.mesh.size:,}; "
                "use point_size."
            )
        linear = piece.to_world[:, :3, :3]
        metrics = (
            (linear.swapaxes(1, 2) @ linear).astype(np.float32).reshape(-1, 9)
        )  # the same for any rotation
        surface = replace(key.surface, is_single_sided=True)
        for _, members in groups(np.unique(metrics, axis=0, return_inverse=True)[1].ravel()):
            mesh = self.memo(_balls, key.mesh, radius, tuple(metrics[members[0]].tolist()))
            yield key._replace(mesh=mesh, surface=surface), _Instances(*(array[members] for array in piece))

    def _key(
        self,
        primitive: Primitive,
        override: Material,
        scene: Scene,
        coloring: Coloring | None,
        has_wireframe: bool,
    ) -> BatchKey:
        mesh = primitive.mesh
        surface = primitive.surface
        scale = None
        if coloring and (mesh.topology == "triangles" or not coloring.field.is_on_faces):
            scale = coloring.scale
            surface = mapped_surface(surface, scale.name, uv_set=int(mesh.uvs is not None))
            override = override.replace(diffuse=None, ambient=None)
            mesh = self.memo(mapped_mesh, mesh, coloring.field, scale.low, scale.high)
        has_vertex_color = not scale and shows_vertex_color(primitive, override)
        surface = self.memo(
            SurfaceMaterial.overridden, surface, override, has_vertex_color, shows_backs(scene)
        )
        if any(surface.material.transmission or ()) and not surface.extensions.transmission:
            self.has_glass = True
            if rasterises_glass(scene):
                surface = surface.as_gltf_glass(_thickness(primitive.mesh))
        if not scene.gamma_correction:
            mesh = mesh.undecoded
            surface = replace(surface, decodes_srgb=False)
        return BatchKey(
            mesh, surface, has_vertex_color, primitive.first_face, primitive.is_framed, scale, has_wireframe
        )

    def _by_handedness(self, instances: dict[BatchKey, list[_Instances]]) -> Iterator[Batch]:
        """A mirroring transform reverses the winding, which is set for a whole draw call."""
        # All at once, as NumPy's time goes on its calls and not on so few numbers.
        to_world, model_ids, places = map(np.concatenate, zip(*chain(*instances.values()), strict=True))
        normals_to_world, mirrors = transforms.normal_matrices(to_world)
        has_mirrors = mirrors.any()
        stop = 0
        for key, pieces in instances.items():
            start = stop
            stop += sum(len(piece.places) for piece in pieces)
            sides: list[tuple[int, Array | slice]] = [(False, slice(start, stop))]
            if has_mirrors:
                sides = [(side, start + rows) for side, rows in groups(mirrors[start:stop].astype(int))]
            for is_mirrored, members in sides:
                batch = Batch(
                    **key._replace(is_mirrored=bool(is_mirrored))._asdict(),
                    to_world=to_world[members],
                    normals_to_world=normals_to_world[members],
                    model_ids=model_ids[members],
                    places=places[members],
                )
                if previous := self._previous_batches.get(batch.key):
                    batch.inherit_aabbs(previous)
                self._batches[batch.key] = batch
                yield batch


def _without_runs(mesh: Mesh, first_face: int, tree: NodeTree, is_hidden: bytes) -> Mesh | None:
    """For parts that are runs of faces. `is_hidden` has a byte for each place. None if nothing is left."""
    assert tree.face_runs
    is_shown = ~np.frombuffer(is_hidden, bool)[tree.face_runs.places_of(first_face + mesh.element_ids)]
    if is_shown.all():
        return mesh
    return mesh.only_elements(is_shown) if is_shown.any() else None


def _balls(cloud: Mesh, radius: float, metric: tuple[float, ...]) -> Mesh:
    """`metric` is the transform's transpose times itself. Its square root stretches as the transform does."""
    squares, axes = np.linalg.eigh(np.reshape(metric, (3, 3)))
    return glyphs.balls(cloud, radius, axes * np.sqrt(squares.clip(0)) @ axes.T)


def _thickness(mesh: Mesh) -> float:
    """A guess at how far a ray goes inside it, in the file's units. A flat mesh has none."""
    return float(_THICKNESS_SHARE * np.ptp(mesh.aabb, axis=0).min() * mesh.to_source[0, 0])


def _alike_models(models: tuple[Model, ...], assets: Sequence[Asset]) -> list[list[int]]:
    """The numbers of the models, in groups that differ only in where they stand."""
    choices = list(zip(assets, map(_CHOICES_OF, models), strict=True))
    groups: dict[object, list[int]] = {}
    # Hashing a material is slow, so neighbours that are alike are looked up once.
    for choice, run in groupby(range(len(models)), choices.__getitem__):
        groups.setdefault(choice, []).extend(run)
    return list(groups.values())


def shows_vertex_color(primitive: Primitive, override: Material) -> bool:
    return primitive.mesh.colors is not None and override.diffuse is None
