"""FBX and 3DS, through assimp-py. It gives no embedded textures, so ufbx fetches those."""

import re
import tempfile
from collections.abc import Callable, Hashable
from functools import cache, partial
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.materials.surface_material import MAP_SLOTS, SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture
from viewer.content.nodes import NodeTree
from viewer.files.disk import write_temporary
from viewer.files.formats.common.habits import (
    as_normals,
    believing_no_zero_opacity,
    one_channel,
    with_alpha_map,
)
from viewer.files.formats.common.nodes import Instances, Node, unfold
from viewer.files.formats.common.source import ReadResult, Source, cut_short
from viewer.files.isolated import run_isolated
from viewer.files.meshes.raw import RawMesh, flipped_v, linear_colors
from viewer.scene.material import MAX_SHININESS, Material

# Assimp's aiTextureType for each map: the classic one, then the physically based one.
_TYPES = {
    "diffuse_map": (1, 12), "specular_map": (2,), "emission_map": (4, 14), "normal_map": (6, 13, 5),
    "alpha_map": (8,), "metallic_map": (15,), "roughness_map": (16,), "occlusion_map": (17,),
}  # fmt: skip
_UNREAD_TYPES = {3: "an ambient", 7: "a shininess", 9: "a displacement", 10: "a light", 11: "a reflection"}
# What the library does not pass on, and the word by which an FBX file shows that it has some.
_UNREAD = {rb"KeyValueFloat": "animation", rb"Cluster": "skin", rb"BlendShapeChannel": "blend shape"}


def read(data: bytes, source: Source) -> ReadResult:
    import assimp_py

    # Assimp would go by the content, and open the side files of any other format by its own rules.
    is_fbx = bool(re.match(rb"Kaydara FBX Binary|[^\0]{0,4096}?FBXHeaderExtension", data))
    if not is_fbx and data[:2] not in (b"MM", b"\xc2\x3d"):
        raise InputError("it does not begin as an FBX or a 3DS file does.")
    if not is_fbx and int.from_bytes(data[2:6], "little") > len(data):
        raise cut_short(f"its header claims {int.from_bytes(data[2:6], 'little'):,} bytes")
    flags = assimp_py.Process_Triangulate | assimp_py.Process_ValidateDataStructure
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.fbx" if is_fbx else "model.3ds")
        write_temporary(path, data)
        try:
            scene: Any = assimp_py.import_file(str(path), flags | assimp_py.Process_JoinIdenticalVertices)
        except (RuntimeError, ValueError) as error:
            raise InputError(
                f"Assimp cannot read it ({' '.join(str(error).split()).replace(folder, '')[:150]})."
            ) from None
    for pattern, what in _UNREAD.items() if is_fbx else ():
        if re.search(pattern, data):
            source.leave_out(f"FBX's {what}")
    tree, placed = _unfolded(scene.root_node)
    embedded = cache(lambda: _embedded(data, source) if is_fbx and b"Content" in data else [])
    used = list(dict.fromkeys(scene.meshes[index].material_index for index in placed))
    surfaces = believing_no_zero_opacity(
        [_surface(scene.materials[index], source, embedded) for index in used], source
    )
    meshes = []
    for index, (transforms, places) in placed.items():
        mesh = scene.meshes[index]
        surface = surfaces[used.index(mesh.material_index)]
        meshes.append(_mesh(mesh).replace(surfaces=(surface,), instance_transforms=transforms, places=places))
    return ReadResult(meshes, tree=tree)


def _unfolded(root: Any) -> tuple[NodeTree, dict[int, Instances]]:
    by_id: dict[int, Any] = {}

    def links(children: list[Any]) -> list[tuple[Hashable, Array]]:
        by_id.update({id(child): child for child in children})
        return [(id(child), np.array(child.transformation)) for child in children]

    def node_at(key: int) -> Node:
        node = by_id[key]
        return Node(links(node.children), list(node.mesh_indices), str(node.name))

    return unfold(Node(links([root])), node_at)


def _mesh(mesh: Any) -> RawMesh:
    def rows(values: Any) -> Array:
        """A copy: the library's views do not own their memory."""
        return np.array(values).reshape(mesh.num_vertices, -1)

    return RawMesh.of(
        rows(mesh.vertices),
        triangles=np.array(mesh.indices).reshape(-1, 3),
        normals=rows(mesh.normals) if mesh.normals else None,
        colors=linear_colors(rows(mesh.colors[0])) if mesh.colors else None,
        uvs=flipped_v(rows(mesh.texcoords[0])) if mesh.texcoords else None,
    )


def _surface(
    material: dict[str, Any], source: Source, embedded: Callable[[], list[tuple[str, bytes]]]
) -> SurfaceMaterial:
    names = material.get("TEXTURES", {})
    maps = dict[str, Any]()
    ou, ov, su, sv, _ = material.get("UVTRANSFORM_BASE", (0, 0, 1, 1, 0))
    for slot, types in _TYPES.items():
        name = next((names[type][0] for type in types if names.get(type)), None)
        bitmap = _bitmap(name, source, embedded()) if name else None
        if bitmap:
            if slot == "normal_map":
                bitmap = as_normals(bitmap)
            elif not MAP_SLOTS[slot].is_srgb:
                bitmap = one_channel(bitmap, prefers_alpha=slot == "alpha_map")
            maps[slot] = Texture(bitmap, transform=((su, 0, ou), (0, sv, 1 - sv - ov)))
    for type in _UNREAD_TYPES.keys() & names.keys():
        source.leave_out(f"{_UNREAD_TYPES[type]} map")

    def color(key: str, slot: str, factor: float = 1) -> Array | None:
        """A map takes the place of its colour."""
        is_given = f"COLOR_{key}" in material and slot not in maps
        return (
            np.nan_to_num(np.multiply(material[f"COLOR_{key}"][:3], factor)).clip(0, 1e15)
            if is_given
            else None
        )

    shininess = np.clip(np.nan_to_num(material.get("SHININESS", 0)), 0, MAX_SHININESS)
    terms = Material().replace(
        diffuse=color("DIFFUSE", "diffuse_map"),
        specular=color("SPECULAR", "specular_map", material.get("SHININESS_STRENGTH", 1)) if shininess else 0,
        emission=None if names.keys() & _TYPES["emission_map"] else color("EMISSIVE", "emission_map"),
        shininess=shininess or None,
        opacity=np.clip(np.nan_to_num(material.get("OPACITY", 1), nan=1), 0, 1),
        **{key: 1 for key in ("metallic", "roughness") if f"{key}_map" in maps},
    )
    alpha = maps.pop("alpha_map", maps.get("diffuse_map"))
    return with_alpha_map(SurfaceMaterial(str(material.get("NAME", "")), terms, **maps), alpha)


def _bitmap(name: str, source: Source, embedded: list[tuple[str, bytes]]) -> Bitmap | None:
    for embedded_name, content in embedded:
        if PureWindowsPath(embedded_name).name == PureWindowsPath(name).name:
            return source.bitmap(name, partial(bytes, content))
    return source.texture_file(name)


def _embedded(data: bytes, source: Source) -> list[tuple[str, bytes]]:
    try:
        return run_isolated("ufbx", _embedded_by_ufbx, data)
    except InputError as error:
        source.warn(f"any embedded textures are left out: {error}")
        return []


_kept_alive: list[object] = []  # ufbx crashes if its objects are freed


def _embedded_by_ufbx(data: bytes) -> list[tuple[str, bytes]]:
    import ufbx

    scene = ufbx.load_memory(data, ignore_geometry=True, ignore_animation=True)
    videos = list(scene.videos)
    _kept_alive.extend([scene, videos])
    return [
        (video.relative_filename or video.filename, bytes(video.content)) for video in videos if video.content
    ]
