"""Compiled shader programs: one for each variant that has been asked for."""

import re
from pathlib import Path
from typing import Any

import moderngl

from viewer.gpu.gl.context import release
from viewer.gpu.programs import uniforms
from viewer.gpu.programs.glsl import Sources
from viewer.gpu.programs.variants import Variant

_STAGES = {".vert": "vertex_shader", ".geom": "geometry_shader", ".frag": "fragment_shader"}

# OpenGL's numbers for the types of sampler.
_SAMPLER_TYPES = {
    *range(0x8B5D, 0x8B65),  # of floats
    *range(0x8DC0, 0x8DC6),  # of arrays and buffers of floats
    *range(0x8DC9, 0x8DD9),  # of integers
    *range(0x9108, 0x910E),  # multisampled
}


class Program:
    def __init__(self, context: moderngl.Context, variant: Variant) -> None:
        sources = Sources(variant)
        stages: dict[str, Any] = {_STAGES[Path(name).suffix]: text for name, text in sources.stages.items()}
        self.outputs: dict[str, int] = {}  # for transform feedback: each output's count of floats
        if len(stages) == 1:  # a lone vertex shader is run for its outputs
            declared = re.findall(r"(?m)^out (?:float|vec([234])) (\w+);", stages["vertex_shader"])
            self.outputs = {name: int(width or 1) for width, name in declared}
        try:
            self.gl = context.program(**stages, varyings=tuple(self.outputs))
        except moderngl.Error as error:
            raise sources.error_from(str(error)) from None
        self._uniforms: dict[str, Any] = {}
        self._units: dict[str, range] = {}
        self._fullscreen: moderngl.VertexArray | None = None
        for name in self.gl:
            member = self.gl[name]
            if isinstance(member, moderngl.UniformBlock):
                member.binding = uniforms.BINDINGS[name]
            elif isinstance(member, moderngl.Uniform):
                self._uniforms[name] = member
                if member.gl_type in _SAMPLER_TYPES:  # type: ignore[attr-defined]
                    self._give_units(name)

    def reads(self, name: str) -> bool:
        return name in self._uniforms

    def set(self, **values: Any) -> None:
        """Uniforms and textures, by their names in GLSL. One that the compiler found unused is skipped."""
        for name, value in values.items():
            uniform = self._uniforms.get(name)
            if uniform is None:
                continue
            # A list is for an array, whose unused end the compiler may have cut off.
            items = value[: uniform.array_length] if isinstance(value, list) else [value]
            if name in self._units:
                for texture, unit in zip(items, self._units[name], strict=True):
                    texture.use(unit)
            else:
                uniform.value = items if uniform.array_length > 1 else items[0]

    def _give_units(self, name: str) -> None:
        """Each program numbers its samplers from 0, as OpenGL 3.3 promises only 16 texture units.

        One that is never set needs its own too: OpenGL draws nothing if two types of sampler share a unit.
        """
        uniform = self._uniforms[name]
        first = sum(map(len, self._units.values()))
        units = range(first, first + uniform.array_length)
        uniform.value = list(units) if len(units) > 1 else first
        self._units[name] = units

    def draw_fullscreen(self, **values: Any) -> None:
        """Run its fragment shader once for each pixel of the viewport."""
        self.set(**values)
        self._fullscreen = self._fullscreen or self.gl.ctx.vertex_array(self.gl, [])
        self._fullscreen.render(vertices=3)

    def release(self) -> None:
        release(self._fullscreen, self.gl)


class Programs:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._compiled: dict[Variant, Program] = {}

    def __getitem__(self, variant: Variant) -> Program:
        program = self._compiled.get(variant)
        if program is None:
            program = self._compiled[variant] = Program(self._context, variant)
        return program

    def release(self) -> None:
        release(*self._compiled.values())
        self._compiled.clear()
