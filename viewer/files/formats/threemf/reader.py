"""3MF. trimesh reads each mesh.

Components and colours are read here: trimesh drops the colours, and unfolds components with no limit.
"""

import io
import re
import zipfile
from collections.abc import Hashable
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.base.units import METRES
from viewer.content.asset import Extras
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Texture, Wrap
from viewer.files.formats.common.archive import Archive
from viewer.files.formats.common.markup import parse_xml, plain_xml
from viewer.files.formats.common.nodes import IDENTITY, Node, unfold
from viewer.files.formats.common.numbers import mended
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.formats.common.trimesh_readers import reader
from viewer.files.formats.threemf.slicers import SlicerProject
from viewer.files.meshes.raw import (
    RawMesh,
    blended_by_colors,
    flipped_v,
    linear_colors_and_alpha,
    with_corner_values,
)

_USUAL_ROOT = "3D/3dmodel.model"
_BUILD = b'<build><item objectid="1"/></build>'
_WRAPS: dict[str, Wrap] = {"clamp": "clamp", "none": "clamp", "mirror": "mirror"}

_UNITS = {"micron": "µm", "millimeter": "mm", "centimeter": "cm", "meter": "m", "inch": "in", "foot": "ft"}


class _Part:
    """One model file. Its meshes are cut out of the text, so that they are parsed only once."""

    def __init__(self, data: bytes) -> None:
        text = plain_xml(data)
        text = re.sub(rb"(?s)<!--.*?(-->|$)", b"", text) if b"<!--" in text else text
        self.meshes: list[bytes] = []
        pieces = []
        at = 0
        while match := re.compile(rb"<((?:\w+:)?mesh)(\s[^>]*)?(?<!/)>").search(text, at):
            end = text.find(b"</" + match[1], match.end())
            if end < 0:
                break
            pieces += [text[at : match.end()], b"%d" % len(self.meshes)]
            self.meshes.append(text[match.end() : end])
            at = end
        skeleton = b"".join([*pieces, text[at:]])
        self.root = parse_xml(skeleton)
        self.resources = {item.get("id"): item for item in self.root.iterfind("resources/*")}
        declared = {
            match[1]: match for match in re.finditer(rb"""xmlns:(\w+)\s*=\s*["']([^"']*)["']""", skeleton)
        }
        self.namespaces = {prefix.decode(): match[2].decode() for prefix, match in declared.items()}
        self._declarations = b" ".join(match[0] for match in declared.values())

    def mesh_document(self, mesh: Element) -> bytes:
        content = self.meshes[int(mesh.text or "")]
        return b'<model %s><object id="1"><mesh>%s</mesh></object>%s</model>' % (
            self._declarations,
            content,
            _BUILD,
        )


class _Object(NamedTuple):
    part: str  # the name of its model file
    id: str | None
    parent: str | None  # for a slicer's settings: the object that it is a component of


def read(data: bytes, source: Source) -> ReadResult:
    archive = Archive(data)
    project = SlicerProject(archive, source)
    part_at = cache(lambda name: _Part(archive.part(name)))

    def links(part: str, items: list[Element], parent: str | None = None) -> list[tuple[Hashable, Array]]:
        return [(_Object(_path(item) or part, item.get("objectid"), parent), _matrix(item)) for item in items]

    def element_of(key: _Object) -> Element:
        element = part_at(key.part).resources.get(key.id)
        if element is None:
            raise InputError(f"it uses object {key.id}, which is missing.")
        return element

    def node_at(key: _Object) -> Node:
        element = element_of(key)
        children = links(
            key.part, element.findall("components/component"), key.id if project.is_present else None
        )
        is_drawn = element.findtext("mesh") and project.is_printed(element, key.parent)
        return Node(children, [key] if is_drawn else [], element.get("name", ""))

    root_name = _root_name(archive)
    root_part = part_at(root_name)
    _warn_of_extensions(root_part, source)
    built = links(root_name, root_part.root.findall("build/item"))
    if not built:
        built = [
            (_Object(root_name, item.get("id"), None), IDENTITY) for item in root_part.root.iter("object")
        ]
    tree, placed = unfold(Node(built), node_at)
    meshes: list[RawMesh] = []
    for key, (matrices, places) in placed.items():
        diagnostics.progress("Reading", len(meshes) / len(placed))
        part = part_at(key.part)
        element = element_of(key)
        raw = _mesh(part, element, archive, source)
        if project.is_present:
            raw = project.applied(raw, element, key.parent, part.mesh_document(element.findall("mesh")[0]))
        meshes.append(raw.replace(instance_transforms=matrices, places=places))
    unit = METRES.get(_UNITS.get(root_part.root.get("unit", "millimeter"), ""))
    return ReadResult(meshes, up="z", tree=tree, extras=Extras(unit=unit))


def _path(item: Element) -> str | None:
    """The production extension's attribute, which names another part."""
    return next(
        (value for key, value in item.items() if re.fullmatch(r"(\{.*production.*\})?path", key)), None
    )


def _warn_of_extensions(part: _Part, source: Source) -> None:
    for prefix in part.root.get("requiredextensions", "").split():
        uri = part.namespaces.get(prefix, prefix)
        if not re.search("production|material", uri):
            source.leave_out(f"the required 3MF extension {uri}")


def _root_name(archive: Archive) -> str:
    if "/_rels/.rels" in archive.members:
        for relation in parse_xml(plain_xml(archive.part("_rels/.rels"))):
            if relation.get("Type", "").endswith("/3dmodel"):
                return relation.get("Target", _USUAL_ROOT)
    return _USUAL_ROOT


def _matrix(item: Element) -> Array:
    matrix = np.eye(4)
    if text := item.get("transform"):
        matrix[:3] = np.array(mended(text.encode()).split(), float).reshape(4, 3).T
    return matrix


def _mesh(part: _Part, item: Element, archive: Archive, source: Source) -> RawMesh:
    document = part.mesh_document(item.findall("mesh")[0])
    if re.search(rb"<(\w+:)?beam\s", document):
        source.leave_out("3MF's beam lattice")
    if b"<vertex" not in document and b":vertex" not in document:
        return RawMesh.of(np.zeros((0, 3)))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as lone:
        lone.writestr(_USUAL_ROOT, document.replace(b",", b"."))
    (loaded,) = reader("threemf").load_3MF(packed, postprocess=False)["geometry"].values()
    raw = RawMesh.of(loaded["vertices"], triangles=np.reshape(loaded["faces"], (-1, 3)))
    group = item.get("pid", "-1")
    index = item.get("pindex", "0")
    if re.search(rb"\sp1\s*=", document):
        rows = [_properties(triangle, group, index) for triangle in parse_xml(document).iter("triangle")]
        return _painted(raw, np.array(rows, int), part, archive, source)
    if item.get("pid"):
        return _painted(
            raw, np.tile([int(group), *[int(index)] * 3], (len(loaded["faces"]), 1)), part, archive, source
        )
    return raw


def _properties(triangle: Element, group: str, index: str) -> tuple[str, str, str, str]:
    """Its group and its corners' indices there. `group` and `index` are its object's.

    Without p1 it takes its object's, and without either of p2 and p3 it has p1 all over.
    """
    first = triangle.get("p1")
    if first is None:
        return group, index, index, index
    group = triangle.get("pid", group)
    second, third = triangle.get("p2"), triangle.get("p3")
    return (group, first, second, third) if second and third else (group, first, first, first)


def _painted(raw: RawMesh, properties: Array, part: _Part, archive: Archive, source: Source) -> RawMesh:
    """`properties` holds each triangle's group, and each of its corners' index in that group."""
    colors = [np.full((1, 4), np.nan)]
    uvs = [np.zeros((1, 2))]
    surfaces = [SurfaceMaterial()]
    rows = np.zeros((len(properties), 3), int)
    face_surfaces = np.zeros(len(properties), int)
    for number in np.unique(properties[:, 0]):
        group = part.resources.get(str(number))
        faces = properties[:, 0] == number
        if group is None or group.tag not in ("basematerials", "colorgroup", "texture2dgroup"):
            if number >= 0:
                source.warn(f"its property group {number} is missing or of a kind that is not read.")
            continue
        if not 0 <= properties[faces, 1:].min() <= properties[faces, 1:].max() < len(group):
            raise InputError(f"an index into property group {number} is out of range.")
        corners = [1, 1, 1] if group.tag == "basematerials" else [1, 2, 3]  # materials cannot be blended
        rows[faces] = properties[faces][:, corners] + sum(map(len, colors))
        codes = (entry.get("displaycolor") or entry.get("color") or "#ffffff" for entry in group)
        # A colour group's alpha counts only between the layers of a multi-property.
        digits = 9 if group.tag == "basematerials" else 7
        colors.append(np.array([[*bytes.fromhex(code.strip()[1:digits]), 255][:4] for code in codes]) / 255)
        uvs.append(np.array([(entry.get("u", 0), entry.get("v", 0)) for entry in group], float))
        image = part.resources.get(group.get("texid", ""))
        if image is not None:
            face_surfaces[faces] = len(surfaces)
            surfaces.append(SurfaceMaterial(diffuse_map=_texture(image, archive, source)))
    if len(colors) == 1:
        return raw
    rgba = np.concatenate(colors)
    tables = {"colors": (linear_colors_and_alpha(rgba, rgba[:, 3]), rows)}
    if len(surfaces) > 1:
        tables["uvs"] = flipped_v(np.concatenate(uvs)), rows
    raw = raw.replace(surfaces=tuple(surfaces), face_surfaces=face_surfaces)
    return blended_by_colors(with_corner_values(raw, **tables))


def _texture(image: Element, archive: Archive, source: Source) -> Texture | None:
    name = image.get("path", "")
    bitmap = source.bitmap(name, lambda: archive.read(name))
    across, down = (_WRAPS.get(image.get(f"tilestyle{axis}", ""), "repeat") for axis in "uv")
    return Texture(bitmap, (across, down), smooth=image.get("filter") != "nearest") if bitmap else None
