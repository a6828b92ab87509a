from functools import partial

import viewer


def opened(mesh, lights, size, is_loop):
    scene = viewer.Scene(
        models=[{"path": mesh, "material": {"diffuse": 0.6, "specular": 0.5, "shininess": 60}}],
        lights=[{"type": "point", "position": position, "intensity": share} for position, share in lights],
        shading="phong",
    )
    # One picture goes the way of `phongview render`.
    render = (
        viewer.Renderer(size, samples=1).render if is_loop else partial(viewer.render, size=size, samples=1)
    )
    return lambda eye: render(scene, camera=viewer.Camera(position=eye, target=(0, 0, 0), fov=40)).color
