"""What every part of the USD reader needs: the stage's time, and ways to get values at it."""

from typing import Any, NamedTuple

import numpy as np
from pxr import Usd, UsdGeom

from viewer.base.arrays import Array
from viewer.files.formats.common.source import Source
from viewer.files.formats.common.uv_sets import UvSets


class Primvar(NamedTuple):
    values: Array  # a row for each
    interpolation: str  # which of the mesh's elements each belongs to


class Input(NamedTuple):
    """A shader's: a value, or else the shader that it is connected to and that one's output."""

    value: Any = None
    node: Any = None
    output: str = ""
    attribute: Any = None  # which holds the value


class Context:
    def __init__(self, stage: Any, source: Source) -> None:
        self.stage = stage
        self.source = source
        has_start = stage.HasAuthoredMetadata("startTimeCode")
        self.time = Usd.TimeCode(stage.GetStartTimeCode()) if has_start else Usd.TimeCode.EarliestTime()
        self.xforms = UsdGeom.XformCache(self.time)
        self.uv_sets = UvSets(source)

    def value(self, prim: Any, name: str) -> Any:
        return prim.GetAttribute(name).Get(self.time)

    def array(self, prim: Any, name: str, dtype: type = float) -> Array:
        value = self.value(prim, name)
        return np.array(() if value is None else value, dtype)

    def primvar(self, prim: Any, name: str) -> Primvar | None:
        primvar: Any = UsdGeom.PrimvarsAPI(prim).FindPrimvarWithInheritance(name) if name else None
        values = primvar.ComputeFlattened(self.time) if primvar else None
        if values is None or isinstance(values, str) or not np.size(values):
            return None
        rows = len(values) if primvar.GetTypeName().isArray else 1
        return Primvar(np.array(values, float).reshape(rows, -1), primvar.GetInterpolation())

    def input(self, shader: Any, name: str) -> Input:
        given = shader.GetInput(name)
        attributes = given.GetValueProducingAttributes() if given else []
        if not attributes:
            return Input()
        if attributes[0].GetName().startswith("outputs:"):
            return Input(node=type(shader)(attributes[0].GetPrim()), output=attributes[0].GetBaseName())
        self.note_animation(attributes[0], "materials")
        return Input(attributes[0].Get(self.time), attribute=attributes[0])

    def note_animation(self, attribute: Any, what: str) -> None:
        """Of a kind that is not played."""
        if not attribute.ValueMightBeTimeVarying():
            return
        first = attribute.Get(self.time)
        if any(
            attribute.Get(code) != first for code in attribute.GetTimeSamples() if code > self.time.GetValue()
        ):
            self.source.leave_out(f"the animation of USD's {what}")

    def to_world(self, prim: Any) -> Array:
        return matrices_of(self.xforms.GetLocalToWorldTransform(prim))


def matrices_of(matrices: Any) -> Array:
    return np.array(matrices, float).swapaxes(-1, -2)  # USD's are for row vectors


def shader_id(shader: Any) -> str:
    return str(shader.GetIdAttr().Get() or "")
