import os

import numpy as np

from benchmarks.viewers import POSED_MESHES, poses, renumbered, waved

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
    vertices, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)

    def add(vertices, faces):
        made = trimesh.Trimesh(vertices, faces, process=False)
        return scene.add(pyrender.Mesh.from_trimesh(made, material))

    if job.case == "posed":
        nodes = [add(waved(vertices, [number]), faces) for number in range(POSED_MESHES)]
    else:
        nodes = [scene.add(pyrender.Mesh.from_trimesh(mesh, None if job.case == "textured" else material))]
    for position, share in lights:
        scene.add(pyrender.PointLight(intensity=80 * share), pose=pose_at(position))
    camera = scene.add(pyrender.PerspectiveCamera(yfov=np.radians(40)))
    renderer = pyrender.OffscreenRenderer(*job.size)

    def draw(eye):
        if job.case in ("deforming", "new"):
            scene.remove_node(nodes.pop())
            nodes.append(add(waved(vertices, eye), renumbered(faces, eye) if job.case == "new" else faces))
        elif job.case == "posed":
            for node, pose in zip(nodes, poses(eye), strict=True):
                scene.set_pose(node, pose)
        scene.set_pose(camera, pose_at(eye))
        if not job.has_color:
            return renderer.render(scene, pyrender.RenderFlags.DEPTH_ONLY)
        return renderer.render(scene)[0]

    return draw
