"""Where Collada's nodes and skins put the geometry."""

from collections import ChainMap
from functools import cached_property, partial
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, normalize
from viewer.base.errors import InputError
from viewer.content.deformation import blended
from viewer.content.nodes import NodeTree
from viewer.files.formats.collada.document import Document, numbers, table_of
from viewer.files.formats.common.nodes import IDENTITY, Instances, Node, unfold
from viewer.files.formats.common.numbers import whole_numbers
from viewer.geometry import transforms


class Binding(NamedTuple):
    symbol: str  # by which a geometry names a material
    material: str
    uv_sets: tuple[tuple[str, int], ...]


class Instance(NamedTuple):
    geometry: Element
    bindings: tuple[Binding, ...]
    skin: Element | None = None
    skeleton: str | None = None


def placed_instances(document: Document) -> tuple[NodeTree, dict[Instance, Instances]]:
    named = document.root.find("scene/instance_visual_scene")
    scene = None if named is None else document.find(named.get("url"), "visual_scene")
    if scene is None:
        scene = next(document.root.iter("visual_scene"), None)
    if scene is None:
        root = Node(meshes=[Instance(geometry, ()) for geometry in document.root.iter("geometry")])
    else:
        root = _node(document, scene)
    return unfold(root, partial(_node, document))


def _node(document: Document, element: Element) -> Node:
    node = Node(name=element.get("name") or element.get("id") or "")
    for child in element:
        if child.tag == "node":
            node.children.append((child, _matrix(child)))
        elif child.tag in ("instance_node", "instance_geometry", "instance_controller"):
            target, skin = _target_of(document, child)
            if target is None:
                document.source.warn(f"{child.get('url')} is left out: it is not in the file.")
            elif target.tag == "node":
                node.children.append((target, _matrix(target)))
            else:
                bindings = tuple(map(_binding, child.iter("instance_material")))
                node.meshes.append(Instance(target, bindings, skin, child.findtext("skeleton")))
    return node


def _target_of(document: Document, instance: Element) -> tuple[Element | None, Element | None]:
    """The node or the geometry that it shows, and any skin on the way there."""
    target = document.find(instance.get("url"), instance.tag.removeprefix("instance_"))
    skin = None
    for _ in range(4):  # a skin may rest on a morph, and that on the geometry
        if target is None or target.tag != "controller":
            break
        if skin is None:
            skin = target.find("skin")
        if any(numbers(weights).any() for weights in target.iterfind("morph/source/float_array")):
            document.source.leave_out("Collada's morph")
        url = next((item.get("source") for item in target if item.get("source")), "")
        target = document.find(url, "geometry", "controller")
    return target, skin


def _binding(material: Element) -> Binding:
    inputs = material.iterfind("bind_vertex_input")
    sets = tuple((item.get("semantic", ""), int(item.get("input_set", -1))) for item in inputs)
    return Binding(material.get("symbol", ""), material.get("target", ""), sets)


def _matrix(node: Element) -> Array:
    matrix = IDENTITY
    for step in node:
        if step.tag == "matrix":
            matrix = matrix @ numbers(step).reshape(4, 4)
        elif step.tag == "translate":
            matrix = matrix @ transforms.translation(numbers(step))
        elif step.tag == "scale":
            matrix = matrix @ transforms.scaling(numbers(step))
        elif step.tag == "rotate":
            turn = numbers(step)
            if turn[:3].any():
                matrix = matrix @ transforms.rotation(turn[:3], turn[3])
        elif step.tag == "lookat":
            matrix = matrix @ _look_at(*numbers(step).reshape(3, 3))
        elif step.tag == "skew":
            matrix = matrix @ _skew(numbers(step)[0], *numbers(step)[1:].reshape(2, 3))
    return matrix


def _look_at(eye: Array, target: Array, up: Array) -> Array:
    """As a camera stands: at the eye, with its -z toward the target."""
    backward = normalize(eye - target)
    matrix = transforms.translation(eye)
    right = normalize(np.cross(up, backward))
    matrix[:3, :3] = np.column_stack([right, np.cross(backward, right), backward])
    return matrix


def _skew(degrees: float, turned: Array, along: Array) -> Array:
    """RenderMan's: points slide parallel to `along`, so far that `turned` turns by the angle."""
    along = normalize(along)
    matrix = np.eye(4)
    across = normalize(turned - along * (turned @ along))
    before = np.arctan2(turned @ along, turned @ across)
    matrix[:3, :3] += (np.tan(before + np.radians(degrees)) - np.tan(before)) * np.outer(along, across)
    return matrix


def skin_matrices(
    document: Document, skeletons: "Skeletons", instance: Instance
) -> tuple[Array, Array | None]:
    """The bind shape's matrix; and each vertex's (V, 3, 4) after it, or None if a joint is missing."""
    skin = instance.skin
    assert skin is not None
    given = numbers(skin.find("bind_shape_matrix"))
    bind_shape = given.reshape(4, 4) if len(given) else IDENTITY
    by_id = {f"#{source.get('id')}": source for source in skin.iterfind("source")}
    sources = {item.get("semantic"): by_id.get(item.get("source", "")) for item in skin.iterfind("*/input")}
    names, binds, weights = map(sources.get, ("JOINT", "INV_BIND_MATRIX", "WEIGHT"))
    if names is None or binds is None or weights is None:
        return bind_shape, None
    words = (names.findtext("Name_array") or names.findtext("IDREF_array") or "").split()
    if len(words) > limits.JOINTS:
        raise InputError(f"a skin has {len(words):,} joints, and the limit is {limits.JOINTS:,}.")
    posed = skeletons.joint_matrices(instance.skeleton, words)
    if posed is None:
        document.source.warn("a skin's joints are not all in the scene, so it is drawn as it was bound.")
        return bind_shape, None
    offsets = {
        item.get("semantic"): int(item.get("offset", 0)) for item in skin.iterfind("vertex_weights/input")
    }
    counts, pairs = (whole_numbers(numbers(skin.find(f"vertex_weights/{tag}"))) for tag in ("vcount", "v"))
    pairs = pairs.reshape(counts.sum(), max(offsets.values()) + 1)
    most = max(counts.max(initial=0), 1)
    if most > limits.INFLUENCES:
        raise InputError(f"a vertex has {most} joints, and the limit is {limits.INFLUENCES}.")
    is_used = np.arange(most) < counts[:, None]
    joints = np.full(is_used.shape, -1)
    shares = np.zeros(is_used.shape)
    joints[is_used] = pairs[:, offsets["JOINT"]]
    shares[is_used] = table_of(document, weights)[pairs[:, offsets["WEIGHT"]], 0]
    shares[~shares.any(axis=1), 0] = 1
    # The joint -1 stands for the bind shape itself.
    matrices = np.concatenate(
        [posed @ table_of(document, binds).reshape(-1, 4, 4)[: len(posed)], IDENTITY[None]]
    )
    return bind_shape, blended(matrices, joints, shares / shares.sum(axis=1, keepdims=True))


class Skeletons:
    """Where the joints stand. The tree is walked once for all of a file's skins."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._named: dict[Element | None, dict[str | None, Element]] = {}

    def joint_matrices(self, skeleton: str | None, names: list[str]) -> Array | None:
        """A name is looked for below the skeleton's root, and then anywhere. None if one is missing."""
        root = self._document.find(skeleton, "node")
        named = ChainMap(self._nodes_below(root), self._nodes_below(self._document.root))
        if not names or not all(name in named for name in names):
            return None
        return np.array([self._world_matrices[named[name]] for name in names])

    def _nodes_below(self, root: Element | None) -> dict[str | None, Element]:
        if root not in self._named:
            nodes = [] if root is None else list(root.iter("node"))
            self._named[root] = {
                node.get(key): node for key in ("name", "id", "sid") for node in reversed(nodes)
            }
        return self._named[root]

    @cached_property
    def _world_matrices(self) -> dict[Element, Array]:
        world: dict[Element, Array] = {}
        for parent in self._document.root.iterfind(".//node/.."):  # parents come before their children
            for child in parent.iterfind("node"):
                world[child] = world.get(parent, IDENTITY) @ _matrix(child)
        return world
