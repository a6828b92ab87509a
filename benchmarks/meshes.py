"""The meshes that are measured, made once and kept under build/."""

import os
from pathlib import Path

import numpy as np
import trimesh

FOLDER = Path(__file__).parent.parent / "build" / "bench"


def _lumpy(points):
    x, y, z = points.T
    return points * (1 + 0.08 * np.sin(7 * x) * np.sin(6 * y + 1) * np.sin(8 * z + 2))[:, None]


def _kept(name, make):
    path = FOLDER / name
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"draft-{name}")
        make().export(draft)
        draft.rename(path)
    return path


def ball(subdivisions, suffix="ply", is_open=False):
    """A lumpy ball of 20 x 4^subdivisions triangles, with no normals. An open one lacks its bottom."""

    def make():
        sphere = trimesh.creation.icosphere(subdivisions)
        faces = sphere.faces[sphere.triangles_center[:, 1] > -0.7] if is_open else sphere.faces
        return trimesh.Trimesh(_lumpy(sphere.vertices), faces, process=False)

    return _kept(f"{'open' if is_open else 'ball'}-{subdivisions}.{suffix}", make)


def given_or_open_ball():
    """The mesh that OPEN_MESH names, fitted to the view, or a ball without its bottom."""
    if not (name := os.environ.get("OPEN_MESH")):
        return ball(6, is_open=True)

    def make():
        mesh = trimesh.load(name, force="mesh", process=False)
        points = mesh.vertices - mesh.bounds.mean(axis=0)
        return trimesh.Trimesh(points / np.linalg.norm(points, axis=1).max(), mesh.faces, process=False)

    return _kept(f"{Path(name).stem}.ply", make)


def ring(triangles, suffix):
    """A lumpy torus of about any count of triangles."""

    def make():
        side = round((triangles / 2) ** 0.5)
        i, j = np.mgrid[:side, :side].reshape(2, -1)
        u, v = 2 * np.pi * i / side, 2 * np.pi * j / side
        points = np.stack(
            [(1 + 0.4 * np.cos(v)) * np.cos(u), (1 + 0.4 * np.cos(v)) * np.sin(u), 0.4 * np.sin(v)], 1
        )
        a, b, c, d = ((i + di) % side * side + (j + dj) % side for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1)))
        return trimesh.Trimesh(_lumpy(points), np.stack([a, b, c, a, c, d], 1).reshape(-1, 3), process=False)

    return _kept(f"ring-{triangles}.{suffix}", make)


def textured_ball():
    """A glTF of 16,000 triangles with five maps of 1024x1024."""

    def make():
        from PIL import Image

        sphere, random = trimesh.creation.uv_sphere(count=(64, 64)), np.random.default_rng(0)

        def picture(low, high):
            pixels = random.integers(low, high, (64, 64, 3)).astype(np.uint8)
            return Image.fromarray(pixels).resize((1024, 1024), Image.Resampling.BICUBIC)

        material = trimesh.visual.material.PBRMaterial(
            baseColorTexture=picture(60, 255),
            metallicRoughnessTexture=picture((0, 90, 0), (1, 200, 90)),
            normalTexture=picture((110, 110, 250), (146, 146, 255)),
            occlusionTexture=picture(180, 255),
            emissiveTexture=picture(0, 40),
            emissiveFactor=(1, 1, 1),
        )
        visual = trimesh.visual.TextureVisuals(uv=0.5 + 0.5 * sphere.vertices[:, :2], material=material)
        return trimesh.Trimesh(
            sphere.vertices, sphere.faces, vertex_normals=sphere.vertices, visual=visual, process=False
        )

    return _kept("five-maps.glb", make)
