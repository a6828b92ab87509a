"""Camera moves. Each takes a placed camera and gives a new one.

Amounts are shares of the picture's height, so they feel the same at any model scale.
"""

import math

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, normalize
from viewer.scene.camera import Camera
from viewer.scene.moves import turned, up_of

_DEGREES_A_HEIGHT = 220.0
_ZOOM_RANGE = 1e-4, 1e3  # the picture's height, in radii of the models
_NEAREST_RADII = 0.02
_OFF_POLE = 1e-6  # radians: too little to see, enough to remember which way is right


def orbit(camera: Camera, across: float, down: float) -> Camera:
    """A turntable, so the horizon stays level. Past a pole it carries on, upside down."""
    up = up_of(camera)
    offset, right = turned(
        camera.offset, camera.axes[0], up, -across * _DEGREES_A_HEIGHT, -down * _DEGREES_A_HEIGHT
    )
    is_over_pole = np.cross(offset, right) @ up < 0
    return camera.replace(position=offset + camera.pivot, up=0 - up if is_over_pole else camera.up)


def pan(camera: Camera, across: float, down: float) -> Camera:
    """What is at the target's depth stays under the pointer."""
    shift = camera.visible_height * (down * camera.axes[1] - across * camera.axes[0])
    return camera.replace(position=shift + camera.position, target=shift + camera.pivot)


def zoom(camera: Camera, factor: float, radius: float) -> Camera:
    """Make things look `factor` times as large."""
    height = camera.visible_height
    # Far from the origin, float64 runs out before the range does.
    least = max(_ZOOM_RANGE[0] * radius, 1e4 * math.ulp(np.abs(camera.pivot).max()))
    most = min(_ZOOM_RANGE[1] * radius, limits.MAGNITUDE / 1e3)
    wanted = min(max(height / factor, min(least, height)), max(most, height))
    if camera.is_orthographic:
        return camera.replace(height=wanted)
    return camera.replace(position=camera.offset * (wanted / height) + camera.pivot)


def zoom_toward(camera: Camera, point: Array, factor: float, radius: float) -> Camera:
    """Along the ray to a point, which keeps its place in the picture and looks `factor` times as large.

    Very near it the steps stop shrinking, so the camera passes through a wall. The target is pushed ahead.
    """
    zoomed = zoom(camera, factor, radius)
    if camera.is_orthographic:
        sideways = (point - camera.pivot) @ camera.axes[:2].T @ camera.axes[:2]
        shift = sideways * (1 - zoomed.visible_height / camera.visible_height)
        return zoomed.replace(position=shift + camera.position, target=shift + camera.pivot)
    if factor < 1 and zoomed.distance <= camera.distance * (1 + 1e-9):  # as far away as it may go
        return camera
    ray = point - camera.position
    step = normalize(ray) * max(np.linalg.norm(ray), _NEAREST_RADII * radius) * (1 - 1 / factor)
    distance = camera.distance + step @ camera.axes[2]
    if factor > 1:
        distance = max(distance, zoomed.distance, min(_NEAREST_RADII * radius, camera.distance))
    position = step + camera.position
    return camera.replace(position=position, target=position - distance * camera.axes[2])


def centre_on(camera: Camera, point: Array) -> Camera:
    """The point becomes the target, and is seen from the same direction and as large."""
    depth = (camera.position - point) @ camera.axes[2]
    height = camera.visible_height if camera.is_orthographic else camera.height
    return camera.replace(position=point + depth * camera.axes[2], target=point, height=height)


def frame(camera: Camera, centre: Array, radius: float, aspect: float) -> Camera:
    """From the same direction, so that a sphere just fits."""
    half_angle = math.atan(camera.slope * min(aspect, 1))
    position = centre + camera.axes[2] * radius / math.sin(half_angle)
    return camera.replace(position=position, target=centre, height=None)


def switch_projection(camera: Camera) -> Camera:
    """What is at the target's depth keeps its size."""
    if not camera.is_orthographic:
        return camera.replace(projection="orthographic", height=None)
    perspective = camera.replace(projection="perspective", height=None)
    scale = camera.visible_height / perspective.visible_height
    return perspective.replace(position=camera.offset * scale + camera.pivot)


def look_along(camera: Camera, side: Array, up: Array) -> Camera:
    """The view from the given side of the target."""
    upright = camera.replace(position=side * camera.distance + camera.pivot, up=up)
    if abs(side @ normalize(up)) < 1 - 1e-9:
        return upright
    return upright.replace(position=(side - _OFF_POLE * upright.axes[1]) * camera.distance + camera.pivot)
