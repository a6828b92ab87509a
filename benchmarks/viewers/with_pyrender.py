import os

import numpy as np

os.environ["PYOPENGL_PLATFORM"] = "egl"
np.infty = np.inf  # pyrender still uses the old name

import pyrender  # noqa: E402
import trimesh  # noqa: E402


def pose_at(eye):
    backward = np.divide(eye, np.linalg.norm(eye))
    right = np.cross((0, 1, 0), backward)
    right /= np.linalg.norm(right)
    pose = np.eye(4)
    pose[:3] = np.transpose([right, np.cross(backward, right), backward, eye])
    return pose


def opened(mesh, lights, size, is_loop):
    """pyrender draws at most four lights of a type, and always multisamples."""
    scene = pyrender.Scene(bg_color=(32, 36, 40))
    material = pyrender.MetallicRoughnessMaterial(
        baseColorFactor=(0.6, 0.6, 0.6, 1), metallicFactor=0, roughnessFactor=0.4
    )
    scene.add(pyrender.Mesh.from_trimesh(trimesh.load(mesh, force="mesh"), material))
    for position, share in lights:
        scene.add(pyrender.PointLight(intensity=80 * share), pose=pose_at(position))
    camera = scene.add(pyrender.PerspectiveCamera(yfov=np.radians(40)))
    renderer = pyrender.OffscreenRenderer(*size)

    def draw(eye):
        scene.set_pose(camera, pose_at(eye))
        return renderer.render(scene)[0]

    return draw
