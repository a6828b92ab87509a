"""Mesh files."""

from pathlib import Path

import numpy as np

from viewer.errors import InputError
from viewer.files.disk import naming, read_bytes
from viewer.files.raw import assemble
from viewer.scene.mesh import Geometry

MESH_SUFFIXES = (".obj", ".ply", ".stl", ".off", ".gltf", ".glb")


def read_mesh(path: Path) -> Geometry:
    import trimesh

    from viewer.files.from_trimesh import raw_meshes

    with naming(path), np.errstate(all="ignore"):
        read_bytes(path)
        try:
            loaded = trimesh.load_scene(path, process=False)
        except Exception as error:
            raise InputError(f"the file cannot be read as a mesh ({error}).") from error
        return assemble(raw_meshes(loaded), path, "z" if path.suffix.lower() == ".stl" else "y")
