"""Keyframe animation of a tree of nodes, as glTF 2.0 defines it (section 3.11 and appendix C)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, normalize

INTERPOLATIONS = ("STEP", "LINEAR", "CUBICSPLINE")


class Channel(NamedTuple):
    """One property of the nodes that share these keyframe times."""

    nodes: Array
    path: str  # "translation", "rotation", "scale" or "weights"; or "matrix", for a node that has only that
    interpolation: str
    times: Array
    values: Array  # (keyframes, 1 or 3, nodes, width); a spline has an in-tangent, a value and an out-tangent

    def at(self, time: float) -> Array:
        """Before the first keyframe and after the last, the value stays."""
        after = int(np.searchsorted(self.times, time, "right"))
        if self.interpolation == "STEP" or after in (0, len(self.times)):
            return self.values[max(after - 1, 0), self.values.shape[1] // 2].astype(float)
        start, end = self.times[after - 1 : after + 1]
        a, b = self.values[after - 1 : after + 1].astype(float)
        t = (time - start) / (end - start)
        if self.interpolation == "CUBICSPLINE":  # a Hermite spline, whose tangents are per second
            tangents = (t**3 - 2 * t**2 + t) * a[2] + (t**3 - t**2) * b[0]
            return a[1] + (3 * t**2 - 2 * t**3) * (b[1] - a[1]) + (end - start) * tangents
        return _slerp(a[0], b[0], t) if self.path == "rotation" else a[0] + t * (b[0] - a[0])


def _slerp(a: Array, b: Array, t: float) -> Array:
    """Spherical linear interpolation of quaternions (Shoemake 1985): a steady turn, the short way round."""
    a, b = normalize(a), normalize(b)
    cos = np.einsum("ij,ij->i", a, b)[:, None]
    angle = np.maximum(np.arccos(np.minimum(np.abs(cos), 1)), 1e-9)
    return (np.sin((1 - t) * angle) * a + np.where(cos < 0, -1, 1) * np.sin(t * angle) * b) / np.sin(angle)


class Clip(NamedTuple):
    name: str
    channels: tuple[Channel, ...]

    @property
    def duration(self) -> float:
        return max((float(channel.times[-1]) for channel in self.channels), default=0.0)


def are_one_motion(clips: Sequence[Clip]) -> bool:
    """Whether no two move the same node. Old exporters wrote a motion so, with a clip for each joint."""
    nodes = [{node for channel in clip.channels for node in channel.nodes.tolist()} for clip in clips]
    return len(clips) > 1 and sum(map(len, nodes)) == len(set().union(*nodes))
