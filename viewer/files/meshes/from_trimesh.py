"""Objects that a program made or loaded with trimesh. Their materials follow the files' own rules."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from trimesh.visual.color import DEFAULT_COLOR, to_rgba
from trimesh.visual.material import MultiMaterial, PBRMaterial, SimpleMaterial

from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.base.errors import InputError, naming
from viewer.content.asset import Asset
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Texture
from viewer.content.nodes import NodeTree, TreeBuilder
from viewer.files.formats.common.polygons import polylines
from viewer.files.formats.common.source import Source
from viewer.files.formats.gltf.materials import gltf_surface
from viewer.files.formats.gltf.primitives import OWN_GENERATOR
from viewer.files.formats.obj.mtl import MtlEntry, mtl_surface
from viewer.files.images.textures import bitmap_of
from viewer.files.meshes.raw import (
    RawMesh,
    blended_by_colors,
    check_indices,
    flipped_v,
    linear_colors_and_alpha,
    with_alpha,
)
from viewer.files.meshes.repairs import assemble
from viewer.geometry.mesh import centred
from viewer.geometry.normals import face_normals_and_angles, mean_normals

_NAME = "The trimesh object"


def asset_from_trimesh(thing: Any) -> Asset:
    if not isinstance(thing, trimesh.Trimesh | trimesh.PointCloud | trimesh.Scene | trimesh.path.Path3D):
        raise InputError(
            "A path, a Scene, a Model, or a trimesh mesh, point cloud or scene is needed, "
            f"not {type(thing).__name__}."
        )
    materials = _Materials(Path(thing.source.file_path or _NAME))
    with naming(_NAME), np.errstate(all="ignore"):
        if isinstance(thing, trimesh.Scene):
            raws, tree = _scene_meshes(thing, materials)
        else:
            raws, tree = _raw_meshes(thing, materials), None
        is_one_mesh = len(raws) == 1 and len(raws[0].instance_transforms) == 1
        original = raws[0] if is_one_mesh else None
        asset = assemble(raws, source=None, tree=tree)
    as_glb = partial(_exported, thing.copy()) if materials.has_pbr else None
    return replace(asset, lookups=tuple(materials.source.lookups.values()), original=original, as_glb=as_glb)


def _exported(thing: Any) -> bytes:
    def sign(tree: dict[str, Any]) -> None:
        tree["asset"]["generator"] = OWN_GENERATOR

    return thing.export(file_type="glb", tree_postprocessor=sign)


class _Materials:
    """Turns trimesh's materials back into glTF's or MTL's terms, for the readers of those formats."""

    def __init__(self, path: Path) -> None:
        self.source = Source(path)  # finds the maps of an MTL file that trimesh does not load
        self.has_pbr = False
        self._textures: dict[int, Texture] = {}

    def surface(self, material: Any) -> SurfaceMaterial:
        name = str(getattr(material, "name", None) or "")
        if isinstance(material, PBRMaterial):
            self.has_pbr = True
            return gltf_surface(_as_gltf(material) | {"name": name}, self._texture_at)
        if isinstance(material, SimpleMaterial):
            entry = MtlEntry(name, self.source.path.parent, _as_mtl(material))
            return mtl_surface(entry, self.source, self._texture_at({"image": _image_of(material)}))
        return SurfaceMaterial(name)

    def _texture_at(self, reference: dict[str, Any] | None) -> Texture | None:
        image = reference["image"] if reference else None
        if image is None:
            return None
        if id(image) not in self._textures:
            self._textures[id(image)] = Texture(bitmap_of(image, f"{_NAME}'s texture"))
        return self._textures[id(image)]


def _as_gltf(material: Any) -> dict[str, Any]:
    def given(*keys: str) -> dict[str, Any]:
        values = {key: getattr(material, key) for key in keys if getattr(material, key) is not None}
        return {key: {"image": value} if key.endswith("Texture") else value for key, value in values.items()}

    pbr = given("baseColorTexture", "metallicRoughnessTexture", "metallicFactor", "roughnessFactor")
    if material.baseColorFactor is not None:
        pbr["baseColorFactor"] = material.baseColorFactor / 255
    others = given(
        "emissiveFactor",
        "emissiveTexture",
        "normalTexture",
        "occlusionTexture",
        "alphaMode",
        "alphaCutoff",
        "doubleSided",
    )
    return others | {"pbrMetallicRoughness": pbr}


def _as_mtl(material: Any) -> dict[str, str]:
    """trimesh keeps a file's statements in `kwargs`, and rounds its three colours to 8 bits beside them."""
    statements = dict(material.kwargs)
    for keyword, color in (("ka", material.ambient), ("kd", material.diffuse), ("ks", material.specular)):
        written = np.resize(statements.pop(keyword, ()), 3).astype(float)
        if keyword in material.kwargs and np.array_equal(to_rgba(written)[:3], color[:3]):
            statements[keyword] = written
        elif not np.array_equal(color, DEFAULT_COLOR):  # the grey that trimesh fills every gap with
            statements[keyword] = np.divide(color[:3], 255)
    if hasattr(material, "_glossiness"):
        statements["ns"] = material.glossiness
    if material.diffuse[3] < 255:
        statements["d"] = material.diffuse[3] / 255
    return {keyword: " ".join(map(str, np.ravel(value))) for keyword, value in statements.items()}


def _image_of(material: Any) -> Any:
    """None for the grey 2x2 image that trimesh gives a mesh with only texture coordinates."""
    image = material.image
    is_filler = image is not None and image.size == (2, 2) and (np.asarray(image.convert("RGB")) == 100).all()
    return None if is_filler else image


def _raw_meshes(thing: Any, materials: _Materials) -> list[RawMesh]:
    if isinstance(thing, trimesh.Trimesh | trimesh.PointCloud):
        return [_raw(thing, materials)]
    if isinstance(thing, trimesh.path.Path3D):
        chains = [np.asarray(entity.discrete(thing.vertices)) for entity in thing.entities]
        points = np.concatenate([np.zeros((0, 3)), *chains])
        sizes = np.array(list(map(len, chains)), int)
        return [RawMesh.of(points, lines=polylines(np.arange(len(points)), sizes))]
    diagnostics.warn(f"{_NAME}: its {type(thing).__name__} is left out; it is no mesh, cloud or 3D path.")
    return []


def _scene_meshes(scene: Any, materials: _Materials) -> tuple[list[RawMesh], NodeTree]:
    graph = scene.graph
    tree = TreeBuilder()
    places = {graph.base_frame: tree.add(str(graph.base_frame))}

    def place_of(node: Any) -> int:
        missing = []
        while node not in places:
            missing.append(node)
            node = graph.transforms.parents.get(node, graph.base_frame)
        for child in reversed(missing):
            places[child] = tree.add(str(child), places[node], graph.get(child, frame_from=node)[0])
            node = child
        return places[node]

    nodes_of: dict[str, list[Any]] = {}
    for node in graph.nodes_geometry:
        nodes_of.setdefault(graph[node][1], []).append(node)
    raws = [
        raw.replace(
            instance_transforms=np.array([graph[node][0] for node in nodes]),
            places=np.array([place_of(node) for node in nodes]),
        )
        for name, nodes in nodes_of.items()
        for raw in _raw_meshes(scene.geometry[name], materials)
    ]
    return raws, tree.build()


def _rows_of_three(name: str, values: Any) -> Array:
    """A copy, because the program may go on changing its mesh."""
    array = np.array(values)
    if array.size and array.shape[1:] != (3,):
        raise InputError(f"its {name} must be N x 3, not {' x '.join(map(str, array.shape))}.")
    return array.reshape(-1, 3)


def _raw(mesh: Any, materials: _Materials) -> RawMesh:
    raw = RawMesh.of(_rows_of_three("vertices", mesh.vertices))
    visual = mesh.visual
    if isinstance(mesh, trimesh.Trimesh):
        triangles = _rows_of_three("faces", mesh.faces)
        raw = raw.replace(triangles=triangles, normals=_given_normals(mesh, raw.positions, triangles))
    colors = None
    if visual.kind == "texture":
        has_uvs = visual.uv is not None and len(visual.uv) == len(raw.positions)
        several = visual.material.materials if isinstance(visual.material, MultiMaterial) else None
        raw = raw.replace(
            uvs=flipped_v(np.asarray(visual.uv)) if has_uvs else None,
            surfaces=tuple(map(materials.surface, several or [visual.material])),
        )
        if several and visual.face_materials is not None:
            face_surfaces = np.array(visual.face_materials)
            check_indices(face_surfaces, len(several), "material")
            raw = raw.replace(face_surfaces=face_surfaces)
        colors = visual.vertex_attributes.data.get("color")
    elif visual.kind == "face":
        rgba = np.asarray(visual.face_colors)
        return blended_by_colors(raw.replace(face_colors=linear_colors_and_alpha(rgba, rgba[:, 3])))
    elif visual.kind == "vertex":
        colors = visual.vertex_colors
    if colors is None or not 0 < len(colors) == len(raw.positions):
        return raw
    colors = np.asarray(colors)
    if visual.kind == "texture" or mesh.source.file_type in ("glb", "gltf"):
        # As in glTF: they are linear, and the material says whether their alpha counts.
        return raw.replace(
            colors=with_alpha(colors / (1 if colors.dtype.kind == "f" else np.iinfo(colors.dtype).max)),
            has_linear_colors=True,
        )
    return blended_by_colors(raw.replace(colors=linear_colors_and_alpha(colors, colors[:, 3])))


def _given_normals(mesh: Any, positions: Array, triangles: Array) -> Array | None:
    """Those that a file or a program gave, but not those that trimesh computed when they were read.

    Both wait in its cache. Computed ones come after the face normals there, and are their mean.
    """
    cached = list(mesh._cache.cache) if "vertex_normals" in mesh._cache else []
    if "vertex_normals" not in cached:
        return None
    normals = np.array(mesh.vertex_normals)
    if "face_normals" in cached[: cached.index("vertex_normals")] and len(triangles):
        check_indices(triangles, len(positions))
        faces, angles = face_normals_and_angles(centred(positions)[0], triangles)
        differs = np.abs(mean_normals(triangles, faces, angles, len(positions)) - normals).max(axis=1) > 1e-3
        if differs.mean() < 0.01:  # at slivers, rounding differs
            return None
    return normals
