"""A layout as the tables of shaders/trace: rows of four floats, with the models' ball as the unit one."""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.content.surface_material import MAPS
from viewer.content.texture import Bitmap, Texture
from viewer.geometry.bvh import build_bvh
from viewer.geometry.watertight import watertight_orientation
from viewer.gpu import uniforms
from viewer.gpu.brdfs import Brdf
from viewer.render_list import Batch, RenderList

_WRAPS = {"repeat": 0, "clamp": 1, "mirror": 2}


@dataclass(frozen=True)
class Triangles:
    nodes: Array
    corners: Array  # (T, 3, 4): a position, and in w the batch
    vertices: Array  # (T, 3, 1 or 3, 4): a normal, and if any mesh has them a colour and texture coordinates
    trees: list[tuple[int, int, int, int]]
    firsts: Array  # the places of the triangles that are not repeats


def traced_batches(render_list: RenderList) -> list[Batch]:
    return [batch for batch in render_list.batches if batch.mesh.triangles is not None]


def has_colors_or_uvs(batches: list[Batch]) -> bool:
    """Whether each vertex's rows hold a colour and texture coordinates too."""
    return any(batch.mesh.colors is not None or batch.mesh.uvs is not None for batch in batches)


def triangle_tables(render_list: RenderList) -> Triangles:
    batches, (centre, radius) = traced_batches(render_list), render_list.bounding_sphere
    depth = 3 if has_colors_or_uvs(batches) else 1
    points, values, triangles, count = [], [], [], 0
    for number, batch in enumerate(batches):
        positions, normals = batch.world_vertices()
        rows = np.ones((*positions.shape[:2], 1 + depth, 4), np.float32)
        rows[:, :, 0, :3], rows[:, :, 0, 3], rows[:, :, 1, :3] = (
            (positions - centre) / radius,
            number,
            normals,
        )
        if batch.mesh.colors is not None:
            rows[:, :, 2] = batch.mesh.colors
        if batch.mesh.uvs is not None:
            rows[:, :, 3, : batch.mesh.uvs.shape[1]] = batch.mesh.uvs
        rows = rows.reshape(-1, 1 + depth, 4)
        points.append(rows[:, 0])
        values.append(rows[:, 1:])
        triangles.append(batch.world_triangles() + count)
        count += len(rows)
    places, corners = np.concatenate(points), np.concatenate(triangles)
    bvh = build_bvh(places[:, :3], corners)
    firsts = np.empty(len(corners), np.int32)
    firsts[bvh.faces] = np.arange(len(bvh.faces))
    corners = corners.take(bvh.faces, axis=0)
    vertices = np.concatenate(values).take(corners, axis=0)
    return Triangles(bvh.boxes, places.take(corners, axis=0), vertices, bvh.trees, firsts)


def bitmaps_of(batches: list[Batch]) -> dict[Bitmap, int]:
    """Each bitmap, and where it starts when all are laid end to end."""
    found = dict.fromkeys(
        texture.bitmap for batch in batches for name in MAPS if (texture := getattr(batch.surface, name))
    )
    return dict(
        zip(found, np.cumsum([0, *(bitmap.pixels.size // 4 for bitmap in found)]).tolist(), strict=False)
    )


def material_table(batches: list[Batch], brdf: Brdf | None) -> Array:
    """For each batch the Skin block, two rows for each map, whether it is coloured, and if closed glass."""
    starts = bitmaps_of(batches)

    def described(texture: Texture | None) -> list[float]:
        if texture is None:
            return [0] * 8
        height, width = texture.bitmap.pixels.shape[:2]
        return [
            *divmod(starts[texture.bitmap], 4096),
            width,
            height,
            *map(_WRAPS.__getitem__, texture.wrap),
            texture.smooth,
            0,
        ]

    def row(batch: Batch) -> list[float]:
        mesh = batch.mesh
        is_glass = any(batch.surface.material.transmission or ()) and mesh.triangles is not None
        winding = watertight_orientation(mesh.positions, mesh.triangles) if is_glass else 0  # type: ignore[arg-type]
        maps = (value for name in MAPS for value in described(getattr(batch.surface, name)))
        return [
            *uniforms.pack_material(batch.surface, brdf, winding < 0).view(np.float32),
            *maps,
            batch.colored,
            winding != 0,
            0,
            0,
        ]

    return np.array([row(batch) for batch in batches], np.float32)


def emitter_table(batches: list[Batch], triangles: Triangles) -> tuple[Array, float]:
    """Each glowing triangle's place and the share of the power up to it; and the whole power."""
    glows = np.array([sum(batch.surface.material.emission or ()) for batch in batches])
    glow = glows[triangles.corners[triangles.firsts, 0, 3].astype(int)] if glows.any() else np.zeros(0)
    places = triangles.firsts[np.flatnonzero(glow)]
    a, b, c = triangles.corners[places, :, :3].astype(float).swapaxes(0, 1)
    powers = np.cumsum(glow[glow > 0] * np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2)
    total = float(powers[-1]) if len(powers) else 0.0
    return np.column_stack([powers / (total or 1), places, 0 * places, 0 * places]).astype(np.float32), total
