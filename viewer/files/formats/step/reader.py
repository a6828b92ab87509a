"""STEP, through cascadio: Open CASCADE cuts its surfaces into triangles, and gives them as a GLB."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.asset import Extras
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.nodes import NodeTree
from viewer.files.disk import write_temporary
from viewer.files.formats.common.source import ReadResult, Source, cut_short
from viewer.files.formats.gltf import reader as gltf
from viewer.files.formats.step.assemblies import with_parts_included
from viewer.files.formats.step.entities import TEXT, Entities
from viewer.files.formats.step.units import unit_of
from viewer.geometry import transforms
from viewer.scene.material import Material

_USAGE_NAMES = re.compile(
    rb"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\(\s*)(%s)\s*,\s*(%s)\s*,\s*(%s)" % ((TEXT,) * 3)
)
_GENERIC_NAME = re.compile(rb"'\s*(NAUO\d*|\d*|=>.*|next assembly.*)'", re.I | re.S)


def read(data: bytes, source: Source) -> ReadResult:
    import cascadio

    if b"END-ISO-10303-21" not in data:
        raise cut_short("it has no END-ISO-10303-21")
    entities = Entities(data)
    whole = _USAGE_NAMES.sub(_unless_generic, with_parts_included(data, entities, source))
    glb = cascadio.load(whole, tol_linear=0.005, tol_angular=0.3, tol_relative=True)
    if not glb:
        # The library goes through temporary files, and fails in the same way if they do not fit.
        write_temporary(Path(tempfile.gettempdir(), "model.step"), data)
        raise InputError("this is not a valid STEP file, or it holds no surfaces.")
    # The GLB is in metres. Go back to the file's own unit.
    unit = unit_of(entities)
    to_file_units = transforms.scaling(1 / (unit or 1))
    converted = gltf.read(glb, source)
    meshes = [
        mesh.replace(
            instance_transforms=to_file_units @ mesh.instance_transforms,
            surfaces=tuple(SurfaceMaterial(each.name, _material(each)) for each in mesh.surfaces),
        )
        for mesh in converted.meshes
    ]
    return ReadResult(
        meshes,
        up="z",
        tree=converted.tree and _with_roots_moved(converted.tree, to_file_units),
        extras=Extras(unit=unit),
    )


def _unless_generic(usage: re.Match[bytes]) -> bytes:
    """The library names a node for its use of a product. Where that has no name, it takes the product's."""
    return usage[1] + b",".join(
        b"''" if _GENERIC_NAME.fullmatch(text) else text for text in usage.groups()[1:]
    )


def _with_roots_moved(tree: NodeTree, matrix: Array) -> NodeTree:
    roots = tree.nodes[tree.parents < 0]
    matrices = tree.matrices.copy()
    matrices[roots] = matrix @ matrices[roots]
    return replace(tree, matrices=matrices)


def _material(surface: SurfaceMaterial) -> Material:
    """STEP gives only a colour. The rest are glTF's defaults, which would make every part a rough metal."""
    return Material(diffuse=surface.base_color, opacity=surface.material.opacity)
