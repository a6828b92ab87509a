"""Collada's materials, of its common profile."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from viewer.base.arrays import Array, Vec3, vec3
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture, Wrap
from viewer.files.formats.collada.document import Document, numbers
from viewer.files.formats.common.habits import as_normals, believed_ambient, with_alpha_map
from viewer.scene.material import MAX_SHININESS, Material

_WRAPS: dict[str, Wrap] = {"CLAMP": "clamp", "BORDER": "clamp", "MIRROR": "mirror"}
_MODELS = ("phong", "blinn", "lambert", "constant")
_LUMINANCE = np.array([0.212671, 0.71516, 0.072169])


class _Effect:
    """One material's shading model, whose values are given in place or by the names of parameters."""

    def __init__(
        self, document: Document, material: Element, effect: Element, model: Element, uv_sets: dict[str, int]
    ) -> None:
        self.document = document
        self.model = model
        self._effect = effect
        self._uv_sets = uv_sets
        self._parameters = {item.get("sid"): item for item in effect.iter("newparam")}
        self._parameters |= {item.get("ref"): item for item in material.iter("setparam")}

    def values(self, tag: str) -> Array:
        given = self.model.find(f"{tag}/*")
        if given is not None and given.get("ref", "?") in self._parameters:
            parameter = self._parameters[given.get("ref")]
            given = next((item for item in parameter if item.tag.startswith("float")), None)
        return np.nan_to_num(numbers(given))

    def color(self, tag: str) -> Vec3 | None:
        rgb = self.values(tag)[:3]
        return vec3(rgb.clip(0, 1e15)) if len(rgb) == 3 else None

    def texture(self, tag: str) -> Texture | None:
        """A bump map is in an exporter's extra, and the others in the model."""
        reference = self._effect.find(
            ".//bump/texture" if tag == "bump" else f".//{self.model.tag}/{tag}/texture"
        )
        if reference is None:
            return None
        texture = _texture(self.document, self._parameters, reference)
        return texture and replace(texture, uv_set=self._uv_sets.get(reference.get("texcoord", ""), -1))


def read_surface(document: Document, url: str, uv_sets: tuple[tuple[str, int], ...]) -> SurfaceMaterial:
    """`uv_sets` binds the effect's names for texture coordinates to the geometry's sets; -1 is the first."""
    material = document.find(url, "material")
    if material is None:
        return SurfaceMaterial()
    name = material.get("name") or material.get("id") or ""
    effect_url = next((item.get("url") for item in material.iter("instance_effect")), "")
    element = document.find(effect_url, "effect")
    techniques = [] if element is None else element.findall("profile_COMMON/technique/*")
    model = next((item for item in techniques if item.tag in _MODELS), None)
    if element is None or model is None:
        document.source.warn(f"the material {name} is missing or a shader program, so the default is used.")
        return SurfaceMaterial(name)

    effect = _Effect(document, material, element, model, dict(uv_sets))
    surface = SurfaceMaterial(
        name,
        _coefficients(effect),
        diffuse_map=effect.texture("diffuse"),
        specular_map=effect.texture("specular"),
        emission_map=effect.texture("emission"),
    )
    for tag in ("ambient", "reflective"):
        if effect.texture(tag) not in (None, surface.diffuse_map):
            document.source.leave_out(f"Collada's {tag} texture")
    if bump := effect.texture("bump"):
        surface = replace(surface, normal_map=bump.showing(as_normals(bump.bitmap)))
    surface = _with_transparency(surface, effect)
    if any(effect.color("reflective") or ()) and effect.values("reflectivity").all():
        document.source.leave_out("Collada's mirror reflection, which makes a metal,")
    if surface.is_transparent and (effect.values("index_of_refraction") > 1).any():
        document.source.leave_out("Collada's refraction, which makes glass,")
    return surface


def _coefficients(effect: _Effect) -> Material:
    black = 0.0, 0.0, 0.0
    shininess = effect.values("shininess")
    shininess = np.where(shininess < 1, 128 * shininess, shininess)  # some exporters give a fraction of 128
    has_highlight = effect.model.tag in ("phong", "blinn") and shininess.all()
    return Material(
        emission=effect.color("emission"),
        ambient=believed_ambient(effect.color("ambient")),
        diffuse=black if effect.model.tag == "constant" else effect.color("diffuse"),
        specular=effect.color("specular") if has_highlight else black,
        shininess=min(max(shininess[0], 0), MAX_SHININESS) if len(shininess) else None,
    )


def _with_transparency(surface: SurfaceMaterial, effect: _Effect) -> SurfaceMaterial:
    """A mode says whether the alpha or the RGB of <transparent> counts, and whether ONE or ZERO is opaque."""
    transparent = effect.model.find("transparent")
    if transparent is None and effect.model.find("transparency") is None:
        return with_alpha_map(surface, surface.diffuse_map)
    mode = "A_ONE" if transparent is None else transparent.get("opaque", "A_ONE")
    factor = float(np.clip([*effect.values("transparency"), 1][0], 0, 1))
    if mode == "A_ONE" and effect.document.inverts_transparency:
        factor = 1 - factor
    if mask := effect.texture("transparent"):
        return _with_mask(surface, mask, mode, factor)
    rgba = np.array([*effect.values("transparent"), 1, 1, 1, 1][:4]).clip(0, 1)
    level = factor * (rgba[:3] @ _LUMINANCE if mode.startswith("RGB") else rgba[3])
    opacity = round(1 - level if mode.endswith("ZERO") else level, 5)
    return with_alpha_map(
        replace(surface, material=surface.material.replace(opacity=opacity)), surface.diffuse_map
    )


def _with_mask(surface: SurfaceMaterial, mask: Texture, mode: str, factor: float) -> SurfaceMaterial:
    pixels = mask.bitmap.pixels
    has_alpha = pixels[..., 3].min() < 255
    faded = replace(surface, material=surface.material.replace(opacity=factor or None))
    if mode == "A_ONE" and has_alpha:
        return with_alpha_map(faded, mask)
    if mode == "A_ONE" and surface.diffuse_map and mask.bitmap is surface.diffuse_map.bitmap:
        return faded
    # An image with no alpha, under a mode that reads alpha, is meant as a grey mask.
    is_grey = mode.startswith("RGB") or not has_alpha
    levels = factor * (pixels[..., :3] @ _LUMINANCE.astype(np.float32) if is_grey else pixels[..., 3])
    alpha = np.rint(255 - levels if mode.endswith("ZERO") else levels).astype(np.uint8)
    return with_alpha_map(surface, mask.showing(Bitmap(alpha[..., None].repeat(4, axis=2), mask.bitmap.name)))


def _texture(document: Document, parameters: dict[str | None, Element], reference: Element) -> Texture | None:
    """A texture names a sampler, which names a surface, which names an image; exporters skip any of these."""
    name = reference.get("texture", "")
    sampler = dict[str, str]()
    for _ in range(2):
        parameter = parameters.get(name)
        if parameter is not None:
            sampler |= {item.tag: (item.text or "").strip() for item in parameter.iterfind("*/*")}
            image_url = next((item.get("url", "") for item in parameter.iter("instance_image")), name)
            name = (parameter.findtext("*/source") or parameter.findtext("*/init_from") or image_url).strip()
    image = document.find(name, "image")
    texts = {} if image is None else {item.tag: (item.text or "").strip() for item in image.iter()}
    if embedded := texts.get("data") or texts.get("hex"):
        bitmap = document.source.bitmap(name, lambda: bytes.fromhex(embedded))
    else:
        bitmap = document.source.texture_file(texts.get("ref") or texts.get("init_from") or name)
    if not bitmap:
        return None
    across, down = (_WRAPS.get(sampler.get(f"wrap_{axis}", ""), "repeat") for axis in "st")
    # Maya's and 3ds Max's extra. Its v runs up the image.
    su, sv, ou, ov = (
        [*numbers(reference.find(f".//{tag}")), usual][0]
        for tag, usual in (("repeatU", 1), ("repeatV", 1), ("offsetU", 0), ("offsetV", 0))
    )
    return Texture(
        bitmap,
        (across, down),
        smooth=sampler.get("magfilter") != "NEAREST",
        min_filter=_min_filter(sampler),
        transform=((su, 0, ou), (0, sv, 1 - sv - ov)),
    )


def _min_filter(sampler: dict[str, str]) -> str:
    """Collada 1.4's default is no mipmaps. A sampler that sets nothing at all gets them anyway."""
    if not sampler.keys() & {"wrap_s", "wrap_t", "minfilter", "mipfilter"}:
        return Texture.min_filter
    name = sampler.get("minfilter", "")
    if re.fullmatch("(NEAREST|LINEAR)_MIPMAP_(NEAREST|LINEAR)", name):
        return name
    mipmaps = sampler.get("mipfilter", "LINEAR" if "instance_image" in sampler else "NONE")  # 1.5's default
    within_a_level = "NEAREST" if name == "NEAREST" else "LINEAR"
    return within_a_level if mipmaps == "NONE" else f"{within_a_level}_MIPMAP_LINEAR"
