"""A glTF file's nodes: their tree, their animations, and the cameras and lights that they carry."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, groups
from viewer.base.errors import InputError
from viewer.content.animation import INTERPOLATIONS, Channel, Clip, Rig
from viewer.files.formats.common.nodes import IDENTITY, Node, check_graph
from viewer.files.formats.gltf.accessors import Document, Json, extensions_of
from viewer.scene.camera import Camera
from viewer.scene.light import Light

_REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def read_rig(document: Document) -> tuple[Rig, list[int]]:
    """The rig, and those of its places that are shown, in the order of the file."""
    nodes = document.items("nodes")
    children = {child for node in nodes for child in node.get("children", ())}
    orphans = [index for index in range(len(nodes)) if index not in children]
    scene = document.item("scenes", document.json.get("scene", 0)) if document.items("scenes") else {}
    roots = scene.get("nodes") or orphans or [0]
    others = sorted(set(orphans) - set(roots))  # never shown, but a skin's joints may be among them

    def node_at(index: Any) -> Node:  # every node counts as an instance, so that the tree's size is limited
        return Node(
            [(child, IDENTITY) for child in document.item("nodes", index).get("children", ())],
            [(0, IDENTITY)],
        )

    check_graph(Node([(root, IDENTITY) for root in [*roots, *others]]), node_at)
    places: list[tuple[int, int, int, bool]] = []
    pending = [(root, -1, 0, number < len(roots)) for number, root in enumerate([*roots, *others])][::-1]
    while pending:
        index, parent, depth, is_shown = pending.pop()
        is_shown &= bool(extensions_of(nodes[index]).get("KHR_node_visibility", {}).get("visible", True))
        pending += [
            (child, len(places), depth + 1, is_shown) for child in nodes[index].get("children", ())[::-1]
        ]
        places.append((index, parent, depth, is_shown))
    indices, parents, depths, shown = np.array(places).T
    rest = {
        path: np.array([usual if "matrix" in node else node.get(path, usual) for node in nodes], float)
        for path, usual in _REST.items()
    }
    fixed = np.array(
        [np.reshape(node["matrix"], (4, 4)).T if "matrix" in node else IDENTITY for node in nodes], float
    )
    levels = tuple(level for depth, level in groups(depths) if depth)
    return Rig(rest, fixed, indices, parents, levels), np.flatnonzero(shown).tolist()


def read_clips(document: Document) -> tuple[Clip, ...]:
    return tuple(
        Clip(str(animation.get("name") or f"animation {number}"), tuple(_channels(document, animation)))
        for number, animation in enumerate(document.items("animations"))
    )


def _channels(document: Document, animation: Json) -> Iterator[Channel]:
    """Those that share their times are joined, so that they are interpolated together."""
    joined: dict[tuple[str, str, int, int], list[tuple[int, Array]]] = {}
    for channel in animation.get("channels", ()):
        node, path = channel["target"].get("node"), channel["target"].get("path")
        if pointer := extensions_of(channel["target"]).get("KHR_animation_pointer", {}).get("pointer"):
            found = re.fullmatch(r"/nodes/(\d+)/(\w+)", pointer)
            node, path = (int(found[1]), found[2]) if found else (None, pointer)
        if node is None or path not in (*_REST, "weights"):
            document.source.leave_out(f"the animation of {path}")
            continue
        width = len(_REST[path]) if path in _REST else morph_target_count(document, node)
        if "matrix" in document.item("nodes", node) and path in _REST:
            document.source.leave_out("the animation of a node that has a matrix")
        elif width:
            sampler = animation["samplers"][channel["sampler"]]
            if (interpolation := sampler.get("interpolation", "LINEAR")) not in INTERPOLATIONS:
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


def cameras_and_lights(document: Document, rig: Rig, shown: list[int]) -> dict[str, Any]:
    """As Extras has them. They are not used unasked, so a broken one is left out and the file still opens."""
    cameras: list[tuple[str, int, Camera]] = []
    lights, has_range = [], False
    for place in shown:
        node = document.items("nodes")[rig.nodes[place]]
        try:
            if "camera" in node:
                camera = document.item("cameras", node["camera"])
                name = str(camera.get("name") or node.get("name") or f"camera {len(cameras)}")
                cameras.append((name, place, _camera(camera)))
            if used := extensions_of(node).get("KHR_lights_punctual"):
                light = document.items("lights", "KHR_lights_punctual")[used["light"]]
                lights.append((place, _light(light)))
                has_range |= "range" in light
        except (InputError, LookupError, TypeError):
            document.source.warn(
                f"the camera or light of node {rig.nodes[place]} is not valid, so it is left out."
            )
    warning = "its lights' range is not supported, so they reach on without end." * has_range
    return {"cameras": tuple(cameras), "lights": tuple(lights), "light_warning": warning}


def _camera(camera: Json) -> Camera:
    if camera["type"] == "orthographic":
        return Camera(projection="orthographic", height=2 * abs(camera["orthographic"]["ymag"]))
    return Camera(fov=math.degrees(camera["perspective"]["yfov"]))


def _light(light: Json) -> Light:
    """glTF's intensity is the irradiance, at a distance of 1. Ours leaves out a factor of pi."""
    cone = light.get("spot", {})
    inner, outer = (
        math.degrees(cone.get(f"{key}ConeAngle", usual))
        for key, usual in (("inner", 0), ("outer", math.pi / 4))
    )
    return Light(
        type=light["type"],
        color=light.get("color", 1),
        intensity=light.get("intensity", 1) / math.pi,
        attenuation=(0, 0, 1),
        cutoff=min(outer, 90),
        softness=max(min(outer, 90) - inner, 0),
    )
