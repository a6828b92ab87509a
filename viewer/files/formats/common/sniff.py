"""What a file is, by its first bytes and then by its name."""

import re
from pathlib import PurePath

from viewer.base.errors import InputError
from viewer.files.formats import FORMATS, Format, format_named
from viewer.files.text import plain_bytes
from viewer.scene.render_modes import BRDF_SUFFIXES

_OTHER_ARCHIVES = (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ")


def refuse_stand_ins(data: bytes) -> None:
    """Refuse what a failed copy or download leaves under a file's name."""
    head = _head(data)
    if not head and len(data) <= 4096 and not plain_bytes(data).strip():
        raise InputError("the file is empty.")
    if head.startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the file itself; `git lfs pull` fetches it.")
    if re.match(rb"(<[?!][^>]*>\s*)*<(!doctype\s+html|html|head|body)\b", head):
        raise InputError("this is a saved web page (HTML), not the file itself; download the raw file.")


def format_of(data: bytes, name: str) -> Format:
    refuse_stand_ins(data)
    head = _head(data)
    for format in FORMATS:
        if format.signature and re.match(format.signature, head):
            return format
    if data.startswith(_OTHER_ARCHIVES):
        raise InputError("this kind of compressed archive is not a supported format; unpack it first.")
    if named := format_named(name):
        return named
    suffix = PurePath(name).suffix
    if suffix.lower() in BRDF_SUFFIXES:
        raise InputError("a BRDF is not a mesh; give it to a scene as the key reflection.")
    known = ", ".join(format.name for format in FORMATS)
    raise InputError(f"the format {suffix or 'with no suffix'} is unknown; those supported are {known}.")


def _head(data: bytes) -> bytes:
    return plain_bytes(data[:4096]).lstrip().lower()
