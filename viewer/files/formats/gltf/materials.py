"""glTF materials. trimesh drops their samplers and texture transforms, and keeps colours in 8 bits."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Vec3, vec3
from viewer.content.materials.extensions import EXTENSION_MAPS, FACTORS, Extensions
from viewer.content.materials.surface_material import SurfaceMaterial, from_metallic_roughness
from viewer.content.materials.texture import Bitmap, Texture, Wrap
from viewer.files.formats.common.physical import reflectance_of
from viewer.files.formats.common.source import ImageFile
from viewer.files.formats.gltf.accessors import Document, Json, extensions_of
from viewer.files.formats.gltf.extensions import MATERIAL_EXTENSIONS
from viewer.scene.material import Material

_WRAPS: dict[int, Wrap] = {33071: "clamp", 33648: "mirror"}
_FILTERS = {
    9728: "NEAREST", 9729: "LINEAR", 9984: "NEAREST_MIPMAP_NEAREST", 9985: "LINEAR_MIPMAP_NEAREST",
    9986: "NEAREST_MIPMAP_LINEAR", 9987: "LINEAR_MIPMAP_LINEAR",
}  # fmt: skip

TextureAt = Callable[[Any], Texture | None]  # from a material's reference to a texture, or from None


def read_surface(document: Document, index: Any) -> SurfaceMaterial:
    material = document.item("materials", index)
    if len(document.items("images")) > 1:
        document.source.decode_ahead(_images_of(document, material))
    surface = gltf_surface(material, partial(_texture, document))
    for slots in list(surface.distinct_maps.values())[limits.MAPS :]:
        name = slots[0].replace("_", " ")
        document.source.warn(f"a material's {name} is left out: the limit is {limits.MAPS} different maps.")
        surface = surface.with_maps(dict.fromkeys(slots))
    return surface


def gltf_surface(material: Json, texture_at: TextureAt) -> SurfaceMaterial:
    """From a material as glTF's JSON has it, whether a file or a trimesh object gave it."""
    extensions = material.get("extensions", {})
    glossy = extensions.get("KHR_materials_pbrSpecularGlossiness")
    pbr = material.get("pbrMetallicRoughness", {})
    if glossy is None:
        rgba = pbr.get("baseColorFactor", (1, 1, 1))
        base_map = texture_at(pbr.get("baseColorTexture"))
    else:
        rgba = glossy.get("diffuseFactor", (1, 1, 1))
        base_map = texture_at(glossy.get("diffuseTexture"))
    *base, alpha = [*rgba, 1][:4]

    if "KHR_materials_unlit" in extensions:
        glowing = Material().replace(diffuse=0, specular=0, emission=_color(base))
        surface = SurfaceMaterial(material=glowing, emission_map=base_map, is_unlit=True)
    elif glossy is None:
        surface = _lit(_metallic_roughness(pbr, base, texture_at), material, base_map, texture_at)
    else:
        surface = _lit(_specular_glossiness(glossy, base, texture_at), material, base_map, texture_at)

    if material.get("alphaMode") == "MASK":
        cutoff = float(material.get("alphaCutoff", 0.5)) / max(alpha, 1e-9)
        surface = dataclasses.replace(surface, alpha_map=base_map, alpha_cutoff=cutoff)
    elif material.get("alphaMode") == "BLEND":
        faded = surface.material.replace(opacity=_fraction(alpha))
        surface = dataclasses.replace(surface, material=faded, alpha_map=base_map, is_blended=True)
    if extensions and not surface.is_unlit:
        surface = _extended(surface, extensions, texture_at)
    return dataclasses.replace(
        surface,
        name=str(material.get("name", "")),
        is_single_sided=not material.get("doubleSided"),
        multiplies_colors=True,
    )


def _lit(
    surface: SurfaceMaterial, material: Json, base_map: Texture | None, texture_at: TextureAt
) -> SurfaceMaterial:
    """With what both workflows have: emission, normals and occlusion."""
    strength = extensions_of(material).get("KHR_materials_emissive_strength", {}).get("emissiveStrength", 1)
    emission = material.get("emissiveFactor", (0, 0, 0))
    emission_map = texture_at(material.get("emissiveTexture"))
    if "emissiveTexture" in material and not emission_map:  # the factor alone would make all of it glow
        emission = 0
    return dataclasses.replace(
        surface,
        material=surface.material.replace(emission=_color(np.multiply(emission, strength))),
        diffuse_map=base_map,
        emission_map=emission_map,
        normal_map=texture_at(material.get("normalTexture")),
        normal_scale=float(material.get("normalTexture", {}).get("scale", 1)),
        occlusion_map=texture_at(material.get("occlusionTexture")),
        occlusion_strength=_fraction(material.get("occlusionTexture", {}).get("strength", 1)),
    )


def _extended(surface: SurfaceMaterial, extensions: Json, texture_at: TextureAt) -> SurfaceMaterial:
    given: Json = {}  # no two extensions have a key in common
    for name, keys in extensions.items():
        if name in MATERIAL_EXTENSIONS:
            given |= keys

    def number(key: str, default: float, low: float, high: float) -> float:
        return float(np.clip(np.nan_to_num(given.get(key, default)), low, high))

    factors: dict[str, Any] = {}
    for name, factor in FACTORS.items():
        if factor.key and isinstance(factor.default, tuple):
            factors[name] = _color(given.get(factor.key, factor.default))
        elif factor.key:
            factors[name] = number(factor.key, factor.default, factor.low, factor.high)

    # Those that are no single key of the file's.
    ior = number("ior", 1.5, 1, 10)
    attenuation_distance = number("attenuationDistance", np.inf, 1e-15, 1e30)
    attenuation_color = np.clip(_color(given.get("attenuationColor", 1)), 1e-6, 1)
    factors["f0"] = 1.0 if given.get("ior") == 0 else reflectance_of(ior)  # 0 stands for an endless index
    factors["absorption"] = vec3(-np.log(attenuation_color) / attenuation_distance)
    factors["clearcoat_normal_scale"] = float(given.get("clearcoatNormalTexture", {}).get("scale", 1))
    factors["anisotropy_rotation"] = math.fmod(given.get("anisotropyRotation", 0), math.tau)
    factors["iridescence_thickness"] = (
        number("iridescenceThicknessMinimum", 100, 0, 1e6),
        number("iridescenceThicknessMaximum", 400, 0, 1e6),
    )

    surface = surface.with_maps({map.slot: texture_at(given.get(map.key)) for map in EXTENSION_MAPS.values()})
    material = surface.material.replace(ior=ior) if "ior" in given else surface.material
    return dataclasses.replace(surface, material=material, extensions=Extensions(**factors))


def _color(values: Any) -> Vec3:
    return vec3(np.broadcast_to(np.maximum(values, 0), 3))


def _fraction(value: Any) -> float:
    return min(max(float(value), 0), 1)


def _mean(texture: Texture | None, channel: int) -> float:
    """The Phong exponent is one number for a surface, so a map of roughness counts by its mean."""
    return float(texture.bitmap.pixels[..., channel].mean()) / 255 if texture else 1


def _metallic_roughness(pbr: Json, base: list[float], texture_at: TextureAt) -> SurfaceMaterial:
    texture = texture_at(pbr.get("metallicRoughnessTexture"))
    factors = {key: _fraction(pbr.get(f"{key}Factor", 1)) for key in ("metallic", "roughness")}
    metallic = factors["metallic"] * _mean(texture, 2)
    roughness = factors["roughness"] * _mean(texture, 1)
    is_metal_map = metallic > 0.5 and "baseColorTexture" in pbr  # a metal's highlight takes its colour
    return SurfaceMaterial(
        material=from_metallic_roughness(_color(base), metallic, roughness).replace(**factors),
        base_color=_color(base),
        is_metal=metallic > 0.5,
        roughness_map=texture,
        metallic_map=texture,
        specular_map=texture_at(pbr["baseColorTexture"]) if is_metal_map else None,
    )


def _specular_glossiness(glossy: Json, base: list[float], texture_at: TextureAt) -> SurfaceMaterial:
    texture = texture_at(glossy.get("specularGlossinessTexture"))
    gloss = _fraction(glossy.get("glossinessFactor", 1)) * _mean(texture, 3)
    material = from_metallic_roughness(_color(base), 0, 1 - gloss)
    material = material.replace(specular=_color(glossy.get("specularFactor", 1)))
    roughness_map = None
    if texture and np.ptp(texture.bitmap.pixels[..., 3]):
        glossiness = np.float32(_fraction(glossy.get("glossinessFactor", 1))) * texture.bitmap.pixels[..., 3:]
        roughness = np.rint(255 - glossiness).astype(np.uint8)
        roughness_map = texture.showing(Bitmap(roughness.repeat(4, axis=2), texture.bitmap.name))
        material = material.replace(roughness=1)
    return SurfaceMaterial(
        material=material, specular_map=texture, roughness_map=roughness_map, is_specular_glossiness=True
    )


def _texture(document: Document, reference: Json | None) -> Texture | None:
    if not reference:
        return None
    texture = document.item("textures", reference.get("index"))
    sources = _sources(texture)
    if not sources:
        document.source.warn("a texture is left out: it has no image.")
    bitmaps = (document.source.bitmap(*_image(document, source)) for source in sources)
    bitmap = next(filter(None, bitmaps), None)
    if not bitmap:
        return None
    sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
    moved = reference.get("extensions", {}).get("KHR_texture_transform", {})
    su, sv = map(float, moved.get("scale", (1, 1)))
    ou, ov = map(float, moved.get("offset", (0, 0)))
    cos = math.cos(moved.get("rotation", 0))
    sin = math.sin(moved.get("rotation", 0))
    uv_set = int(moved.get("texCoord", reference.get("texCoord", 0)))
    return Texture(
        bitmap,
        wrap=(_WRAPS.get(sampler.get("wrapS", 0), "repeat"), _WRAPS.get(sampler.get("wrapT", 0), "repeat")),
        smooth=_FILTERS.get(sampler.get("magFilter", 0)) != "NEAREST",
        min_filter=_FILTERS.get(sampler.get("minFilter", 0), Texture.min_filter),
        uv_set=uv_set,
        transform=((cos * su, sin * sv, ou), (-sin * su, cos * sv, ov)),
    )


def _sources(texture: Json) -> list[Any]:
    """The plain one is first: it is the fallback for those in extensions, so the likeliest to be readable."""
    return [each["source"] for each in (texture, *texture.get("extensions", {}).values()) if "source" in each]


def _images_of(document: Document, material: Json) -> list[ImageFile]:
    """A dry run of `gltf_surface` tells which textures it asks for."""
    references: list[Json | None] = []
    gltf_surface(material, references.append)
    textures = (document.item("textures", reference.get("index")) for reference in references if reference)
    return [_image(document, source) for texture in textures for source in _sources(texture)[:1]]


def _image(document: Document, index: Any) -> ImageFile:
    image = document.item("images", index)
    uri = image.get("uri")
    if uri and not uri.startswith("data:"):
        return document.source.image_file(uri)
    return ImageFile(
        str(image.get("name") or f"image {index}"),
        lambda: document.fetch(uri) if uri else bytes(document.view(image.get("bufferView"))),
        key=index,
    )
