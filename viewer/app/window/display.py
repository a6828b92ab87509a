"""The desktop: whether there is one, and a window on it."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from viewer.base.errors import OpenGLError

NO_DISPLAY = "There is no display to open a window on; `phongview render PATH -o out.png` needs none."
_NO_XWAYLAND = "On Wayland the window needs XWayland, which is not running; `phongview render` does not."


def check_display() -> None:
    """As far as can be told without loading a toolkit."""
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):  # imgui-bundle's GLFW has X11 alone
        raise OpenGLError(_NO_XWAYLAND if os.environ.get("WAYLAND_DISPLAY") else NO_DISPLAY)


def load_glfw() -> Any:
    """GLFW, initialised."""
    check_display()
    try:
        # First, so that glfw takes the library that imgui-bundle carries: two copies clash on macOS.
        import imgui_bundle  # noqa: F401, I001
        import glfw
    except ImportError as error:
        raise OpenGLError(
            f"A window needs a library that is missing ({error}); `phongview render` does not."
        ) from None
    with warnings.catch_warnings(action="ignore"):
        if not glfw.init():
            raise OpenGLError(NO_DISPLAY)
    return glfw


def has_display() -> bool:
    try:
        load_glfw()
    except OpenGLError:
        return False
    return True


@contextmanager
def open_window(size: tuple[int, int]) -> Iterator[Any]:
    """A moderngl-window Window, with its context current."""
    glfw = load_glfw()
    import moderngl
    from moderngl_window.context.glfw import Window

    from viewer.gpu.gl.context import claim_opengl, install_advice, prepare

    claim_opengl()

    def own_context() -> moderngl.Context:
        moderngl.init_context()  # else moderngl may hand back an off-screen context made earlier
        return moderngl.get_context()

    try:
        with warnings.catch_warnings(action="ignore"):
            window = Window(title="phongview", size=size, context_creation_func=own_context)
    except (ValueError, RuntimeError):
        glfw.terminate()
        raise OpenGLError(f"The display cannot give a window OpenGL 3.3; {install_advice()}.") from None
    prepare(window.ctx)
    window.exit_key = window.fullscreen_key = None  # the table of commands has both
    try:
        yield window
    finally:
        window.ctx.release()
        window.destroy()
