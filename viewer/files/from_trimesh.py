"""Objects that a program made or loaded with trimesh."""

from typing import Any

import numpy as np
import trimesh

from viewer.errors import InputError
from viewer.files.disk import naming
from viewer.files.images import bitmap_of
from viewer.files.raw import RawMesh, flipped_v, linear_colors
from viewer.files.repairs import assemble
from viewer.scene.arrays import Array, vec3
from viewer.scene.material import MOST_SHININESS, Material, Skin, Texture, from_metallic_roughness
from viewer.scene.mesh import Geometry


def geometry_from_trimesh(thing: Any) -> Geometry:
    if not isinstance(thing, trimesh.Trimesh | trimesh.PointCloud | trimesh.Scene):
        raise InputError(
            f"A path or a trimesh mesh, point cloud or scene is needed, not {type(thing).__name__}."
        )
    with naming("The trimesh object"), np.errstate(all="ignore"):
        return assemble(_raw_meshes(thing), source=None)


def _raw_meshes(thing: Any) -> list[RawMesh]:
    if not isinstance(thing, trimesh.Scene):
        return [_raw(thing)] if isinstance(thing, trimesh.Trimesh | trimesh.PointCloud) else []
    placements: dict[str, list[Array]] = {}
    for node in thing.graph.nodes_geometry:
        matrix, name = thing.graph[node]
        placements.setdefault(name, []).append(matrix)
    return [
        raw.replace(placements=np.array(matrices))
        for name, matrices in placements.items()
        for raw in _raw_meshes(thing.geometry[name])
    ]


def _raw(mesh: Any) -> RawMesh:
    # Copies, because the program may go on changing its mesh.
    positions = np.array(mesh.vertices).reshape(-1, 3)
    if isinstance(mesh, trimesh.PointCloud):
        has_colors = len(mesh.colors) == len(positions) > 0
        return RawMesh(positions, colors=linear_colors(np.asarray(mesh.colors)) if has_colors else None)
    # Asking for vertex_normals would compute some, without creases. Given ones wait in the cache.
    normals = np.array(mesh.vertex_normals) if "vertex_normals" in mesh._cache else None
    raw, visual = RawMesh(positions, np.array(mesh.faces).reshape(-1, 3), normals), mesh.visual
    if visual.kind == "vertex":
        return raw.replace(colors=linear_colors(np.asarray(visual.vertex_colors)))
    if visual.kind == "face":
        return raw.replace(face_colors=linear_colors(np.asarray(visual.face_colors)))
    if visual.kind == "texture":
        has_uvs = visual.uv is not None and len(visual.uv) == len(positions)
        uvs = flipped_v(np.asarray(visual.uv)) if has_uvs else None
        return raw.replace(uvs=uvs, skins=(_skin(visual.material),))
    return raw


def _skin(material: Any) -> Skin:
    name = str(getattr(material, "name", None) or "")

    def texture(image: Any) -> Texture | None:
        return None if image is None else Texture(bitmap_of(image, f"The texture of {name or 'the mesh'}"))

    if isinstance(material, trimesh.visual.material.PBRMaterial):
        factor = (255,) * 4 if material.baseColorFactor is None else material.baseColorFactor
        base, is_blended = vec3(np.divide(factor[:3], 255)), material.alphaMode == "BLEND"
        metallic, roughness = (
            1 if f is None else f for f in (material.metallicFactor, material.roughnessFactor)
        )
        base_map = texture(material.baseColorTexture)
        terms = from_metallic_roughness(base, metallic, roughness)
        return Skin(
            name,
            terms.replace(emission=material.emissiveFactor, opacity=factor[3] / 255 if is_blended else None),
            base_color=base,
            is_blended=is_blended,
            alpha_map=base_map if is_blended else None,
            diffuse_map=base_map,
            emission_map=texture(material.emissiveTexture),
            normal_map=texture(material.normalTexture),
        )
    if not isinstance(material, trimesh.visual.material.SimpleMaterial):
        return Skin(name)
    # trimesh fills every gap with one grey, and gives a mesh with only coordinates a grey image.
    grey = trimesh.visual.color.DEFAULT_COLOR
    colors = {key: getattr(material, key) for key in ("ambient", "diffuse", "specular")}
    given = {key: color[:3] / 255 for key, color in colors.items() if not np.array_equal(color, grey)}
    shininess = min(max(material.glossiness, 0), MOST_SHININESS) if "specular" in given else None
    image = material.image
    if image is not None and image.size == (2, 2) and (np.asarray(image.convert("RGB")) == 100).all():
        image = None
    return Skin(name, Material(**given, shininess=shininess), diffuse_map=texture(image))
