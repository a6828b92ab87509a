"""From the world to view space, in float64, so that the GPU's float32 sees only small numbers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from viewer.base.arrays import Array
from viewer.geometry import transforms
from viewer.geometry.proximity import box_distances, distance_to_surface
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera

# The near plane's distance, over the far plane's. Below the first, a 24-bit depth buffer starts to confuse
# distant surfaces, so the plane comes nearer only for a surface that it would cut, and never past the second.
_USUAL_NEAR_TO_FAR = 1e-4
_MIN_NEAR_TO_FAR = 1e-6


@dataclass(frozen=True)
class View:
    camera: Camera
    size: tuple[int, int]
    scene_scale: float  # scene units in one unit of view space, which makes the far plane about 1 away
    matrix: Array
    projection: Array
    depths: tuple[float, float]  # of the models' front and back, in scene units
    near: float  # in scene units
    whole_size: tuple[int, int]
    corner: tuple[float, float] = (0, 0)  # of a part, in the whole picture
    whole: "View | None" = None  # the view that this is a part of
    max_disc_size: float = 0  # of the points that have a size of their own

    @property
    def max_point_size(self) -> float:
        return min(max(2, self.whole_size[1] / 60), 64)

    @property
    def widest_point(self) -> float:
        return max(self.max_point_size, self.max_disc_size)

    def part(self, x: float, y: float, size: tuple[int, int]) -> "View":
        """The view of a tile whose top left is at a pixel, or moved by part of one."""
        projection = self.projection.copy()
        for axis, start in enumerate((x, y)):
            zoom = self.size[axis] / size[axis]
            projection[axis] = zoom * projection[axis] + (zoom - 1 - 2 * start / size[axis]) * projection[3]
        return replace(self, size=size, projection=projection, corner=(x, y), whole=self.whole or self)

    def heights_at(self, depths: Array) -> Array:
        """The whole picture's, in scene units."""
        camera = self.camera
        return (
            np.full_like(depths, camera.visible_height, float)
            if camera.is_orthographic
            else 2 * camera.slope * depths
        )

    def pixels_of(self, points: Array) -> Array:
        """Where points of the world fall in the picture, and in a third column their depth in scene units."""
        seen = transforms.apply(self.matrix, points)
        clip = seen @ self.projection[:, :3].T + self.projection[:, 3]
        across = clip[:, :2] / np.maximum(clip[:, 3:], 1e-9)
        return np.column_stack([(across + 1) / 2 * self.size, -seen[:, 2] * self.scene_scale])

    def points_at(self, pixels: Array) -> Array:
        """The inverse of `pixels_of`."""
        depths = pixels[:, 2:]
        across = np.insert(pixels[:, :2], 2, 1, axis=1) @ self.pixel_to_ray.T
        across *= self.scene_scale if self.camera.is_orthographic else depths
        return np.hstack([across, -depths]) @ self.camera.axes + self.camera.position

    @property
    def eye(self) -> Array:
        """In the world, with w = 0 for the direction toward an orthographic camera."""
        camera = self.camera
        return (
            np.append(camera.axes[2], 0)
            if camera.is_orthographic
            else np.append(np.array(camera.position), 1)
        )

    @property
    def pixel_to_ray(self) -> Array:
        """Two rows that take (x, y, 1) in pixels to x and y in view space, at a depth of 1."""
        (a, skew, *x_rest), (_, b, *y_rest) = self.projection[:2].tolist()
        y = np.array([0, 2 / self.size[1], y_rest[0] - y_rest[1] - 1]) / b
        return np.array([(np.array([2 / self.size[0], 0, x_rest[0] - x_rest[1] - 1]) - skew * y) / a, y])

    def is_outside(self, boxes: tuple[Array, Array]) -> bool:
        """Whether all that is drawn, from the near plane on, starts outside each of the boxes."""
        if self.depths[0] > self.near:
            return True
        centres = boxes[0] - self.camera.position
        halves = boxes[1]
        return (
            not self.camera.is_orthographic
            and _nearest(centres, halves, self.camera, self.whole_size) > self.near
        )


def view_of(camera: Camera, render_list: RenderList, size: tuple[int, int]) -> View:
    """The view of a camera, with clipping planes that hug the models."""
    aspect = size[0] / size[1]
    boxes = render_list.instance_aabbs
    camera = render_list.frame_camera(camera, aspect)
    eye = np.array(camera.position)
    axes = camera.axes
    centres = boxes[0] - eye
    halves = boxes[1]
    middle = centres @ -axes[2]
    spread = halves @ np.abs(axes[2])
    front, back = (float((middle - spread).min()), float((middle + spread).max())) if len(middle) else (1, 1)
    far = back * 1.01 if back > 0 else camera.distance
    scene_scale = 2.0 ** math.ceil(math.log2(far))
    if camera.is_orthographic:
        near = max(front * 0.99, 0.0)
        projection = transforms.orthographic(
            camera.visible_height / scene_scale, aspect, near / scene_scale, far / scene_scale
        )
    else:
        near = front * 0.99
        if near < far / 100:  # the eye's plane cuts the boxes, but what is in view may still be further
            near = min(max(near, _nearest(centres, halves, camera, size) * 0.99), far / 2)
        usual = far * _USUAL_NEAR_TO_FAR
        if near < usual:
            near = max(_nearest_surface(render_list, camera, size, usual), far * _MIN_NEAR_TO_FAR)
            if near < usual / 2:
                far *= 2  # or the depths of the farthest surfaces would round to the background's
        projection = transforms.perspective(camera.fov, aspect, near / scene_scale, far / scene_scale)
        if camera.intrinsics:
            k = camera.to_opencv(size)[0]
            projection[:2, :3] = (
                (k[:2] + np.array([0, 0, 0.5])) * [[2 / size[0]], [-2 / size[1]]] * (1, -1, -1)
            )
            projection[:2, 2] += (1, -1)
    view = framed(camera, size, scene_scale, projection, (front, back), near)
    return replace(view, max_disc_size=render_list.max_disc_size) if render_list.max_disc_size else view


def framed(
    camera: Camera,
    size: tuple[int, int],
    scene_scale: float,
    projection: Array,
    depths: tuple[float, float],
    near: float,
) -> View:
    """y is turned over, so that the top row is read back first."""
    matrix = np.eye(4)
    matrix[:3, :3] = camera.axes / scene_scale
    matrix[:3, 3] = camera.axes @ -np.array(camera.position) / scene_scale
    return View(camera, size, scene_scale, matrix, projection * [[1], [-1], [1], [1]], depths, near, size)


def _nearest(centres: Array, halves: Array, camera: Camera, size: tuple[int, int]) -> float:
    """The least depth at which any of the boxes can be in a perspective view."""
    return float(box_distances(centres, halves).min()) / _distance_per_depth(camera, size)


def _nearest_surface(render_list: RenderList, camera: Camera, size: tuple[int, int], limit: float) -> float:
    """The same for the triangles and points themselves, or `limit` if that is less."""
    stretch = _distance_per_depth(camera, size) / 0.99
    distance = limit * stretch
    to_view = transforms.translation(camera.axes @ -np.array(camera.position))
    to_view[:3, :3] = camera.axes
    for batch in render_list.batches:
        centres, halves = batch.boxes
        for to_world in batch.to_world[box_distances(centres - camera.position, halves) < distance]:
            distance = distance_to_surface(batch.mesh, to_view @ to_world, distance)
    return distance / stretch


def _distance_per_depth(camera: Camera, size: tuple[int, int]) -> float:
    """In the picture's farthest corner."""
    corner_slope = camera.slope * math.hypot(1, size[0] / size[1])
    if camera.intrinsics:
        corners = [(x, y, 1) for x in (-1, size[0]) for y in (-1, size[1])]
        corner_slope = np.hypot(*np.linalg.solve(camera.to_opencv(size)[0], np.transpose(corners))[:2]).max()
    return math.hypot(1, corner_slope)
