"""Drawing with a student's shaders, in a process of their own and under a time limit."""

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import count
from typing import Any, TypeVar

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError, OpenGLError
from viewer.files.isolated import Crashed, Worker
from viewer.homework.running import sandbox
from viewer.homework.running.handover import Handover, attributes_of, uniforms_of
from viewer.homework.running.interface import Interface, interface_of
from viewer.homework.running.sandbox import DrawCall, Target
from viewer.homework.running.sources import Shaders
from viewer.homework.shot import Shot
from viewer.scene.light import Light

_Result = TypeVar("_Result")

_numbers = count()  # of meshes, among all Runners
_START_SECONDS = 120  # for Python and the driver, on a machine that is busy
_MAX_KEPT_MESHES = 64
_TRIANGLES_A_SECOND = 500_000  # that a slow software renderer draws


class Runner:
    """`asked` is what --bind says. The worker may serve other Runners too."""

    def __init__(self, worker: Worker, shaders: Shaders, asked: Mapping[str, str]) -> None:
        self.shaders = shaders
        self._worker = worker
        self._meshes: dict[object, int] = {}
        self._asked = asked
        self._call(_START_SECONDS, sandbox.start)
        self._variables = self._call(4 * limits.SHADER_SECONDS, sandbox.compile_shaders, shaders)

    @cached_property
    def interface(self) -> Interface:
        return interface_of(self.shaders, self._variables, self._asked)

    def draw(
        self,
        shot: Shot,
        handover: Handover,
        lights: list[Light],
        background: tuple[float, float, float] | None = None,
    ) -> Array:
        """`lights` has one for each slot. With no background the picture is of floats."""
        triangles = sum(instance.batch.mesh.triangle_count for instance in shot.instances)
        seconds = limits.SHADER_SECONDS + triangles / _TRIANGLES_A_SECOND
        calls = self._draw_calls(shot, handover, lights)
        return self._call(seconds, sandbox.draw, Target(shot.size, background), calls)

    def barycentrics(self, shot: Shot) -> Array:
        return draw_barycentrics(self._worker, shot)

    def _draw_calls(self, shot: Shot, handover: Handover, lights: list[Light]) -> list[DrawCall]:
        if len(self._meshes) > _MAX_KEPT_MESHES + len(shot.instances):
            self._call(_START_SECONDS, sandbox.discard, list(self._meshes.values()))
            self._meshes = {}
        interface = self.interface
        colors = [binding.variable for binding in interface.with_role("material.diffuse")]
        # As among uniforms, only one of several carries the colour.
        colored = colors[:1] if all(variable.is_attribute for variable in colors) else []
        calls = []
        for instance in shot.instances:
            mesh = instance.batch.mesh
            key = mesh, instance.material.diffuse if colored else None
            if key not in self._meshes:
                self._meshes[key] = next(_numbers)
                attributes = attributes_of(interface, mesh)
                for variable in colored:
                    attributes[variable.name][:, :3] *= np.array(instance.material.diffuse)
                self._call(
                    _START_SECONDS,
                    sandbox.upload,
                    self.shaders,
                    self._meshes[key],
                    attributes,
                    mesh.triangles,
                )
            calls.append(
                DrawCall(self._meshes[key], uniforms_of(interface, handover, shot, instance, lights))
            )
        return calls

    def _call(self, seconds: float, function: Callable[..., _Result], *arguments: Any) -> _Result:
        try:
            return self._worker.call(seconds, "Running the shaders", function, *arguments)
        except TimeoutError:
            raise InputError(
                f"{self.shaders.name}: they ran past the time limit, {seconds:.0f} seconds; "
                "look for a loop that never ends."
            ) from None
        except Crashed as crash:
            raise InputError(
                f"{self.shaders.name}: the driver crashed on them (exit status {crash})."
            ) from None


def draw_barycentrics(worker: Worker, shot: Shot) -> Array:
    """As `sandbox.draw_barycentrics` gives them."""
    try:
        return worker.call(
            _START_SECONDS, "Drawing", sandbox.draw_barycentrics, shot.size, shot.clip_positions
        )
    except (TimeoutError, Crashed):
        width, height = shot.size
        raise OpenGLError(f"{shot.scene._name}: OpenGL could not draw it at {width}x{height}.") from None
