"""What is at each pixel's centre: its depth, normal, model and triangle."""

from collections.abc import Collection
from typing import NamedTuple

import moderngl
import numpy as np

from viewer.arrays import Array, groups
from viewer.gpu.buffers import DrawCall
from viewer.gpu.context import release
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.programs import NO_LIGHTS
from viewer.gpu.targets import Targets, begin, read


class PickResult(NamedTuple):
    """One pixel's surface. The position is in view space, and the normal in the world."""

    draw: DrawCall
    instance: int
    face: int  # in the mesh
    position: Array
    normal: Array
    opacity: float
    color: Array
    texels: Array  # the diffuse, specular and emission maps'; in the last column roughness and metallic


def _draw(
    gpu: GpuScene, target: moderngl.Framebuffer, has_normals: bool, has_ids: bool, is_probe: bool = False
) -> Array:
    """Gives the number of each batch's first instance."""
    begin(target)
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    on = dict(gpu.macros)
    kept = tuple((name, has_normals and on[name]) for name in ("FLAT", "SIDES_BOTH"))
    macros = (
        *NO_LIGHTS,
        *kept,
        ("WRITE_NORMALS", has_normals),
        ("WRITE_IDS", has_ids),
        ("WRITE_PROBE", is_probe),
    )
    starts = np.cumsum([0, *(len(draw.batch.to_world) for draw in gpu.cache.draws)])
    for draw, start in zip(gpu.cache.draws, starts, strict=False):
        program = gpu.program(draw, "raster/aov.frag", macros)
        if has_ids:
            program["first_instance"] = int(start)
        draw.render(program)
    return starts


def _faces(draw: DrawCall, ids: Array) -> Array:
    drawn = ids[..., 1].astype(np.int32) << 12 | ids[..., 2].astype(np.int32)
    return draw.meshlets.faces[drawn] if draw.meshlets else drawn


def geometry_layers(
    gpu: GpuScene, targets: Targets, scene_scale: float, names: Collection[str]
) -> dict[str, Array]:
    """`targets` have one sample a pixel."""
    has_normals, has_ids = "normal" in names, "model_id" in names or "face_id" in names
    target = targets.tinted_normals if has_ids else targets.normals if has_normals else targets.distances
    starts = _draw(gpu, target, has_normals, has_ids)
    layers: dict[str, Array] = {}
    if "depth" in names or has_normals:
        found = read(target, 4 if has_normals or has_ids else 1, "f4")
        layers |= {"depth": found[..., 0] * np.float32(scene_scale), "normal": found[..., 1:]}
    if has_ids:
        ids = read(target, 4, "f4", attachment=1)
        models, faces = np.full((2, *ids.shape[:2]), -1, np.int32)
        covered = np.flatnonzero(ids[..., 3])
        ids = ids.reshape(-1, 4).take(covered, axis=0)
        instances = ids[:, 0].astype(int)
        for number, places in groups(np.searchsorted(starts, instances, "right") - 1):
            draw = gpu.cache.draws[number]
            models.ravel()[covered[places]] = draw.batch.model_ids[instances[places] - starts[number]]
            faces.ravel()[covered[places]] = draw.batch.face_ids(_faces(draw, ids[places]))
        layers |= {"model_id": models, "face_id": faces}
    return {name: np.ascontiguousarray(layers[name]) for name in names}


def pick(gpu: GpuScene, size: tuple[int, int], x: int, y: int) -> PickResult | None:
    """The picture is drawn whole into a window of four pixels, so that its rounding and mipmaps stay."""
    context = gpu.context
    colors, depths = [context.texture((2, 2), 4, dtype="f4") for _ in range(7)], context.depth_texture((2, 2))
    target = context.framebuffer(colors, depths)
    try:
        target.viewport = -(x & ~1), -(y & ~1), *size
        starts = _draw(gpu, target, True, True, is_probe=True)
        found = np.array([read(target, 4, "f4", attachment)[y & 1, x & 1] for attachment in range(7)], float)
    finally:
        release(target, depths, *colors)
    normal, ids, position, color = found[:4]
    if not ids[3]:
        return None
    number = int(np.searchsorted(starts, ids[0], "right")) - 1
    draw, instance = gpu.cache.draws[number], int(ids[0] - starts[number])
    return PickResult(
        draw, instance, int(_faces(draw, ids)), position[:3], normal[1:], position[3], color, found[4:]
    )
