from functools import partial

import viewer
from benchmarks.viewers import POSED_MESHES, poses, renumbered, waved


def opened(job, lights):
    material = {
        "diffuse": 0.6,
        "specular": 0.5,
        "shininess": 60,
        "opacity": 0.5 if job.case == "transparent" else 1,
    }
    scene = viewer.Scene(
        models=[{"path": job.mesh, "material": material}],
        lights=[{"type": "point", "position": position, "intensity": share} for position, share in lights],
        shading="phong",
    )
    if job.case == "textured":
        scene = scene.replace(models=[{"path": job.mesh}], reflection="ggx")
    elif job.case == "studio":
        scene = viewer.load(job.mesh, look="studio")
    if job.is_loop:
        render = viewer.Renderer(job.size, job.samples).render
    else:  # the way of `phongview render`
        render = partial(viewer.render, size=job.size, samples=job.samples)
    models_at = _changing_models(job, material) if job.case in ("deforming", "new", "posed") else None

    def draw(eye):
        camera = viewer.Camera(position=eye, target=job.centre, fov=40)
        if not models_at:
            return render(scene, camera=camera).color
        frame = render(scene.replace(models=models_at(eye)), camera, ["depth"], color=job.has_color)
        return frame.color if job.has_color else frame.layers["depth"]

    return draw


def _changing_models(job, material):
    import numpy as np
    import trimesh

    mesh = trimesh.load(job.mesh, force="mesh")
    vertices, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    make = partial(viewer.Model.from_arrays, material=material)
    if job.case == "new":
        return lambda eye: [make(waved(vertices, eye), renumbered(faces, eye))]
    models = [make(waved(vertices, [number]), faces) for number in range(POSED_MESHES)]
    if job.case == "deforming":
        return lambda eye: [models[0].replace(vertices=waved(vertices, eye))]
    return lambda eye: [model.replace(transform=pose) for model, pose in zip(models, poses(eye), strict=True)]
