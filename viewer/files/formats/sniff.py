"""What a file is, by its first bytes and then by its name."""

import re

from viewer.errors import InputError
from viewer.files.text import plain_bytes

# The module that reads each suffix.
SUFFIXES = {
    ".obj": "obj", ".ply": "ply", ".stl": "stl", ".off": "off", ".gltf": "gltf", ".glb": "gltf",
    ".3mf": "threemf", ".dae": "collada", ".zae": "collada",
}  # fmt: skip
NAMES = {
    "obj": "OBJ", "ply": "PLY", "stl": "STL", "off": "OFF", "gltf": "glTF", "threemf": "3MF",
    "collada": "Collada",
}  # fmt: skip

_SIGNATURES = {
    "gltf": rb"gltf[\1\2]\0\0\0",
    "ply": rb"ply\s+(format|comment)\s",
    "off": rb"(st)?c?n?off\s+\d+\s+\d",
    "collada": rb"<[^\0]*<collada\s",
    "stl": rb"solid[^\n\0]*\n\s*facet\s",
}
_ARCHIVES = (b"PK\3\4", b"\x1f\x8b\x08", b"7z\xbc\xaf", b"Rar!\x1a")


def refuse_stand_ins(data: bytes) -> None:
    """Refuse what a failed copy or download leaves under a file's name."""
    head = _head(data)
    if not head and len(data) <= 4096 and not plain_bytes(data).strip():
        raise InputError("the file is empty.")
    if head.startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the file itself; `git lfs pull` fetches it.")
    if re.match(rb"(<[?!][^>]*>\s*)*<(!doctype\s+html|html|head|body)\b", head):
        raise InputError("this is a saved web page (HTML), not the file itself; download the raw file.")


def format_of(data: bytes, suffix: str) -> str:
    refuse_stand_ins(data)
    head, named = _head(data), SUFFIXES.get(suffix.lower())
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head):
            return format
    if data.startswith(_ARCHIVES) and named not in ("threemf", "collada"):
        raise InputError("this is a compressed archive, which is not a supported format; unpack it first.")
    if named is None:
        known = ", ".join(NAMES.values())
        raise InputError(f"the format {suffix or 'with no suffix'} is unknown; those supported are {known}.")
    return named


def _head(data: bytes) -> bytes:
    return plain_bytes(data[:4096]).lstrip().lower()
