"""All that a mesh file, a trimesh object or a built-in shape holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.content.animation import Clip
from viewer.content.deformation import Motion
from viewer.content.fields import Field
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.nodes import NodeTree, Pose, lone_node
from viewer.content.parts import Parts, parts_of
from viewer.geometry.mesh import Mesh
from viewer.geometry.primitives import Geometry
from viewer.geometry.shapes import shape_mesh
from viewer.scene.camera import Camera
from viewer.scene.light import Light
from viewer.scene.model import Model


@dataclass(frozen=True, eq=False)
class Primitive:
    """A mesh in one material, and each place where the file puts it."""

    mesh: Mesh
    surface: SurfaceMaterial = field(default_factory=SurfaceMaterial)
    instance_transforms: Array = field(default_factory=lambda: np.eye(4)[None])  # (K, 4, 4)
    first_face: int = 0  # the count of the triangles that come before the mesh's in the file
    variants: dict[int, SurfaceMaterial] = field(default_factory=dict)  # by the index of the variant's name
    motion: Motion | None = None
    is_framed: bool = True  # whether the default view takes it in
    places: Array = field(default_factory=lambda: np.zeros(1, int))  # of each instance, in the asset's tree

    @property
    def face_ids(self) -> Array:
        return self.first_face + self.mesh.element_ids

    def posed(self, pose: Pose) -> "Primitive":
        if not self.motion:
            return self
        mesh = self.mesh
        deformation = self.motion.deformation
        if deformation and (deformation.skin or deformation.node in pose.weights):
            mesh = deformation.mesh(pose).replace(is_posed=True)
        return replace(
            self, mesh=mesh, instance_transforms=self.motion.instance_transforms(pose, self.places)
        )


class FileCamera(NamedTuple):
    name: str
    place: int  # in the asset's tree
    camera: Camera


class FileLight(NamedTuple):
    place: int
    light: Light


@dataclass(frozen=True, eq=False)
class Extras:
    """What a file may hold beside meshes. None of it is used until a scene asks."""

    clips: tuple[Clip, ...] = ()
    variants: tuple[str, ...] = ()
    cameras: tuple[FileCamera, ...] = ()
    lights: tuple[FileLight, ...] = ()
    light_warning: str = ""
    fields: dict[str, Field] = field(default_factory=dict)
    unit: float | None = None  # metres in one of the file's units, if its format says


class Lookup(NamedTuple):
    """A search for a side file, such as a texture or an MTL file."""

    folder: Path
    name: str
    found: Path | None
    stamp: tuple[int, int] | None  # the found file's time and size before it was read


@dataclass(frozen=True, eq=False)
class Asset:
    """Its primitives are in their rest pose."""

    primitives: tuple[Primitive, ...]
    source: Path | tuple[str, int] | None = None  # a file, a shape and its detail, or memory
    tree: NodeTree = field(default_factory=lone_node)
    up: str = "y"
    repairs: dict[str, int] = field(default_factory=dict)  # the defects mended, and how many of each
    lookups: tuple[Lookup, ...] = ()
    extras: Extras = field(default_factory=Extras)
    stamp: tuple[int, int] | None = None  # the file's time and size when it was read
    arrays: dict[str, Array] | None = None  # those that a program made it from
    original: Geometry | None = None  # a trimesh object's one mesh, as it was given
    as_glb: Callable[[], bytes] | None = None  # a trimesh object whose materials only glTF can hold

    @cached_property
    def size(self) -> int:
        """Triangles, segments or points, with instances counted."""
        return sum(primitive.mesh.size * len(primitive.instance_transforms) for primitive in self.primitives)

    @cached_property
    def surfaces(self) -> list[SurfaceMaterial]:
        """Its different materials, with those of its variants last."""
        of_variants = (surface for each in self.primitives for surface in each.variants.values())
        return list(dict.fromkeys([*(each.surface for each in self.primitives), *of_variants]))

    @cached_property
    def parts(self) -> Parts:
        runs = self.tree.face_runs
        if runs is None:
            return parts_of(self.tree, np.concatenate([each.places for each in self.primitives]))
        ids = np.concatenate([primitive.face_ids for primitive in self.primitives])
        has_faces = np.bincount(runs.places_of(ids), minlength=len(self.tree.nodes)) > 0
        return parts_of(self.tree, runs.places[has_faces[runs.places]])


@dataclass(frozen=True, eq=False)
class DeferredAsset:
    """Checked arrays that become a mesh only when it is needed. A frame that is never shown costs little."""

    arrays: dict[str, Array]
    up: str
    build: Callable[[dict[str, Array]], Asset]

    @property
    def source(self) -> None:
        return None

    @cached_property
    def built(self) -> Asset:
        return self.build(self.arrays)


@lru_cache(maxsize=32)
def build_shape(name: str, detail: int) -> Asset:
    return Asset((Primitive(shape_mesh(name, detail)),), source=(name, detail), tree=lone_node(name))


def asset_of(model: Model) -> Asset:
    asset = model._asset.built if isinstance(model._asset, DeferredAsset) else model._asset
    assert isinstance(asset, Asset), "the model is not loaded yet"
    return asset


def with_assets(models: tuple[Model, ...], assets: Sequence[Asset]) -> tuple[Model, ...]:
    """The very same tuple, if all are loaded already."""
    if all(model._asset for model in models):
        return models
    return tuple(m if m._asset else m.replace(_asset=asset) for m, asset in zip(models, assets, strict=True))
