"""OFF, with its C, N and ST forms. trimesh drops all but the positions and fans every polygon."""

import re

import numpy as np

from viewer.base.arrays import Array, ranges
from viewer.base.errors import InputError
from viewer.files.formats.common.numbers import number_rows, whole_numbers
from viewer.files.formats.common.polygons import triangulate
from viewer.files.formats.common.source import ReadResult, Source, cut_short
from viewer.files.meshes.raw import RawMesh, blended_by_colors, linear_colors_and_alpha, with_face_colors
from viewer.files.text import plain_bytes

_GAP = rb"(?:\s|#[^\n]*+)"
_HEADER = re.compile(
    rb"%s*+(?:(?P<form>(?:st)?[cn]{0,2}4?)off%s*+)?(?P<vertices>\d+)%s++(?P<faces>\d+)(?:[ \t]+\d+)?"
    % ((_GAP,) * 3),
    re.IGNORECASE,
)


def read(data: bytes, source: Source) -> ReadResult:
    text = plain_bytes(data)
    header = _HEADER.match(text)
    if not header:
        raise InputError("it does not begin with OFF and the counts of vertices and faces, as text.")
    form = (header["form"] or b"").lower()
    vertex_count = int(header["vertices"])
    face_count = int(header["faces"])
    values, lines = number_rows(text, header.end())
    if len(lines) > 1 and lines[1] == 1:  # the count of edges, on a line of its own
        lines = lines[1:]
    if len(lines) <= vertex_count + face_count:
        raise cut_short(f"its header claims {vertex_count:,} vertices and {face_count:,} faces")
    raw = _vertices(values, lines[: vertex_count + 1], form)
    if not face_count:
        return ReadResult([blended_by_colors(raw)])
    starts = lines[vertex_count:][:face_count]
    ends = lines[vertex_count + 1 :][:face_count]
    sizes = whole_numbers(values[starts], "a face's size")
    short = np.flatnonzero((sizes < 0) | (sizes >= ends - starts))
    if short.size:
        fault = "a face has fewer indices than it claims"
        raise cut_short(fault) if short[0] == face_count - 1 else InputError(f"{fault}.")
    corners = whole_numbers(values[ranges(starts + 1, sizes)])
    chosen, polygons = triangulate(raw.positions, corners, sizes)
    colors = _colors(values, starts + 1 + sizes, ends)
    is_line = sizes == 2
    faces = raw.replace(triangles=corners[chosen].reshape(-1, 3))
    segments = raw.as_lines(corners[np.repeat(is_line, sizes)].reshape(-1, 2))
    if colors is not None:
        faces = with_face_colors(faces, colors[polygons], source.warn)
        segments = with_face_colors(segments, colors[is_line], source.warn)
    return ReadResult([blended_by_colors(faces), blended_by_colors(segments)])


def _vertices(values: Array, lines: Array, form: bytes) -> RawMesh:
    starts = lines[:-1]
    ends = lines[1:] - 2 * (b"st" in form)
    dimensions = 4 if b"4" in form else 3
    needed = dimensions + 3 * (b"n" in form)
    if (ends - starts < needed).any():
        raise InputError(f"a vertex has fewer than {needed} numbers.")
    rows = values[starts[:, None] + np.arange(needed)]
    return RawMesh.of(
        rows[:, :3] / rows[:, 3:4] if dimensions == 4 else rows[:, :3],
        normals=rows[:, dimensions:] if b"n" in form else None,
        colors=_colors(values, starts + needed, ends) if b"c" in form else None,
    )


def _colors(values: Array, starts: Array, ends: Array) -> Array | None:
    """A lone number is an index into a palette that the file does not hold."""
    is_given = ends - starts >= 3
    if not is_given.any():
        return None
    rgba = values[np.minimum(starts[:, None] + np.arange(4), len(values) - 1)]
    rgba = np.where(is_given[:, None] & (np.arange(4) < (ends - starts)[:, None]), rgba, np.nan)
    return linear_colors_and_alpha(rgba, rgba[:, 3])
