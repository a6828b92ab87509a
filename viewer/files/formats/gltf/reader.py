"""glTF 2 and GLB: which meshes the nodes show, and where."""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from viewer.base import diagnostics, limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.animation import Clip, Rig
from viewer.content.asset import Extras
from viewer.content.deformation import Motion
from viewer.files.formats.common.nodes import IDENTITY
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.formats.gltf.accessors import Document, Json, extensions_of
from viewer.files.formats.gltf.extensions import check_extensions
from viewer.files.formats.gltf.materials import read_surface
from viewer.files.formats.gltf.nodes import cameras_and_lights, morph_target_count, read_clips, read_rig
from viewer.files.formats.gltf.primitives import primitive_size, read_primitive
from viewer.geometry import transforms
from viewer.prepare.render_list import check_counts


class _Use(NamedTuple):
    """Nodes that agree in all of this share one set of vertices."""

    mesh: int
    skin: int | None
    weights: tuple[float, ...]
    morphed_node: int | None  # if an animation sets its weights


def read(data: bytes, source: Source) -> ReadResult:
    document = Document(data, source)
    check_extensions(document)
    if not document.items("nodes"):
        document.json["nodes"] = [{"mesh": mesh} for mesh in range(len(document.items("meshes")))] or [{}]
        document.json["scenes"] = []
    (rig, shown), clips = read_rig(document), read_clips(document)
    placed = [
        (primitive, use, motion)
        for use, motion in _uses(document, rig, shown, clips).items()
        for primitive in document.item("meshes", use.mesh)["primitives"]
        if "POSITION" in primitive["attributes"]
    ]
    sizes = (primitive_size(document, primitive) * len(motion.offsets) for primitive, _, motion in placed)
    check_counts(sum(sizes), sum(len(motion.offsets) for _, _, motion in placed))
    surface_at, rest, meshes = cache(partial(read_surface, document)), rig.pose(None, 0), []
    skin_at = cache(partial(_skin, document, rig))
    for number, (primitive, use, motion) in enumerate(placed):
        diagnostics.progress("Reading", number / len(placed))
        skin = None if use.skin is None else skin_at(use.skin)
        raw, deformation = read_primitive(
            document, primitive, surface_at, skin, use.weights, use.morphed_node
        )
        motion = motion._replace(deformation=deformation)
        if deformation and deformation.skin:  # its joints place it, and its own node's transform is ignored
            motion = Motion(None, IDENTITY[None], deformation)
        is_needed = clips or deformation
        meshes.append(
            raw.replace(
                instance_transforms=motion.instance_transforms(rest), motion=motion if is_needed else None
            )
        )
    variants = tuple(
        str(each.get("name", "")) for each in document.items("variants", "KHR_materials_variants")
    )
    return ReadResult(meshes, extras=Extras(rig, clips, variants, **cameras_and_lights(document, rig, shown)))


def _uses(document: Document, rig: Rig, shown: list[int], clips: tuple[Clip, ...]) -> dict[_Use, Motion]:
    channels = (channel for clip in clips for channel in clip.channels)
    morphed = {node for channel in channels if channel.path == "weights" for node in channel.nodes.tolist()}
    found: dict[_Use, list[tuple[int, Array]]] = {}
    instances = 0
    for place, index in zip(shown, rig.nodes[shown].tolist(), strict=True):
        if "mesh" in (node := document.item("nodes", index)):
            count = morph_target_count(document, index)
            weights = [
                *(node.get("weights") or document.item("meshes", node["mesh"]).get("weights", ())),
                *[0] * count,
            ]
            use = _Use(
                node["mesh"],
                node.get("skin"),
                tuple(map(float, weights[:count])),
                index if index in morphed else None,
            )
            found.setdefault(use, []).append((place, offsets := _gpu_instances(document, node)))
            check_counts(0, instances := instances + len(offsets))
    return {
        use: Motion(
            np.repeat([place for place, _ in each], [len(m) for _, m in each]),
            np.concatenate([m for _, m in each]),
        )
        for use, each in found.items()
    }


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


def _skin(document: Document, rig: Rig, index: Any) -> tuple[Array, Array]:
    """Its joints' places in the rig, and their inverse bind matrices."""
    skin = document.item("skins", index)
    if not 0 < (count := len(skin["joints"])) <= limits.JOINTS:
        raise InputError(f"a skin has {count:,} joints, and the limit is from 1 to {limits.JOINTS:,}.")
    if not all(joint in rig.first_places for joint in skin["joints"]):
        raise InputError("a skin's joint is not among its nodes.")
    inverse_binds = np.tile(IDENTITY, (count, 1, 1))
    if "inverseBindMatrices" in skin:
        given = document.accessor(skin["inverseBindMatrices"])
        if given.shape[1] != 16 or len(given) < count:
            raise InputError("a skin has fewer inverse bind matrices than joints.")
        inverse_binds = given[:count].reshape(-1, 4, 4).swapaxes(1, 2).astype(float)
    return np.array([rig.first_places[joint] for joint in skin["joints"]]), inverse_binds
