"""Makes the example meshes in assets."""

import base64
import json

import numpy as np
import trimesh

from viewer.base import resources


def turned(heights, radii):
    """A closed surface through rings of points. `radii` has a row for each height, and 0 at both ends."""
    angles = np.linspace(0, 2 * np.pi, radii.shape[1], endpoint=False)
    points = np.stack(
        np.broadcast_arrays(radii * np.sin(angles), heights[:, None], radii * np.cos(angles)), -1
    )
    here = np.arange(radii.size).reshape(radii.shape)
    a, b, c, d = here[:-1], np.roll(here, -1, 1)[:-1], np.roll(here, -1, 1)[1:], here[1:]
    mesh = trimesh.Trimesh(points.reshape(-1, 3), np.stack([a, b, c, a, c, d], -1).reshape(-1, 3))
    mesh.update_faces(mesh.nondegenerate_faces())
    return mesh


def vase():
    """With twisted flutes, which show off a highlight."""
    t, angles = np.linspace(0, 1, 44), np.linspace(0, 2 * np.pi, 96, endpoint=False)
    outline = 0.28 + 0.36 * np.sin(np.pi * np.minimum(t / 0.8, 1) ** 1.1) ** 1.6 + 0.2 * t**8
    flutes = 0.05 * np.sin(np.pi * t)[:, None] * np.cos(12 * angles + 9 * t[:, None])
    heights = np.r_[-1, 2 * t - 1, 1, 0.85, 0.6, 0.6]
    inside = np.outer([0.43, 0.28, 0.2, 0], np.ones(96))
    return turned(heights, np.vstack([np.zeros(96), outline[:, None] * (1 + flutes), inside]))


def top():
    """Coarse, so that flat, Gouraud and Phong shading differ plainly."""
    heights = np.array([-0.9, -0.6, -0.35, -0.1, 0.1, 0.25, 0.35, 0.5, 0.9, 0.95])
    return turned(heights, np.outer([0, 0.2, 0.55, 0.85, 0.85, 0.55, 0.2, 0.09, 0.1, 0], np.ones(14)))


def extended_balls():
    """A glTF document: six balls in two rows, each with one of the material extensions."""
    ball = trimesh.creation.icosphere(3)
    points, indices = ball.vertices.astype("<f4").tobytes(), ball.faces.astype("<u2").tobytes()
    water = {"thicknessFactor": 2, "attenuationColor": [0.3, 0.8, 0.9], "attenuationDistance": 2}
    fibres = {"sheenColorFactor": [0.6, 0.4, 1], "sheenRoughnessFactor": 0.5}
    film = {"iridescenceFactor": 1, "iridescenceIor": 1.8}
    materials = {  # the base colour, metallic, roughness and the extensions
        "varnish": ([0.5, 0.02, 0.02], 0, 0.6, {"clearcoat": {"clearcoatFactor": 1}}),
        "velvet": ([0.02, 0.01, 0.08], 0, 1, {"sheen": fibres}),
        "brushed steel": ([0.7, 0.7, 0.72], 1, 0.2, {"anisotropy": {"anisotropyStrength": 0.7}}),
        "oil film": ([0.3, 0.3, 0.3], 1, 0.15, {"iridescence": film}),
        "glass": ([1, 1, 1], 0, 0, {"transmission": {"transmissionFactor": 1}, "volume": water}),
        "tinted highlight": ([0.02, 0.02, 0.02], 0, 0.25, {"specular": {"specularColorFactor": [8, 4, 1]}}),
    }  # fmt: skip
    uri = "data:application/octet-stream;base64," + base64.b64encode(points + indices).decode()
    return {
        "asset": {"version": "2.0"},
        "extensionsUsed": [f"KHR_materials_{name}" for each in materials.values() for name in each[3]],
        "materials": [
            {
                "name": name,
                "pbrMetallicRoughness": {
                    "baseColorFactor": [*color, 1],
                    "metallicFactor": metallic,
                    "roughnessFactor": roughness,
                },
                "extensions": {f"KHR_materials_{key}": value for key, value in extensions.items()},
            }
            for name, (color, metallic, roughness, extensions) in materials.items()
        ],
        "scenes": [{"nodes": list(range(6))}],
        "nodes": [
            {"mesh": i, "translation": [2.25 * (i % 3 - 1), 1, 2.5 * (i // 3) - 1.25]} for i in range(6)
        ],
        "meshes": [
            {"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 0}, "indices": 1, "material": i}]}
            for i in range(6)
        ],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": len(ball.vertices)}
            | {"min": [-1, -1, -1], "max": [1, 1, 1]},
            {"bufferView": 1, "componentType": 5123, "type": "SCALAR", "count": ball.faces.size},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": len(points)},
            {"buffer": 0, "byteOffset": len(points), "byteLength": len(indices)},
        ],
        "buffers": [{"byteLength": len(points + indices), "uri": uri}],
    }


def gear(radius, teeth):
    """Round z, in millimetres, with a bore for its shaft."""
    mesh = trimesh.creation.annulus(4, radius, 10, sections=4 * teeth)
    x, y, _ = mesh.vertices.T
    is_root = np.rint(np.arctan2(y, x) / (2 * np.pi) * 4 * teeth) % 4 < 2
    mesh.vertices[(np.hypot(x, y) > 5) & is_root, :2] *= 1 - 3.5 / radius
    return mesh


def gearbox():
    """An assembly to look into, whose wall is 6 mm thick."""
    cup = [(0, -30), (60, -30), (60, 20), (54, 20), (54, -24), (0, -24)]
    parts = {
        "housing": (trimesh.creation.revolve(cup, sections=64), (0, 0, 0), (0.1, 0.25, 0.5)),
        "lid": (trimesh.creation.cylinder(60, 6, sections=64), (0, 0, 23), (0.1, 0.25, 0.5)),
        "gears/wheel": (gear(32, 24), (-17, 0, 0), (0.75, 0.5, 0.12)),
        "gears/pinion": (gear(18, 13), (30, 0, 0), (0.7, 0.2, 0.1)),
        "gears/shaft 1": (trimesh.creation.cylinder(4, 44, sections=24), (-17, 0, -2), (0.55, 0.55, 0.55)),
        "gears/shaft 2": (trimesh.creation.cylinder(4, 44, sections=24), (30, 0, -2), (0.55, 0.55, 0.55)),
    }
    to_metres_and_y_up = np.array([(0.001, 0, 0, 0), (0, 0, 0.001, 0), (0, -0.001, 0, 0), (0, 0, 0, 1)])
    scene = trimesh.Scene(base_frame="gearbox")
    scene.graph.update("gears")
    for path, (mesh, place, color) in parts.items():
        mesh = mesh.apply_translation(place).apply_transform(to_metres_and_y_up)
        mesh = trimesh.graph.smooth_shade(mesh, np.radians(20), None)
        material = trimesh.visual.material.PBRMaterial(
            baseColorFactor=(*color, 1), metallicFactor=0, roughnessFactor=0.45
        )
        mesh.visual = trimesh.visual.TextureVisuals(material=material)
        parent, _, name = path.rpartition("/")
        scene.add_geometry(mesh, name, name, parent or None)
    return scene


gearbox().export(resources.ASSETS / "examples/gearbox.glb", include_normals=True)
vase().export(resources.ASSETS / "meshes/vase.ply")
top().export(resources.ASSETS / "meshes/top.obj", header=None, digits=4)
(resources.ASSETS / "examples/extensions.gltf").write_text(json.dumps(extended_balls(), indent=1) + "\n")
