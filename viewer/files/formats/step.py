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
from viewer.geometry import transforms
from viewer.scene.material import Material

_METRES = {
    rb"'INCH'": 0.0254,
    rb"'FOOT'": 0.3048,
    rb"\.MILLI\.\s*,\s*\.METRE\.": 1e-3,
    rb"\.CENTI\.\s*,\s*\.METRE\.": 1e-2,
}


def read(data: bytes, source: Source) -> ReadResult:
    import cascadio

    if b"END-ISO-10303-21" not in data:
        raise cut_short("it has no END-ISO-10303-21")
    if re.search(rb"=\s*DOCUMENT_FILE\s*\(", data):
        source.leave_out("a part that is in another STEP file")
    glb = cascadio.load(data, tol_linear=0.005, tol_angular=0.3, tol_relative=True)
    if not glb:
        # The library goes through temporary files, and fails in the same way if they do not fit.
        write_temporary(Path(tempfile.gettempdir(), "model.step"), data)
        raise InputError("this is not a valid STEP file, or it holds no surfaces.")
    # The GLB is in metres. Go back to the file's own unit.
    unit = next((size for name, size in _METRES.items() if re.search(name, data, re.IGNORECASE)), 1)
    to_file_units = transforms.scaling(1 / unit)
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


def _with_roots_moved(tree: NodeTree, matrix: Array) -> NodeTree:
    roots = tree.nodes[tree.parents < 0]
    matrices = tree.matrices.copy()
    matrices[roots] = matrix @ matrices[roots]
    return replace(tree, matrices=matrices)


def _material(surface: SurfaceMaterial) -> Material:
    """STEP gives only a colour. The rest are glTF's defaults, which would make every part a rough metal."""
    return Material(diffuse=surface.base_color, opacity=surface.material.opacity)
