import f3d
import numpy as np


def opened(job, lights):
    """F3D keeps its own five lights."""
    f3d.Engine.autoload_plugins()
    engine = f3d.Engine.create_egl()
    engine.window.size = size = job.size
    if job.case == "studio":
        keys = "render.hdri.ambient", "render.effect.ambient_occlusion", "render.effect.tone_mapping"
        engine.options.update(dict.fromkeys(keys, True))
    engine.scene.add(job.mesh)

    def draw(eye):
        engine.window.camera.state = f3d.CameraState(eye, job.centre, (0, 1, 0), 40)
        image = engine.window.render_to_image()
        return np.frombuffer(image.content, np.uint8).reshape(size[1], size[0], -1)[::-1]

    return draw
