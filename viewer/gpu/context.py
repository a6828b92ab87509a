"""Finding an OpenGL context with no display, and saying what to install when there is none."""

import itertools
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from viewer import feedback
from viewer.errors import OpenGLError

_MOST_DEVICES = 16
_MOST_ERROR_FLAGS = 8  # a context that is lost may report an error for ever
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swrast", "swiftshader", "software", "basic render", "gdi")
_INSTALL_COMMANDS = {
    ("debian", "ubuntu"): "sudo apt install libegl1 libgl1 libegl-mesa0 libgl1-mesa-dri",
    ("fedora", "rhel", "centos", "amzn"): "sudo dnf install mesa-libEGL mesa-libGL mesa-dri-drivers",
    ("arch",): "sudo pacman -S mesa libglvnd",
    ("suse", "opensuse"): "sudo zypper install Mesa-libEGL1 Mesa-libGL1 Mesa-dri",
    ("alpine",): "sudo apk add mesa-egl mesa-gl mesa-dri-gallium",
}


class GpuFailure(OpenGLError):
    """OpenGL refused part of a frame, so any object on the GPU may be half made."""


def open_offscreen(gpu: int | None = None) -> moderngl.Context:
    """A new context, left not current: use it inside `with context:`."""
    reasons, ways = [], list(_ways_to_open())
    if gpu is not None:
        ways = [way for way in ways if way.get("device_index") == gpu]
    for options in ways:
        try:
            context = moderngl.create_context(require=330, standalone=True, **options)
        except Exception as error:  # moderngl raises nothing more exact
            reasons.append(" ".join(str(error).split()))
            continue
        with context:  # leaving unbinds it; a window opened over a bound EGL context kills the process
            return context
    if gpu is not None:
        raise OpenGLError(
            f"There is no GPU {gpu!r} with OpenGL 3.3; they are EGL's devices, counted from 0, on Linux only."
        )
    raise OpenGLError(f"OpenGL 3.3 is not available ({reasons[0]}); {install_advice()}.")


def _ways_to_open() -> Iterator[dict[str, Any]]:
    if sys.platform != "linux":
        yield {}
        return
    # Naming the libraries saves two runs of ldconfig.
    for device in range(_MOST_DEVICES):  # the first may be one that this user may not open
        yield {"backend": "egl", "device_index": device, "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    if os.environ.get("DISPLAY"):
        yield {}


def install_advice() -> str:
    if sys.platform == "win32":
        return "install the graphics card's driver, or run: winget install 9NQPSL29BFFF (the OpenGL pack)"
    if sys.platform == "darwin":
        return "macOS has it built in, so run phongview from a logged-in desktop"
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    family = {release.get("ID", ""), *release.get("ID_LIKE", "").split()}
    for names, command in _INSTALL_COMMANDS.items():
        if family.intersection(names):
            return f"install it with `{command}`"
    return "install your distribution's packages for Mesa's EGL, GL and DRI drivers"


def is_software(context: moderngl.Context) -> bool:
    return any(word in context.info["GL_RENDERER"].lower() for word in _SOFTWARE_RENDERERS)


def bind_spare_framebuffer(context: moderngl.Context) -> None:
    """Bind one of a single pixel. An off-screen context has no default framebuffer to fall back on."""
    if context.extra is None:
        context.extra = context.framebuffer(context.renderbuffer((1, 1)))  # it goes with the context
    context.extra.use()


def release(*objects: Any) -> None:
    """moderngl frees nothing by itself."""
    for owned in filter(None, objects):
        # moderngl keeps binding the framebuffer that was used last, even once it is deleted.
        if isinstance(owned, moderngl.Framebuffer) and owned.ctx.fbo is owned:
            bind_spare_framebuffer(owned.ctx)
        owned.release()


@contextmanager
def checked(context: moderngl.Context, name: str) -> Iterator[None]:
    """Report what OpenGL refuses inside the block. Left alone, it skips the call and says nothing."""
    refusal = ""
    try:
        yield
    except moderngl.Error as error:
        refusal = " ".join(str(error).split())
    finally:
        flags = set(itertools.islice(iter(lambda: context.error, "GL_NO_ERROR"), _MOST_ERROR_FLAGS))
    if refusal or "GL_OUT_OF_MEMORY" in flags:
        raise GpuFailure(
            f"{name}: OpenGL could not draw it ({refusal or 'out of memory'}); "
            "if the GPU is short of memory, try a smaller size or fewer samples."
        )
    if flags:
        feedback.warn(f"{name}: OpenGL reported {min(flags)}, so the picture may be wrong.")
