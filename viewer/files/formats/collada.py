"""Collada, plain or zipped: nodes and geometry.

trimesh reads it through pycollada, which rounds positions to float32, turns NaN into 0, ignores strides
and drops polygons with holes. None of that can be mended afterwards, so it is read here.
"""

from functools import cache, partial
from xml.etree.ElementTree import Element

import numpy as np

from viewer import diagnostics
from viewer.arrays import Array
from viewer.content.surface_material import SurfaceMaterial
from viewer.errors import InputError
from viewer.files.formats import polygons
from viewer.files.formats.collada_document import Document, numbers, read_surface
from viewer.files.formats.nodes import IDENTITY, Node, instance_transforms
from viewer.files.formats.numbers import whole_numbers
from viewer.files.formats.source import ReadResult, Source
from viewer.files.raw import RawMesh, check_indices, flipped_v, linear_colors, with_corner_values
from viewer.geometry import transforms
from viewer.render_list import check_counts

_FACES = ("triangles", "polylist", "polygons", "tristrips", "trifans")


def read(data: bytes, source: Source) -> ReadResult:
    document = Document(data, source)
    placed = instance_transforms(_root(document), partial(_node, document))
    surface_of, table_of = cache(partial(read_surface, document)), cache(partial(_table, document))
    meshes: list[RawMesh] = []
    triangles = 0
    for number, ((geometry, bindings), matrices) in enumerate(placed.items()):
        diagnostics.progress("Reading", number / len(placed))
        for primitive in geometry.iterfind("mesh/*"):
            if primitive.tag in _FACES and (indices := _indices(primitive)):
                symbol = primitive.get("material", "")
                surface = surface_of(dict(bindings).get(symbol, symbol))
                inputs = {
                    name: (table_of(url), at)
                    for name, (url, at) in _inputs(document, geometry, primitive).items()
                }
                meshes.append(
                    _mesh(primitive, indices, inputs, surface).replace(instance_transforms=matrices)
                )
                check_counts(triangles := triangles + meshes[-1].size * len(matrices), 0)
            elif primitive.tag in ("lines", "linestrips"):
                source.has_lines = True
    up = (document.root.findtext("asset/up_axis") or "").strip().lower()[:1]
    return ReadResult(meshes, up if up in ("x", "z") else "y")


def _root(document: Document) -> Node:
    named = document.root.find("scene/instance_visual_scene")
    scene = None if named is None else document.find(named.get("url"), "visual_scene")
    scene = next(document.root.iter("visual_scene"), None) if scene is None else scene
    if scene is None:
        return Node(meshes=[((geometry, ()), IDENTITY) for geometry in document.root.iter("geometry")])
    return _node(document, scene)


def _node(document: Document, element: Element) -> Node:
    node = Node()
    for child in element:
        if child.tag == "node":
            node.children.append((child, _matrix(child)))
        elif child.tag in ("instance_node", "instance_geometry", "instance_controller"):
            found = document.find(child.get("url"), child.tag.removeprefix("instance_"))
            for _ in range(4):  # a skin may rest on a morph, and that on the geometry
                if found is not None and found.tag == "controller":
                    url = next((item.get("source") for item in found if item.get("source")), "")
                    found = document.find(url, "geometry", "controller")
            if found is None:
                document.source.warn(f"{child.get('url')} is left out: it is not in the file.")
            elif found.tag == "node":
                node.children.append((found, _matrix(found)))
            else:
                bindings = tuple((m.get("symbol"), m.get("target")) for m in child.iter("instance_material"))
                node.meshes.append(((found, bindings), IDENTITY))
    return node


def _matrix(node: Element) -> Array:
    matrix = IDENTITY
    for step in node:
        if step.tag == "matrix":
            matrix = matrix @ numbers(step).reshape(4, 4)
        elif step.tag == "translate":
            matrix = matrix @ transforms.translation(numbers(step))
        elif step.tag == "scale":
            matrix = matrix @ transforms.scaling(numbers(step))
        elif step.tag == "rotate" and (turn := numbers(step))[:3].any():
            matrix = matrix @ transforms.rotation(turn[:3], turn[3])
    return matrix


def _inputs(document: Document, geometry: Element, primitive: Element) -> dict[str, tuple[Element, int]]:
    """The first source of each meaning, and its place among a corner's indices."""
    found: dict[str, tuple[Element, int]] = {}
    for outer in primitive.iterfind("input"):
        for item in geometry.findall("mesh/vertices/input") if outer.get("semantic") == "VERTEX" else [outer]:
            if (name := item.get("semantic", "")) in ("POSITION", "NORMAL", "TEXCOORD", "COLOR"):
                url = item.get("source", "")
                # Some exporters use the same ids in every geometry.
                own = (s for s in geometry.iterfind("mesh/source") if s.get("id") == url.lstrip("#"))
                if (table := next(own, document.find(url, "source"))) is None:
                    raise InputError(f"the source {url} is missing.")
                found.setdefault(name, (table, int(outer.get("offset", 0))))
    return found


def _table(document: Document, source: Element) -> Array:
    accessor = source.findall("technique_common/accessor")[0]
    array = source.find("float_array")
    values = numbers(document.find(accessor.get("source"), "float_array") if array is None else array)
    values, stride = values[int(accessor.get("offset", 0)) :], int(accessor.get("stride", len(accessor)))
    return values[: len(values) // stride * stride].reshape(-1, stride)


def _indices(primitive: Element) -> list[list[Array]]:
    """Each run of indices, followed by those of its holes."""
    runs = ([child] if child.tag == "p" else list(child) for child in primitive if child.tag in ("p", "ph"))
    return [rings for run in runs if len((rings := [whole_numbers(numbers(ring)) for ring in run])[0])]


def _mesh(
    primitive: Element,
    runs: list[list[Array]],
    inputs: dict[str, tuple[Array, int]],
    surface: SurfaceMaterial,
) -> RawMesh:
    width = 1 + max(int(item.get("offset", 0)) for item in primitive.iterfind("input"))
    rows = np.concatenate([ring for run in runs for ring in run]).reshape(-1, width)
    table, offset = inputs["POSITION"]
    positions, corners = table[:, [0, 1, 2]], rows[:, offset]
    lengths = [[len(ring) // width for ring in run] for run in runs]
    chosen = _triangles(primitive, positions, corners, lengths)
    tables = {}
    for name, meaning, convert in (
        ("normals", "NORMAL", lambda values: values[:, [0, 1, 2]]),
        ("colors", "COLOR", linear_colors),
        ("uvs", "TEXCOORD", flipped_v),
    ):
        if meaning in inputs and len(inputs[meaning][0]) and (name != "uvs" or surface.maps):
            table, offset = inputs[meaning]
            indices = rows[:, offset][chosen].clip(0)  # -1 stands for none
            check_indices(indices, len(table), meaning.lower())
            tables[name] = convert(table), indices
    return with_corner_values(
        RawMesh(positions, corners[chosen].reshape(-1, 3), surfaces=(surface,)), **tables
    )


def _triangles(
    primitive: Element, positions: Array, corners: Array, lengths: list[list[int]]
) -> Array | slice:
    check_indices(corners, len(positions))
    if primitive.tag == "triangles":
        return slice(None)
    sizes = np.array([sum(run) for run in lengths])
    if primitive.tag == "polylist":
        sizes = whole_numbers(numbers(primitive.find("vcount")), "a polygon's size")
        if sizes.sum() != len(corners) or sizes.min() < 0:
            raise InputError("a polylist's sizes do not add up to its count of indices.")
    if primitive.tag in ("polylist", "polygons") and max(map(len, lengths)) == 1:
        return polygons.triangulate(positions, corners, sizes)[0]
    runs = np.split(np.arange(len(corners)), np.cumsum(sizes)[:-1])
    if primitive.tag == "polygons":
        pieces = [
            run[polygons.clip_ears(positions[corners[run]], rings)]
            for run, rings in zip(runs, lengths, strict=True)
        ]
    else:
        pieces = [(polygons.strips if primitive.tag == "tristrips" else polygons.fan)(run) for run in runs]
    return np.concatenate(pieces).ravel()
