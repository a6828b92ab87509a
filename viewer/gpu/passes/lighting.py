"""All that must happen before anything is lit: a picture, the probe or a bake."""

from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.occlusion import draw_occlusion
from viewer.gpu.passes.shadows import draw_shadows
from viewer.gpu.view import View


def prepare_lighting(gpu: GpuScene, view: View, is_draft: bool = False) -> None:
    """The passes that look through other views come first, and the camera's view is left set."""
    draw_shadows(gpu, view, is_draft)
    draw_occlusion(gpu, view, is_draft)
    gpu.set_camera(view, is_draft)
