"""The part of the picture that some draws can touch. Full-screen work outside it is skipped."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import moderngl
import numpy as np

from viewer.geometry import transforms
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.view import View

Rectangle = tuple[int, int, int, int]  # left, top, width and height

_MAX_DRAWS, _MAX_INSTANCES_CAGED = 50, 4  # with more, measuring costs more than it saves


def bounding_rectangle(draws: Sequence[DrawCall], view: View) -> Rectangle:
    batches = [draw.batch for draw in draws]
    if not 0 < len(batches) <= _MAX_DRAWS or sum(len(batch.to_world) for batch in batches) > 10 * _MAX_DRAWS:
        return 0, 0, *view.size
    is_few = sum(len(batch.to_world) for batch in batches) <= _MAX_INSTANCES_CAGED
    points = (transforms.apply(each.to_world, each.mesh.cage) if is_few else each.corners for each in batches)
    seen = view.pixels_of(np.concatenate([each.reshape(-1, 3) for each in points]))
    if seen[:, 2].min() <= view.near / 2:  # a point beside or behind the eye has no place in the picture
        return 0, 0, *view.size
    margin = 2 + max(view.max_point_size, *(batch.surface.material.line_width or 0 for batch in batches)) / 2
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
