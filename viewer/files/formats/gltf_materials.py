"""glTF materials. trimesh drops their samplers and texture transforms, and keeps colours in 8 bits."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from viewer.arrays import Vec3, vec3
from viewer.content.surface_material import SurfaceMaterial, from_metallic_roughness
from viewer.content.texture import Bitmap, Texture, Wrap
from viewer.files.formats.gltf_accessors import Document, Json
from viewer.scene.material import Material

_WRAPS: dict[int, Wrap] = {33071: "clamp", 33648: "mirror"}
_NEAREST = 9728

TextureAt = Callable[[Any], Texture | None]  # from a material's reference to a texture, or from None


def read_surface(document: Document, index: Any) -> SurfaceMaterial:
    return gltf_surface(document.item("materials", index), partial(_texture, document))


def gltf_surface(material: Json, texture_at: TextureAt) -> SurfaceMaterial:
    """From a material as glTF's JSON has it, whether a file or a trimesh object gave it."""
    extensions = material.get("extensions", {})
    glossy = extensions.get("KHR_materials_pbrSpecularGlossiness")
    pbr = material.get("pbrMetallicRoughness", {})
    *base, alpha = [*(glossy or pbr).get("diffuseFactor" if glossy else "baseColorFactor", (1, 1, 1)), 1][:4]
    base_map = texture_at(glossy.get("diffuseTexture") if glossy else pbr.get("baseColorTexture"))
    if "KHR_materials_unlit" in extensions:
        surface = SurfaceMaterial(
            material=Material().replace(diffuse=0, specular=0, emission=_color(base)),
            emission_map=base_map,
            is_unlit=True,
        )
    else:
        surface = (
            _specular_glossiness(glossy, base, texture_at)
            if glossy
            else _metallic_roughness(pbr, base, texture_at)
        )
        strength = extensions.get("KHR_materials_emissive_strength", {}).get("emissiveStrength", 1)
        emission_map = texture_at(material.get("emissiveTexture"))
        # With its map lost, the factor alone would make the whole surface glow.
        glow = (
            material.get("emissiveFactor", (0, 0, 0))
            if emission_map or "emissiveTexture" not in material
            else 0
        )
        surface = dataclasses.replace(
            surface,
            material=surface.material.replace(emission=_color(np.multiply(glow, strength))),
            diffuse_map=base_map,
            emission_map=emission_map,
            normal_map=texture_at(material.get("normalTexture")),
            normal_scale=float(material.get("normalTexture", {}).get("scale", 1)),
        )
    if material.get("alphaMode") == "MASK":
        cutoff = float(material.get("alphaCutoff", 0.5)) / max(alpha, 1e-9)
        surface = dataclasses.replace(surface, alpha_map=base_map, alpha_cutoff=cutoff)
    elif material.get("alphaMode") == "BLEND":
        opacity = surface.material.replace(opacity=_share(alpha))
        surface = dataclasses.replace(surface, material=opacity, alpha_map=base_map, is_blended=True)
    return dataclasses.replace(surface, name=str(material.get("name", "")))


def _color(values: Any) -> Vec3:
    return vec3(np.broadcast_to(np.maximum(values, 0), 3))


def _share(value: Any) -> float:
    return min(max(float(value), 0), 1)


def _mean(texture: Texture | None, channel: int) -> float:
    """The Phong exponent is one number for a surface, so a map of roughness counts by its mean."""
    return float(texture.bitmap.pixels[..., channel].mean()) / 255 if texture else 1


def _metallic_roughness(pbr: Json, base: list[float], texture_at: TextureAt) -> SurfaceMaterial:
    texture = texture_at(pbr.get("metallicRoughnessTexture"))
    factors = {key: _share(pbr.get(f"{key}Factor", 1)) for key in ("metallic", "roughness")}
    metallic, roughness = factors["metallic"] * _mean(texture, 2), factors["roughness"] * _mean(texture, 1)
    is_metal_map = metallic > 0.5 and "baseColorTexture" in pbr  # a metal's highlight takes its colour
    return SurfaceMaterial(
        material=from_metallic_roughness(_color(base), metallic, roughness).replace(**factors),
        base_color=_color(base),
        roughness_map=texture,
        metallic_map=texture,
        specular_map=texture_at(pbr["baseColorTexture"]) if is_metal_map else None,
    )


def _specular_glossiness(glossy: Json, base: list[float], texture_at: TextureAt) -> SurfaceMaterial:
    texture = texture_at(glossy.get("specularGlossinessTexture"))
    gloss = _share(glossy.get("glossinessFactor", 1)) * _mean(texture, 3)
    material = from_metallic_roughness(_color(base), 0, 1 - gloss)
    return SurfaceMaterial(
        material=material.replace(specular=_color(glossy.get("specularFactor", 1))), specular_map=texture
    )


def _texture(document: Document, reference: Json | None) -> Texture | None:
    if not reference:
        return None
    texture = document.item("textures", reference.get("index"))
    # The plain source is the fallback for those in extensions, and so the one most likely to be readable.
    sources = [t["source"] for t in (texture, *texture.get("extensions", {}).values()) if "source" in t]
    if not sources or not (bitmap := _bitmap(document, sources[0])):
        return None
    sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
    moved = reference.get("extensions", {}).get("KHR_texture_transform", {})
    (su, sv), (ou, ov) = (
        map(float, moved.get(key, usual)) for key, usual in (("scale", (1, 1)), ("offset", (0, 0)))
    )
    cos, sin = math.cos(moved.get("rotation", 0)), math.sin(moved.get("rotation", 0))
    uv_set = int(moved.get("texCoord", reference.get("texCoord", 0)))
    if uv_set not in (0, 1):
        document.source.warn(f"a texture is left out: it uses TEXCOORD_{uv_set}, and only two sets are read.")
        return None
    return Texture(
        bitmap,
        wrap=(_WRAPS.get(sampler.get("wrapS", 0), "repeat"), _WRAPS.get(sampler.get("wrapT", 0), "repeat")),
        smooth=sampler.get("magFilter") != _NEAREST,
        uv_set=uv_set,
        transform=((cos * su, sin * sv, ou), (-sin * su, cos * sv, ov)),
    )


def _bitmap(document: Document, index: Any) -> Bitmap | None:
    image = document.item("images", index)
    uri = image.get("uri")
    if uri and not uri.startswith("data:"):
        return document.source.texture_file(uri)
    return document.source.bitmap(
        str(image.get("name") or f"image {index}"),
        lambda: document.fetch(uri) if uri else bytes(document.view(image.get("bufferView"))),
        key=index,
    )
