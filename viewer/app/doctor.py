"""What this machine can do, found by trying it."""

import platform
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viewer import __version__
from viewer.app.window.display import load_glfw
from viewer.base.arrays import Array
from viewer.base.errors import OpenGLError
from viewer.gpu.gl.context import close, devices, is_software, open_offscreen
from viewer.lab import self_check
from viewer.picture.renderer import Renderer


class Finding(NamedTuple):
    subject: str
    text: str
    is_fault: bool = False


def findings(gpu: int | None) -> Iterator[Finding]:
    """Each as it is found, so that those before a failure are seen."""
    yield Finding("phongview", f"{__version__}, Python {platform.python_version()}, {platform.platform()}")
    for number, name in devices().items():
        yield Finding(f"--gpu {number}", f"EGL device {number}: {name}")
    context = open_offscreen(gpu)
    info = context.info
    software = is_software(context)
    samples = context.max_samples
    close(context)
    yield Finding("OpenGL", info["GL_VERSION"])
    yield Finding("Renderer", f"{info['GL_RENDERER']}: {'software' if software else 'a GPU'}")
    yield Finding(
        "Limits", f"{samples} samples a pixel, textures of {info['GL_MAX_TEXTURE_SIZE']:,} pixels a side"
    )
    works = True
    for check in self_check.checks():
        finding = _outcome(check, gpu)
        yield finding
        works &= not finding.is_fault
    yield Finding("Off screen", "works" if works else "draws wrongly, so update the graphics driver")
    yield Finding("Window", _window())
    faster = "; if this machine has a GPU, its vendor's driver would be faster" if software else ""
    yield Finding("To install", f"nothing{faster}")


def _drawn(check: self_check.Check, gpu: int | None) -> Array:
    with Renderer(self_check.SIZE, check.samples, gpu) as renderer:
        if check.layer == "probe":
            return np.array(renderer.probe(check.scene, *self_check.PROBED)["radiance"])
        return renderer.render(check.scene, layers=[check.layer]).layers[check.layer]


def _outcome(check: self_check.Check, gpu: int | None) -> Finding:
    try:
        drawn = _drawn(check, gpu)
    except OpenGLError as error:
        return Finding("Check", f"{check.name}: FAILED. {error}", is_fault=True)
    worst = float(np.abs(drawn - check.expected).max())
    is_right = worst < self_check.TOLERANCE
    verdict = "right" if is_right else "WRONG"
    return Finding("Check", f"{check.name}: {verdict}, {worst:.0e} from the equation", not is_right)


def _window() -> str:
    try:
        load_glfw()
    except OpenGLError as error:
        return str(error)
    return "a display is there"
