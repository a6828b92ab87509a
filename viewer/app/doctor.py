"""What this machine can do, found by trying it."""

import platform
from collections.abc import Iterator

from viewer import __version__
from viewer.app.display import has_display
from viewer.gpu.context import close, is_software, open_offscreen
from viewer.renderer import render
from viewer.scene.model import Model
from viewer.scene.scene import Scene


def findings() -> Iterator[tuple[str, str]]:
    """Each as it is found, so that those before a failure are seen."""
    yield "phongview", f"{__version__}, Python {platform.python_version()}, {platform.platform()}"
    context = open_offscreen()
    with context:
        info, software, samples = context.info, is_software(context), context.max_samples
    close(context)
    yield "OpenGL", info["GL_VERSION"]
    yield "Renderer", f"{info['GL_RENDERER']}: {'software' if software else 'a GPU'}"
    yield "Limits", f"{samples} samples a pixel, textures of {info['GL_MAX_TEXTURE_SIZE']:,} pixels a side"
    picture = render(Scene(models=(Model(shape="sphere"),)), size=(32, 32), samples=1).color
    is_drawn = (picture[16, 16] != picture[0, 0]).any()
    yield "Off screen", "works" if is_drawn else "draws nothing, so update the graphics driver"
    yield "Window", "a display is there" if has_display() else "no display; `phongview render` needs none"
    faster = "; if this machine has a GPU, its vendor's driver would be faster" if software else ""
    yield "To install", f"nothing{faster}"
