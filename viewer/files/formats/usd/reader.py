"""USD and USDZ, through Pixar's usd-core: the meshes and points of the composed stage, at its first frame."""

import os
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Sdf, Tf, Usd, UsdGeom, UsdShade, UsdUtils

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.base.units import checked_unit
from viewer.content.asset import Extras
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.nodes import TreeBuilder
from viewer.files.disk import write_temporary
from viewer.files.formats.common.archive import Archive
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.formats.usd.geometry import material_path, read_geometry
from viewer.files.formats.usd.materials import FIRST_FRAME, read_surface
from viewer.files.side_files import is_remote
from viewer.prepare.render_list import check_counts

_SUFFIXES = {b"PK": ".usdz", b"PX": ".usdc", b"#u": ".usda"}


def read(data: bytes, source: Source) -> ReadResult:
    path = source.path.absolute()
    suffix = _SUFFIXES.get(data[:2], ".usda")
    archive = Archive(data) if suffix == ".usdz" else None  # checks its size
    if path.suffix.lower() not in (suffix, ".usd"):  # the library goes by the name
        path = Path(tempfile.mkdtemp(), f"model{suffix}")
        write_temporary(path, data)
    try:
        layers = _local_layers(str(path), source)
        stage = Usd.Stage.Open(layers[0])
    except Tf.ErrorException as error:
        detail = " ".join(str(error).rpartition(" : ")[2].replace(str(path), "").split())[:120]
        raise InputError(f"this is not a valid USD file ({detail}).") from None
    if any(layer.ListAllTimeSamples()[1:] for layer in layers):
        source.leave_out("USD's animation")

    @cache
    def surface_of(at: str) -> tuple[SurfaceMaterial, str]:
        if not at:
            return SurfaceMaterial(), ""
        return read_surface(UsdShade.Material(stage.GetPrimAtPath(at)), source, archive)

    xforms = UsdGeom.XformCache(FIRST_FRAME)
    tree = _PrimTree(xforms)
    # By a prototype and its material, which instances share.
    prims: dict[object, Any] = {}
    matrices: dict[object, list[Array]] = {}
    places: dict[object, list[int]] = {}
    instance_count = 0
    for prim, stack in _placed(stage.GetPseudoRoot(), xforms, source):
        prototype = prim.GetPrimInPrototype() if prim.IsInstanceProxy() else prim
        key = prototype.GetPath(), material_path(prim)
        instance_count += len(stack)
        check_counts(0, instance_count)
        prims.setdefault(key, prim)
        matrices.setdefault(key, []).append(stack)
        places.setdefault(key, []).extend([tree.place_of(prim)] * len(stack))
    meshes = []
    for shared, prim in prims.items():
        if raw := read_geometry(prim, surface_of, source):
            transforms = np.concatenate(matrices[shared]) @ raw.instance_transforms
            meshes.append(raw.replace(instance_transforms=transforms, places=np.array(places[shared], int)))
    extras = Extras(unit=checked_unit(UsdGeom.GetStageMetersPerUnit(stage)))
    return ReadResult(
        meshes, up=UsdGeom.GetStageUpAxis(stage).lower(), tree=tree.builder.build(), extras=extras
    )


class _PrimTree:
    """The prims that lead to geometry, added as they are asked for."""

    def __init__(self, xforms: Any) -> None:
        self.builder = TreeBuilder()
        self._xforms = xforms
        self._places = {Sdf.Path.absoluteRootPath: self.builder.add("")}

    def place_of(self, prim: Any) -> int:
        missing = []
        while prim.GetPath() not in self._places:
            missing.append(prim)
            prim = prim.GetParent()
        place = self._places[prim.GetPath()]
        for prim in reversed(missing):
            matrix, ignores_parents = self._xforms.GetLocalTransformation(prim)
            place = self.builder.add(prim.GetName(), 0 if ignores_parents else place, _matrix(matrix))
            self._places[prim.GetPath()] = place
        return place


def _local_layers(root: str, source: Source) -> list[Any]:
    """The library opens whatever a layer names, so first blank each name that is not a local file's."""
    layers = {}
    pending = [root]

    def if_local(name: str) -> str:
        if is_remote(name):
            source.warn(f"{name} is left out: it is on a network, and only local files are read.")
        return "" if is_remote(name) else name

    while pending:
        path = pending.pop()
        if path in layers:
            continue
        outer = path.partition("[")[0] if path.endswith("]") else path
        if path != root:
            source.find(outer)  # so that it counts as an input
        layer = Sdf.Layer.FindOrOpen(path) if os.path.isfile(outer) else None
        if not layer:
            source.warn(f"the layer {Path(path).name} is left out: it is missing, or not a regular file.")
            continue
        layers[path] = layer
        UsdUtils.ModifyAssetPaths(layer, if_local)
        for name in filter(None, layer.GetCompositionAssetDependencies()):
            located = layer.ComputeAbsolutePath(name)
            pending.append(
                located if os.path.isabs(located) else os.path.join(os.path.dirname(outer), located)
            )
            if os.path.exists(pending[-1]) and not os.path.isfile(pending[-1]):
                layer.UpdateCompositionAssetDependency(name, "")
    return list(layers.values())


def _matrix(matrix: Any) -> Array:
    return np.array(matrix).swapaxes(-1, -2)  # USD's are for row vectors


def _placed(root: Any, xforms: Any, source: Source) -> Iterator[tuple[Any, Array]]:
    """Each visible piece of geometry, and its matrices."""
    prims = iter(
        Usd.PrimRange(
            root, Usd.TraverseInstanceProxies(Usd.PrimIsActive & Usd.PrimIsLoaded & ~Usd.PrimIsAbstract)
        )
    )
    for prim in prims:
        imageable = UsdGeom.Imageable(prim)
        is_hidden = imageable and (
            imageable.GetVisibilityAttr().Get(FIRST_FRAME) == "invisible"
            or imageable.GetPurposeAttr().Get() in ("guide", "proxy")
        )
        if is_hidden or not (prim.IsDefined() or root.GetPath() != Sdf.Path.absoluteRootPath):
            prims.PruneChildren()
        elif instancer := UsdGeom.PointInstancer(prim):
            prims.PruneChildren()
            chosen = np.array(instancer.GetProtoIndicesAttr().Get(FIRST_FRAME) or [])
            chosen = chosen[np.array(instancer.ComputeMaskAtTime(FIRST_FRAME) or [True] * len(chosen), bool)]
            stack = _matrix(xforms.GetLocalToWorldTransform(prim)) @ _matrix(
                np.reshape(instancer.ComputeInstanceTransformsAtTime(FIRST_FRAME, FIRST_FRAME), (-1, 4, 4))
            )
            for number, path in enumerate(instancer.GetPrototypesRel().GetTargets()):
                prototype = prim.GetStage().GetPrimAtPath(path)
                to_prototype = np.linalg.inv(_matrix(xforms.GetLocalToWorldTransform(prototype)))
                for inner, inner_matrices in _placed(prototype, xforms, source):
                    check_counts(0, int((chosen == number).sum()) * len(inner_matrices))
                    yield (
                        inner,
                        (stack[chosen == number, None] @ to_prototype @ inner_matrices).reshape(-1, 4, 4),
                    )
        elif prim.IsA(UsdGeom.Gprim):
            yield prim, _matrix(xforms.GetLocalToWorldTransform(prim))[None]
        elif prim.GetTypeName() == "Skeleton":
            source.leave_out("USD's skeleton")
