"""glTF 2 and GLB: nodes and primitives."""

from functools import cache, partial
from typing import Any

import numpy as np

from viewer import diagnostics
from viewer.arrays import Array, normalize
from viewer.content.surface_material import SurfaceMaterial
from viewer.errors import InputError
from viewer.files.formats import polygons
from viewer.files.formats.gltf_accessors import DRACO, Document, Json
from viewer.files.formats.gltf_materials import read_surface
from viewer.files.formats.nodes import IDENTITY, Node, instance_transforms
from viewer.files.formats.numbers import whole_numbers
from viewer.files.formats.source import ReadResult, Source
from viewer.files.raw import RawMesh, with_alpha
from viewer.render_list import check_counts

_POINTS, _TRIANGLES, _STRIP, _FAN = 0, 4, 5, 6
_INSTANCING = "EXT_mesh_gpu_instancing"
# Without these the geometry is still right.
_HARMLESS = (
    DRACO, _INSTANCING, "KHR_mesh_quantization", "KHR_materials_", "KHR_texture_", "EXT_texture_",
    "MSFT_texture_", "KHR_lights_", "KHR_animation_", "KHR_techniques_", "KHR_technique_", "KHR_node_",
)  # fmt: skip


def read(data: bytes, source: Source) -> ReadResult:
    document = Document(data, source)
    for extension in document.json.get("extensionsRequired", ()):
        if not extension.startswith(_HARMLESS):
            raise InputError(f"it needs the glTF extension {extension}, which is not supported.")
    placed = [
        (primitive, matrices)
        for mesh, matrices in instance_transforms(_root(document), partial(_node, document)).items()
        for primitive in document.item("meshes", mesh)["primitives"]
        if "POSITION" in primitive["attributes"]
    ]
    sizes = (_size(document, primitive) * len(matrices) for primitive, matrices in placed)
    check_counts(sum(sizes), sum(len(matrices) for _, matrices in placed))
    surface_at, meshes = cache(partial(read_surface, document)), []
    for number, (primitive, matrices) in enumerate(placed):
        diagnostics.progress("Reading", number / len(placed))
        if primitive.get("mode", _TRIANGLES) in (_POINTS, _TRIANGLES, _STRIP, _FAN):
            surface = surface_at(primitive["material"]) if "material" in primitive else SurfaceMaterial()
            meshes.append(_primitive(document, primitive, surface).replace(instance_transforms=matrices))
        else:
            source.has_lines = True
    return ReadResult(meshes)


def _root(document: Document) -> Node:
    nodes = document.json.get("nodes") or []
    if not nodes:
        return Node(meshes=[(mesh, IDENTITY) for mesh in range(len(document.json.get("meshes", ())))])
    scene = document.item("scenes", document.json.get("scene", 0)) if document.json.get("scenes") else {}
    children = {child for node in nodes for child in node.get("children", ())}
    roots = scene.get("nodes") or [index for index in range(len(nodes)) if index not in children] or [0]
    return Node([_child(document, index) for index in roots])


def _child(document: Document, index: Any) -> tuple[int, Array]:
    node = document.item("nodes", index)
    if "matrix" in node:
        return index, np.array(node["matrix"], float).reshape(4, 4).T
    given = {key: np.array([node[key]], float) for key in ("translation", "rotation", "scale") if key in node}
    return index, _matrices(**given)[0] if given else IDENTITY


def _node(document: Document, index: int) -> Node:
    node = document.item("nodes", index)
    children = [_child(document, child) for child in node.get("children", ())]
    if "mesh" not in node:
        return Node(list(children))
    attributes = node.get("extensions", {}).get(_INSTANCING, {}).get("attributes", {})
    given = {
        key.lower(): attributes[key] for key in ("TRANSLATION", "ROTATION", "SCALE") if key in attributes
    }
    check_counts(0, max(map(document.count, given.values()), default=0))
    matrices = (
        _matrices(**{key: document.accessor(at).astype(float) for key, at in given.items()})
        if given
        else IDENTITY
    )
    return Node(list(children), [(node["mesh"], matrices)])


def _matrices(
    translation: Any = ((0, 0, 0),), rotation: Any = ((0, 0, 0, 1),), scale: Any = ((1, 1, 1),)
) -> Array:
    x, y, z, w = normalize(np.asarray(rotation, float)).T
    turns = np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
        ]
    )
    matrices = np.tile(IDENTITY, (max(len(translation), len(rotation), len(scale)), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = (
        turns.transpose(2, 0, 1) * np.asarray(scale)[:, None],
        translation,
    )
    return matrices


def _size(document: Document, primitive: Json) -> int:
    count = document.count(primitive.get("indices", primitive["attributes"]["POSITION"]))
    return count // 3 if primitive.get("mode", _TRIANGLES) == _TRIANGLES else count


def _primitive(document: Document, primitive: Json, surface: SurfaceMaterial) -> RawMesh:
    named, mode = primitive["attributes"], primitive.get("mode", _TRIANGLES)
    decoded: dict[str, Array] = {}
    indices = None
    if DRACO in primitive.get("extensions", {}) and "bufferView" not in document.item(
        "accessors", named["POSITION"]
    ):
        decoded, indices = document.draco(primitive)
        indices, mode = (None, mode) if mode == _POINTS else (indices, _TRIANGLES)
    elif "indices" in primitive:
        indices = whole_numbers(document.accessor(primitive["indices"]).ravel())

    def attribute(name: str, *widths: int) -> Array | None:
        if name not in named:
            return None
        values = decoded[name] if name in decoded else document.accessor(named[name])
        if values.shape[1] not in widths or (name != "POSITION" and len(values) != len(positions)):
            raise InputError(f"a primitive's {name} has the wrong type or count.")
        return values

    positions: Any = attribute("POSITION", 3)
    colors = attribute("COLOR_0", 3, 4)
    if colors is not None and colors.dtype.kind != "f":
        colors = colors / np.iinfo(colors.dtype).max
    uv_sets = [attribute(f"TEXCOORD_{number}", 2) for number in range(2) if surface.maps]
    given_uvs = [uvs for uvs in uv_sets if uvs is not None]
    raw = RawMesh(
        positions if positions.dtype.kind == "f" else positions.astype(float),
        normals=attribute("NORMAL", 3),
        colors=None if colors is None else with_alpha(colors),
        uvs=np.hstack([given_uvs[0], given_uvs[-1]]) if given_uvs else None,
        surfaces=(surface,),
    )
    if mode == _POINTS:
        return raw if indices is None else raw.only_vertices(indices)
    indices = np.arange(len(positions), dtype=np.int32) if indices is None else indices
    if mode == _TRIANGLES:
        return raw.replace(triangles=indices[: len(indices) // 3 * 3].reshape(-1, 3))
    return raw.replace(triangles=(polygons.strips if mode == _STRIP else polygons.fan)(indices.astype(int)))
