"""One glTF primitive: its attributes, its topology, and what deforms it."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.deformation import Deformation, Skin
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats.common import polygons
from viewer.files.formats.common.numbers import whole_numbers
from viewer.files.formats.gltf.accessors import DRACO, Document, Json, extensions_of
from viewer.files.meshes.raw import RawMesh, check_indices, with_alpha

OWN_GENERATOR = "phongview"  # a saved trimesh object, which keeps the normals that it was drawn with

_POINTS, _LINES, _LINE_LOOP, _LINE_STRIP, _TRIANGLES, _STRIP, _FAN = range(7)
_MORPHED = {"POSITION": "positions", "NORMAL": "normals", "TANGENT": "tangents", "COLOR_0": "colors"}


def primitive_size(document: Document, primitive: Json) -> int:
    count = document.count(primitive.get("indices", primitive["attributes"]["POSITION"]))
    return count // {_TRIANGLES: 3, _LINES: 2}.get(primitive.get("mode", _TRIANGLES), 1)


class _Attributes:
    """With the morph targets of fixed weights added in."""

    def __init__(
        self, document: Document, primitive: Json, weights: tuple[float, ...], is_animated: bool
    ) -> None:
        self._document = document
        self._named = primitive["attributes"]
        self._decoded = dict[str, Array]()
        self._targets = primitive.get("targets", ())
        self._weights = weights
        self._is_animated = is_animated
        self.mode = primitive.get("mode", _TRIANGLES)
        self.indices = None
        self.targets: dict[str, Array] = {}  # those that an animation weights
        self._count = document.count(self._named["POSITION"])
        if DRACO in extensions_of(primitive) and "bufferView" not in document.item(
            "accessors", self._named["POSITION"]
        ):
            self._decoded, indices = document.draco(primitive)
            self._count = len(self._decoded["POSITION"])
            self.indices, self.mode = (None, _POINTS) if self.mode == _POINTS else (indices, _TRIANGLES)
        elif "indices" in primitive:
            self.indices = whole_numbers(document.accessor(primitive["indices"]).ravel())

    def get(self, name: str, *widths: int) -> Any:
        if name not in self._named:
            return None
        values = self._decoded[name] if name in self._decoded else self._document.accessor(self._named[name])
        self._check(name, values, widths)
        if name == "COLOR_0" and values.dtype.kind != "f":
            values = values / np.iinfo(values.dtype).max
        if not any(name in target for target in self._targets) or not (
            self._is_animated or any(self._weights)
        ):
            return values
        self._document.spend("morph targets", values.size * len(self._weights), limits.MORPH_VALUES)
        targets = np.zeros((*values.shape, len(self._weights)), np.float32)
        for number, target in enumerate(self._targets):
            if name in target:
                offsets = self._document.accessor(target[name])
                self._check(f"morph target for {name}", offsets, (3, *widths))
                targets[:, : offsets.shape[1], number] = np.nan_to_num(offsets[:, : values.shape[1]])
        if self._is_animated and name in _MORPHED:
            self.targets[_MORPHED[name]] = targets
            return values
        if self._is_animated:
            self._document.source.leave_out(f"the animation of {name} by morph targets")
        return values + targets @ np.array(self._weights)

    def _check(self, name: str, values: Array, widths: tuple[int, ...]) -> None:
        if values.shape[1] not in widths or len(values) != self._count:
            raise InputError(f"a primitive's {name} has the wrong type or count.")

    def skin(self, places: Array, inverse_binds: Array) -> Skin | None:
        sets = list(itertools.takewhile(lambda n: f"JOINTS_{n}" in self._named, itertools.count()))
        if 4 * len(sets) > limits.INFLUENCES:
            raise InputError(f"a vertex has {4 * len(sets)} joints, and the limit is {limits.INFLUENCES}.")
        if not sets:
            return None
        if not all(f"WEIGHTS_{n}" in self._named for n in sets):
            raise InputError("a primitive has joints but no weights for them.")
        joints, weights = (
            np.hstack([self.get(f"{name}_{n}", 4) for n in sets]) for name in ("JOINTS", "WEIGHTS")
        )
        weights = np.nan_to_num(weights.astype(float), posinf=0).clip(0)
        weights[~weights.any(axis=1), 0] = 1  # or the vertex would fall to the origin
        joints = np.where(weights > 0, whole_numbers(joints, "a joint's index"), 0)
        if joints.size and not 0 <= joints.min() <= joints.max() < len(places):
            raise InputError(f"a vertex's joint index is out of range: its skin has {len(places):,} joints.")
        return Skin(joints, weights / weights.sum(axis=1, keepdims=True), places, inverse_binds)


def read_primitive(
    document: Document,
    primitive: Json,
    surface_at: Callable[[Any], SurfaceMaterial],
    joints: tuple[Array, Array] | None,
    weights: tuple[float, ...],
    morphed_node: int | None,
) -> tuple[RawMesh, Deformation | None]:
    attributes = _Attributes(document, primitive, weights, morphed_node is not None)
    mappings = extensions_of(primitive).get("KHR_materials_variants", {}).get("mappings", ())
    surfaces = {
        index: surface_at(mapping["material"]) for mapping in mappings for index in mapping["variants"]
    }
    surfaces[-1] = surface_at(primitive["material"]) if "material" in primitive else SurfaceMaterial()
    uvs, surfaces = _uv_sets(document, attributes, surfaces)
    positions = attributes.get("POSITION", 3)
    normals = attributes.get("NORMAL", 3)
    colors = attributes.get("COLOR_0", 3, 4)
    needs_tangents = normals is not None and any(surface.needs_tangents for surface in surfaces.values())
    is_own = document.json.get("asset", {}).get("generator") == OWN_GENERATOR
    raw = RawMesh.of(
        positions if positions.dtype.kind == "f" else positions.astype(float),
        normals=normals,
        colors=None if colors is None else with_alpha(colors),
        has_linear_colors=True,
        uvs=uvs,
        tangents=attributes.get("TANGENT", 4) if needs_tangents else None,
        surfaces=(surfaces.pop(-1),),
        variants=surfaces,
        is_flat="material" in primitive and not is_own,  # as glTF asks; but with no material it is only data
    )
    skin = attributes.skin(*joints) if joints else None
    deformation = None
    if skin or attributes.targets:
        node = -1 if morphed_node is None else morphed_node
        deformation = Deformation(raw.positions, skin, attributes.targets, node, np.array(weights))
        raw = raw.replace(vertex_ids=np.arange(len(positions)))
    return _with_topology(raw, attributes.mode, attributes.indices), deformation


def _uv_sets(
    document: Document, attributes: _Attributes, surfaces: dict[int, SurfaceMaterial]
) -> tuple[Array | None, dict[int, SurfaceMaterial]]:
    """The first two sets that the maps use, and the materials with their maps renumbered to match."""
    used = list(dict.fromkeys(texture.uv_set for each in surfaces.values() for texture in each.maps.values()))
    sets = {number: attributes.get(f"TEXCOORD_{number}", 2) for number in used[:2]}
    for number in used[2:]:
        document.source.warn(
            f"a texture is left out: it uses TEXCOORD_{number}, and only two sets are drawn."
        )
    for number in [number for number, uvs in sets.items() if uvs is None]:
        sets[number] = attributes.get("TEXCOORD_0", 2)
        instead = "is left out" if sets[number] is None else "is laid by TEXCOORD_0"
        document.source.warn(f"a texture {instead}: it uses TEXCOORD_{number}, which its mesh lacks.")
    kept = [number for number, uvs in sets.items() if uvs is not None]

    def renumbered(surface: SurfaceMaterial) -> SurfaceMaterial:
        maps = {
            slot: replace(texture, uv_set=kept.index(texture.uv_set)) if texture.uv_set in kept else None
            for slot, texture in surface.maps.items()
        }
        return surface.with_maps(maps) if kept else surface

    uvs = np.hstack([sets[number] for number in kept]) if kept else None
    return uvs, {index: renumbered(surface) for index, surface in surfaces.items()}


def _with_topology(raw: RawMesh, mode: int, indices: Array | None) -> RawMesh:
    if indices is not None:
        check_indices(indices, len(raw.positions))
    if mode == _POINTS:
        return raw if indices is None else raw.only_vertices(indices)
    indices = np.arange(len(raw.positions), dtype=np.int32) if indices is None else indices
    if mode == _TRIANGLES:
        return raw.replace(triangles=indices[: len(indices) // 3 * 3].reshape(-1, 3))
    if mode in (_STRIP, _FAN):
        return raw.replace(
            triangles=(polygons.strips if mode == _STRIP else polygons.fan)(indices.astype(int))
        )
    if mode == _LINES:
        return raw.as_lines(indices[: len(indices) // 2 * 2].reshape(-1, 2))
    if mode not in (_LINE_LOOP, _LINE_STRIP):
        raise InputError(f"a primitive has the unknown mode {mode!r}.")
    chain = np.append(indices, indices[:1]) if mode == _LINE_LOOP else indices
    return raw.as_lines(np.column_stack([chain[:-1], chain[1:]]))
