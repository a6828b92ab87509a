"""Where a batch's cameras stand, and how they are written down."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from viewer.base.errors import InputError
from viewer.batch.turntable import turning
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.moves import up_of
from viewer.scene.scene import Scene
from viewer.schema.settings import to_table

_GOLDEN_TURN = math.pi * (3 - math.sqrt(5))


def views_of(scene: Scene, aspect: float, count: int, layout: str, seed: int) -> Iterator[Scene]:
    """All are as far from the target as the scene's own camera."""
    if layout == "ring":
        yield from turning(scene, aspect, count)
        return
    camera = RenderList(scene).frame_camera(scene.camera, aspect)
    up = up_of(camera)
    right = camera.axes[0]
    # A Fibonacci lattice, jittered: bands of equal area have one view each, so no seed leaves a large gap.
    random = np.random.default_rng(seed)
    lowest = -1 if layout == "sphere" else 0
    heights = 1 - (1 - lowest) * (np.arange(count) + random.random(count)) / count
    turns = _GOLDEN_TURN * np.arange(count) + 2 * np.pi * (
        random.random() + random.random(count) / math.sqrt(count) / 4
    )
    for height, turn in zip(heights, turns, strict=True):
        level = math.cos(turn) * right + math.sin(turn) * np.cross(up, right)
        outward = height * up + math.sqrt(1 - height**2) * level
        yield scene.replace(camera=camera.replace(position=camera.pivot + camera.distance * outward, up=up))


def as_opencv(cameras: dict[str, Camera], size: tuple[int, int]) -> list[dict[str, Any]]:
    """For cameras.json, given each picture's."""
    entries = []
    for file, camera in cameras.items():
        k, r, t = (values.tolist() for values in camera.replace(projection="perspective").to_opencv(size))
        lens = {"height": camera.visible_height} if camera.is_orthographic else {"fov": camera.fov}
        entries.append(
            {
                "file": file,
                "size": size,
                "K": None if camera.is_orthographic else k,
                "R": r,
                "t": t,
                "camera": to_table(camera) | lens,
            }
        )
    return entries


def as_nerf(cameras: dict[str, Camera], size: tuple[int, int]) -> dict[str, Any]:
    """For transforms.json, in which the top left pixel's centre is (0.5, 0.5), and OpenCV's is (0, 0)."""
    first = next(iter(cameras.values()))
    if first.is_orthographic or (first.intrinsics and first.intrinsics.skew):
        raise InputError("transforms.json cannot describe an orthographic camera, or one with a skew.")
    (fx, _, cx), (_, fy, cy), _ = first.to_opencv(size)[0].tolist()
    width, height = size
    return {
        "camera_model": "OPENCV",
        "fl_x": fx,
        "fl_y": fy,
        "cx": cx + 0.5,
        "cy": cy + 0.5,
        "w": width,
        "h": height,
        "camera_angle_x": 2 * math.atan(width / 2 / fx),
        "frames": [
            {"file_path": file, "transform_matrix": camera.to_pose().tolist()}
            for file, camera in cameras.items()
        ],
    }
