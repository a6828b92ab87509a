"""Writing a mesh with a colour at each vertex. trimesh's writers would round to float32 and linear bytes."""

import json
import struct
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from viewer.base.arrays import Array, aabb_of
from viewer.base.color import to_srgb
from viewer.base.errors import InputError
from viewer.files.disk import replacing


class ColoredMesh(NamedTuple):
    positions: Array
    colors: Array  # linear, and not clamped
    triangles: Array
    is_srgb: bool = True  # whether colours that are written as bytes are


def _csv(file: BinaryIO, mesh: ColoredMesh) -> None:
    rows = np.hstack([mesh.positions, mesh.colors])
    np.savetxt(file, rows, ["%.15g"] * 3 + ["%.7g"] * 3, ",", header="x,y,z,r,g,b", comments="")


def _ply(file: BinaryIO, mesh: ColoredMesh) -> None:
    vertices = np.empty(len(mesh.positions), [("position", "<f8", 3), ("color", "u1", 3)])
    vertices["position"] = mesh.positions
    vertices["color"] = np.rint(255 * (to_srgb(mesh.colors) if mesh.is_srgb else mesh.colors.clip(0, 1)))
    faces = np.empty(len(mesh.triangles), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"] = 3
    faces["corners"] = mesh.triangles
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(vertices)}"]
    header += [f"property double {axis}" for axis in "xyz"]
    header += [f"property uchar {channel}" for channel in ("red", "green", "blue")]
    if len(faces):
        header += [f"element face {len(faces)}", "property list uchar int vertex_indices"]
    file.writelines(["\n".join([*header, "end_header\n"]).encode(), vertices.tobytes(), faces.tobytes()])


def _glb(file: BinaryIO, mesh: ColoredMesh) -> None:
    """Unlit, since the light is in the colours; and about its centre, since glTF has only float32."""
    centre = aabb_of(mesh.positions).mean(axis=0)
    positions = (mesh.positions - centre).astype("<f4")
    arrays = [positions, mesh.colors.clip(0, 1).astype("<f4"), mesh.triangles.astype("<u4").ravel()]
    arrays = [array for array in arrays if len(array)]
    starts = np.cumsum([0, *(array.nbytes for array in arrays)]).tolist()
    kinds = [(5126, "VEC3"), (5126, "VEC3"), (5125, "SCALAR")]
    accessors: list[dict[str, object]] = [
        {"bufferView": index, "count": len(array), "componentType": kinds[index][0], "type": kinds[index][1]}
        for index, array in enumerate(arrays)
    ]
    accessors[0] |= dict(zip(("min", "max"), aabb_of(positions).tolist(), strict=True))
    primitive = {"attributes": {"POSITION": 0, "COLOR_0": 1}, "material": 0}
    document = {
        "asset": {"version": "2.0", "generator": "phongview"},
        "extensionsUsed": ["KHR_materials_unlit"],
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "translation": centre.tolist()}],
        "meshes": [{"primitives": [primitive | ({"indices": 2} if len(mesh.triangles) else {"mode": 0})]}],
        "materials": [
            {
                "doubleSided": True,
                "pbrMetallicRoughness": {"metallicFactor": 0},
                "extensions": {"KHR_materials_unlit": {}},
            }
        ],
        "accessors": accessors,
        "bufferViews": [
            {"buffer": 0, "byteOffset": at, "byteLength": a.nbytes}
            for a, at in zip(arrays, starts, strict=False)
        ],
        "buffers": [{"byteLength": starts[-1]}],
    }
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    length = 28 + len(text) + starts[-1]
    if length >= 2**32:
        raise OSError("a GLB holds at most 4 GiB")
    file.write(struct.pack("<4sIII4s", b"glTF", 2, length, len(text), b"JSON") + text)
    file.writelines([struct.pack("<I4s", starts[-1], b"BIN"), *(array.tobytes() for array in arrays)])


_WRITERS = {".ply": _ply, ".glb": _glb, ".csv": _csv}


def check_mesh_name(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the name must end in .ply, .glb or .csv.")


def save_colored_mesh(path: Path, mesh: ColoredMesh) -> None:
    with replacing(path) as file:
        _WRITERS[path.suffix.lower()](file, mesh)
