"""Mesh files of any format, perhaps in an archive."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from viewer.base import limits
from viewer.base.errors import InputError, naming
from viewer.content.asset import Asset
from viewer.files.disk import read_bytes, temporary_folder
from viewer.files.formats import FORMATS, Format, format_named
from viewer.files.formats.common.sniff import format_of
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.meshes.repairs import assemble
from viewer.files.side_files import locate


def read_mesh(path: Path) -> Asset:
    with naming(path), np.errstate(all="ignore"):
        try:
            result = read_raw(path)
            with _any_fault("mesh"):
                asset = assemble(result.meshes, path, result.tree, result.up, result.extras)
            return replace(asset, lookups=result.lookups, arrays=result.arrays)
        except MemoryError:
            raise InputError("there is not enough memory to load it.") from None


def read_raw(path: Path) -> ReadResult:
    with np.errstate(all="ignore"):
        return _read(read_bytes(path, limits.FILE_BYTES), Source(path))


def _read(data: bytes, source: Source, is_unpacked: bool = False) -> ReadResult:
    """The archives' module is imported only for an archive, to keep a plain file's start short."""
    name = source.path.name
    if data.startswith(b"\x1f\x8b\x08"):
        from viewer.files.formats.common.archive import gunzip

        data = gunzip(data)
    if data.startswith(b"PK\3\4") and not name.lower().endswith((".3mf", ".usdz", ".npz")):
        if is_unpacked:
            raise InputError(f"{name} is an archive inside an archive; unpack it first.")
        with _any_fault("zip"):
            return _read_zip(data, source)
    if name.lower().endswith(".zip") and data.startswith(b"PK"):
        raise InputError("the archive is empty or cut short.")
    format = format_of(data, name)
    if (
        format.library == "ufbx"
        and not format.is_installed
        and sys.platform == "win32"
        and sys.version_info >= (3, 14)
    ):
        raise InputError("reading FBX needs ufbx, which on Windows has no wheel for this Python; use 3.13.")
    if not format.is_installed:
        raise InputError(
            f"reading {format.name} needs an extra, which pip install 'phongview[formats]' adds."
        )
    if not format.library:
        return read_as(format, data, source)
    from viewer.files.isolated import run_isolated

    with temporary_folder() as folder:
        return run_isolated(f"the {format.name} reader", _read_with_library, format, data, source, folder)


def _read_with_library(format: Format, data: bytes, source: Source, folder: Path) -> ReadResult:
    import tempfile

    tempfile.tempdir = str(folder)  # so that the parent process removes what a crash leaves
    return read_as(format, data, source)


def read_as(format: Format, data: bytes, source: Source) -> ReadResult:
    with _any_fault(format.name):
        result = import_module(f"viewer.files.formats.{format.module}").read(data, source)
    return replace(result, lookups=tuple(source.lookups.values()))


def _read_zip(data: bytes, source: Source) -> ReadResult:
    from viewer.files.formats.common.archive import Archive

    archive = Archive(data)
    if "/3d/3dmodel.model" in archive.members:
        return _read(data, Source(source.path.with_suffix(".3mf"), source.name))
    with temporary_folder() as temporary:
        folder = temporary / "archive"
        model = _model_among(archive.extract(folder), folder, source)
        return replace(_read(model.read_bytes(), Source(model, source.name), is_unpacked=True), lookups=())


def _model_among(paths: list[Path], folder: Path, source: Source) -> Path:
    manifest = folder / "manifest.xml"
    if manifest in paths:  # a .zae names its root document
        named = re.search(r"<dae_root[^>]*>([^<#]+)", manifest.read_text(encoding="utf-8", errors="replace"))
        root = locate(folder, named[1].strip()) if named else None
        if root and root in paths:
            return root

    def rank(path: Path) -> tuple[object, ...]:
        format = format_named(path.name)
        assert format
        is_named_otherwise = path.stem != source.path.stem
        return not format.is_installed, FORMATS.index(format), len(path.parts), is_named_otherwise, path

    models = sorted((path for path in paths if format_named(path.name)), key=rank)
    if not models:
        raise InputError("this compressed archive holds no model in a supported format.")
    first, *others = models
    if others:
        names = [path.name for path in others[:5]]
        if len(others) > len(names):
            names.append("...")
        source.warn(
            f"{first.name} is opened, and the archive's other models are left out: {', '.join(names)}."
        )
    return first


@contextmanager
def _any_fault(format: str) -> Iterator[None]:
    """The readers name the common faults, but a file can be wrong in any other way."""
    try:
        yield
    except (InputError, MemoryError, Warning):
        raise
    except ImportError as error:
        raise InputError(f"reading it needs the package {error.name}, which is not installed.") from None
    except Exception as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else " ".join(str(error).split())[:100]
        raise InputError(f"this is not a valid {format} file ({detail or type(error).__name__}).") from error
