"""Carrying a camera or a light round what the camera looks at."""

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.geometry import transforms
from viewer.scene.camera import UP_AXES, Camera
from viewer.scene.light import Light


def turned(vector: Array, right: Array, up: Array, across: float, down: float) -> tuple[Array, Array]:
    """A vector tipped about `right` and then swung about `up`, in degrees; and `right`, swung with it."""
    swing = transforms.rotation(up, across)[:3, :3]
    return swing @ transforms.rotation(right, down)[:3, :3] @ vector, swing @ right


def up_of(camera: Camera) -> Array:
    return normalize(camera.up or UP_AXES["y"])


def circled(camera: Camera, degrees: float) -> Camera:
    """A placed camera, counter-clockwise about its up."""
    offset = turned(camera.offset, camera.axes[0], up_of(camera), degrees, 0)[0]
    return camera.replace(position=camera.pivot + offset) if degrees else camera


def swung(light: Light, camera: Camera, across: float, down: float) -> Light:
    """By degrees toward the picture's right and bottom."""
    right = camera.axes[0]
    up = up_of(camera)
    pivot = camera.pivot
    if light.follow_camera:
        right = np.eye(3)[0]
        up = np.eye(3)[1]
        pivot = np.array([0, 0, -camera.distance])
    moved: dict[str, object] = {}
    if light.type != "directional":
        moved["position"] = pivot + turned(light.position - pivot, right, up, across, down)[0]
    if light.type != "point":
        moved["direction"] = turned(np.array(light.heading), right, up, across, down)[0]
    return light.replace(**moved)
