"""XML, in any encoding and with no entities."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers.expat import errors

from viewer.base.errors import InputError
from viewer.files.formats.common.source import cut_short
from viewer.files.text import decode, plain_bytes

_ENDS_EARLY = {errors.codes[e] for e in (errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN)}


def plain_xml(data: bytes) -> bytes:
    """UTF-8 with no declaration. An entity could name a file or a URL, or unfold without end."""
    data = plain_bytes(data).lstrip()
    if b"<!ENTITY" in data:
        raise InputError("its XML declares entities, which are not read.")
    if data.startswith(b"<?xml"):
        data = data.partition(b"?>")[2]
    return data if data.isascii() else decode(data).encode(errors="replace")


def parse_xml(text: bytes) -> Element:
    """The tree, with no namespaces on its tags. An attribute of another namespace keeps it, as {uri}name."""
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        if error.code in _ENDS_EARLY:
            raise cut_short("its XML never closes") from None
        raise InputError(f"its XML is not valid: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
