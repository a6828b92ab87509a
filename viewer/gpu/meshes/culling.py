"""Noticing that back-face culling has left nothing of the models, which would look like a failure."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import chunks
from viewer.geometry import transforms
from viewer.gpu.view import View
from viewer.prepare.batch import Batch
from viewer.prepare.loaded_scene import LoadedScene

_SAMPLE = 64
_MAX_STEPS = 1000


def warn_if_all_is_culled(loaded: LoadedScene, view: View) -> None:
    batches = loaded.render_list.model_batches
    if not all(batch.is_single_sided for batch in batches):
        return
    sees_a_back = False
    steps = _sides_in_view(batches, view.whole or view)
    for has_front, has_back in islice(steps, _MAX_STEPS):
        if has_front:  # nearly always at the first step
            return
        sees_a_back |= has_back
    if sees_a_back and not next(steps, None):
        diagnostics.warn(
            f"{loaded.scene._name}: only the backs of single-sided materials face the camera, and they are "
            "culled; the key double_sided, or U in the window, draws them."
        )


def _sides_in_view(batches: list[Batch], view: View) -> Iterator[tuple[bool, bool]]:
    """Whether a front, and a back, is in view: for a few triangles of each instance, then for all in turn."""
    for batch in batches:
        mesh = batch.mesh
        pieces = [slice(None, None, mesh.size // _SAMPLE + 1)]
        if mesh.size >= _SAMPLE:
            pieces += chunks(mesh.size)
        for some in pieces:
            for to_world in batch.to_world:
                to_clip = (view.projection @ view.matrix @ to_world)[[0, 1, 3]]
                clip = transforms.apply(to_clip, mesh.positions[mesh.triangles[some]])  # x, y and w
                xy, w = clip[..., :2], clip[..., 2:]
                is_outside = np.any(np.concatenate([xy > w, xy < -w], axis=2).all(axis=1), axis=1)
                # The signed area on the screen. The projection flips y, so a front's is negative.
                areas = np.linalg.det(clip[~is_outside]) * (-1 if batch.is_mirrored else 1)
                yield bool((areas < 0).any()), bool((areas > 0).any())
