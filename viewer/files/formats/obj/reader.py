"""Wavefront OBJ. trimesh reads the tables of vertices.

Faces are read here, because trimesh loses their polygons, their order and where negative indices start.
"""

import io
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, groups
from viewer.base.errors import InputError
from viewer.content.nodes import FaceRuns, NodeTree, TreeBuilder
from viewer.files.formats.common.numbers import mended, numbers_in, patiently, text_blocks, word_starts
from viewer.files.formats.common.polygons import polylines, triangulate
from viewer.files.formats.common.source import ReadResult, Source, cut_short
from viewer.files.formats.common.trimesh_readers import reader
from viewer.files.formats.obj import mtl
from viewer.files.meshes.raw import RawMesh, check_indices, flipped_v, linear_colors, with_corner_values
from viewer.files.text import decode, plain_bytes

# The columns needed, and what stands in for those that a line leaves out.
_TABLES = {"v": (3, [b"nan"] * 6), "vt": (1, [b"0"] * 2), "vn": (3, [b"0"] * 3)}
_ELEMENTS = "f", "l", "p"
_NOT_GIVEN = np.iinfo(np.int32).min


def read(data: bytes, source: Source) -> ReadResult:
    text = plain_bytes(data)
    if b"\0" in text[:4096] and not re.search(rb"(?mi)^\s*v\s", text):
        raise InputError("this is binary data, not a Wavefront OBJ file.")
    if b"\\" in text:
        text = re.sub(
            rb"(?mi)^[ \t]*[vflp](?:[^\n#]*\\[ \t]*\n)+", lambda m: re.sub(rb"\\\s*", b" ", m[0]), text
        )
    last_line = text[text.rfind(b"\n") + 1 :]
    if re.fullmatch(rb"(f|vn?)([ \t]+\S+){0,2}[ \t]*", last_line):
        raise cut_short("it ends in the middle of a line")
    content = _Content()
    for block in text_blocks(text):
        content.add(block)
    if content.has_curves:
        source.leave_out("a free-form curve or surface (curv, surf)")
    meshes = content.meshes(source) if content.counts["v"] else []
    return ReadResult(meshes, tree=content.tree(source.path.stem))


class _Heading(NamedTuple):
    """An `o` or `g` line, which names the faces that follow."""

    first_polygon: int
    is_object: bool
    name: str


class _Lines:
    """A block of text, with its lines sorted by their keywords."""

    def __init__(self, block: bytes) -> None:
        self.text = block.replace(b"\t", b" ") + b"\n\n\n"
        self._index()
        if (self._first == 32).any():
            self.text = re.sub(rb"(?m)^ +", b"", self.text)
            self._index()

    def _index(self) -> None:
        self._characters = np.frombuffer(self.text, np.uint8)
        self._ends = np.flatnonzero(self._characters == 10)[:-2] + 1
        self._starts = np.append(0, self._ends[:-1])
        self._first = self._characters[self._starts]

    def starting(self, keyword: str) -> Array:
        """The numbers of the lines that start so, in either case."""
        chosen = np.flatnonzero(self._first | 32 == ord(keyword[0]))
        for place, letter in enumerate(keyword[1:], 1):
            chosen = chosen[self._characters[self._starts[chosen] + place] | 32 == ord(letter)]
        return chosen[self._characters[self._starts[chosen] + len(keyword)] == 32]

    def joined(self, chosen: Array, keyword: bytes) -> bytes:
        """Those lines, with their first two characters replaced."""
        is_chosen = np.zeros(len(self._starts), bool)
        is_chosen[chosen] = True
        lengths = self._ends - self._starts
        characters = self._characters[:-2][np.repeat(is_chosen, lengths)]
        starts = np.cumsum(lengths[chosen]) - lengths[chosen]
        characters[starts], characters[starts + 1] = keyword
        return characters.tobytes()

    def rest(self, number: int) -> str:
        return decode(self.text[self._starts[number] : self._ends[number]]).partition(" ")[2].strip()

    def is_of(self, letter: str, number: int) -> bool:
        return bool(self._first[number] | 32 == ord(letter))


class _Content:
    def __init__(self) -> None:
        self.counts = dict.fromkeys(("v", "vt", "vn", *_ELEMENTS), 0)
        self.has_curves = False
        self._arrays: dict[str, list[Array]] = defaultdict(list)
        self._libraries: list[str] = []
        # Each material's name, after the counts of the faces, lines and points that come before it.
        self._materials: list[tuple[list[int], str | None]] = [([0, 0, 0], None)]
        self._headings: list[_Heading] = []
        self._polygons: Array | None = None  # of each triangle, unless every polygon is one

    def add(self, block: bytes) -> None:
        lines = _Lines(block)
        line_numbers = {keyword: lines.starting(keyword) for keyword in self.counts}
        for keyword in _TABLES:
            if len(line_numbers[keyword]):
                text = lines.joined(line_numbers[keyword], b"v ")
                self._arrays[keyword].append(patiently(lambda t, k=keyword: _table(t, k), text))  # type: ignore[misc]
        for element in _ELEMENTS:
            if len(line_numbers[element]):
                self._add_elements(element, lines.joined(line_numbers[element], b"  "), line_numbers)
        self._libraries += map(lines.rest, lines.starting("mtllib"))
        for number in lines.starting("usemtl"):
            before = [
                self.counts[each] + int(np.searchsorted(line_numbers[each], number)) for each in _ELEMENTS
            ]
            self._materials.append((before, lines.rest(number)))
        for number in np.sort(np.concatenate([lines.starting("o"), lines.starting("g")])):
            first_polygon = self.counts["f"] + int(np.searchsorted(line_numbers["f"], number))
            self._headings.append(_Heading(first_polygon, lines.is_of("o", number), lines.rest(number)))
        self.has_curves |= any(len(lines.starting(keyword)) for keyword in ("curv", "surf"))
        if b"#MRGB " in block:  # ZBrush's vertex colours: a mask, red, green and blue in hexadecimal
            painted = b"".join(re.findall(rb"(?m)^#MRGB ((?:[0-9a-fA-F]{8})+)", block))
            self._arrays["painted"].append(np.frombuffer(bytes.fromhex(painted.decode()), np.uint8))
        for keyword, numbers in line_numbers.items():
            self.counts[keyword] += len(numbers)

    def _add_elements(self, element: str, text: bytes, line_numbers: dict[str, Array]) -> None:
        columns, sizes = patiently(_corners, text)
        self._arrays[f"{element}/sizes"].append(sizes.astype(np.int32))
        for keyword, given in zip(_TABLES, columns, strict=True):
            if given is None:
                self._arrays[f"{element}/{keyword}"].append(
                    np.broadcast_to(np.int32(_NOT_GIVEN), sizes.sum())
                )
                continue
            indices = given - 1
            if given.min() < 0:  # these count back from the line that they are on
                seen = self.counts[keyword] + np.searchsorted(line_numbers[keyword], line_numbers[element])
                indices = np.where(given < 0, given + np.repeat(seen, sizes), indices)
                if indices[given < 0].min() < 0:
                    raise InputError(
                        f"a face's index, {given[(given < 0) & (indices < 0)][0]}, is out of range."
                    )
            indices = indices.clip(None, 2**31 - 2).astype(np.int32)
            self._arrays[f"{element}/{keyword}"].append(
                indices if keyword == "v" else np.where(given, indices, _NOT_GIVEN)
            )

    def _taken(self, key: str) -> Array:
        return np.concatenate(self._arrays.pop(key))

    def meshes(self, source: Source) -> list[RawMesh]:
        vertices = self._arrays.pop("v")
        raw = RawMesh.of(np.concatenate([rows[:, :3] for rows in vertices]), colors=_colors(vertices))
        del vertices
        painted = np.concatenate([np.zeros(0, np.uint8), *self._arrays.pop("painted", ())]).reshape(-1, 4)
        if len(painted) == raw.size:
            raw = raw.replace(colors=linear_colors(painted[:, 1:]))
        if not (self.counts["f"] or self.counts["l"]):  # a cloud, whether or not it lists its points
            has_normals = self.counts["vn"] == self.counts["v"]
            raw = raw.replace(normals=self._taken("vn") if has_normals else None)
            if not self.counts["p"]:
                return [raw]
        starts, names = zip(*self._materials, strict=True)
        surfaces, numbers = mtl.surfaces_for(list(names), self._libraries, source)
        raw = raw.replace(surfaces=surfaces)
        meshes = []
        for element, firsts in zip(_ELEMENTS, np.transpose(starts), strict=True):
            if self.counts[element]:
                corners = self._taken(f"{element}/v")
                sizes = self._taken(f"{element}/sizes")
                check_indices(corners, len(raw.positions), first=1)
                surface_numbers = np.repeat(numbers, np.diff([*firsts, len(sizes)]))
                if element == "f":
                    meshes.append(self._faces(raw, corners, sizes, surface_numbers))
                elif element == "l":
                    lines = raw.as_lines(polylines(corners, sizes))
                    meshes.append(
                        lines.replace(face_surfaces=np.repeat(surface_numbers, (sizes - 1).clip(0)))
                    )
                else:
                    for number, places in groups(np.repeat(surface_numbers, sizes)):
                        meshes.append(
                            raw.only_vertices(corners[places]).replace(surfaces=(surfaces[number],))
                        )
        return meshes

    def tree(self, root_name: str) -> NodeTree | None:
        """Groups under their objects. Lines, points and the faces before any name go by the file's name."""
        if not self._headings:
            return None
        builder = TreeBuilder()
        root = builder.add(root_name)
        parent = -1
        groups_by_name: dict[tuple[int, str], int] = {}  # a group may be taken up again
        places = [root]
        for heading in self._headings:
            if heading.is_object:
                parent = builder.add(heading.name)
                places.append(parent)
                continue
            if (parent, heading.name) not in groups_by_name:
                groups_by_name[parent, heading.name] = builder.add(heading.name, parent)
            places.append(groups_by_name[parent, heading.name])
        starts = np.array([0, *(heading.first_polygon for heading in self._headings), self.counts["f"]])
        if self._polygons is not None:
            starts = np.searchsorted(self._polygons, starts)
        return builder.build(FaceRuns(starts, np.array([*places, root])))

    def _faces(self, raw: RawMesh, corners: Array, sizes: Array, polygon_surfaces: Array) -> RawMesh:
        chosen, polygons = triangulate(raw.positions, corners, sizes, first=1)
        self._polygons = None if isinstance(polygons, slice) else polygons
        surfaces = raw.surfaces
        raw = raw.replace(triangles=corners[chosen].reshape(-1, 3))
        if np.ptp(polygon_surfaces):
            raw = raw.replace(face_surfaces=polygon_surfaces[polygons])
        else:
            raw = raw.replace(surfaces=(surfaces[polygon_surfaces[0]],))
        tables = {}
        if self.counts["vn"]:
            tables["normals"] = self._indexed("vn", "normal", chosen)
        if self.counts["vt"] and any(surface.maps for surface in surfaces):
            uvs, indices = self._indexed("vt", "texture coordinate", chosen)
            tables["uvs"] = flipped_v(uvs), indices
        return with_corner_values(raw, **{name: table for name, table in tables.items() if len(table[0])})

    def _indexed(self, keyword: str, what: str, chosen: Array | slice) -> tuple[Array, Array]:
        """A table and each corner's row in it. Corners that give none get a row of zeros."""
        table = self._taken(keyword).astype(np.float32)
        indices = self._taken(f"f/{keyword}")[chosen]
        is_given = indices != _NOT_GIVEN
        check_indices(indices[is_given], len(table), what, first=1)
        if is_given.all():
            return table, indices
        padded = np.concatenate([table, np.zeros_like(table[:1])])
        return padded if is_given.any() else table[:0], np.where(is_given, indices, len(table))


def _table(text: bytes, keyword: str) -> Array:
    least, fillers = _TABLES[keyword]
    widths = word_starts(text)[1] - 1
    if widths.min() < least or b"#" in text:
        raise ValueError("too few numbers, or a comment")
    if widths.min() != widths.max() or (keyword == "vt" and widths[0] == 1):
        rows = (line.split()[1:] for line in text.splitlines())
        text = b"".join(b"v %s\n" % b" ".join((row + fillers[len(row) :])[: len(fillers)]) for row in rows)
    loaded = reader("obj").load_obj(io.StringIO(text.decode("ascii")), skip_materials=True)
    if keyword == "v" and "vertex_colors" in loaded:
        return np.hstack([loaded["vertices"], loaded["vertex_colors"]])
    return loaded["vertices"][:, : len(fillers)]


def _colors(vertices: list[Array]) -> Array | None:
    if not any(np.isfinite(rows[:, 5:]).any() for rows in vertices):
        return None
    colors = np.concatenate([r[:, 3:] if r.shape[1] > 3 else np.full(r.shape, np.nan) for r in vertices])
    return linear_colors(colors)


def _corners(text: bytes) -> tuple[list[Array | None], Array]:
    """The v, vt and vn index of each corner, 0 where it has none, and the size of each face."""
    if text.translate(None, b"0123456789-+/ \n"):
        plain = mended(text)
        if plain == text:
            raise ValueError("not an index")
        return _corners(plain)
    starts, sizes = word_starts(text)
    if b"/" not in text:
        return [numbers_in(text, len(starts), np.int64) if len(starts) else None, None, None], sizes
    text = text.replace(b"//", b"/0/").replace(b"/ ", b" ").replace(b"/\n", b"\n")
    slashes = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("/"))
    before = np.searchsorted(slashes, word_starts(text)[0])
    firsts = before + np.arange(len(before))
    extras = np.diff(before, append=len(slashes))
    values = numbers_in(text.replace(b"/", b" "), len(starts) + len(slashes), np.int64)
    columns = [np.where(extras >= n, values.take(firsts + n, mode="clip"), 0) for n in range(3)]
    return [columns[0], *(column if column.any() else None for column in columns[1:])], sizes
