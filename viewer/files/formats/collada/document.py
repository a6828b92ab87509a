"""A Collada file's tree and its tables of numbers."""

from functools import cached_property
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.formats.common.markup import parse_xml, plain_xml
from viewer.files.formats.common.numbers import number_rows
from viewer.files.formats.common.source import Source


class Document:
    def __init__(self, data: bytes, source: Source) -> None:
        self.source = source
        self.root = parse_xml(plain_xml(data))
        if self.root.tag.upper() != "COLLADA":
            raise InputError("this is XML, but not Collada.")
        self._by_id = {(item.tag, item.get("id")): item for item in reversed(list(self.root.iter()))}

    @cached_property
    def inverts_transparency(self) -> bool:
        """Older exporters give every material a transparency, and write 0 for opaque where Collada has 1."""
        given = [numbers(effect.find(".//transparency/float")) for effect in self.root.iter("effect")]
        if not all(map(len, given)):
            return False
        transparencies = {values[0] for values in given}
        return 0 in transparencies and 1 not in transparencies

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


def table_of(document: Document, source: Element) -> Array:
    """A source's rows. A column whose param has no name is not to be read."""
    accessor = source.findall("technique_common/accessor")[0]
    array = source.find("float_array")
    values = numbers(document.find(accessor.get("source"), "float_array") if array is None else array)
    values = values[int(accessor.get("offset", 0)) :]
    stride = int(accessor.get("stride", len(accessor)))
    table = values[: len(values) // stride * stride].reshape(-1, stride)
    named = [column for column, param in enumerate(accessor) if param.get("name")]
    return table[:, named] if 2 <= len(named) < len(accessor) == stride else table
