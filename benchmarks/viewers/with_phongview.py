from functools import partial

import viewer
from benchmarks.viewers import waved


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
    if job.case == "deforming":
        import trimesh

        mesh = trimesh.load(job.mesh, force="mesh")

    def draw(eye):
        camera = viewer.Camera(position=eye, target=(0, 0, 0), fov=40)
        if job.case != "deforming":
            return render(scene, camera=camera).color
        model = viewer.Model.from_arrays(waved(mesh.vertices, eye), mesh.faces, material=material)
        return render(scene.replace(models=[model]), camera=camera, layers=["depth"]).color

    return draw
