"""A section: the batches clipped by a plane, with caps where it passes through a solid.

The meshes themselves are cut, so every pass and the path tracer see the same thing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, groups, normalize
from viewer.content.asset import Asset
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.nodes import FaceRuns, NodeTree
from viewer.geometry import transforms
from viewer.geometry.caps import Cap, Solids, caps_of, solids_of
from viewer.geometry.clipping import clipped
from viewer.geometry.mesh import Mesh, centred
from viewer.prepare.batch import Batch
from viewer.prepare.memo import Memo
from viewer.scene.material import DEFAULT_GREY
from viewer.scene.scene import Section


class _Piece(NamedTuple):
    """One instance of a mesh, in a form that can be hashed."""

    mesh: Mesh
    first_face: int
    to_world: bytes


class _Body(NamedTuple):
    """The solids of one node, whose faces may be in several materials."""

    solids: Solids
    pieces: Array  # for each face that was given: its piece, and its place in the tree if that varies
    places: Array


def cut(batches: list[Batch], assets: Sequence[Asset], section: Section, memo: Memo) -> list[Batch]:
    """`assets` has one for each model."""
    normal = normalize(section.normal)
    plane = np.append(normal, -normal @ section.position)
    kept = [part for batch in batches for part in _clipped(batch, plane, memo)]
    caps = [cap for members in _crossed_nodes(batches, plane) for cap in _caps(members, assets, plane, memo)]
    return kept + caps


def _sides(batch: Batch, plane: Array) -> tuple[Array, Array]:
    """Whether each instance's box reaches below the plane, and above it."""
    centres, halves = batch.boxes
    heights = centres @ plane[:3] + plane[3]
    reaches = halves @ np.abs(plane[:3]) * 1.001
    return heights <= reaches, heights >= -reaches


def _clipped(batch: Batch, plane: Array, memo: Memo) -> Iterator[Batch]:
    reaches_below, reaches_above = _sides(batch, plane)
    instances_of: dict[Mesh, list[int]] = {batch.mesh: np.flatnonzero(~reaches_above).tolist()}
    for instance in np.flatnonzero(reaches_below & reaches_above).tolist():
        if mesh := memo(clipped, batch.mesh, tuple(plane @ batch.to_world[instance])):
            instances_of.setdefault(mesh, []).append(instance)
    for mesh, instances in instances_of.items():
        if instances:
            yield replace(batch.only(instances), mesh=mesh)


def _crossed_nodes(batches: list[Batch], plane: Array) -> Iterator[list[tuple[Batch, int]]]:
    """The instances of each node of a model that the plane may pass through."""
    members = [
        (batch, instance)
        for batch in batches
        if batch.mesh.topology == "triangles"
        for instance in range(len(batch.to_world))
    ]
    surfaces = [batch for batch in batches if batch.mesh.topology == "triangles"]
    if not surfaces:
        return
    nodes = np.concatenate([batch.model_ids.astype(np.int64) << 32 | batch.places for batch in surfaces])
    reaches_below, reaches_above = np.concatenate([_sides(batch, plane) for batch in surfaces], axis=1)
    crossed = np.flatnonzero(np.isin(nodes, nodes[reaches_below & reaches_above]))
    for _, rows in groups(nodes[crossed]):
        yield [members[row] for row in crossed[rows]]


def _caps(
    members: list[tuple[Batch, int]], assets: Sequence[Asset], plane: Array, memo: Memo
) -> Iterator[Batch]:
    """A cap has the material and the part of a face that it borders."""
    first, first_instance = members[0]
    tree = assets[first.model_ids[first_instance]].tree
    pieces = tuple(
        _Piece(batch.mesh, batch.first_face, batch.to_world[at].tobytes()) for batch, at in members
    )
    body = memo(_body, pieces, tree)
    alike: dict[tuple[int, int], list[Cap]] = {}
    for cap in caps_of(body.solids, plane):
        alike.setdefault((body.pieces[cap.face], body.places[cap.face]), []).append(cap)
    for (piece, place), caps in alike.items():
        batch, instance = members[piece]
        mesh = _cap_mesh(caps, plane[:3])
        yield Batch(
            mesh,
            _cap_surface(batch.surface, batch.has_vertex_color),
            to_world=mesh.to_source[None],
            normals_to_world=np.eye(3)[None],
            model_ids=batch.model_ids[[instance]],
            places=np.array([place]) if tree.face_runs else batch.places[[instance]],
            is_cap=True,
        )


def _body(pieces: tuple[_Piece, ...], tree: NodeTree) -> _Body:
    runs = tree.face_runs or FaceRuns(np.zeros(1), np.zeros(1, int))
    points = []
    triangles = []
    places = []
    count = 0
    for mesh, first_face, matrix in pieces:
        to_world = np.frombuffer(matrix).reshape(4, 4)
        is_mirrored = np.linalg.det(to_world) < 0
        points.append(transforms.apply(to_world, mesh.positions))
        triangles.append(count + (mesh.triangles[:, ::-1] if is_mirrored else mesh.triangles))
        places.append(runs.places_of(first_face + mesh.element_ids))
        count += len(mesh.positions)
    labels = np.concatenate(places)
    owners = np.repeat(np.arange(len(pieces)), [piece.mesh.size for piece in pieces])
    return _Body(solids_of(np.concatenate(points), np.concatenate(triangles), labels), owners, labels)


def _cap_mesh(caps: list[Cap], normal: Array) -> Mesh:
    positions, to_world = centred(np.concatenate([cap.points for cap in caps]))
    starts = np.cumsum([0, *(len(cap.points) for cap in caps[:-1])], dtype=np.int32)
    return Mesh.of(
        positions,
        triangles=np.concatenate([cap.triangles + start for cap, start in zip(caps, starts, strict=True)]),
        normals=np.tile(normal.astype(np.float32), (len(positions), 1)),
        to_source=to_world,
        is_posed=True,
    )


def _cap_surface(surface: SurfaceMaterial, has_vertex_color: bool) -> SurfaceMaterial:
    """Maps and vertex colours say nothing of the inside, so a grey stands in for them."""
    plain = surface.without_maps()
    return plain.tinted((DEFAULT_GREY,) * 3) if has_vertex_color or surface.diffuse_map else plain
