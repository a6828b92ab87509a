"""Finding an OpenGL context with no display, and saying what to install when there is none."""

import ctypes
import itertools
import os
import platform
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from queue import SimpleQueue
from typing import Any, TypeVar

import moderngl

from viewer.base import diagnostics
from viewer.base.errors import OpenGLError

_Result = TypeVar("_Result")

_MAX_DEVICES = 16
_MAX_ERROR_FLAGS = 8  # a context that is lost may report an error for ever
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swrast", "swiftshader", "software", "basic render", "gdi")
_INSTALL_COMMANDS = {
    ("debian", "ubuntu"): "sudo apt install libegl1 libgl1 libegl-mesa0 libgl1-mesa-dri",
    ("fedora", "rhel", "centos", "amzn"): "sudo dnf install mesa-libEGL mesa-libGL mesa-dri-drivers",
    ("arch",): "sudo pacman -S mesa libglvnd",
    ("suse", "opensuse"): "sudo zypper install Mesa-libEGL1 Mesa-libGL1 Mesa-dri",
    ("alpine",): "sudo apk add mesa-egl mesa-gl mesa-dri-gallium",
}

_opengl_process: int | None = None  # the process that has used OpenGL, if any has


class GpuFailure(OpenGLError):
    """OpenGL refused part of a frame, so any object on the GPU may be half made."""


def open_offscreen(gpu: int | None = None) -> moderngl.Context:
    """A new context, current in no thread. Use it inside `with context:`, and end it with `close`."""
    claim_opengl()
    reasons = []
    ways = list(_ways_to_open())
    if gpu is not None:
        ways = [way for way in ways if way.get("device_index") == gpu]
    for options in ways:
        try:
            return _in_owner_thread(partial(_create, options))
        except Exception as error:  # moderngl raises nothing more exact
            reasons.append(" ".join(str(error).split()))
    if gpu is not None:
        raise OpenGLError(
            f"There is no GPU {gpu!r} with OpenGL 3.3; they are EGL's devices, on Linux only, "
            "and `phongview doctor` lists them."
        )
    raise OpenGLError(f"OpenGL 3.3 is not available ({reasons[0]}); {install_advice()}.")


def devices() -> dict[int, str]:
    """The name of each EGL device that has OpenGL 3.3, by its number."""
    names = {}
    for gpu in range(_MAX_DEVICES):
        with suppress(OpenGLError):
            context = open_offscreen(gpu)
            names[gpu] = context.info["GL_RENDERER"]
            close(context)
    return names


def close(context: moderngl.Context) -> None:
    _in_owner_thread(context.release)


def claim_opengl() -> None:
    """Call before any use of OpenGL. A fork copies the driver's locks but not its threads, so it hangs."""
    global _opengl_process
    if is_forked():
        raise OpenGLError(
            "This process was forked after its parent used OpenGL, so it cannot draw; start workers with "
            'the "spawn" method, as in DataLoader(..., multiprocessing_context="spawn").'
        )
    _opengl_process = os.getpid()


def is_forked() -> bool:
    return _opengl_process not in (None, os.getpid())


def _ways_to_open() -> Iterator[dict[str, Any]]:
    if sys.platform != "linux":
        yield {}
        return
    # Naming the libraries saves two runs of ldconfig.
    for device in range(_MAX_DEVICES):  # the first may be one that this user may not open
        yield {"backend": "egl", "device_index": device, "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    if os.environ.get("DISPLAY"):
        yield {}


def _create(options: dict[str, Any]) -> moderngl.Context:
    context = moderngl.create_context(require=330, standalone=True, **options)
    prepare(context)
    # A new context is current, and no other thread can use it until it is not. Leaving a `with` block
    # unbinds it on EGL, but elsewhere only brings back what was current on entry.
    if options.get("backend") == "egl":
        with context:
            pass
    elif sys.platform == "win32":
        ctypes.WinDLL("opengl32").wglMakeCurrent(None, None)
    elif sys.platform == "darwin":
        ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL").CGLSetCurrentContext(None)
    else:
        _unbind_glx()
    return context


def prepare(context: moderngl.Context) -> None:
    """Read a new context's limits now. moderngl asks for some that OpenGL 3.3 lacks, which flags an error."""
    _ = context.info
    _take_error_flags(context)


def _unbind_glx() -> None:
    glx = ctypes.CDLL("libGL.so.1")
    glx.glXGetCurrentDisplay.restype = ctypes.c_void_p
    glx.glXMakeCurrent(ctypes.c_void_p(glx.glXGetCurrentDisplay()), None, None)


def _in_owner_thread(call: Callable[[], _Result]) -> _Result:
    """On Windows a context has a hidden window, which dies with the thread that made it.

    So there, one thread that lives as long as the process makes and destroys them all.
    """
    if sys.platform != "win32" or sys.is_finalizing():
        return call()
    result: Future[_Result] = Future()
    _owner_threads_queue().put((call, result))
    return result.result()


@cache
def _owner_threads_queue() -> "SimpleQueue[tuple[Callable[[], Any], Future[Any]]]":
    """A daemon thread, since an executor would refuse calls once the main thread has ended."""
    calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()

    def serve() -> None:
        for call, result in iter(calls.get, None):
            try:
                result.set_result(call())
            except Exception as error:
                result.set_exception(error)

    threading.Thread(target=serve, daemon=True).start()
    return calls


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


def _take_error_flags(context: moderngl.Context) -> set[str]:
    return set(itertools.islice(iter(lambda: context.error, "GL_NO_ERROR"), _MAX_ERROR_FLAGS))


@contextmanager
def checked(context: moderngl.Context, name: str) -> Iterator[None]:
    """Report what OpenGL refuses inside the block. Left alone, it skips the call and says nothing."""
    refusal = ""
    try:
        yield
    except moderngl.Error as error:
        refusal = " ".join(str(error).split())
    finally:
        flags = _take_error_flags(context)
    if refusal or "GL_OUT_OF_MEMORY" in flags:
        raise GpuFailure(
            f"{name}: OpenGL could not draw it ({refusal or 'out of memory'}); "
            "if the GPU is short of memory, try a smaller size or fewer samples."
        )
    if flags:
        diagnostics.warn(f"{name}: OpenGL reported {min(flags)}, so the picture may be wrong.")
