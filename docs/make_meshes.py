"""Makes the example meshes in assets/meshes."""

import numpy as np
import trimesh

from viewer import resources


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


vase().export(resources.ASSETS / "meshes/vase.ply")
top().export(resources.ASSETS / "meshes/top.obj", header=None, digits=4)
