"""phongview: a real-time OpenGL mesh viewer and lighting laboratory.

The names in `__all__` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from viewer.errors import InputError, InputWarning, OpenGLError

if TYPE_CHECKING:
    from viewer.app.window import show
    from viewer.files.loading import load
    from viewer.files.scene_file import save
    from viewer.frame import Frame
    from viewer.renderer import Renderer, probe, render
    from viewer.scene.camera import Camera
    from viewer.scene.light import Light
    from viewer.scene.material import Material
    from viewer.scene.model import Model
    from viewer.scene.scene import DepthCue, Scene

__version__ = "0.1.0"
__all__ = [
    "Camera", "DepthCue", "Frame", "InputError", "InputWarning", "Light", "Material", "Model",
    "OpenGLError", "Renderer", "Scene", "load", "probe", "render", "save", "show",
]  # fmt: skip

# Imported on first use, so that a program pays only for what it calls.
_HOMES = {
    "app.window": ("show",),
    "files.loading": ("load",),
    "files.scene_file": ("save",),
    "frame": ("Frame",),
    "renderer": ("Renderer", "probe", "render"),
    "scene.camera": ("Camera",),
    "scene.light": ("Light",),
    "scene.material": ("Material",),
    "scene.model": ("Model",),
    "scene.scene": ("DepthCue", "Scene"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"viewer.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'viewer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
