"""What a light must see of a layout to know its shadows."""

import math
from typing import NamedTuple

import numpy as np

from viewer.gpu.view import View, framed
from viewer.scene import transforms
from viewer.scene.arrays import Array, unit, vec3
from viewer.scene.camera import Camera
from viewer.scene.layout import Batch, Layout

_MARGIN = 1.02  # CUBE_MARGIN in shadows.glsl
_WIDEST_SLOPE = math.tan(math.radians(62))  # a single map any wider is coarser than a cube


class Caster(NamedTuple):
    """All of a light that its shadow depends on."""

    type: str
    position: tuple[float, ...]
    heading: tuple[float, ...]
    cutoff: float


def shadow_views(light: Caster, layout: Layout, side: int) -> tuple[list[View], Array]:
    """One view, or a cube's six at half the size; and `to_light` of shadows.glsl, from the world."""
    everything = _corners(layout.batches)
    blockers = _corners(_blockers(light, layout.batches) or layout.batches)
    heading, position = np.array(light.heading), np.array(light.position)
    if light.type == "directional":
        return _parallel(heading, blockers, everything, side)
    offsets = blockers - position
    far = _MARGIN * float(np.linalg.norm(everything - position, axis=1).max()) or 1.0
    cones = [(heading, math.tan(math.radians(light.cutoff)))] * (light.type == "spot")
    axis = unit(unit(offsets).mean(axis=0))
    if (offsets @ axis > 0).all():
        seen = offsets @ _camera(position, far * axis).axes.T
        cones.append((axis, (np.abs(seen[:, :2]) / -seen[:, 2:]).max()))
    axis, slope = min(cones, key=lambda cone: cone[1], default=(axis, math.inf))
    if slope < _WIDEST_SLOPE:
        slope = max(slope, 1e-6) * _MARGIN
        view = _perspective(_camera(position, far * axis), slope, far, side)
        return [view], view.matrix[:3] * [[1 / slope], [-1 / slope], [-1]]
    axes = np.eye(3)
    cameras = (_camera(position, sign * far * axes[i], -axes[i - 1]) for sign in (1, -1) for i in range(3))
    return [_perspective(camera, _MARGIN, far, side // 2) for camera in cameras], np.c_[axes, -position] / far


def _corners(batches: list[Batch]) -> Array:
    return np.concatenate([batch.corners.reshape(-1, 3) for batch in batches])


def _blockers(light: Caster, batches: list[Batch]) -> list[Batch]:
    """Without the floors and walls that have no other flat thing behind them. They would coarsen the map."""
    flats = [b for b in batches if (b.mesh.box[0] == b.mesh.box[1]).sum() == 1]
    flat_corners = _corners(flats) if flats else np.zeros((0, 3))

    def is_backdrop(batch: Batch) -> bool:
        for normal, corners in zip(
            batch.normals_to_world @ np.equal(*batch.mesh.box), batch.corners, strict=True
        ):
            toward = (
                np.negative(light.heading) if light.type == "directional" else light.position - corners[0]
            )
            heights = (flat_corners - corners[0]) @ normal * np.sign(toward @ normal)
            if heights.min() < -1e-6 * np.ptp(corners, axis=0).max():
                return False
        return True

    backdrops = set(filter(is_backdrop, flats))
    return [batch for batch in batches if batch not in backdrops]


def _camera(
    position: Array, sight: Array, up: Array | None = None, projection: str = "perspective"
) -> Camera:
    return Camera(
        position=vec3(position),
        target=vec3(position + sight),
        up=None if up is None else vec3(up),
        projection=projection,
    )


def _perspective(camera: Camera, slope: float, far: float, side: int) -> View:
    fov = 2 * math.degrees(math.atan(slope))
    projection = transforms.perspective(fov, 1, 1e-5, 1)
    return framed(camera.replace(fov=fov), (side, side), far, projection, (0, far), 1e-5 * far)


def _parallel(heading: Array, blockers: Array, everything: Array, side: int) -> tuple[list[View], Array]:
    axes = _camera(np.zeros(3), heading).axes
    across, heights = blockers @ axes[:2].T, everything @ axes[2]
    half = _MARGIN * np.ptp(across, axis=0).max() / 2 or 1.0
    far = _MARGIN * np.ptp(heights) + half / 10
    eye = np.append((across.min(axis=0) + across.max(axis=0)) / 2, heights.max() + far / 200) @ axes
    camera = _camera(eye, far * heading, axes[1], "orthographic")
    view = framed(
        camera, (side, side), far, transforms.orthographic(2 * half / far, 1, 0, 1), (far / 200, far), 0
    )
    return [view], view.matrix[:3] * [[far / half], [-far / half], [-1]]
