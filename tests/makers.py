"""Scenes and meshes that several test files use."""

import numpy as np
import trimesh

import viewer
from tests import oracle
from viewer.content.asset import Asset, Primitive
from viewer.content.materials.surface_material import MAP_SLOTS, SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture
from viewer.geometry.mesh import Mesh

ABOVE = {"position": (0, 5, 0), "target": (0, 0, 0), "up": (0, 0, -1)}


def floor_scene(material=None, **settings):
    """The plane y = 0 from above, white and matte, with no ambient light."""
    material = {"diffuse": 1, "specular": 0} | (material or {})
    models = [{"shape": "plane", "detail": 2, "scale": 10, "material": material}]
    return viewer.Scene(**{"ambient": 0, "camera": ABOVE, "models": models} | settings)


def model_of(points, triangles, normals=None, **settings):
    mesh = trimesh.Trimesh(points, triangles, vertex_normals=normals, process=False)
    return viewer.load(mesh).models[0].replace(**settings)


def mesh_of(scene):
    """The world positions, normals and triangles of the only part of an unmoved model."""
    (part,) = scene.models[0]._asset.primitives
    points = trimesh.transform_points(part.mesh.positions, part.instance_transforms[0] @ part.mesh.to_source)
    return points, part.mesh.normals, part.mesh.triangles


def ball(subdivisions=1):
    mesh = trimesh.creation.icosphere(subdivisions)
    return np.array(mesh.vertices), np.array(mesh.faces), oracle.unit(np.array(mesh.vertices))


def random_lights(random, count, kinds=("directional", "point", "spot")):
    lights = []
    for index in range(count):
        position = oracle.unit(random.normal((0, 0, 1))) * random.uniform(3, 6)
        light = {
            "type": kinds[index % len(kinds)],
            "position": position,
            "direction": random.normal(scale=0.4, size=3) - position,
            "intensity": random.uniform(1, 2) / count,
            "ambient": random.uniform(0, 0.2, 3),
            "attenuation": random.uniform(0, (0.6, 0.1, 0.03)),
            "clamp_attenuation": bool(random.integers(2)),
            "cutoff": random.uniform(15, 60),
            "softness": random.uniform(8, 15),
            "exponent": random.uniform(0, 12),
        }
        colors = ("color", "diffuse", "specular")[: random.integers(1, 4)]
        lights.append(light | {key: random.uniform(0.1, 1, 3) for key in colors})
    return lights


def random_case(seed, lights=3, kinds=("directional", "point", "spot"), **settings):
    """A scene's settings, a material, and a placement that stretches and, for odd seeds, mirrors."""
    random = np.random.default_rng(seed)
    camera = {"position": random.normal((0, 0, 4), 0.7), "target": (0, 0, 0), "height": 3.0}
    scene = {
        "ambient": random.uniform(0, 0.2, 3),
        "background": random.uniform(0, 1, 3),
        "camera": camera | {"projection": settings.pop("projection", "perspective")},
        "lights": random_lights(random, lights, kinds),
    }
    material = {key: random.uniform(0.1, 0.7, 3) for key in ("ambient", "diffuse", "specular")}
    material |= {"emission": random.uniform(0, 0.1, 3), "shininess": random.uniform(15, 80)}
    placement = {
        "scale": random.uniform(0.8, 1.4, 3) * ((-1) ** seed, 1, 1),
        "rotate": random.uniform(-180, 180, 3),
        "translate": random.uniform(-0.2, 0.2, 3),
    }
    return scene | settings, material, placement


def textured_ball(alpha_cutoff=0, **settings):
    """With every map but the extensions', vertex colours and a mirroring stretch."""
    random, (points, faces, _) = np.random.default_rng(0), ball(2)
    pictures = random.integers(100, 256, (8, 8, 8, 4), np.uint8)
    maps = {
        name: Texture(Bitmap(pixels, name), wrap=("mirror", "repeat"))
        for name, pixels in zip(MAP_SLOTS, pictures, strict=False)
    }
    surface = SurfaceMaterial(
        material=viewer.Material(specular=0.6, shininess=20, emission=0.1, metallic=0.5),
        alpha_cutoff=alpha_cutoff,
        **maps,
    )
    positions, colors = points.astype("f4"), np.c_[random.uniform(0.3, 1, points.shape), np.ones(len(points))]
    mesh = Mesh.of(
        positions,
        triangles=faces.astype("i4"),
        normals=positions,
        colors=colors.astype("f4"),
        uvs=positions[:, :2] * 1.2,
    )
    return viewer.Model(_asset=Asset((Primitive(mesh, surface),)), scale=(-1, 1.1, 0.9), **settings)
