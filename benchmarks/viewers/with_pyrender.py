import os

import numpy as np

from benchmarks.viewers import waved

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


def opened(job, lights):
    """pyrender draws at most four lights of a type, and always multisamples."""
    scene = pyrender.Scene(bg_color=(32, 36, 40))
    material = pyrender.MetallicRoughnessMaterial(
        baseColorFactor=(0.6, 0.6, 0.6, 1), metallicFactor=0, roughnessFactor=0.4
    )
    mesh = trimesh.load(job.mesh, force="mesh")
    nodes = [scene.add(pyrender.Mesh.from_trimesh(mesh, None if job.case == "textured" else material))]
    for position, share in lights:
        scene.add(pyrender.PointLight(intensity=80 * share), pose=pose_at(position))
    camera = scene.add(pyrender.PerspectiveCamera(yfov=np.radians(40)))
    renderer = pyrender.OffscreenRenderer(*job.size)

    def draw(eye):
        if job.case == "deforming":
            scene.remove_node(nodes.pop())
            posed = trimesh.Trimesh(waved(mesh.vertices, eye), mesh.faces, process=False)
            nodes.append(scene.add(pyrender.Mesh.from_trimesh(posed, material)))
        scene.set_pose(camera, pose_at(eye))
        return renderer.render(scene)[0]

    return draw
