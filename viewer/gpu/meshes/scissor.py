"""The part of the picture that some batches can touch. Full-screen work outside it is skipped."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import moderngl
import numpy as np

from viewer.geometry import transforms
from viewer.gpu.view import View
from viewer.prepare.batch import Batch

Rectangle = tuple[int, int, int, int]  # left, top, width and height

# With more, measuring costs more than it saves.
_MAX_BATCHES = 50
_MAX_INSTANCES = 500
_MAX_INSTANCES_CAGED = 4
_MIN_PIXELS = 2**15  # and so it does in a smaller picture


def bounding_rectangle(batches: Sequence[Batch], view: View) -> Rectangle:
    whole = 0, 0, *view.size
    if not 0 < len(batches) <= _MAX_BATCHES or view.size[0] * view.size[1] < _MIN_PIXELS:
        return whole
    instances = sum(len(batch.to_world) for batch in batches)
    if instances > _MAX_INSTANCES:
        return whole
    if instances <= _MAX_INSTANCES_CAGED:
        hulls = [transforms.apply(batch.to_world, batch.mesh.cage) for batch in batches]
    else:
        hulls = [batch.corners for batch in batches]
    seen = view.pixels_of(np.concatenate([hull.reshape(-1, 3) for hull in hulls]))
    if seen[:, 2].min() <= view.near / 2:  # a point beside or behind the eye has no place in the picture
        return whole
    margin = 2 + max(view.widest_point, *(batch.surface.material.line_width or 0 for batch in batches)) / 2
    ends = seen[:, :2].min(axis=0) - margin, seen[:, :2].max(axis=0) + margin
    (left, top), (right, bottom) = np.clip(ends, 0, view.size).astype(int).tolist()
    return left, top, right - left, bottom - top


@contextmanager
def scissored(rectangle: Rectangle, *targets: moderngl.Framebuffer) -> Iterator[None]:
    before = [target.scissor for target in targets]
    for target in targets:
        target.scissor = rectangle
    try:
        yield
    finally:
        for target, scissor in zip(targets, before, strict=True):
            target.scissor = scissor
