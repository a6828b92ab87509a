"""XYZ point clouds: a point on each line, perhaps with an intensity, a colour and a normal."""

import re

import numpy as np

from viewer.base.errors import InputError
from viewer.files.formats.common.numbers import number_rows
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.meshes.raw import RawMesh, linear_colors
from viewer.files.text import plain_bytes

# Before the points: comments, the columns' names, or the count of points.
_HEADER = re.compile(rb"(?i)(?:\s*(?:(?:[#/\"]|[a-z_]+[ \t,;]+[a-z_])[^\n]*|\d+[ \t]*)\n)*+")


def read(data: bytes, source: Source) -> ReadResult:
    text = plain_bytes(data)
    header = _HEADER.match(text)
    values, starts = number_rows(text, header.end() if header else 0)
    widths = np.diff(starts)
    is_count = (widths == 1) & (
        np.arange(len(widths)) < len(widths) - 1
    )  # each scan of a .pts begins with one
    if is_count.any() and (widths >= 3).any():
        values = np.delete(values, starts[:-1][is_count])
        widths = widths[~is_count]
    if not len(widths):
        return ReadResult([])
    if widths.min() < 3 or np.ptp(widths):
        is_cut = np.ptp(widths[:-1]) == 0 if len(widths) > 1 else False
        raise InputError(
            "the file is cut short: it ends in the middle of a line."
            if is_cut
            else "each line needs the same count of numbers, and at least three."
        )
    rows = values.reshape(len(widths), -1)
    raw = RawMesh.of(rows[:, :3])
    has_intensity = rows.shape[1] % 3 == 1  # which comes before the colour
    for start in range(4 if has_intensity else 3, rows.shape[1] - 2, 3):
        triple = rows[:, start : start + 3]
        has_fractions = (triple % 1).any()
        has_negatives = (triple < 0).any()
        are_unit_vectors = np.mean(np.abs(np.linalg.norm(triple, axis=1) - 1) < 0.02) > 0.9
        if raw.normals is None and are_unit_vectors and (has_fractions or has_negatives):
            raw = raw.replace(normals=triple)
        elif raw.colors is None and not has_negatives:
            are_bytes = not has_fractions and triple.max() > 1
            raw = raw.replace(colors=linear_colors(triple.astype(int) if are_bytes else triple))
    return ReadResult([raw])
