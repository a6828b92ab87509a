"""Which prims of a stage are drawn, and where."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pxr import Usd, UsdGeom, UsdLux

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.formats.usd.context import Context, matrices_of
from viewer.files.meshes.raw import check_indices
from viewer.prepare.render_list import check_counts

_WALKED = Usd.TraverseInstanceProxies(Usd.PrimIsActive & Usd.PrimIsLoaded & ~Usd.PrimIsAbstract)
_MAX_NESTING = 16  # of point instancers


class Placed(NamedTuple):
    prim: Any  # a piece of geometry, or a camera
    holder: Any  # itself, or the outermost point instancer that repeats it
    offsets: Array  # from each of its instances to the holder
    colors: Array | None = None  # that an instancer gives each


def placed_under(context: Context, root: Any, nesting: int = 0) -> Iterator[Placed]:
    """A prototype may be only an `over`."""
    prims = iter(Usd.PrimRange(root, _WALKED))
    for prim in prims:
        if not (nesting or prim.IsDefined()) or _is_hidden(context, prim):
            prims.PruneChildren()
        elif prim.IsA(UsdGeom.PointInstancer):
            prims.PruneChildren()
            yield from _repeated(context, prim, nesting)
        elif prim.IsA(UsdGeom.Gprim) or (prim.IsA(UsdGeom.Camera) and not nesting):
            yield Placed(prim, prim, np.eye(4)[None])
        elif prim.HasAPI(UsdLux.LightAPI):
            context.source.leave_out("USD's lighting")


def _is_hidden(context: Context, prim: Any) -> bool:
    if not (imageable := UsdGeom.Imageable(prim)):
        return False
    visibility = imageable.GetVisibilityAttr()
    context.note_animation(visibility, "visibility")
    return visibility.Get(context.time) == "invisible" or imageable.GetPurposeAttr().Get() in (
        "guide",
        "proxy",
    )


def _repeated(context: Context, prim: Any, nesting: int) -> Iterator[Placed]:
    if nesting > _MAX_NESTING:
        raise InputError(f"its point instancer {prim.GetPath()} repeats itself.")
    instancer = UsdGeom.PointInstancer(prim)
    for name in ("positions", "orientations", "scales", "protoIndices"):
        context.note_animation(prim.GetAttribute(name), "point instancers")
    chosen = context.array(prim, "protoIndices", int)
    prototypes = instancer.GetPrototypesRel().GetTargets()
    check_indices(chosen, len(prototypes), "prototype")
    check_counts(0, min(len(chosen), limits.INSTANCES + 1))
    mask = instancer.ComputeMaskAtTime(context.time)
    is_shown = np.array(mask, bool) if len(mask) else np.ones(len(chosen), bool)
    stack = matrices_of(
        np.reshape(instancer.ComputeInstanceTransformsAtTime(context.time, context.time), (-1, 4, 4))
    )
    if len(stack) != is_shown.sum():
        raise InputError(f"the arrays of its point instancer {prim.GetPath()} do not agree in length.")
    given = context.primvar(prim, "displayColor")
    colors = (
        given.values[is_shown]
        if given and given.interpolation != "constant" and len(given.values) == len(chosen)
        else None
    )
    chosen = chosen[is_shown]
    for number in np.unique(chosen).tolist():
        prototype = context.stage.GetPrimAtPath(prototypes[number])
        if not prototype:
            context.source.warn(f"the prototype {prototypes[number]} is missing, so it is left out.")
            continue
        members = chosen == number
        for inner in placed_under(context, prototype, nesting + 1):
            check_counts(0, int(members.sum()) * len(inner.offsets))
            within = matrices_of(context.xforms.ComputeRelativeTransform(inner.holder, prototype)[0])
            offsets = (stack[members, None] @ within @ inner.offsets).reshape(-1, 4, 4)
            if colors is not None:
                yield Placed(inner.prim, prim, offsets, colors[members].repeat(len(inner.offsets), axis=0))
            else:
                tiled = None if inner.colors is None else np.tile(inner.colors, (members.sum(), 1))
                yield Placed(inner.prim, prim, offsets, tiled)
