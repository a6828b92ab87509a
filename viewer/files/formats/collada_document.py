"""A Collada file's tree, and its materials."""

from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from viewer.arrays import Array, Vec3, vec3
from viewer.content.surface_material import SurfaceMaterial
from viewer.content.texture import Texture, Wrap
from viewer.errors import InputError
from viewer.files.formats.archive import Archive
from viewer.files.formats.markup import parse_xml, plain_xml
from viewer.files.formats.numbers import number_rows
from viewer.files.formats.source import Source
from viewer.scene.material import MAX_SHININESS, Material

_WRAPS: dict[str, Wrap] = {"CLAMP": "clamp", "MIRROR": "mirror"}
_MODELS = ("phong", "blinn", "lambert", "constant")


class Document:
    def __init__(self, data: bytes, source: Source) -> None:
        self.source = source
        self.archive = Archive(data) if data.startswith(b"PK") else None
        if self.archive:
            names = [
                name for name in self.archive.members if name.endswith(".dae") and "__macosx" not in name
            ]
            data = self.archive.part(min(names, key=len, default="*.dae"))
        self.root = parse_xml(plain_xml(data))
        if self.root.tag.upper() != "COLLADA":
            raise InputError("this is XML, but not Collada.")
        self._by_id = {(item.tag, item.get("id")): item for item in reversed(list(self.root.iter()))}

    def find(self, url: str | None, *tags: str) -> Element | None:
        name = (url or "").strip().removeprefix("#")
        keys = ((tag, spelling) for tag in tags for spelling in (name, unquote(name)))
        return next((self._by_id[key] for key in keys if key in self._by_id), None)


def numbers(element: Element | None) -> Array:
    text = ("" if element is None else element.text or "").encode()
    if len(text) < 400:  # a transform or a colour, of which there may be thousands
        try:
            return np.array(text.split(), float)
        except ValueError:
            pass
    return number_rows(text)[0]


def read_surface(document: Document, url: str) -> SurfaceMaterial:
    if (material := document.find(url, "material")) is None:
        return SurfaceMaterial()
    name = material.get("name") or material.get("id") or ""
    effect = document.find(next((item.get("url") for item in material.iter("instance_effect")), ""), "effect")
    models = [] if effect is None else effect.findall("profile_COMMON/technique/*")
    if effect is None or (model := next((item for item in models if item.tag in _MODELS), None)) is None:
        document.source.warn(f"the material {name} is missing or a shader program, so the default is used.")
        return SurfaceMaterial(name)

    def color(tag: str) -> Vec3 | None:
        values = numbers(model.find(f"{tag}/color"))[:3]
        return vec3(np.nan_to_num(values).clip(0, 1e15)) if len(values) == 3 else None

    def texture(path: str) -> Texture | None:
        return _texture(document, effect, effect.find(f".//{path}/texture"))

    black, shininess = (0.0, 0.0, 0.0), np.nan_to_num(numbers(model.find("shininess/float")))
    shininess = np.where(shininess < 1, 128 * shininess, shininess)  # some exporters give a share of the most
    terms = Material(
        emission=color("emission"),
        ambient=color("ambient"),
        diffuse=black if model.tag == "constant" else color("diffuse"),
        specular=color("specular") if model.tag in ("phong", "blinn") and shininess.all() else black,
        shininess=min(max(shininess[0], 0), MAX_SHININESS) if len(shininess) else None,
    )
    maps = (texture(f"{model.tag}/{tag}") for tag in ("diffuse", "specular", "emission"))
    return SurfaceMaterial(name, terms, next(maps), next(maps), next(maps))


def _texture(document: Document, effect: Element, reference: Element | None) -> Texture | None:
    """A texture names a sampler, which names a surface, which names an image; exporters skip any of these."""
    if reference is None:
        return None
    parameters = {item.get("sid"): item for item in effect.iter("newparam")}
    name, wraps = reference.get("texture", ""), ["", ""]
    for _ in range(2):
        if (parameter := parameters.get(name)) is not None:
            wraps = [
                parameter.findtext(f"*/wrap_{axis}") or old for axis, old in zip("st", wraps, strict=True)
            ]
            image_url = next((item.get("url", "") for item in parameter.iter("instance_image")), name)
            name = (parameter.findtext("*/source") or parameter.findtext("*/init_from") or image_url).strip()
    image = document.find(name, "image")
    texts = (
        []
        if image is None
        else [item.text or "" for item in image.iter() if item.tag in ("init_from", "ref")]
    )
    path = next(filter(None, map(str.strip, texts)), name)
    if archive := document.archive:
        bitmap = document.source.bitmap(path, lambda: archive.read(path))
    else:
        bitmap = document.source.texture_file(path)
    across, down = (_WRAPS.get(wrap.strip(), "repeat") for wrap in wraps)
    return Texture(bitmap, (across, down)) if bitmap else None
