"""The AOV pass (arbitrary output variables): facts about the surface at each pixel's centre."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import moderngl
import numpy as np

from viewer.base.arrays import Array, groups
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import Targets, begin, read
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.programs.macros import FACE_ID_BASE, Macros, macros
from viewer.gpu.programs.variants import mesh_variant
from viewer.gpu.view import View
from viewer.prepare.batch import Batch
from viewer.scene.render_modes import ID_LAYERS, SURFACE_LAYERS


class PickResult(NamedTuple):
    """One pixel's surface."""

    pixel: tuple[float, float]  # its centre
    draw: DrawCall
    instance: int
    face: int  # in the mesh
    position: Array  # in view space
    normal: Array  # in world space
    opacity: float
    vertex_color: Array
    tangent: Array  # these two in view space, for the material extensions
    clearcoat_normal: Array
    bulge: float  # as in Surface
    value: float | None  # of the field that it shows
    uv: Array  # if the scene shows them
    texels: list[Array]  # of each of the material's maps


def draw_aovs(
    gpu: GpuScene, targets: Targets, scene_scale: float, names: Collection[str]
) -> dict[str, Array]:
    """The named layers. `targets` have one sample a pixel.

    Face ids need a geometry shader, which may round otherwise. So the ids have a pass of their own, and a
    depth does not depend on which other layers were asked for.
    """
    layers: dict[str, Array] = {}
    if "depth" in names or "normal" in names:
        has_normals = "normal" in names
        target = targets.aov if has_normals else targets.aov_depth_only
        _draw(gpu, target, _macros(gpu, has_normals))
        stored = read(target, 4 if has_normals else 1, "f4")
        layers["depth"] = stored[..., 0] * np.float32(scene_scale)
        layers["normal"] = stored[..., 1:]
    if wanted := set(ID_LAYERS) & set(names):
        _draw(gpu, targets.aov_with_ids, macros(WRITE_IDS=True, WRITE_FACE_IDS=wanted != {"model_id"}))
        layers |= _decoded_ids(gpu, read(targets.aov_with_ids, 4, "f4", attachment=1), "part_id" in names)
    return {name: np.ascontiguousarray(layers[name]) for name in names if name in layers}


class _Hits(NamedTuple):
    """The pixels that one draw call covers."""

    batch: Batch
    pixels: Array  # counted along the rows
    instances: Array
    faces: Array  # in its mesh


def _hits(gpu: GpuScene, stored: Array) -> Iterator[_Hits]:
    """From a picture of the numbers of the instances and faces as drawn."""
    covered = np.flatnonzero(stored[..., 3])
    ids = stored.reshape(-1, 4).take(covered, axis=0)
    instances = ids[:, 0].astype(int)
    starts = _first_instances(gpu)
    for number, rows in groups(np.searchsorted(starts, instances, "right") - 1):
        draw = gpu.draws[number]
        yield _Hits(draw.batch, covered[rows], instances[rows] - starts[number], _faces(draw, ids[rows]))


def _decoded_ids(gpu: GpuScene, stored: Array, has_parts: bool) -> dict[str, Array]:
    """Those of the user's models, faces and parts."""
    models, face_ids, parts = np.full((3, *stored.shape[:2]), -1, np.int32)
    for batch, pixels, instances, faces in _hits(gpu, stored):
        models.ravel()[pixels] = batch.model_ids[instances]
        face_ids.ravel()[pixels] = batch.face_ids(faces)
        if has_parts:
            parts.ravel()[pixels] = gpu.render_list.part_ids(batch, instances, faces)
    return {"model_id": models, "face_id": face_ids, "part_id": parts}


def draw_surface_aovs(
    gpu: GpuScene, targets: Targets, view: View, names: Collection[str]
) -> dict[str, Array]:
    target = targets.surface_aov
    begin(target)
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    for draw in gpu.draws:
        switches = macros(WRITE_BARYCENTRIC="barycentric" in names, SHOW_UV=True)
        program = gpu.programs[mesh_variant(("raster/surface_aov.frag",), draw.macros + switches, None)]
        scale = draw.batch.scale
        program.set(
            eye=view.camera.position,
            value_range=(scale.low, scale.high - scale.low) if scale else (0, 0),
        )
        draw.render(program)
    layers = {
        name: read(target, 3, "f4", number) for number, name in enumerate(SURFACE_LAYERS[:3]) if name in names
    }
    if "barycentric" in names and gpu.scene.section:
        _undo_clipping(gpu, targets, layers["barycentric"].reshape(-1, 3))
    if "uv" in names:
        layers["uv"] = read(target, 2, "f4", 3)
    if "value" in names:
        stored = read(target, 4, "f4", 3)
        layers["value"] = np.where(stored[..., 3] > 0, stored[..., 2], np.float32(np.nan))
    return layers


def _undo_clipping(gpu: GpuScene, targets: Targets, weights: Array) -> None:
    """In place: from the corners of a piece that a section has left, to those of its whole triangle."""
    _draw(gpu, targets.aov_with_ids, macros(WRITE_IDS=True, WRITE_FACE_IDS=True))
    for batch, pixels, _, faces in _hits(gpu, read(targets.aov_with_ids, 4, "f4", attachment=1)):
        blends = batch.mesh.piece_weights
        if batch.is_cap:
            weights[pixels] = 0
        elif blends is not None and batch.mesh.topology == "triangles":
            pieces = faces - (batch.mesh.size - len(blends))
            pixels = pixels[pieces >= 0]
            weights[pixels] = np.einsum("pi,pij->pj", weights[pixels], blends[pieces[pieces >= 0]])


def pick(gpu: GpuScene, size: tuple[int, int], x: int, y: int) -> PickResult | None:
    """The whole picture is drawn, shifted so that the pixel's 2x2 quad falls on a target of that size.

    So the pixel gets the same rounding and the same mipmap level as in the picture.
    """
    context = gpu.context
    switches = _macros(gpu, has_normals=True)
    switches += macros(WRITE_IDS=True, WRITE_FACE_IDS=True, WRITE_PROBE=True, NEEDS_BULGE=True)
    switches += macros(SHOW_UV=gpu.scene.show == "uv")
    outputs = [context.texture((2, 2), 4, dtype="f4") for _ in range(8)]
    depth = context.depth_texture((2, 2))
    target = context.framebuffer(outputs, depth)

    def output(attachment: int) -> Array:
        return read(target, 4, "f4", attachment)[y & 1, x & 1].astype(float)

    try:
        target.viewport = -(x & ~1), -(y & ~1), *size
        _draw(gpu, target, switches)
        normal, ids, position, vertex_color, _, tangent, clearcoat_normal, value = map(output, range(8))
        if not ids[3]:
            return None
        starts = _first_instances(gpu)
        number = int(np.searchsorted(starts, ids[0], "right")) - 1
        draw = gpu.draws[number]
        texels = []
        for slot, texture in enumerate(draw.maps):
            program = gpu.unlit_mesh_program(draw, "raster/aov.frag", macros=switches)
            program.set(probed_map=texture, probed_slot=slot)
            begin(target)
            draw.render(program)
            texels.append(output(4))
    finally:
        release(target, depth, *outputs)
    instance = int(ids[0] - starts[number])
    face = int(_faces(draw, ids))
    scale = draw.batch.scale
    return PickResult(
        pixel=(x + 0.5, y + 0.5),
        draw=draw,
        instance=instance,
        face=face,
        position=position[:3],
        normal=normal[1:],
        opacity=position[3],
        vertex_color=vertex_color,
        tangent=tangent[:3],
        clearcoat_normal=clearcoat_normal[:3],
        bulge=clearcoat_normal[3],
        value=scale.low + value[0] * (scale.high - scale.low) if scale and value[1] else None,
        uv=value[2:],
        texels=texels,
    )


def _macros(gpu: GpuScene, has_normals: bool) -> Macros:
    """Of the scene's, only those that change the normal."""
    if not has_normals:
        return ()
    return macros(WRITE_NORMALS=True, FLAT=gpu.scene.shading == "flat", SIDES_BOTH=gpu.scene.sides == "both")


def _draw(gpu: GpuScene, target: moderngl.Framebuffer, switches: Macros) -> None:
    begin(target)
    gpu.context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
    program_for = gpu.unlit_mesh_program if ("WRITE_NORMALS", True) in switches else gpu.depth_program
    for draw in gpu.draws:
        program = program_for(draw, "raster/aov.frag", macros=switches)
        program.set(first_instance=draw.first_instance)
        draw.render(program)


def _first_instances(gpu: GpuScene) -> list[int]:
    return [draw.first_instance for draw in gpu.draws]


def _faces(draw: DrawCall, ids: Array) -> Array:
    drawn = ids[..., 1].astype(np.int32) * FACE_ID_BASE + ids[..., 2].astype(np.int32)
    return draw.meshlets.faces[drawn] if draw.meshlets else drawn
