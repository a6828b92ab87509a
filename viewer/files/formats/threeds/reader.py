"""3DS's meshes, where the first keyframes of its nodes put them. Its z is turned to y."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.base.errors import InputError
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.nodes import TreeBuilder
from viewer.files.formats.common.habits import believing_no_zero_opacity
from viewer.files.formats.common.source import ReadResult, Source, cut_short
from viewer.files.formats.threeds.chunks import Chunk
from viewer.files.formats.threeds.materials import NO_MATERIAL, read_surface
from viewer.files.meshes.raw import RawMesh, check_indices, flipped_v, with_corner_values
from viewer.geometry import transforms
from viewer.geometry.smoothing_groups import smoothing_group_normals
from viewer.prepare.render_list import check_counts

_EDITOR, _KEYFRAMER, _MASTER_SCALE, _MATERIAL, _OBJECT, _HIDDEN = (
    0x3D3D,
    0xB000,
    0x100,
    0xAFFF,
    0x4000,
    0x4010,
)
_MESH, _VERTICES, _FACES, _FACE_MATERIAL, _UVS, _SMOOTHING, _AXES = range(0x4100, 0x4170, 0x10)
_NODES = range(0xB001, 0xB008)  # of each kind; only those of objects have meshes
_HEADER, _INSTANCE_NAME, _PIVOT, _NODE_ID = 0xB010, 0xB011, 0xB013, 0xB030
_POSITION, _ROTATION, _SCALE = 0xB020, 0xB021, 0xB022
_Z_TO_Y = np.array([(1, 0, 0, 0), (0, 0, 1, 0), (0, -1, 0, 0), (0, 0, 0, 1)])


class _Object(NamedTuple):
    raw: RawMesh  # in the world, as it was when the file was written
    to_own_axes: Array


class _Use(NamedTuple):
    place: int
    matrix: Array


def read(data: bytes, source: Source) -> ReadResult:
    if data[:2] not in (b"MM", b"\xc2\x3d"):
        raise InputError("it does not begin as a 3DS file does.")
    if (claimed := int.from_bytes(data[2:6], "little")) > len(data):
        raise cut_short(f"its header claims {claimed:,} bytes")
    main = Chunk(0, memoryview(data)[6:])
    editor = main.first(_EDITOR)
    if not editor:
        return ReadResult([])
    surfaces = believing_no_zero_opacity(
        [read_surface(each, source) for each in editor.all(_MATERIAL)], source
    )
    by_name = {surface.name.casefold(): surface for surface in reversed(surfaces)}
    objects = list(_objects(editor, by_name))

    scale = editor.first(_MASTER_SCALE)
    to_world = _Z_TO_Y @ transforms.scaling(1 / ((scale and scale.number("<f4")) or 1))
    tree = TreeBuilder()
    root = _Use(tree.add("", matrix=to_world), to_world)
    uses = _uses(main.first(_KEYFRAMER), tree, root, source)
    meshes = []
    for name, (raw, to_own_axes) in objects:
        placed = [use._replace(matrix=use.matrix @ to_own_axes) for use in uses.get(name, ())]
        places, matrices = zip(*placed or [_Use(tree.add(name, root.place), to_world)], strict=True)
        meshes.append(raw.replace(instance_transforms=np.array(matrices), places=np.array(places)))
    check_counts(sum(raw.size * len(raw.instance_transforms) for raw in meshes), tree.place_count)
    return ReadResult(meshes, tree=tree.build())


def _objects(editor: Chunk, surfaces: dict[str, SurfaceMaterial]) -> Iterator[tuple[str, _Object]]:
    for chunk in editor.all(_OBJECT):
        name = chunk.name()
        mesh = chunk.first(_MESH)
        vertices = mesh and mesh.first(_VERTICES)
        faces = mesh and mesh.first(_FACES)
        if mesh and vertices and faces and not chunk.first(_HIDDEN):
            raw = _mesh(vertices.table("<f4", 3), faces, mesh.first(_UVS), surfaces)
            yield name, _Object(raw, _to_own_axes(mesh.first(_AXES)))


def _mesh(positions: Array, faces: Chunk, uvs: Chunk | None, by_name: dict[str, SurfaceMaterial]) -> RawMesh:
    triangles = faces.table("<u2", 4)[:, :3].astype(np.int32)
    check_indices(triangles, len(positions))
    surfaces = [NO_MATERIAL]
    face_surfaces = np.zeros(len(triangles), int)
    for group in faces.all(_FACE_MATERIAL):
        surfaces.append(by_name.get(group.name().casefold(), NO_MATERIAL))
        members = group.table("<u2", 1)
        face_surfaces[members[members < len(triangles)]] = len(surfaces) - 1
    coordinates = uvs.table("<f4", 2) if uvs else np.zeros((0, 2))
    raw = RawMesh.of(
        positions,
        triangles=triangles,
        uvs=flipped_v(coordinates[: len(positions)]) if len(coordinates) >= len(positions) else None,
        surfaces=tuple(surfaces),
        face_surfaces=face_surfaces,
    )
    if not len(triangles):
        return raw
    smoothing = faces.first(_SMOOTHING)
    masks = smoothing.array("<u4", len(triangles)) if smoothing else np.zeros(len(triangles), np.uint32)
    return with_corner_values(raw, normals=smoothing_group_normals(positions, triangles, masks))


def _to_own_axes(axes: Chunk | None) -> Array:
    """A mirrored object has its mirror in its node too, so here it is taken out along x."""
    matrix = np.eye(4)
    if axes:
        matrix[:3] = np.nan_to_num(axes.array("<f4", 12)).reshape(4, 3).T
    return transforms.scaling((-1 if np.linalg.det(matrix) < 0 else 1, 1, 1)) @ np.linalg.pinv(matrix)


def _uses(keyframer: Chunk | None, tree: TreeBuilder, root: _Use, source: Source) -> dict[str, list[_Use]]:
    """For each object's name, the nodes that show it."""
    uses: dict[str, list[_Use]] = {}
    by_id: dict[float, _Use] = {}
    for number, node in enumerate(keyframer.all(*_NODES) if keyframer else ()):
        if not (header := node.first(_HEADER)):
            continue
        name = header.name()
        parent = by_id.get(header.array("<u2", 3)[2], root)
        instance, pivot, id = (node.first(code) for code in (_INSTANCE_NAME, _PIVOT, _NODE_ID))
        matrix = _first_pose(node, source)
        use = _Use(
            tree.add(instance.name() if instance else name, parent.place, matrix), parent.matrix @ matrix
        )
        by_id[id.number("<u2") if id else number] = use
        from_pivot = transforms.translation(-pivot.array("<f4", 3)) if pivot else np.eye(4)
        uses.setdefault(name, []).append(use._replace(matrix=use.matrix @ from_pivot))
    return uses


def _first_pose(node: Chunk, source: Source) -> Array:
    def first_key(code: int, usual: tuple[float, ...]) -> Array:
        track = node.first(code)
        count = track.array("<u2", 7)[5] if track else 0  # after its flags and eight unused bytes
        if not (track and count):
            return np.array(usual, float)
        if count > 1 and node.code == _NODES[1]:
            source.leave_out("3DS's animation")
        flags = int(
            track.array("<u2", 3)[2]
        )  # after the frame. Each of five bits adds a number of the spline's
        return track.array("<f4", (flags & 31).bit_count() + len(usual))[-len(usual) :].astype(float)

    angle, *axis = first_key(_ROTATION, (0, 0, 0, 1))  # clockwise
    turn = *normalize(axis) * np.sin(-angle / 2), np.cos(angle / 2)
    return transforms.from_trs([first_key(_POSITION, (0, 0, 0))], [turn], [first_key(_SCALE, (1, 1, 1))])[0]
