"""One FBX mesh: its polygons, and the skin and blend shapes that deform it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import ufbx

from viewer.base import limits
from viewer.base.arrays import Array, ranges
from viewer.base.errors import InputError
from viewer.content.deformation import Deformation, Skin
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats.common.polygons import triangulate
from viewer.files.formats.common.source import Source
from viewer.files.formats.common.uv_sets import Table, UvSets
from viewer.files.formats.fbx.library import array_of, matrix_of
from viewer.files.meshes.raw import RawMesh, check_indices, linear_colors, shared_values, with_corner_values


def read_mesh(
    mesh: Any, surfaces: Sequence[SurfaceMaterial], uv_sets: UvSets, deforms: bool
) -> Iterator[RawMesh]:
    """Its faces, and then any lines among them."""
    positions = array_of(mesh.vertices, 3)
    raw = RawMesh(
        positions, surfaces=tuple(surfaces), vertex_ids=np.arange(len(positions)) if deforms else None
    )
    starts, sizes = np.array(list(mesh.faces), int).reshape(-1, 2).T
    vertices = array_of(mesh.vertex_indices, dtype=int)
    materials = np.zeros(len(sizes), int)
    materials[: len(mesh.face_material)] = array_of(mesh.face_material, dtype=int).clip(0, len(surfaces) - 1)
    if len(mesh.face_hole):
        sizes = np.where(list(mesh.face_hole), 0, sizes)

    listed = ranges(starts, sizes)
    chosen, polygons = triangulate(positions, vertices[listed], sizes)
    corners = listed[chosen].reshape(-1, 3)
    if len(corners):
        faces = raw.replace(
            triangles=vertices[corners], face_surfaces=materials[polygons] if surfaces[1:] else None
        )
        yield _with_attributes(faces, mesh, corners, uv_sets)
    if (is_line := sizes == 2).any():
        lines = raw.as_lines(vertices[starts[is_line, None] + (0, 1)])
        yield lines.replace(face_surfaces=materials[is_line])


def _with_attributes(raw: RawMesh, mesh: Any, corners: Array, uv_sets: UvSets) -> RawMesh:
    def table_of(attribute: Any, width: int) -> Table:
        values = np.vstack([array_of(attribute.values, width, np.float32), np.zeros((1, width), np.float32)])
        rows = array_of(attribute.indices, dtype=int)[corners].clip(max=len(values) - 1)  # some have none
        return shared_values(values, rows)

    tables = {}
    if mesh.vertex_normal.exists:
        tables["normals"] = table_of(mesh.vertex_normal, 3)
    if mesh.vertex_color.exists:
        colors, rows = table_of(mesh.vertex_color, 4)
        tables["colors"] = linear_colors(colors), rows
    sets = {each.name: each.vertex_uv for each in list(mesh.uv_sets)[::-1] if each.vertex_uv.exists}
    if sets:
        first = next(each.name for each in mesh.uv_sets if each.vertex_uv.exists)
        surfaces, tables["uvs"] = uv_sets.laid(
            raw.surfaces, lambda name: name if name in sets else first, lambda name: table_of(sets[name], 2)
        )
        raw = raw.replace(surfaces=surfaces)
    return with_corner_values(raw, **tables)


def blend_channels(mesh: Any) -> list[Any]:
    channels = (channel for deformer in mesh.blend_deformers for channel in deformer.channels)
    return [channel for channel in channels if len(channel.keyframes)]


def shape_weights(channel: Any, weights: Array) -> Array:
    """For each of a channel's weights, that of each of its shapes: in-betweens come and go on the way."""
    stops = np.array([0, *(keyframe.target_weight for keyframe in channel.keyframes)])
    order = np.argsort(stops, kind="stable")
    lower = (np.searchsorted(stops[order], weights, "right") - 1).clip(0, len(stops) - 2)
    spans = np.diff(stops[order])[lower]
    shares = ((weights - stops[order][lower]) / np.where(spans > 0, spans, 1))[:, None]
    shapes = np.eye(len(stops))[order]
    return ((1 - shares) * shapes[lower] + shares * shapes[lower + 1])[:, 1:]


def read_deformation(node: Any, source: Source) -> Deformation | None:
    mesh = node.mesh
    skin = _skin(node, source) if len(mesh.skin_deformers) else None
    channels = blend_channels(mesh)
    if not (skin or channels):
        return None
    positions = array_of(mesh.vertices, 3)
    if not channels:
        return Deformation(positions, skin)
    shapes = [keyframe.shape for channel in channels for keyframe in channel.keyframes]
    if positions.size * len(shapes) > limits.MORPH_VALUES:
        raise InputError(f"its blend shapes have more numbers than the limit, {limits.MORPH_VALUES:,}.")
    targets = {"positions": _offsets(shapes, "position_offsets", len(positions))}
    if (normals := _offsets(shapes, "normal_offsets", len(positions))).any():
        targets["normals"] = normals
    weights = np.concatenate([shape_weights(channel, np.array([channel.weight]))[0] for channel in channels])
    return Deformation(positions, skin, targets, mesh.instances[0].typed_id, weights)


def _offsets(shapes: list[Any], name: str, vertex_count: int) -> Array:
    offsets = np.zeros((vertex_count, 3, len(shapes)), np.float32)
    for number, shape in enumerate(shapes):
        values = np.nan_to_num(array_of(getattr(shape, name), 3))
        if len(shape.offset_weights) == len(values):  # Blender's vertex groups
            values *= np.nan_to_num(array_of(shape.offset_weights))[:, None]
        vertices = array_of(shape.offset_vertices, dtype=int)[: len(values)]
        is_valid = vertices < vertex_count
        offsets[vertices[is_valid], :, number] = values[: len(vertices)][is_valid]
    return offsets


def _skin(node: Any, source: Source) -> Skin | None:
    """A vertex with no weights follows the mesh's own node, which is the last joint."""
    deformer = node.mesh.skin_deformers[0]
    if len(node.mesh.skin_deformers) > 1:
        source.leave_out("a mesh's second skin")
    if deformer.skinning_method == ufbx.SkinningMethod.DUAL_QUATERNION or any(deformer.dq_weights):
        source.warn("its dual quaternion skins are blended linearly, which pinches twisted joints.")
    clusters = [cluster for cluster in deformer.clusters if cluster.bone_node and cluster.num_weights]
    if not clusters:
        return None
    count = node.mesh.num_vertices
    vertices = np.concatenate([array_of(cluster.vertices, dtype=int) for cluster in clusters])
    weights = np.nan_to_num(np.concatenate([array_of(cluster.weights) for cluster in clusters]), posinf=0)
    joints = np.repeat(np.arange(len(clusters)), [cluster.num_weights for cluster in clusters])
    check_indices(vertices, count, "skinned vertex")
    order = np.lexsort((-weights, vertices))
    order = order[weights[order] > 0]
    ranks = np.arange(len(order)) - np.searchsorted(vertices[order], vertices[order])
    order, ranks = order[ranks < limits.INFLUENCES], ranks[ranks < limits.INFLUENCES]  # the heaviest

    joint_table = np.full((count, ranks.max(initial=0) + 1), len(clusters))
    weight_table = np.zeros(joint_table.shape)
    joint_table[vertices[order], ranks] = joints[order]
    weight_table[vertices[order], ranks] = weights[order]
    weight_table[~weight_table.any(axis=1), 0] = 1
    places = [*(cluster.bone_node.typed_id for cluster in clusters), node.typed_id]
    binds = [*(cluster.geometry_to_bone for cluster in clusters), node.geometry_to_node]
    weight_table /= weight_table.sum(axis=1, keepdims=True)
    return Skin(joint_table, weight_table, np.array(places), np.array(list(map(matrix_of, binds))))
