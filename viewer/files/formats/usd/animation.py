"""A stage's prims as a tree of nodes, and its time samples as one clip that moves them."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pxr import Sdf, Usd, UsdGeom

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.animation import Channel, Clip
from viewer.content.nodes import TreeBuilder
from viewer.files.formats.usd.context import Context, matrices_of

_TOLERANCE = 2e-4  # of a keyframe's numbers, between two keys
_MAX_HALVINGS = 6  # of a frame
_MAX_FRAMES = 100_000


class Timeline:
    """It gathers channels. Their times count in seconds from the stage's start."""

    def __init__(self, context: Context) -> None:
        self._stage = context.stage
        self._channels: list[Channel] = []
        self._size = 0

    def add(self, nodes: Array, path: str, codes: Iterable[float], at: Callable[[float], Array]) -> None:
        """`at` gives each node's numbers at a time code, and `codes` are those of their samples."""
        stage = self._stage
        keys = np.array(sorted(codes))
        if len(keys) < 2:
            return
        if stage.HasAuthoredTimeCodeRange() and stage.GetEndTimeCode() > stage.GetStartTimeCode():
            keys = np.unique(keys.clip(stage.GetStartTimeCode(), stage.GetEndTimeCode()))
        if not keys[-1] - keys[0] < np.inf:
            raise InputError("an animation's time codes are not finite.")
        rows = _sampled(at, keys) if path == "matrix" else {code: at(code) for code in keys.tolist()}
        values = np.array(list(rows.values())).reshape(len(rows), 1, len(nodes), -1)
        self._size += values.size
        if self._size > limits.KEYFRAME_VALUES:
            raise InputError(f"its keyframes have more numbers than the limit, {limits.KEYFRAME_VALUES:,}.")
        self._channels.append(Channel(nodes, path, "LINEAR", np.array(list(rows)), np.nan_to_num(values)))

    def clips(self) -> tuple[Clip, ...]:
        if not self._channels:
            return ()
        stage = self._stage
        has_start = stage.HasAuthoredMetadata("startTimeCode")
        start = stage.GetStartTimeCode() if has_start else min(channel.times[0] for channel in self._channels)
        rate = stage.GetTimeCodesPerSecond() if stage.GetTimeCodesPerSecond() > 0 else 24
        channels = (each._replace(times=(each.times - start) / rate) for each in self._channels)
        return (Clip("animation", tuple(channels)),)


def _sampled(at: Callable[[float], Array], codes: Array) -> dict[float, Array]:
    """Matrices, as often as it takes for straight lines between them to follow a turn. In order."""
    steps = np.linspace(codes[0], codes[-1], int(min(codes[-1] - codes[0], _MAX_FRAMES)) + 1)
    first, *others = np.union1d(codes, steps).tolist()
    rows = {first: at(first)}

    def reach(start: float, end: float, at_end: Array, halvings: int) -> None:
        middle = (start + end) / 2
        at_middle = at(middle)
        error = np.abs((rows[start] + at_end) / 2 - at_middle)
        # A translation is measured against its own size, and the rest against theirs.
        sizes = np.abs(at_middle[..., :3, :]).max(axis=-2, keepdims=True)
        if halvings and (error > _TOLERANCE * sizes + 1e-12).any():
            reach(start, middle, at_middle, halvings - 1)
            reach(middle, end, at_end, halvings - 1)
        else:
            rows[end] = at_end

    for start, end in zip([first, *others], others, strict=False):
        reach(start, end, at(end), _MAX_HALVINGS)
    return rows


class PrimTree:
    """The prims that lead to something drawn, added as they are asked for."""

    def __init__(self, context: Context, timeline: Timeline) -> None:
        self.builder = TreeBuilder()
        self._context = context
        self._timeline = timeline
        self._places = {Sdf.Path.absoluteRootPath: self.builder.add("")}

    def place_of(self, prim: Any) -> int:
        missing = []
        while prim.GetPath() not in self._places:
            missing.append(prim)
            prim = prim.GetParent()
        place = self._places[prim.GetPath()]
        for prim in reversed(missing):
            matrix, ignores_parents = self._context.xforms.GetLocalTransformation(prim)
            place = self.builder.add(prim.GetName(), 0 if ignores_parents else place, matrices_of(matrix))
            self._places[prim.GetPath()] = place
            if xformable := UsdGeom.Xformable(prim):
                self._animate(xformable, place)
        return place

    def _animate(self, xformable: Any, place: int) -> None:
        operations = xformable.GetOrderedXformOps()
        self._timeline.add(
            np.array([place]),
            "matrix",
            xformable.GetTimeSamples(),
            lambda code: matrices_of(xformable.GetLocalTransformation(operations, Usd.TimeCode(code))),
        )
