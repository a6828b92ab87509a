"""FBX's own Lambert and Phong materials, and the physically based ones that exporters add to it."""

from dataclasses import replace
from functools import partial
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import ufbx

from viewer.base.arrays import Vec3
from viewer.content.materials.extensions import Extensions
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture, Wrap
from viewer.files.formats.common.habits import as_normals, one_channel, with_alpha_map
from viewer.files.formats.common.physical import Term, physical_surface, reflectance_of
from viewer.files.formats.common.source import Source
from viewer.files.formats.common.uv_sets import UvSets, flipped_transform
from viewer.files.formats.fbx.library import matrix_of, own_properties
from viewer.scene.material import MAX_SHININESS, Material

NO_MATERIAL = SurfaceMaterial("DefaultMaterial", Material().replace(diffuse=0.8, specular=0))

_CLASSIC = ufbx.ShaderType.UNKNOWN, ufbx.ShaderType.FBX_LAMBERT, ufbx.ShaderType.FBX_PHONG
_MAX_WRAPPERS = 16
_UNDRAWN_LAYERS = {
    "sheen_factor": "sheen",
    "subsurface_factor": "subsurface scattering",
    "specular_anisotropy": "anisotropy",
    "thin_film_thickness": "thin film",
}


class _Maps:
    """It notes which of a material's textures were taken, so that the others can be named."""

    def __init__(self, scene: Any, material: Any, uv_sets: UvSets, source: Source) -> None:
        self._scene = scene
        self._material = material
        self._uv_sets = uv_sets
        self._source = source
        self._taken: set[int] = set()

    def texture(self, *inputs: Any) -> Texture | None:
        """Of the first input that has one."""
        node = next((each.texture for each in inputs if each.texture and each.texture_enabled), None)
        if not node:
            return None
        self._taken.add(node.element_id)
        node, name = self._image_behind(node)
        if not name:
            self._source.leave_out(f"the procedural texture {node.name}")
            return None
        content = node.content or _embedded_namesake(self._scene, name)
        bitmap = (
            self._source.bitmap(name, partial(bytes, content)) if content else self._source.texture_file(name)
        )
        wraps: list[Wrap] = [
            "clamp" if mode == ufbx.WrapMode.CLAMP else "repeat" for mode in (node.wrap_u, node.wrap_v)
        ]
        transform = flipped_transform(matrix_of(node.texture_to_uv)[:2, [0, 1, 3]])
        uv_set = self._uv_sets.number_of(node.uv_set)
        return Texture(bitmap, (wraps[0], wraps[1]), uv_set=uv_set, transform=transform) if bitmap else None

    def _image_behind(self, node: Any) -> tuple[Any, str]:
        """Layers and 3ds Max's nodes wrap the texture that names the file."""
        for _ in range(_MAX_WRAPPERS):
            if name := node.relative_filename or node.absolute_filename:
                return node, name
            # Only a shader's may be asked for `shader`: ufbx crashes on the others.
            inputs = list(node.shader.inputs) if node.type == ufbx.TextureType.SHADER else []
            if name := next((each.value_str for each in inputs if each.name.lower() == "filename"), ""):
                return node, name
            inner = [
                *(layer.texture for layer in node.layers),
                *filter(None, (each.texture for each in inputs)),
            ]
            if not inner:
                break
            if inner[1:]:
                self._source.leave_out(f"the mixing of maps in {node.name or 'a texture'}")
            node = inner[0]
        return node, ""

    def grey(self, *inputs: Any, is_alpha: bool = False, is_inverted: bool = False) -> Texture | None:
        if not (texture := self.texture(*inputs)):
            return None
        bitmap = one_channel(texture.bitmap, prefers_alpha=is_alpha)
        return texture.showing(Bitmap(255 - bitmap.pixels, bitmap.name) if is_inverted else bitmap)

    def normals(self, *inputs: Any) -> Texture | None:
        texture = self.texture(*inputs)
        return texture and texture.showing(as_normals(texture.bitmap))

    def warn_of_the_rest(self) -> None:
        for connection in self._material.textures:
            if connection.texture.element_id not in self._taken:
                self._source.leave_out(
                    f"the texture in a material's {connection.material_prop.rpartition('|')[2]}"
                )


def _embedded_namesake(scene: Any, name: str) -> bytes:
    """A picture is embedded once, however many textures use it."""
    short = PureWindowsPath(name).name
    videos = (
        video
        for video in scene.videos
        if PureWindowsPath(video.relative_filename or video.absolute_filename).name == short
    )
    return next(filter(None, (video.content for video in videos)), b"")


def read_surface(scene: Any, material: Any, uv_sets: UvSets, source: Source) -> SurfaceMaterial:
    """Blender fills in both kinds. Its Phong terms are taken, unless they would lose a metal."""
    maps = _Maps(scene, material, uv_sets, source)
    pbr = material.pbr
    is_blender = material.shader_type == ufbx.ShaderType.BLENDER_PHONG
    is_metal = _number(pbr.metalness, 0) > 0 or pbr.metalness.texture or pbr.roughness.texture
    if material.shader_type in _CLASSIC or (is_blender and not is_metal):
        surface = _classic(material, maps, source)
        alpha = maps.grey(material.fbx.transparency_color, material.fbx.transparency_factor, is_alpha=True)
        opacity = _classic_opacity(material)
    else:
        surface = _physical(material, maps, source)
        alpha = maps.grey(pbr.opacity, is_alpha=True)
        opacity = _classic_opacity(material) if is_blender else _number(pbr.opacity, 1)
    normal_map = maps.normals(pbr.normal_map, material.fbx.normal_map, material.fbx.bump)
    maps.warn_of_the_rest()
    terms = surface.material.replace(opacity=Term(opacity).fraction)
    return with_alpha_map(
        replace(surface, material=terms, normal_map=normal_map), alpha or surface.diffuse_map
    )


def _number(given: Any, usual: float) -> float:
    return float(np.nan_to_num(given.value_vec4.x)) if given.has_value else usual


def _color(color: Any, factor: Any) -> Vec3 | None:
    return Term(np.multiply(color.value_vec4[:3], _number(factor, 1))).color if color.has_value else None


def _classic(material: Any, maps: _Maps, source: Source) -> SurfaceMaterial:
    """A map takes the place of its colour."""
    fbx = material.fbx
    textures = {
        "diffuse_map": maps.texture(fbx.diffuse_color),
        "specular_map": maps.texture(fbx.specular_color, fbx.specular_factor),
        "emission_map": maps.texture(fbx.emission_color, fbx.emission_factor),
    }
    shininess = np.clip(_number(fbx.specular_exponent, 0), 0, MAX_SHININESS)
    specular = None if textures["specular_map"] else _color(fbx.specular_color, fbx.specular_factor)
    has_emission_map = fbx.emission_color.texture or fbx.emission_factor.texture  # even one that is missing
    terms = Material().replace(
        diffuse=None if textures["diffuse_map"] else _color(fbx.diffuse_color, fbx.diffuse_factor),
        specular=specular if shininess else 0,
        emission=None if has_emission_map else _color(fbx.emission_color, fbx.emission_factor),
        shininess=shininess or None,
    )
    if material.shader_type in _CLASSIC and any(_color(fbx.reflection_color, fbx.reflection_factor) or ()):
        source.leave_out("FBX's mirror reflection")
    return SurfaceMaterial(material.name, terms).with_maps(textures)


def _classic_opacity(material: Any) -> float:
    """With no colour beside it, a factor of 1 is only Maya's default."""
    own = own_properties(material)
    factor = _number(material.fbx.transparency_factor, 1)
    if "Opacity" in own:
        return float(own["Opacity"].value_vec4.x)
    if "TransparentColor" in own:
        return 1 - factor * float(np.mean(own["TransparentColor"].value_vec4[:3]))
    return 1 - factor if factor < 1 else 1


def _physical(material: Any, maps: _Maps, source: Source) -> SurfaceMaterial:
    pbr = material.pbr

    def colored(color: Any, factor: Any, usual: float | Vec3) -> Term:
        texture = maps.texture(color)
        return Term(_number(factor, 1), texture) if texture else Term(_color(color, factor) or usual)

    def fraction(given: Any, usual: float, texture: Texture | None) -> Term:
        return Term(1, texture) if texture else Term(_number(given, usual))

    # ufbx finds no base colour in 3ds Max's PBR materials, but exporters also write it as the diffuse one.
    diffuse = _color(material.fbx.diffuse_color, material.fbx.diffuse_factor)
    emission = colored(pbr.emission_color, pbr.emission_factor, 0)
    roughness_map = maps.grey(pbr.roughness) or maps.grey(pbr.glossiness, is_inverted=True)
    surface = physical_surface(
        material.name,
        colored(pbr.base_color, pbr.base_factor, diffuse or 0.8),
        fraction(pbr.metalness, 0, maps.grey(pbr.metalness)),
        fraction(pbr.roughness, 0.5, roughness_map),
        emission
        if emission.map or not pbr.emission_color.texture
        else Term(0),  # a factor alone would flood it
    )
    if material.shader_type == ufbx.ShaderType.BLENDER_PHONG:  # whose "transmission" is its alpha
        return surface
    for name, what in _UNDRAWN_LAYERS.items():
        if _number(getattr(pbr, name), 0) > 0:
            source.leave_out(f"FBX's {what}")
    if material.shader_type == ufbx.ShaderType.E3DS_MAX_PBR_SPEC_GLOSS:
        source.leave_out("a specular-glossiness material's specular colour")
    ior = float(np.clip(_number(pbr.specular_ior, 1.5), 1, 10))
    extensions = Extensions(
        f0=reflectance_of(ior),
        clearcoat=Term(_number(pbr.coat_factor, 0)).fraction,
        clearcoat_roughness=Term(_number(pbr.coat_roughness, 0)).fraction,
        transmission=Term(_number(pbr.transmission_factor, 0)).fraction,
    )
    terms = surface.material.replace(ior=ior)
    return replace(
        surface, material=terms, extensions=extensions, occlusion_map=maps.grey(pbr.ambient_occlusion)
    )
