"""Opening a stage from local layers alone, and fetching the files that they name."""

import os
import posixpath
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Any

from pxr import Ar, Sdf, Tf, Usd, UsdUtils

from viewer.base.errors import InputError
from viewer.content.materials.texture import Bitmap
from viewer.files.disk import read_bytes, write_temporary
from viewer.files.formats.common.archive import Archive
from viewer.files.formats.common.source import Source
from viewer.files.side_files import is_remote

_SUFFIXES = {b"PK": ".usdz", b"PX": ".usdc", b"#u": ".usda"}


def open_stage(data: bytes, source: Source) -> Any:
    path = source.path.absolute()
    suffix = _SUFFIXES.get(data[:2], ".usda")
    if suffix == ".usdz":
        Archive(data)  # which checks its size
    if path.suffix.lower() not in (suffix, ".usd"):  # the library goes by the name
        path = Path(tempfile.mkdtemp(), f"model{suffix}")
        write_temporary(path, data)
    try:
        layers = _local_layers(str(path), source)
        return Usd.Stage.Open(layers[0])
    except Tf.ErrorException as error:
        raise InputError(f"this is not a valid USD file ({_cause(error, path)}).") from None


def _cause(error: Exception, path: object) -> str:
    return " ".join(str(error).rpartition(" : ")[2].replace(str(path), "").split())[:120]


def _local_layers(root: str, source: Source) -> list[Any]:
    """The library opens whatever a layer names, so first blank each name that it must not or cannot read."""
    layers = {root: Sdf.Layer.FindOrOpen(root)}
    if not layers[root]:
        raise InputError("this is not a valid USD file.")

    def if_local(name: str) -> str:
        if is_remote(name):
            source.warn(f"{name} is left out: it is on a network, and only local files are read.")
        return "" if is_remote(name) else name

    pending = [root]
    while pending:
        path = pending.pop()
        layer = layers[path]
        UsdUtils.ModifyAssetPaths(layer, if_local)
        for name in filter(None, layer.GetCompositionAssetDependencies()):
            located = layer.ComputeAbsolutePath(name)
            if not os.path.isabs(located):
                located = os.path.join(os.path.dirname(_outermost(path)), located)
            if located not in layers:
                layers[located] = _side_layer(located, source)
                pending += [located] if layers[located] else []
            if not layers[located]:
                layer.UpdateCompositionAssetDependency(name, "")
    return list(filter(None, layers.values()))


def _side_layer(path: str, source: Source) -> Any:
    """One that cannot be read costs only itself."""
    outer = _outermost(path)
    source.find(outer)  # so that it counts as an input
    cause = "it is missing, or not a regular file"
    if path.rstrip("]").lower().endswith(".mtlx"):
        cause = "MaterialX is not supported"
    elif os.path.isfile(outer):
        try:
            if layer := Sdf.Layer.FindOrOpen(path):
                return layer
        except Tf.ErrorException as error:
            cause = f"it cannot be read ({_cause(error, path)})"
    source.warn(f"the layer {Path(path).name} is left out: {cause}.")
    return None


def _outermost(path: str) -> str:
    """A file in a package is named package[file], and packages nest."""
    return str(Ar.SplitPackageRelativePathOuter(path)[0])


@lru_cache(maxsize=8)
def _archive(path: str) -> Archive:
    outer, inner = Ar.SplitPackageRelativePathInner(path)
    return Archive(_archive(outer).part(inner) if inner else read_bytes(Path(outer)))


def bitmap_named(name: str, layer: Any, source: Source, must_exist: bool = True) -> Bitmap | None:
    """The image that a layer names, relative to itself.

    Without `must_exist`, a missing one gets no warning.
    """
    package, inner = Ar.SplitPackageRelativePathInner(layer.identifier)
    if layer.identifier.rstrip("]").lower().endswith(".usdz"):  # its first file is its layer
        package, inner = layer.identifier, next(iter(_archive(layer.identifier).members))
    if not inner:
        outer, inner = Ar.SplitPackageRelativePathOuter(name)
        folder = Path(package).parent
        if not inner:
            return source.texture_file(name, folder) if must_exist or source.find(name, folder) else None
        package, name, inner = str(source.find(outer, folder) or folder / outer), inner, ""
    member = posixpath.join(posixpath.dirname(inner), name.replace("\\", "/"))
    if not (must_exist or _archive(package).has(member)):
        return None
    return source.bitmap(name, lambda: _archive(package).read(member), key=(package, member))


def content_key(prim: Any) -> tuple[object, ...]:
    """Equal for prims that references have made from the same, with nothing but their placement changed."""
    specs = (
        spec for each in Usd.PrimRange(prim, Usd.TraverseInstanceProxies()) for spec in each.GetPrimStack()
    )
    telling = (spec for spec in specs if not all(each.name.startswith("xformOp") for each in spec.properties))
    return prim.GetTypeName(), *((spec.layer.identifier, spec.path) for spec in telling)
