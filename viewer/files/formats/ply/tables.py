"""The elements of a PLY file as columns. trimesh reads those whose rows are all one length.

Text is first turned into binary, as doubles: that is five times as fast as trimesh's reading of it.
"""

import io
import re
import struct
from dataclasses import dataclass, field

import numpy as np

from viewer.base.arrays import Array, chunks, ranges
from viewer.base.errors import InputError
from viewer.files.formats.common.numbers import number_rows, whole_numbers
from viewer.files.formats.common.source import cut_short
from viewer.files.formats.common.trimesh_readers import reader
from viewer.files.text import decode, plain_bytes, wide_encoding

_TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4", "half": "f2",
    "float": "f4", "double": "f8", "long": "i8", "ulong": "u8",
}  # fmt: skip
_TYPES |= {np.dtype(code).name: code for code in _TYPES.values()}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


@dataclass
class _Property:
    name: str
    type: np.dtype
    size_type: np.dtype | None  # of a list


@dataclass
class Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)
    columns: dict[str, Array] = field(default_factory=dict)  # a list's values are end to end
    sizes: dict[str, Array] = field(default_factory=dict)  # of each row's list
    declared: dict[str, np.dtype] = field(default_factory=dict)


def read_elements(data: bytes) -> tuple[dict[str, Element], list[str]]:
    """The elements by name, and the header's comments."""
    data = plain_bytes(data) if wide_encoding(data) else data
    end = re.search(rb"(?i)[\r\n][ \t]*end_header[ \t]*(\r\n|\n|\r|$)", data)
    header = plain_bytes(data[: end.start() if end else 4096])
    if not header.lstrip().lower().startswith(b"ply"):
        raise InputError("it does not begin with ply, as a PLY file must.")
    if not end:
        raise cut_short("its header has no end_header line")
    elements, order, comments = _parse_header(header)
    if order:
        # After a header of lone CRs, a line feed is the first byte of the body.
        start = end.end() - (end[1] == b"\r\n" and b"\n" not in data[: end.start() + 1])
        body = np.frombuffer(data, np.uint8, offset=start)
        lines = None
    else:
        values, lines = number_rows(plain_bytes(data[end.end() :]))
        body = values.view(np.uint8)
        lines = lines * 8
        if not _has_a_line_a_row(lines, elements):
            lines = None
    at = row = 0
    for element in elements:
        if element.count and element.properties:
            at = _read(element, body, at, None if lines is None else lines[row : row + element.count + 1])
            row += element.count
    return {element.name: element for element in reversed(elements)}, comments


def _parse_header(header: bytes) -> tuple[list[Element], str, list[str]]:
    elements: list[Element] = []
    order = None
    comments = []
    for line in map(decode, header.split(b"\n")):
        match line.lower().split():
            case ["format", name, *_] if name in _ORDERS:
                order = _ORDERS[name]
            case ["comment" | "obj_info", *_]:
                comments.append(line.strip().split(None, 1)[-1])
            case ["element", name, count] if count.isdecimal():
                elements.append(Element(name, int(count)))
            case ["property", *types, name] if elements and order is not None and _are_types(types):
                *size, type = (np.dtype(order + _TYPES[t] if order else "f8") for t in types if t != "list")
                elements[-1].properties.append(_Property(name, type, size[0] if size else None))
                elements[-1].declared[name] = np.dtype(_TYPES[types[-1]])
            case ["format" | "element" | "property", *_]:
                raise InputError(f"its header has a line that is not valid PLY: {line.strip()[:60]!r}.")
    if order is None:
        raise InputError("its header has no format line.")
    return elements, order, comments


def _are_types(words: list[str]) -> bool:
    is_list = len(words) == 3 and words[0] == "list"
    return (is_list or len(words) == 1) and all(word in _TYPES for word in words[is_list:])


def _has_a_line_a_row(lines: Array, elements: list[Element]) -> bool:
    """Most text does, and then values that the header does not declare cannot shift the next row."""
    filled = [element for element in elements if element.count and element.properties]
    if not filled or len(lines) <= sum(element.count for element in filled):
        return False
    return bool(lines[1] >= 8 * sum(p.size_type is None for p in filled[0].properties))


def _read(element: Element, body: Array, at: int, lines: Array | None) -> int:
    """Fill in an element's columns, and return where it ends."""
    least = sum((p.size_type or p.type).itemsize for p in element.properties)
    if lines is None and at + least * element.count > len(body):
        raise _ends_early(element)
    row = _even_rows(element, body, at, lines)
    if row is not None:
        _read_even(element, body[at : at + row * element.count])
        return at + row * element.count
    starts = _walk(element, body, at) if lines is None else lines
    _gather(element, body, starts[:-1].copy(), starts[1:])
    return int(starts[-1])


def _ends_early(element: Element) -> InputError:
    return cut_short(f"its header claims {element.count:,} of {element.name}, and it holds fewer")


def _even_rows(element: Element, body: Array, at: int, lines: Array | None) -> int | None:
    """The length of a row in bytes, if every row is laid out as the first is."""
    row = 0
    lists = []
    for property in element.properties:
        size = 1
        if property.size_type:
            if at + row + property.size_type.itemsize > len(body):
                return None
            size = np.ndarray((), property.size_type, body, at + row).item()
            if not (0 < size <= len(body) and size % 1 == 0):
                return None
            lists.append((at + row, property.size_type, size))
            row += property.size_type.itemsize
        row += int(size) * property.type.itemsize
    if at + row * element.count > len(body) or (lines is not None and (np.diff(lines) != row).any()):
        return None
    is_even = all(
        (np.ndarray(element.count, type, body, first, row) == size).all() for first, type, size in lists
    )
    return row if is_even else None


def _read_even(element: Element, rows: Array) -> None:
    # Under names that it does not know, trimesh hands the columns back untouched.
    order = "big" if any(p.type.byteorder == ">" for p in element.properties) else "little"
    lines = ["ply", f"format binary_{order}_endian 1.0", f"element rows {element.count}"]
    at = 0
    for number, property in enumerate(element.properties):
        if property.size_type:
            size = int(np.ndarray((), property.size_type, rows, at).item())
            element.sizes[property.name] = np.broadcast_to(np.int32(size), element.count)
            lines.append(f"property {property.size_type.name} size{number}")
            at += property.size_type.itemsize
        else:
            size = 1
        lines += [f"property {property.type.name} p{number}_{item}" for item in range(size)]
        at += size * property.type.itemsize
    if len(lines) > 200:  # one long list, as of triangle strips
        starts = np.arange(element.count + 1) * at
        _gather(element, rows, starts[:-1].copy(), starts[1:])
        return
    for block in chunks(element.count):
        lines[2] = f"element rows {len(range(element.count)[block])}"
        header = "\n".join([*lines, "end_header\n"]).encode()
        body = rows[block.start * at : block.stop * at]
        loaded = reader("ply").load_ply(io.BytesIO(header + body.data), skip_materials=True)
        table = loaded["metadata"]["_ply_raw"]["rows"]["data"]
        for number, property in enumerate(element.properties):
            items = [table[name] for name in table.dtype.names if name.startswith(f"p{number}_")]
            if not block.start:
                element.columns[property.name] = np.empty(element.count * len(items), items[0].dtype)
            np.stack(items, axis=1, out=element.columns[property.name].reshape(element.count, -1)[block])


def _walk(element: Element, body: Array, at: int) -> Array:
    """Where each row starts, and the last ends. Each depends on the one before, so this is a loop."""
    steps = []
    skipped = 0
    for property in element.properties:
        if type := property.size_type:
            unpack = struct.Struct(
                type.byteorder.replace("|", "=") + type.char.replace("l", "q").replace("L", "Q")
            )
            steps.append((skipped, unpack.unpack_from, type.itemsize, property.type.itemsize))
            skipped = 0
        else:
            skipped += property.type.itemsize
    starts = [at]
    view = body.data
    try:
        for _ in range(element.count):
            for before, size_at, size_bytes, item_bytes in steps:
                at += before + size_bytes + item_bytes * abs(int(size_at(view, at + before)[0]))
            at += skipped
            starts.append(at)
    except (struct.error, OverflowError, ValueError):
        raise _ends_early(element) from None
    if at > len(body):
        raise _ends_early(element)
    return np.array(starts)


def _gather(element: Element, body: Array, places: Array, ends: Array) -> None:
    def values(type: np.dtype, at: Array) -> Array:
        return np.ndarray(max(len(body) - type.itemsize + 1, 0), type, body, 0, 1)[at]

    for property in element.properties:
        sizes = np.ones(element.count, int)
        if property.size_type:
            if (places == ends).all():  # declared, and never written
                break
            _check_room(element, places + property.size_type.itemsize > ends, ends, body)
            sizes = whole_numbers(values(property.size_type, places), "a list's size").astype(int)
            element.sizes[property.name] = sizes
            places += property.size_type.itemsize
        step = property.type.itemsize
        _check_room(element, (sizes < 0) | (sizes > (ends - places) // step), ends, body)
        at = (
            np.repeat(places, sizes) + step * ranges(np.zeros_like(sizes), sizes)
            if property.size_type
            else places
        )
        element.columns[property.name] = values(property.type, at)
        places += sizes * step


def _check_room(element: Element, overruns: Array, ends: Array, body: Array) -> None:
    if overruns.any():
        if ends[overruns][0] == len(body):
            raise _ends_early(element)
        raise InputError(f"{element.name} {overruns.argmax():,} has fewer values than the header declares.")
