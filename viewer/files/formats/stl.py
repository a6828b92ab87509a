"""STL, text or binary. Its normals are only those of the triangles' planes, so they are not read."""

import io
import re

import numpy as np

from viewer.base.arrays import Array, map_chunks
from viewer.base.errors import InputError
from viewer.content.nodes import FaceRuns, NodeTree, TreeBuilder
from viewer.files.formats.common.numbers import patiently, text_blocks
from viewer.files.formats.common.polygons import triangulate
from viewer.files.formats.common.source import ReadResult, Source, cut_short
from viewer.files.formats.common.trimesh_readers import reader
from viewer.files.meshes.raw import RawMesh, linear_colors
from viewer.files.text import plain_bytes
from viewer.geometry.topology import without_repeats
from viewer.prepare.render_list import check_counts

_HEADER = 84
_RECORD = 50
_FILLERS = 0xFFFF, 0xCCCC, 0xCDCD  # what memory that was never set holds


def read(data: bytes, source: Source) -> ReadResult:
    claimed = int.from_bytes(data[80:_HEADER], "little")
    # Many binary files begin with "solid" too, but none goes on without a control character.
    head = plain_bytes(data[:1024]).lstrip().lower()
    is_text = re.search(rb"solid|facet", head) and not re.search(rb"[\0-\x08]", head)
    is_text = is_text and len(data) != _HEADER + claimed * _RECORD and b"\0\0\0" not in data[80:_HEADER]
    if not is_text:
        return ReadResult([_binary(data, claimed, source)], up="z")
    text = plain_bytes(data)
    mesh, facets = _text(text, source)
    return ReadResult([mesh], up="z", tree=_solids(text, facets))


def _solids(text: bytes, facets: Array | slice) -> NodeTree | None:
    """If there are several. `facets` has the facet of each triangle."""
    lower = text.lower()
    if lower.count(b"endsolid") < 2:
        return None
    builder = TreeBuilder()
    starts = [0]
    end = 0
    for heading in re.finditer(rb"(?m)^[ \t]*solid\b[ \t]*([^\r\n]*)", lower):
        builder.add(text[slice(*heading.span(1))].strip().decode(errors="replace"))
        starts.append(starts[-1] + lower.count(b"endfacet", end, heading.start()))
        end = heading.end()
    if builder.place_count < 2:
        return None
    firsts = np.array([0, *starts[2:]])
    firsts = firsts if isinstance(facets, slice) else np.searchsorted(facets, firsts)
    return builder.build(FaceRuns(firsts, np.arange(len(firsts))))


def _binary(data: bytes, claimed: int, source: Source) -> RawMesh:
    if len(data) < _HEADER:
        raise cut_short("it ends inside the header")
    count, spare = divmod(len(data) - _HEADER, _RECORD)
    # Some exporters count vertices or bytes there, or write the count big-endian. Such a file is whole.
    slips = 3 * count, _RECORD * count, len(data), int.from_bytes(count.to_bytes(4, "big"), "little")
    if claimed > count and (spare or not count or claimed not in slips):
        raise cut_short(f"its header claims {claimed:,} triangles, and it holds {count:,}")
    if claimed != count:
        count = claimed if claimed and spare else count
        source.warn(
            f"the triangle count in its header, {claimed:,}, does not fit its size; {count:,} are read."
        )
    check_counts(count, 1)
    load = reader("stl").load_stl_binary

    def read_block(block: slice) -> tuple[Array, Array, Array]:
        body = data[_HEADER + block.start * _RECORD : _HEADER + min(block.stop, count) * _RECORD]
        loaded = load(io.BytesIO(bytes(80) + (len(body) // _RECORD).to_bytes(4, "little") + body))
        # STL repeats a vertex for each of its triangles, which would multiply the work of every later step.
        corners = np.ascontiguousarray(loaded["vertices"], np.float32)
        first, numbers = without_repeats(corners)
        return corners.take(first, axis=0), numbers.reshape(-1, 3), loaded["face_attributes"]["stl"].copy()

    triangles = np.empty((count, 3), np.int32)
    codes = np.empty(count, np.uint16)
    positions = [np.zeros((0, 3), np.float32)]
    vertex_count = 0
    for block, (vertices, faces, spare_bytes) in map_chunks(read_block, count):
        positions.append(vertices)
        triangles[block] = faces + vertex_count
        codes[block] = spare_bytes
        vertex_count += len(vertices)
    return RawMesh.of(np.concatenate(positions), triangles=triangles, face_colors=_colors(data[:80], codes))


def _colors(header: bytes, codes: Array) -> Array | None:
    """Each triangle's two spare bytes may hold five bits a channel, by either of two conventions."""
    if not codes.any():
        return None
    has_top_bit = codes >= 2**15
    header_color = re.search(rb"COLOR=(...)", header, re.DOTALL)
    if header_color:  # Magics: the top bit means the header's colour
        rgb = (codes[:, None] >> (0, 5, 10) & 31) / 31
        return linear_colors(
            np.where(has_top_bit[:, None], np.frombuffer(header_color[1], np.uint8) / 255, rgb)
        )
    # VisCAM and SolidView: the top bit marks a colour, with blue lowest. Other writers leave junk here.
    if not has_top_bit.any() or len(np.unique(codes[~has_top_bit])) > 1 or np.isin(codes, _FILLERS).all():
        return None
    return linear_colors(np.where(has_top_bit[:, None], (codes[:, None] >> (10, 5, 0) & 31) / 31, np.nan))


def _text(text: bytes, source: Source) -> tuple[RawMesh, Array | slice]:
    """With the facet of each triangle."""
    text = text.lower()
    tail = text[text.rfind(b"endfacet") + 1 :]
    if not re.search(rb"end\s?solid", tail) or re.search(rb"\n\s*(facet|vertex)\s", tail):
        if not re.fullmatch(rb"ndfacet\s*", tail):
            raise cut_short("it ends in the middle of a facet")
        source.warn("it has no endsolid line, so it may be cut short.")
    parsed = [patiently(_facets, block) for block in text_blocks(text, b"endfacet")]
    positions, sizes = (np.concatenate(arrays) for arrays in zip(*parsed, strict=True))
    corners = np.arange(len(positions), dtype=np.int32)
    chosen, facets = triangulate(positions, corners, sizes)
    return RawMesh.of(positions, triangles=corners[chosen].reshape(-1, 3)), facets


def _facets(text: bytes) -> tuple[Array, Array]:
    if b"solid" in text:  # a name may hold any keyword
        text = re.sub(rb"solid[^\n]*", b"", text)
    facets = text.count(b"endfacet")
    corners = text.count(b"vertex")
    if not corners:
        return np.zeros((0, 3)), np.zeros(0, int)
    plain = text.replace(b"normal", b"").replace(b"end", b"\n").decode("ascii")
    positions = reader("stl").load_stl_ascii(io.StringIO(f"solid\n{plain}\nendsolid")).get("vertices", ())
    if len(positions) != corners:
        raise ValueError("a vertex lacks a number")
    if corners == 3 * facets:
        return positions, np.full(facets, 3)
    sizes = np.array([facet.count(b"vertex") for facet in text.split(b"endloop")])
    if ((sizes > 0) & (sizes < 3)).any():
        raise InputError("a facet has fewer than three vertices.")
    return positions, sizes
