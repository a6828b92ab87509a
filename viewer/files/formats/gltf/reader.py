"""glTF 2 and GLB: which meshes the nodes show, and where."""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from viewer.base import diagnostics, limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.animation import Clip
from viewer.content.deformation import Motion
from viewer.content.nodes import NodeTree
from viewer.files.formats.common.nodes import IDENTITY
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.formats.gltf.accessors import Document, Json, extensions_of
from viewer.files.formats.gltf.extensions import check_extensions
from viewer.files.formats.gltf.materials import read_surface
from viewer.files.formats.gltf.nodes import (
    morph_target_count,
    read_clips,
    read_extras,
    read_tree,
)
from viewer.files.formats.gltf.primitives import primitive_size, read_primitive
from viewer.geometry import transforms
from viewer.prepare.render_list import check_counts


class _Use(NamedTuple):
    """Nodes that agree in all of this share one set of vertices."""

    mesh: int
    skin: int | None
    weights: tuple[float, ...]
    morphed_node: int | None  # if an animation sets its weights


class _Instances(NamedTuple):
    places: Array
    offsets: Array  # from each instance to its place


def read(data: bytes, source: Source) -> ReadResult:
    document = Document(data, source)
    check_extensions(document)
    if not document.items("nodes"):
        document.json["nodes"] = [{"mesh": mesh} for mesh in range(len(document.items("meshes")))] or [{}]
        document.json["scenes"] = []
    tree, shown = read_tree(document)
    clips = read_clips(document)
    placed = [
        (primitive, use, instances)
        for use, instances in _uses(document, tree, shown, clips).items()
        for primitive in document.item("meshes", use.mesh)["primitives"]
        if "POSITION" in primitive["attributes"]
    ]
    check_counts(
        sum(
            primitive_size(document, primitive) * len(instances.places) for primitive, _, instances in placed
        ),
        sum(len(instances.places) for _, _, instances in placed),
    )

    surface_at = cache(partial(read_surface, document))
    skin_at = cache(partial(_skin, document, tree))
    rest_pose = tree.pose(None, 0)
    meshes = []
    for number, (primitive, use, (places, offsets)) in enumerate(placed):
        diagnostics.progress("Reading", number / len(placed))
        skin = None if use.skin is None else skin_at(use.skin)
        raw, deformation = read_primitive(
            document, primitive, surface_at, skin, use.weights, use.morphed_node
        )
        if deformation and deformation.skin:  # its joints place it, so all of its instances coincide
            places = places[:1]
            offsets = IDENTITY[None]
        motion = Motion(offsets, deformation)
        raw = raw.replace(instance_transforms=motion.instance_transforms(rest_pose, places), places=places)
        meshes.append(raw.replace(motion=motion) if clips or deformation else raw)
    return ReadResult(meshes, tree=tree, extras=read_extras(document, tree, shown, clips))


def _uses(
    document: Document, tree: NodeTree, shown: list[int], clips: tuple[Clip, ...]
) -> dict[_Use, _Instances]:
    channels = (channel for clip in clips for channel in clip.channels)
    morphed = {node for channel in channels if channel.path == "weights" for node in channel.nodes.tolist()}
    places: dict[_Use, list[int]] = {}
    offsets: dict[_Use, list[Array]] = {}
    instance_count = 0
    for place, index in zip(shown, tree.nodes[shown].tolist(), strict=True):
        node = document.item("nodes", index)
        if "mesh" not in node:
            continue
        use = _Use(
            node["mesh"], node.get("skin"), _weights(document, index), index if index in morphed else None
        )
        matrices = _gpu_instances(document, node)
        instance_count += len(matrices)
        check_counts(0, instance_count)
        places.setdefault(use, []).extend([place] * len(matrices))
        offsets.setdefault(use, []).append(matrices)
    return {use: _Instances(np.array(places[use], int), np.concatenate(offsets[use])) for use in places}


def _weights(document: Document, index: int) -> tuple[float, ...]:
    """Of a node's morph targets at rest: its own, or else its mesh's, or else zero."""
    node = document.item("nodes", index)
    count = morph_target_count(document, index)
    weights = node.get("weights") or document.item("meshes", node["mesh"]).get("weights", ())
    return tuple(map(float, [*weights, *[0] * count][:count]))


def _gpu_instances(document: Document, node: Json) -> Array:
    attributes = extensions_of(node).get("EXT_mesh_gpu_instancing", {}).get("attributes", {})
    if not attributes:
        return IDENTITY[None]
    if "_COLOR_0" in attributes:
        document.source.leave_out("a colour for each instance")
    check_counts(0, max(map(document.count, attributes.values())))
    usual = {"TRANSLATION": (0, 0, 0), "ROTATION": (0, 0, 0, 1), "SCALE": (1, 1, 1)}
    return transforms.from_trs(
        *(document.accessor(attributes[key]) if key in attributes else [row] for key, row in usual.items())
    )


def _skin(document: Document, tree: NodeTree, index: Any) -> tuple[Array, Array]:
    """Its joints' places in the tree, and their inverse bind matrices."""
    skin = document.item("skins", index)
    count = len(skin["joints"])
    if not 0 < count <= limits.JOINTS:
        raise InputError(f"a skin has {count:,} joints, and the limit is from 1 to {limits.JOINTS:,}.")
    if not all(joint in tree.first_places for joint in skin["joints"]):
        raise InputError("a skin's joint is not among its nodes.")
    inverse_binds = np.tile(IDENTITY, (count, 1, 1))
    if "inverseBindMatrices" in skin:
        rows = document.accessor(skin["inverseBindMatrices"])
        if rows.shape[1] != 16 or len(rows) < count:
            raise InputError("a skin has fewer inverse bind matrices than joints.")
        inverse_binds = rows[:count].reshape(-1, 4, 4).swapaxes(1, 2).astype(float)
    return np.array([tree.first_places[joint] for joint in skin["joints"]]), inverse_binds
