"""An assembly whose parts are in other files, as the text of one file. The library opens no others."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from viewer.base import limits
from viewer.base.errors import InputError
from viewer.files.formats.common.source import Source
from viewer.files.formats.step.entities import TEXT, Entities

_WITH_DOCUMENTS = "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"
_USAGE = "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
_DOCUMENTATION = ".pdf", ".txt", ".doc", ".docx", ".htm", ".html", ".jpg", ".png"
# What makes one product a part of another. A number in braces is that of the entity in this list.
_USE_AT_ORIGIN = (
    _USAGE + "('','','',#{whole.definition},#{part.definition},$)",
    "PRODUCT_DEFINITION_SHAPE('','',#{0})",
    "CARTESIAN_POINT('',(0.,0.,0.))",
    "AXIS2_PLACEMENT_3D('',#{2},$,$)",
    "ITEM_DEFINED_TRANSFORMATION('','',#{3},#{3})",
    "(REPRESENTATION_RELATIONSHIP('','',#{part.shape},#{whole.shape})"
    "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{4})SHAPE_REPRESENTATION_RELATIONSHIP())",
    "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{5},#{1})",
)


class _Product(NamedTuple):
    definition: int
    shape: int


def with_parts_included(data: bytes, entities: Entities, source: Source) -> bytes:
    if not re.search(rb"DOCUMENT", data):
        return data
    merger = _Merger(source, entities.highest_number)
    merger.include_parts_of(entities, source.path, 0, [source.path.resolve()])
    end = data.rfind(b"ENDSEC")
    return b"".join([data[:end], *merger.statements, data[end:]])


class _Merger:
    """Each file's entities are numbered on from the last. The product that names it uses its top products."""

    def __init__(self, source: Source, highest_number: int) -> None:
        self.statements: list[bytes] = []
        self._source = source
        self._highest = highest_number
        self._tops: dict[Path, list[_Product]] = {}

    def include_parts_of(self, entities: Entities, path: Path, offset: int, trail: list[Path]) -> None:
        shapes = _shapes(entities)
        for product, name in dict.fromkeys(_external_parts(entities)):
            if not name or name.lower().endswith(_DOCUMENTATION):
                continue
            try:
                tops = self._included(name, path.parent, trail)
            except InputError as error:
                self._source.warn(f"the part in {name} is left out: {error}")
                continue
            for top in tops if product in shapes else ():
                self._use(_Product(product + offset, shapes[product] + offset), top)

    def _use(self, whole: _Product, part: _Product) -> None:
        numbers = range(self._highest + 1, self._highest + 1 + len(_USE_AT_ORIGIN))
        self._highest = numbers[-1]
        for number, statement in zip(numbers, _USE_AT_ORIGIN, strict=True):
            self.statements.append(
                f"#{number}={statement.format(*numbers, whole=whole, part=part)};\n".encode()
            )

    def _included(self, name: str, folder: Path, trail: list[Path]) -> list[_Product]:
        found = self._source.find(name, folder)
        path = found.resolve() if found else folder
        if path in trail or len(trail) > min(limits.NODE_DEPTH, 100):
            raise InputError("it contains itself.")
        if path not in self._tops:
            data = self._source.side_file(name, folder)
            start = re.search(rb"ENDSEC\s*;\s*(/\*.*?\*/\s*)*DATA\s*;", data, re.S)
            if not (start and b"END-ISO-10303-21" in data):
                raise InputError("it is not a whole STEP file.")
            entities = Entities(data)
            offset = self._highest
            self._highest += entities.highest_number
            self.statements.append(_renumbered(data[start.end() : data.rfind(b"ENDSEC")], offset))
            self._tops[path] = [
                _Product(top + offset, shape + offset) for top, shape in _top_products(entities)
            ]
            self.include_parts_of(entities, found or path, offset, [*trail, path])
        return self._tops[path]


def _renumbered(statements: bytes, offset: int) -> bytes:
    def moved(match: re.Match[bytes]) -> bytes:
        return b"#%d" % (int(match[1]) + offset) if match[1] else match[0]

    return re.sub(rb"%s|/\*.*?\*/|#(\d{1,18})" % TEXT, moved, statements, flags=re.S)


def _shapes(entities: Entities) -> dict[int, int]:
    """The representation of each product definition that has one."""
    owners = {
        each.number: each.references[0]
        for each in entities.of_type("PRODUCT_DEFINITION_SHAPE")
        if each.references
    }
    pairs = (each.references for each in entities.of_type("SHAPE_DEFINITION_REPRESENTATION"))
    return {owners[pair[0]]: pair[1] for pair in pairs if len(pair) == 2 and pair[0] in owners}


def _used_products(entities: Entities) -> set[int]:
    return {number for usage in entities.of_type(_USAGE) for number in usage.references[1:2]}


def _top_products(entities: Entities) -> list[_Product]:
    """Those that no assembly of the file uses."""
    definitions = {
        each.number for name in ("PRODUCT_DEFINITION", _WITH_DOCUMENTS) for each in entities.of_type(name)
    }
    tops = definitions - _used_products(entities)
    return [_Product(*pair) for pair in _shapes(entities).items() if pair[0] in tops]


def _external_parts(entities: Entities) -> Iterator[tuple[int, str]]:
    """Each product definition whose shape is in another file, and that file's name."""
    files = {each.number: each.texts[0] for each in entities.of_type("DOCUMENT_FILE") if each.texts}
    for assignment in entities.of_type("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT"):
        name = "".join(assignment.texts[:1])
        files |= {number: name for number in assignment.references[2:] if number in files and name}

    # AP214 may reach the file through a document, which stands for a product that has it.
    holders = list(entities.of_type(_WITH_DOCUMENTS))
    of_formations = {holder.references[0]: holder.references[2:] for holder in holders if holder.references}
    equivalents = [each.references for each in entities.of_type("DOCUMENT_PRODUCT_EQUIVALENCE")]
    of_documents = {pair[0]: of_formations.get(pair[1], []) for pair in equivalents if len(pair) == 2}
    for reference in entities.of_type("APPLIED_DOCUMENT_REFERENCE"):
        document, *products = reference.references or [-1]
        for file in of_documents.get(document, [document]):
            yield from ((product, files[file]) for product in products if file in files)

    # In AP203, the part itself has a document with the file's name.
    used = _used_products(entities)
    for holder in (holder for holder in holders if holder.number in used):
        for number in holder.references[2:]:
            yield holder.number, files.get(number) or "".join(entities.numbered(number).texts[:1])
