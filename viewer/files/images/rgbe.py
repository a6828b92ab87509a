"""Radiance's .hdr pictures: three mantissas and a shared exponent in four bytes (Ward 1991)."""

import re

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.images.sizes import check_size

_HEADER = re.compile(rb"#\?(?s:.*?)\r?\n\r?\n([-+])([XY]) +(\d{1,9}) +([-+])[XY] +(\d{1,9})\r?\n")


def decode_rgbe(data: bytes, room: int) -> Array:
    """Linear RGB, top row first."""
    header = _HEADER.match(data[:65_536])
    if not header:
        raise InputError("the file is cut short, or its header gives no size.")
    if b"_xyze" in header[0]:
        raise InputError("its colours are XYZ, and only RGB is supported.")
    rows = int(header[3])
    columns = int(header[5])
    check_size(columns, rows, room)
    at = header.end()
    lines = []
    for _ in range(rows):
        line, at = _scanline(data, at, columns)
        lines.append(line)
    rgbe = np.reshape(lines, (rows, columns, 4))
    pixels = np.ldexp(rgbe[..., :3].astype(np.float32), rgbe[..., 3:].astype(np.int32) - 136) * (
        rgbe[..., 3:] > 0
    )
    signs = header[1], header[4]
    if header[2] == b"X":
        pixels = pixels.swapaxes(0, 1)
        signs = signs[::-1]
    # The values have been multiplied by each EXPOSURE.
    exposure = np.prod(
        [float(each) for each in re.findall(rb"(?m)^EXPOSURE= *(\d+\.?\d*(?:e[-+]?\d+)?)", header[0])]
    )
    return pixels[:: 1 if signs[0] == b"-" else -1, :: 1 if signs[1] == b"+" else -1] / np.float32(exposure)


def _scanline(data: bytes, at: int, columns: int) -> tuple[Array, int]:
    """Its pixels, and where the next one starts. It is plain, or each channel in turn is run-length coded."""
    is_coded = data[at : at + 4] == b"\2\2" + (columns & 0x7FFF).to_bytes(2)
    if is_coded:
        line = bytearray()
        at += 4
    else:
        line = bytearray(data[at : at + 4 * columns])
        at += 4 * columns
    while is_coded and len(line) < 4 * columns and at < len(data):
        count = data[at]
        if count > 128:
            line += data[at + 1 : at + 2] * (count - 128)
            at += 2
        else:
            line += data[at + 1 : at + 1 + count]
            at += 1 + count
    if len(line) != 4 * columns:
        raise InputError(
            "the file is cut short." if len(line) < 4 * columns else "its run lengths are damaged."
        )
    values = np.frombuffer(line, np.uint8)
    return values.reshape(4, -1).T if is_coded else values.reshape(-1, 4), at
