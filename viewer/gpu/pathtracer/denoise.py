"""Intel's Open Image Denoise: a neural network, guided by the albedo and normals so that it keeps edges."""

from importlib.util import find_spec

import numpy as np

from viewer.base.errors import InputError
from viewer.gpu.gl.targets import Targets, read
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.aov import draw_aovs, draw_surface_aovs
from viewer.gpu.view import View


def check_denoiser(name: str) -> None:
    if not find_spec("mitsuba_oidn"):
        raise InputError(f"{name}: denoising needs an extra, which pip install 'phongview[denoise]' adds.")


def denoise(gpu: GpuScene, targets: Targets, view: View) -> None:
    """`targets.hdr`, in place."""
    import mitsuba_oidn

    picture = read(targets.hdr, 4, "f4")
    albedo = draw_surface_aovs(gpu, targets, view, ["albedo"])["albedo"].clip(0, 1)
    normal = draw_aovs(gpu, targets, view.scene_scale, ["normal"])["normal"]
    color = np.ascontiguousarray(picture[..., :3])
    picture[..., :3] = mitsuba_oidn.denoise(color, albedo, normal, hdr=True)
    targets.hdr_texture.write(picture)
