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


def read_surface(document: Document, url: str, uv_sets: tuple[tuple[str, int], ...]) -> SurfaceMaterial:
    """`uv_sets` binds the effect's names for texture coordinates to the geometry's sets; -1 is the first."""
    if (material := document.find(url, "material")) is None:
        return SurfaceMaterial()
    name = material.get("name") or material.get("id") or ""
    effect = document.find(next((item.get("url") for item in material.iter("instance_effect")), ""), "effect")
    models = [] if effect is None else effect.findall("profile_COMMON/technique/*")
    if effect is None or (model := next((item for item in models if item.tag in _MODELS), None)) is None:
        document.source.warn(f"the material {name} is missing or a shader program, so the default is used.")
        return SurfaceMaterial(name)
    parameters = {item.get("sid"): item for item in effect.iter("newparam")}
    parameters |= {item.get("ref"): item for item in material.iter("setparam")}

    def values(tag: str) -> Array:
        """Given in place, or by the name of a parameter."""
        given = next(iter(model.findall(f"{tag}/*")), None)
        if given is not None and (parameter := parameters.get(given.get("ref", "?"))) is not None:
            given = next((item for item in parameter if item.tag.startswith("float")), None)
        return np.nan_to_num(numbers(given))

    def color(tag: str) -> Vec3 | None:
        return vec3(rgb.clip(0, 1e15)) if len(rgb := values(tag)[:3]) == 3 else None

    def texture(path: str) -> Texture | None:
        if (reference := effect.find(f".//{path}/texture")) is None:
            return None
        found = _texture(document, parameters, reference)
        return found and replace(found, uv_set=dict(uv_sets).get(reference.get("texcoord", ""), -1))

    black, shininess = (0.0, 0.0, 0.0), values("shininess")
    shininess = np.where(shininess < 1, 128 * shininess, shininess)  # some exporters give a fraction of 128
    terms = Material(
        emission=color("emission"),
        ambient=believed_ambient(color("ambient")),
        diffuse=black if model.tag == "constant" else color("diffuse"),
        specular=color("specular") if model.tag in ("phong", "blinn") and shininess.all() else black,
        shininess=min(max(shininess[0], 0), MAX_SHININESS) if len(shininess) else None,
    )
    diffuse, specular, emission = (
        texture(f"{model.tag}/{tag}") for tag in ("diffuse", "specular", "emission")
    )
    for tag in ("ambient", "reflective"):
        if (other := texture(f"{model.tag}/{tag}")) and other != diffuse:
            document.source.leave_out(f"Collada's {tag} texture")
    bump = texture("bump")
    surface = SurfaceMaterial(
        name, terms, diffuse, specular, emission, bump and bump.showing(as_normals(bump.bitmap))
    )
    if (transparent := model.find("transparent")) is None and model.find("transparency") is None:
        return with_alpha_map(surface, diffuse)
    mode = "A_ONE" if transparent is None else transparent.get("opaque", "A_ONE")
    factor = float(np.clip([*values("transparency"), 1][0], 0, 1))
    if mode == "A_ONE" and document.inverts_transparency:
        factor = 1 - factor
    if mask := texture(f"{model.tag}/transparent"):
        pixels = mask.bitmap.pixels
        if mode == "A_ONE" and pixels[..., 3].min() < 255:
            return with_alpha_map(replace(surface, material=terms.replace(opacity=factor or None)), mask)
        # An image with no alpha, under a mode that reads alpha, is meant as a grey mask.
        is_grey = mode.startswith("RGB") or pixels[..., 3].min() == 255
        levels = factor * (pixels[..., :3] @ _LUMINANCE.astype(np.float32) if is_grey else pixels[..., 3])
        alpha = np.rint(255 - levels if mode.endswith("ZERO") else levels).astype(np.uint8)
        if mode == "A_ONE" and diffuse and mask.bitmap is diffuse.bitmap:
            return replace(surface, material=terms.replace(opacity=factor or None))
        return with_alpha_map(
            surface, mask.showing(Bitmap(alpha[..., None].repeat(4, axis=2), mask.bitmap.name))
        )
    rgba = np.array([*values("transparent"), 1, 1, 1, 1][:4]).clip(0, 1)
    level = factor * (rgba[:3] @ _LUMINANCE if mode.startswith("RGB") else rgba[3])
    opacity = round(1 - level if mode.endswith("ZERO") else level, 5)
    return with_alpha_map(replace(surface, material=terms.replace(opacity=opacity)), diffuse)


def _texture(document: Document, parameters: dict[str | None, Element], reference: Element) -> Texture | None:
    """A texture names a sampler, which names a surface, which names an image; exporters skip any of these."""
    name, sampler = reference.get("texture", ""), dict[str, str]()
    for _ in range(2):
        if (parameter := parameters.get(name)) is not None:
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
    return ("NEAREST" if name == "NEAREST" else "LINEAR") + "_MIPMAP_LINEAR" * (mipmaps != "NONE")
