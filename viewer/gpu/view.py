"""From the world to view space, in float64, so that the GPU's float32 sees only small numbers."""

import math
from dataclasses import dataclass

import numpy as np

from viewer.scene import transforms
from viewer.scene.arrays import Array
from viewer.scene.camera import Camera

# A 24-bit depth buffer cannot tell surfaces apart at the far plane with a near plane much closer.
_LEAST_NEAR_TO_FAR = 1e-4


@dataclass(frozen=True)
class View:
    camera: Camera
    size: tuple[int, int]
    unit: float  # scene units in one unit of view space, which makes the far plane about 1 away
    matrix: Array
    projection: Array
    depths: tuple[float, float]  # of the models' front and back, in scene units


def view_of(camera: Camera, boxes: tuple[Array, Array], size: tuple[int, int]) -> View:
    """The view of a placed camera, with clipping planes that hug the boxes (centres and half sizes)."""
    eye, axes, aspect = np.array(camera.position), camera.axes, size[0] / size[1]
    centres, halves = boxes[0] - eye, boxes[1]
    middle, spread = centres @ -axes[2], halves @ np.abs(axes[2])
    front, back = (float((middle - spread).min()), float((middle + spread).max())) if len(middle) else (1, 1)
    far = back * 1.01 if back > 0 else camera.distance
    unit = 2.0 ** math.ceil(math.log2(far))
    if camera.is_orthographic:
        near = max(front * 0.99, 0.0)
        projection = transforms.orthographic(camera.visible_height / unit, aspect, near / unit, far / unit)
    else:
        near = front * 0.99
        if near < far / 100:  # the eye's plane cuts the boxes, but what is in view may still be further
            gaps = np.maximum(np.abs(centres) - halves, 0)
            corner_slope = math.tan(math.radians(camera.fov) / 2) * math.hypot(1, aspect)
            nearest = math.sqrt(np.einsum("ij,ij->i", gaps, gaps).min()) / math.hypot(1, corner_slope)
            least = min(far * _LEAST_NEAR_TO_FAR, camera.distance / 100)
            near = min(max(near, nearest * 0.99, least), far / 2)
        projection = transforms.perspective(camera.fov, aspect, near / unit, far / unit)
    projection[1] *= -1
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = axes / unit, axes @ -eye / unit
    return View(camera, size, unit, matrix, projection, (front, back))
