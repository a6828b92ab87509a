"""Mesh files of any format."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from viewer import limits
from viewer.content.asset import Asset
from viewer.errors import InputError
from viewer.files.disk import naming, read_bytes
from viewer.files.formats.sniff import NAMES, format_of
from viewer.files.formats.source import ReadResult, Source
from viewer.files.repairs import assemble


def read_mesh(path: Path) -> Asset:
    with naming(path), np.errstate(all="ignore"):
        try:
            reading = _read(path)
            return replace(assemble(reading.meshes, path, reading.up), lookups=reading.lookups)
        except MemoryError:
            raise InputError("there is not enough memory to load it.") from None


def _read(path: Path) -> ReadResult:
    data = read_bytes(path, limits.FILE_BYTES)
    format = format_of(data, path.suffix)
    read = import_module(f"viewer.files.formats.{format}").read
    try:
        reading = read(data, source := Source(path))
    except (InputError, MemoryError, Warning):
        raise
    except ImportError as error:
        raise InputError(f"reading it needs the package {error.name}, which is not installed.") from None
    except Exception as error:  # the readers name the common faults; a file can be wrong in any other way
        detail = f"{error} is missing" if isinstance(error, KeyError) else " ".join(str(error).split())[:100]
        raise InputError(
            f"this is not a valid {NAMES[format]} file ({detail or type(error).__name__})."
        ) from error
    if source.has_lines and not reading.meshes:
        raise InputError("it has only lines, and no faces or points to draw.")
    if source.has_lines:
        source.warn("its lines are left out; only faces and point clouds are drawn.")
    return replace(reading, lookups=tuple(source.lookups.values()))
