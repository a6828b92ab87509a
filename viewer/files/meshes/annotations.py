"""The arrays of what a figure adds to its models: arrows, and a camera's frustum."""

from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.meshes.from_arrays import copy_of, shaped
from viewer.geometry import glyphs
from viewer.scene.camera import Camera
from viewer.schema.field_types import Number, Size, Table
from viewer.schema.settings import FieldType, SettingError

_SHAFT_SHARE = 0.03  # its radius, of the length of the longer arrows


def _parsed(name: str, kind: FieldType, value: Any) -> Any:
    try:
        return kind.parse(value)
    except SettingError as error:
        raise error.under(name) from None


def arrow_arrays(origins: Any, vectors: Any, radius: float | None, **of_each: Any) -> dict[str, Array]:
    """`of_each` has arrays with a row for each arrow, or None."""
    starts = shaped("origins", np.atleast_2d(copy_of("origins", origins)), "N x 3", (None, 3))
    count = len(starts)
    wanted = f"{count} x 3, a row for each origin"
    steps = shaped("vectors", np.atleast_2d(copy_of("vectors", vectors)), wanted, (count, 3)).astype(float)
    if count > limits.GLYPHS:
        raise InputError(f"There are {count:,} arrows, and the limit is {limits.GLYPHS:,}.")
    steps[~np.isfinite(steps).all(axis=1)] = np.nan  # such an arrow is left out, with a warning
    lengths = np.linalg.norm(steps, axis=1)
    if not (lengths > 0).any():
        raise InputError("vectors must have at least one row that is finite and not zero.")
    if radius is None:
        radius = _SHAFT_SHARE * float(np.percentile(lengths[lengths > 0], 75))
    with np.errstate(all="ignore"):
        vertices, normals, faces = glyphs.arrows(
            starts, steps, _parsed("radius", Number(0, exclusive=True), radius)
        )
    arrays = {"vertices": vertices, "faces": faces, "normals": normals}
    for name, given in of_each.items():
        if given is not None:
            shapes = [(count,)] if name == "values" else [(count, 3), (count, 4)]
            rows = shaped(name, copy_of(name, given), f"{count} long, a row for each arrow", *shapes)
            arrays[name] = rows.repeat(len(vertices) // count, axis=0)
    return arrays


def frustum_arrays(camera: Any, size: Any, depth: float) -> dict[str, Array]:
    """The four edges from the eye, the picture's outline at that depth, and a triangle over its top."""
    camera = _parsed("camera", Table(Camera), camera)
    depth = _parsed("depth", Number(0, exclusive=True), depth)
    lens = camera.intrinsics
    width, height = _parsed(
        "size", Size(), ((lens.width, lens.height) if lens else (640, 480)) if size is None else size
    )
    pose = camera.to_pose()
    outline = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0.35, 0), (0.5, -0.2), (0.65, 0)])
    if camera.is_orthographic:
        across = (outline - 0.5) * (width / height, -1) * camera.visible_height
        starts = np.column_stack([across[:4], np.zeros(4)])
    else:
        pixels = np.column_stack([outline * (width, height) - 0.5, np.ones(len(outline))])
        across = depth * np.linalg.solve(camera.to_opencv((width, height))[0], pixels.T).T[:, :2] * (1, -1)
        starts = np.zeros((4, 3))
    in_view = np.vstack([np.column_stack([across, np.full(len(across), -depth)]), starts])
    lines = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (0, 7), (1, 8), (2, 9), (3, 10)]
    if camera.is_orthographic:
        lines += [(7, 8), (8, 9), (9, 10), (10, 7)]
    return {"vertices": in_view @ pose[:3, :3].T + pose[:3, 3], "lines": np.array(lines)}
