"""phongview: a real-time OpenGL mesh viewer and lighting laboratory.

The names in `__all__` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import Any

from viewer.base.errors import InputError, InputWarning, OpenGLError

__version__ = "0.2.0"
__all__ = [
    "Camera", "DepthCue", "Frame", "InputError", "InputWarning", "Light", "Material", "Model",
    "OpenGLError", "Renderer", "Scene", "Widget", "Window", "assert_matches", "grid",
    "load", "probe", "render", "save", "show",
]  # fmt: skip

# Imported on first use, so that a program pays only for what it calls. __init__.pyi has their types.
_HOMES = {
    "app.live.widget": ("Widget",),
    "app.live.window": ("Window",),
    "app.window.opening": ("show",),
    "files.loading": ("load",),
    "files.scenes.scene_writer": ("save",),
    "picture.frame": ("Frame",),
    "picture.grid": ("grid",),
    "picture.matching": ("assert_matches",),
    "picture.renderer": ("Renderer", "probe", "render"),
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
