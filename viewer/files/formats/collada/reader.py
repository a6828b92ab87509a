"""Collada: its geometry.

trimesh reads it through pycollada, which rounds positions to float32, turns NaN into 0, ignores strides
and drops polygons with holes. None of that can be mended afterwards, so it is read here.
"""

from dataclasses import replace
from functools import cache, partial
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.base.units import checked_unit
from viewer.content.asset import Extras
from viewer.content.deformation import skinned
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats.collada.document import Document, numbers, table_of
from viewer.files.formats.collada.materials import read_surface
from viewer.files.formats.collada.nodes import Binding, Instance, Skeletons, placed_instances, skin_matrices
from viewer.files.formats.common import polygons
from viewer.files.formats.common.habits import believing_no_zero_opacity
from viewer.files.formats.common.nodes import IDENTITY
from viewer.files.formats.common.numbers import whole_numbers
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.meshes.raw import (
    RawMesh,
    check_indices,
    flipped_v,
    join_corners,
    linear_colors,
    with_corner_values,
)
from viewer.geometry import transforms
from viewer.prepare.render_list import check_counts

_FACES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_LINES = ("lines", "linestrips")


def read(data: bytes, source: Source) -> ReadResult:
    document = Document(data, source)
    tree, placed = placed_instances(document)
    skeletons = Skeletons(document)
    surface_of = cache(partial(read_surface, document))
    table_at = cache(partial(table_of, document))
    meshes: list[RawMesh] = []
    count = 0
    for number, (instance, (matrices, places)) in enumerate(placed.items()):
        diagnostics.progress("Reading", number / len(placed))
        geometry = instance.geometry
        skin = None
        if instance.skin is not None:
            bind_shape, skin = skin_matrices(document, skeletons, instance)
            if skin is None:
                matrices = matrices @ bind_shape
            else:  # its joints place it, so all of its instances coincide
                skin = skin @ bind_shape
                matrices = IDENTITY[None]
                places = places[:1]
        for kind in {item.tag for item in geometry} & {"spline", "convex_mesh", "brep"}:
            source.leave_out(f"Collada's {kind}")
        for primitive in geometry.iterfind("mesh/*"):
            runs = _indices(primitive) if primitive.tag in _FACES + _LINES else []
            if not runs:
                continue
            binding = _binding_of(instance, primitive.get("material", ""))
            surface = surface_of(binding.material, binding.uv_sets)
            sources = _inputs(document, geometry, primitive)
            inputs = {name: (table_at(element), offset) for name, (element, offset) in sources.items()}
            mesh = _mesh(primitive, runs, inputs, surface, skin)
            meshes.append(mesh.replace(instance_transforms=matrices, places=places))
            count += mesh.size * len(matrices)
            check_counts(count, 0)
    if document.root.find("library_animations//channel") is not None:
        source.leave_out("Collada's animation")
    surfaces = believing_no_zero_opacity([mesh.surfaces[0] for mesh in meshes], source)
    meshes = [mesh.replace(surfaces=(surface,)) for mesh, surface in zip(meshes, surfaces, strict=True)]
    up = (document.root.findtext("asset/up_axis") or "").strip().lower()[:1]
    unit = document.root.find("asset/unit")
    extras = Extras(unit=checked_unit(1 if unit is None else unit.get("meter", 1)))
    return ReadResult(meshes, up if up in ("x", "z") else "y", tree=tree, extras=extras)


def _binding_of(instance: Instance, symbol: str) -> Binding:
    """Some exporters bind nothing, and name the material itself."""
    bound = (binding for binding in instance.bindings if binding.symbol == symbol)
    return next(bound, Binding(symbol, symbol, ()))


def _inputs(document: Document, geometry: Element, primitive: Element) -> dict[str, tuple[Element, int]]:
    """The first source of each meaning, and its place among a corner's indices. UV set 1 is TEXCOORD1 too."""
    inputs: dict[str, tuple[Element, int]] = {}
    for outer in primitive.iterfind("input"):
        items = geometry.findall("mesh/vertices/input") if outer.get("semantic") == "VERTEX" else [outer]
        for item in items:
            name = item.get("semantic", "")
            if name not in ("POSITION", "NORMAL", "TEXCOORD", "COLOR"):
                continue
            url = item.get("source", "")
            # Some exporters use the same ids in every geometry.
            local = (
                source for source in geometry.iterfind("mesh/source") if source.get("id") == url.lstrip("#")
            )
            table = next(local, document.find(url, "source"))
            if table is None:
                raise InputError(f"the source {url} is missing.")
            for key in (name, name + item.get("set", "")):
                inputs.setdefault(key, (table, int(outer.get("offset", 0))))
    return inputs


def _indices(primitive: Element) -> list[list[Array]]:
    """Each run of indices, followed by those of its holes."""
    outlines = (
        [child] if child.tag == "p" else list(child) for child in primitive if child.tag in ("p", "ph")
    )
    runs = ([whole_numbers(numbers(ring)) for ring in outline] for outline in outlines)
    return [rings for rings in runs if len(rings[0])]


def _mesh(
    primitive: Element,
    runs: list[list[Array]],
    inputs: dict[str, tuple[Array, int]],
    surface: SurfaceMaterial,
    skin: Array | None,
) -> RawMesh:
    width = 1 + max(int(item.get("offset", 0)) for item in primitive.iterfind("input"))
    rows = np.concatenate([ring for run in runs for ring in run]).reshape(-1, width)
    table, offset = inputs["POSITION"]
    positions = table[:, [0, 1, 2]]
    corners = rows[:, offset]
    lengths = [[len(ring) // width for ring in run] for run in runs]
    check_indices(corners, len(positions))
    raw = RawMesh.of(positions, vertex_ids=None if skin is None else np.arange(len(positions)))
    if primitive.tag in _LINES:
        places = np.arange(len(corners))
        chosen: Array | slice = (
            slice(None) if primitive.tag == "lines" else polygons.polylines(places, np.ravel(lengths)).ravel()
        )
        raw = raw.replace(lines=corners[chosen].reshape(-1, 2))
    else:
        chosen = _triangles(primitive, positions, corners, lengths)
        raw = raw.replace(triangles=corners[chosen].reshape(-1, 3))

    def indexed(meaning: str) -> tuple[Array, Array] | None:
        if meaning not in inputs or not len(inputs[meaning][0]):
            return None
        table, offset = inputs[meaning]
        indices = rows[:, offset][chosen].clip(0)  # -1 stands for none
        check_indices(indices, len(table), meaning.lower())
        return table, indices

    tables = {}
    normals = indexed("NORMAL") if primitive.tag in _FACES else None
    if normals:
        tables["normals"] = normals[0][:, [0, 1, 2]], normals[1]
    if colors := indexed("COLOR"):
        tables["colors"] = linear_colors(colors[0]), colors[1]
    sets = list(dict.fromkeys(texture.uv_set for texture in surface.maps.values()))[:2]
    if uvs := list(filter(None, (indexed(f"TEXCOORD{number}") or indexed("TEXCOORD") for number in sets))):
        firsts, joined = join_corners(uvs[0][1], uvs[-1][1])
        tables["uvs"] = (
            np.hstack([flipped_v(each[0])[at] for each, at in zip(uvs, firsts, strict=False)]),
            joined,
        )
    maps: dict[str, Any] = {
        slot: replace(each, uv_set=int(each.uv_set != sets[0])) for slot, each in surface.maps.items()
    }
    raw = with_corner_values(raw.replace(surfaces=(replace(surface, **maps),)), **tables)
    if skin is None:
        return raw
    skin = skin[raw.vertex_ids]
    turned = None if raw.normals is None else skinned(transforms.normal_matrices(skin)[0], raw.normals, 0)
    return raw.replace(positions=skinned(skin, raw.positions, 1), normals=turned, vertex_ids=None)


def _triangles(
    primitive: Element, positions: Array, corners: Array, lengths: list[list[int]]
) -> Array | slice:
    if primitive.tag == "triangles":
        return slice(None)
    sizes = np.array([sum(run) for run in lengths])
    if primitive.tag == "polylist":
        sizes = whole_numbers(numbers(primitive.find("vcount")), "a polygon's size")
        if sizes.sum() != len(corners) or sizes.min() < 0:
            raise InputError("a polylist's sizes do not add up to its count of indices.")
    if primitive.tag in ("polylist", "polygons") and max(map(len, lengths)) == 1:
        return polygons.triangulate(positions, corners, sizes)[0]
    runs = np.split(np.arange(len(corners)), np.cumsum(sizes)[:-1])
    if primitive.tag == "polygons":
        pieces = [
            run[polygons.clip_ears(positions[corners[run]], rings)]
            for run, rings in zip(runs, lengths, strict=True)
        ]
    else:
        pieces = [(polygons.strips if primitive.tag == "tristrips" else polygons.fan)(run) for run in runs]
    return np.concatenate(pieces).ravel()
