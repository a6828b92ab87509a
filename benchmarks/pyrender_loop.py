"""The loop that people write round pyrender, with one renderer for all the models."""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.viewers.with_pyrender import pose_at, pyrender, trimesh

renderer = pyrender.OffscreenRenderer(512, 512)
for path in sorted(Path(sys.argv[1]).iterdir()):
    (folder := Path(sys.argv[2], path.name)).mkdir(parents=True)
    mesh, scene = trimesh.load(path, force="mesh"), pyrender.Scene(bg_color=(32, 36, 40))
    scene.add(pyrender.Mesh.from_trimesh(mesh))
    camera = scene.add(pyrender.PerspectiveCamera(yfov=np.radians(40)))
    for toward in ((-1, 1, 1), (3, -1, 2), (1, 1, -1)):  # three that follow the camera, as phongview's do
        scene.add(pyrender.DirectionalLight(intensity=1.5), pose=pose_at(toward), parent_node=camera)
    distance = 1.05 * np.linalg.norm(mesh.vertices, axis=1).max() / np.sin(np.radians(20))
    for view, angle in enumerate(np.radians(35 + 45 * np.arange(8))):
        scene.set_pose(
            camera, pose_at(distance * np.array([0.927 * np.sin(angle), 0.375, 0.927 * np.cos(angle)]))
        )
        color, depth = renderer.render(scene)
        Image.fromarray(color).save(folder / f"{view:03}.png", compress_level=3)
        np.save(folder / f"{view:03}.depth.npy", depth)
