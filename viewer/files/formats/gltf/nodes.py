"""A glTF file's nodes: their tree, their animations, and the cameras and lights that they carry."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.animation import INTERPOLATIONS, Channel, Clip
from viewer.content.asset import Extras, FileCamera, FileLight
from viewer.content.nodes import NodeTree
from viewer.files.formats.common.nodes import IDENTITY, Node, checked_graph
from viewer.files.formats.gltf.accessors import Document, Json, extensions_of
from viewer.scene.camera import Camera
from viewer.scene.light import Light

_REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


class _Place(NamedTuple):
    node: int
    parent: int
    depth: int
    is_shown: bool


def read_tree(document: Document) -> tuple[NodeTree, list[int]]:
    """The tree, and those of its places that are shown, in the order of the file."""
    nodes = document.items("nodes")
    indices, parents, depths, is_shown = np.array(_places(document)).T
    trs = {
        path: np.array([default if "matrix" in node else node.get(path, default) for node in nodes], float)
        for path, default in _REST.items()
    }
    matrices = [np.reshape(node["matrix"], (4, 4)).T if "matrix" in node else IDENTITY for node in nodes]
    names = tuple(_name(document, node) for node in nodes)
    tree = NodeTree(names, np.array(matrices, float), indices, parents, depths, trs)
    return tree, np.flatnonzero(is_shown).tolist()


def _name(document: Document, node: Json) -> str:
    """Its own, or else its mesh's."""
    meshes = document.items("meshes")
    mesh = meshes[node["mesh"]] if type(node.get("mesh")) is int and 0 <= node["mesh"] < len(meshes) else {}
    return str(node.get("name") or mesh.get("name") or "")


def _places(document: Document) -> list[_Place]:
    nodes = document.items("nodes")
    children = {child for node in nodes for child in node.get("children", ())}
    orphans = [index for index in range(len(nodes)) if index not in children]
    scene = document.item("scenes", document.json.get("scene", 0)) if document.items("scenes") else {}
    if document.items("scenes") and not scene.get("nodes"):
        document.source.warn("its default scene is empty, so all of its nodes are drawn.")
    roots = scene.get("nodes") or orphans or [0]
    hidden_roots = sorted(set(orphans) - set(roots))  # a skin's joints may be among them

    def node_at(index: Any) -> Node:  # every node counts as an instance, so that the tree's size is limited
        return Node([(child, IDENTITY) for child in document.item("nodes", index).get("children", ())], [0])

    checked_graph(Node([(root, IDENTITY) for root in [*roots, *hidden_roots]]), node_at)
    pending = [_Place(root, -1, 0, True) for root in roots]
    pending += [_Place(root, -1, 0, False) for root in hidden_roots]
    pending.reverse()
    places: list[_Place] = []
    while pending:
        place = pending.pop()
        node = nodes[place.node]
        if not extensions_of(node).get("KHR_node_visibility", {}).get("visible", True):
            place = place._replace(is_shown=False)
        for child in reversed(node.get("children", ())):
            pending.append(_Place(child, len(places), place.depth + 1, place.is_shown))
        places.append(place)
    return places


def read_clips(document: Document) -> tuple[Clip, ...]:
    return tuple(
        Clip(str(animation.get("name") or f"animation {number}"), tuple(_channels(document, animation)))
        for number, animation in enumerate(document.items("animations"))
    )


def _channels(document: Document, animation: Json) -> Iterator[Channel]:
    """Those that share their times are joined, so that they are interpolated together."""
    joined: dict[tuple[str, str, int, int], list[tuple[int, Array]]] = {}
    for channel in animation.get("channels", ()):
        node = channel["target"].get("node")
        path = channel["target"].get("path")
        if pointer := extensions_of(channel["target"]).get("KHR_animation_pointer", {}).get("pointer"):
            of_a_node = re.fullmatch(r"/nodes/(\d+)/(\w+)", pointer)
            node = int(of_a_node[1]) if of_a_node else None
            path = of_a_node[2] if of_a_node else pointer
        if node is None or path not in (*_REST, "weights"):
            document.source.leave_out(f"the animation of {path}")
            continue
        width = len(_REST[path]) if path in _REST else morph_target_count(document, node)
        if "matrix" in document.item("nodes", node) and path in _REST:
            document.source.leave_out("the animation of a node that has a matrix")
        elif width:
            sampler = animation["samplers"][channel["sampler"]]
            interpolation = sampler.get("interpolation", "LINEAR")
            if interpolation not in INTERPOLATIONS:
                raise InputError(f"an animation has the unknown interpolation {interpolation!r}.")
            shape = document.count(sampler["input"]), 3 if interpolation == "CUBICSPLINE" else 1, width
            document.spend("keyframes", math.prod(shape), limits.KEYFRAME_VALUES)
            values = document.accessor(sampler["output"])
            if not 0 < values.size == math.prod(shape) or not np.isfinite(values).all():
                raise InputError(
                    "an animation's values are not finite, or do not match its keyframes in count."
                )
            joined.setdefault((path, interpolation, sampler["input"], width), []).append(
                (node, values.reshape(shape))
            )
    for (path, interpolation, accessor, _), members in joined.items():
        times = document.accessor(accessor)[:, 0].astype(float)
        if not np.isfinite(times).all() or (np.diff(times) < 0).any():
            raise InputError("an animation's keyframe times are not finite, or not in order.")
        nodes, stack = zip(*members, strict=True)
        yield Channel(np.array(nodes), path, interpolation, times, np.stack(stack, axis=2))


def morph_target_count(document: Document, index: Any) -> int:
    node = document.item("nodes", index)
    primitives = document.item("meshes", node["mesh"])["primitives"] if "mesh" in node else ()
    return max((len(primitive.get("targets", ())) for primitive in primitives), default=0)


def read_extras(document: Document, tree: NodeTree, shown: list[int], clips: tuple[Clip, ...]) -> Extras:
    """Cameras and lights are not used unasked, so a broken one is left out and the file still opens."""
    cameras: list[FileCamera] = []
    lights: list[FileLight] = []
    light_warning = ""
    for place in shown:
        index = tree.nodes[place]
        node = document.items("nodes")[index]
        try:
            if "camera" in node:
                camera = document.item("cameras", node["camera"])
                name = str(camera.get("name") or node.get("name") or f"camera {len(cameras)}")
                cameras.append(FileCamera(name, place, _camera(camera)))
            if used := extensions_of(node).get("KHR_lights_punctual"):
                light = document.items("lights", "KHR_lights_punctual")[used["light"]]
                lights.append(FileLight(place, _light(light)))
                if "range" in light:
                    light_warning = "its lights' range is not supported, so they reach on without end."
        except (InputError, LookupError, TypeError):
            document.source.warn(f"the camera or light of node {index} is not valid, so it is left out.")
    variants = document.items("variants", "KHR_materials_variants")
    variant_names = tuple(str(variant.get("name", "")) for variant in variants)
    return Extras(clips, variant_names, tuple(cameras), tuple(lights), light_warning, unit=1.0)


def _camera(camera: Json) -> Camera:
    if camera["type"] == "orthographic":
        return Camera(projection="orthographic", height=2 * abs(camera["orthographic"]["ymag"]))
    return Camera(fov=math.degrees(camera["perspective"]["yfov"]))


def _light(light: Json) -> Light:
    """glTF's intensity is the irradiance, at a distance of 1. Ours leaves out a factor of pi."""
    cone = light.get("spot", {})
    inner = math.degrees(cone.get("innerConeAngle", 0))
    outer = math.degrees(cone.get("outerConeAngle", math.pi / 4))
    return Light(
        type=light["type"],
        color=light.get("color", 1),
        intensity=light.get("intensity", 1) / math.pi,
        attenuation=(0, 0, 1),
        cutoff=min(outer, 90),
        softness=max(min(outer, 90) - inner, 0),
    )
