"""What slicers keep beside a 3MF's meshes: which filament prints each part, and which parts only steer them.

Bambu Studio and OrcaSlicer make each part a component. PrusaSlicer makes it a range of one mesh's triangles.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from xml.etree.ElementTree import Element

import numpy as np

from viewer.base.errors import InputError
from viewer.files.formats.common.archive import Archive
from viewer.files.formats.common.markup import parse_xml, plain_xml
from viewer.files.formats.common.source import Source
from viewer.files.meshes.raw import RawMesh, check_indices, linear_colors

_PRINTED = (None, "normal_part", "ModelPart")
_CURA_MODIFIERS = re.compile(r"(cura:)?(anti_overhang|infill|cutting|support)_mesh")


class SlicerProject:
    def __init__(self, archive: Archive, source: Source) -> None:
        self._archive = archive
        self._source = source
        self._objects: dict[str | None, Element] = {}
        self._filaments: list[str] = []
        try:
            if settings := self._member("model_settings.config") or self._member("Slic3r_PE_model.config"):
                self._objects = {
                    item.get("id"): item for item in parse_xml(plain_xml(settings)).iter("object")
                }
            self._filaments = self._filament_colors()
        except (InputError, ValueError, TypeError, AttributeError):
            source.warn("its slicer settings are damaged, so their colours and modifiers are not applied.")
        self.is_present = bool(self._objects or self._filaments)

    def _member(self, name: str) -> bytes:
        return (
            self._archive.part(f"Metadata/{name}")
            if f"/metadata/{name.lower()}" in self._archive.members
            else b""
        )

    def _filament_colors(self) -> list[str]:
        if settings := self._member("project_settings.config"):
            codes = json.loads(settings).get("filament_colour", [])
        else:  # an extruder's own colour, or else its filament's
            text = self._member("Slic3r_PE.config").decode(errors="replace")
            rows = (re.search(rf"(?m)^; {key}_colour = (.*)", text) for key in ("extruder", "filament"))
            codes = [
                " ".join(pair)
                for pair in zip_longest(*(row[1].split(";") for row in rows if row), fillvalue="")
            ]
        matches = (re.search("#([0-9a-fA-F]{6})", code) for code in codes)
        return [match[1] if match else "c3c3c3" for match in matches]

    def _part(self, item: Element, parent: str | None) -> Element | None:
        parts = self._objects[parent].iterfind("part") if parent in self._objects else ()
        return next((part for part in parts if part.get("id") == item.get("id")), None)

    def is_printed(self, item: Element, parent: str | None) -> bool:
        for setting in item.iterfind("metadatagroup/metadata"):
            if _CURA_MODIFIERS.fullmatch(setting.get("name", "")) and (setting.text or "").strip() == "True":
                return False
        part = self._part(item, parent)
        return (part) is None or self._is_printed(part.get("subtype"))

    def _is_printed(self, kind: str | None) -> bool:
        if "negative" in (kind or "").lower():
            self._source.warn("a slicer's negative volume is not drawn, and is not cut out of its object.")
        return kind in _PRINTED

    def applied(self, raw: RawMesh, item: Element, parent: str | None, mesh_text: bytes) -> RawMesh:
        """In its filaments' colours, and without the ranges that are not printed."""
        if raw.topology != "triangles":
            return raw
        owner = self._objects.get(parent or item.get("id"))
        extruders = np.full(raw.size, _extruder(self._part(item, parent)) or _extruder(owner) or 1)
        is_printed = np.ones(raw.size, bool)
        for volume in () if owner is None else owner.iterfind("volume"):
            faces = slice(int(volume.get("firstid", 0)), int(volume.get("lastid", -1)) + 1)
            extruders[faces] = _extruder(volume) or extruders[faces]
            is_printed[faces] = (
                self._is_printed(_setting(volume, "volume_type")) and _setting(volume, "modifier") != "1"
            )
        if self._filaments and raw.colors is None:
            if re.search(rb"paint_color|mmu_segmentation", mesh_text):
                painted = np.array(
                    list(map(self._painted, re.findall(rb"<(?:\w+:)?triangle\s[^>]*", mesh_text)))
                )
                extruders = np.where(painted > 0, painted, extruders)
            palette = linear_colors(np.array([list(bytes.fromhex(code)) for code in self._filaments]))
            raw = raw.replace(
                face_colors=palette[np.where(extruders <= len(palette), extruders - 1, 0).clip(0)]
            )
        if is_printed.all():
            return raw
        check_indices(raw.triangles, len(raw.positions))
        return raw.only_elements(np.flatnonzero(is_printed))

    def _painted(self, triangle: bytes) -> int:
        """The extruder that most of a triangle is painted with, or 0 for its part's own."""
        paint = re.search(rb"""(?:paint_color|mmu_segmentation)=["']([0-9a-fA-F]+)""", triangle)
        if not paint:
            return 0
        areas: dict[int, float] = defaultdict(float)
        digits = _digits(paint[1])
        pending = [1.0]
        for digit in digits:
            if not pending:
                break
            area = pending.pop()
            if splits := digit & 3:  # the sides that are halved; the pieces follow
                pending += [area / (splits + 1)] * (splits + 1)
            else:
                areas[_state(digit, digits)] += area
        if len(areas) > 1:
            self._source.warn("paint that covers part of a triangle is drawn on all of it or on none.")
        return max(areas, key=areas.__getitem__, default=0)


def _digits(code: bytes) -> Iterator[int]:
    return (int(chr(digit), 16) for digit in reversed(code))


def _state(digit: int, digits: Iterator[int]) -> int:
    """Two bits hold 0 to 2. A 3 says that more digits are to be added, up to the first below 15."""
    state = digit >> 2
    if state == 3:
        for more in digits:
            state += more
            if more < 15:
                break
    return state


def _setting(item: Element | None, key: str) -> str | None:
    entries = () if item is None else item.iterfind("metadata")
    return next((entry.get("value") for entry in entries if entry.get("key") == key), None)


def _extruder(item: Element | None) -> int:
    return int(_setting(item, "extruder") or 0)
