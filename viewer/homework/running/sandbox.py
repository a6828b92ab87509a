"""The OpenGL side, which runs in a Worker: a shader may loop for ever, or crash the driver."""

from contextlib import ExitStack
from functools import cache
from typing import Any, NamedTuple

import moderngl
import numpy as np

from viewer.base import resources
from viewer.base.arrays import Array
from viewer.gpu.gl.context import open_offscreen, release
from viewer.homework.running.roles import Variable
from viewer.homework.running.sources import Shaders, compilable, compile_error, read_shaders

UNCOVERED = -12345.0  # the alpha of a float picture where nothing was drawn

_OWN_MESH = -1
_GL_TYPES = {
    0x1404: "int",
    0x1405: "int",
    0x1406: "float",
    0x8B50: "vec2",
    0x8B51: "vec3",
    0x8B52: "vec4",
    0x8B56: "bool",
    0x8B5B: "mat3",
    0x8B5C: "mat4",
    0x8B5E: "sampler2D",
}


class DrawCall(NamedTuple):
    mesh: int  # as `upload` numbered it
    uniforms: dict[str, Array]  # a sampler's is its one colour


class Target(NamedTuple):
    """Floats, unless it has a background: then 8-bit and anti-aliased, as a window is."""

    size: tuple[int, int]
    background: tuple[float, float, float] | None = None


class _Sandbox:
    def __init__(self) -> None:
        self.context = open_offscreen()
        self._for_life = ExitStack()
        self._for_life.enter_context(self.context)
        self.programs: dict[Shaders, moderngl.Program] = {}
        self.meshes: dict[int, tuple[moderngl.VertexArray, list[moderngl.Buffer]]] = {}


_sandbox = cache(_Sandbox)


def start() -> None:
    _sandbox()


def compile_shaders(shaders: Shaders) -> list[Variable]:
    sandbox = _sandbox()
    newest = sandbox.context.version_code
    try:
        program = sandbox.context.program(
            compilable(shaders.vertex, "vertex", newest), compilable(shaders.fragment, "fragment", newest)
        )
    except moderngl.Error as error:
        raise compile_error(shaders, str(error)) from None
    sandbox.programs[shaders] = program
    variables = []
    for name in program:
        member: Any = program[name]
        if isinstance(member, moderngl.Attribute) and not name.startswith("gl_"):
            variables.append(Variable(name, _type_of(member), is_attribute=True))
        elif isinstance(member, moderngl.Uniform):
            glsl_type = _type_of(member)
            is_initialised = glsl_type != "sampler2D" and any(member.read())
            variables += [
                Variable(element, glsl_type, False, is_initialised) for element in _elements(member)
            ]
    return variables


def _type_of(member: Any) -> str:
    return _GL_TYPES.get(member.gl_type, "")


def _elements(uniform: Any) -> list[str]:
    if uniform.array_length == 1:
        return [uniform.name]
    return [f"{uniform.name}[{index}]" for index in range(uniform.array_length)]


def upload(shaders: Shaders, mesh: int, attributes: dict[str, Array], triangles: Array) -> None:
    sandbox = _sandbox()
    context = sandbox.context
    buffers = {name: context.buffer(values.astype("f4").tobytes()) for name, values in attributes.items()}
    indices = context.buffer(triangles.astype("u4").tobytes())
    content = [(buffers[name], f"{values.shape[1]}f", name) for name, values in attributes.items()]
    vertex_array = context.vertex_array(sandbox.programs[shaders], content, indices)
    sandbox.meshes[mesh] = vertex_array, [indices, *buffers.values()]


def discard(meshes: list[int]) -> None:
    for mesh in meshes:
        vertex_array, buffers = _sandbox().meshes.pop(mesh)
        release(vertex_array, *buffers)


def draw(target: Target, calls: list[DrawCall]) -> Array:
    """RGBA, top row first."""
    sandbox = _sandbox()
    context = sandbox.context
    dtype = "f1" if target.background else "f4"
    samples = min(4, context.max_samples) if target.background else 0
    color = context.renderbuffer(target.size, dtype=dtype, samples=samples)
    depth = context.depth_renderbuffer(target.size, samples=samples)
    resolved_color = context.renderbuffer(target.size, dtype=dtype)
    drawn = context.framebuffer(color, depth)
    resolved = context.framebuffer(resolved_color)
    drawn.use()
    drawn.clear(color=(*target.background, 1) if target.background else (0, 0, 0, UNCOVERED))
    context.enable_only(moderngl.DEPTH_TEST)
    for call in calls:
        vertex_array, _ = sandbox.meshes[call.mesh]
        textures = _set_uniforms(vertex_array.program, call.uniforms)
        vertex_array.render()
        release(*textures)
    context.copy_framebuffer(resolved, drawn)
    width, height = target.size
    data = resolved.read(components=4, dtype=dtype)
    release(drawn, resolved, color, depth, resolved_color)
    return np.frombuffer(data, np.uint8 if target.background else np.float32).reshape(height, width, 4)[::-1]


def draw_barycentrics(size: tuple[int, int], clip_positions: Array) -> Array:
    """Three weights and the triangle's number in each pixel. Each three rows are a triangle's corners."""
    shaders = read_shaders(*(resources.SHADERS / f"lab/barycentrics.{stage}" for stage in ("vert", "frag")))
    if shaders not in _sandbox().programs:
        compile_shaders(shaders)
    upload(shaders, _OWN_MESH, {"clip_position": clip_positions}, np.arange(len(clip_positions)))
    picture = draw(Target(size), [DrawCall(_OWN_MESH, {})])
    discard([_OWN_MESH])
    return picture


def _set_uniforms(program: moderngl.Program, values: dict[str, Array]) -> list[moderngl.Texture]:
    """Gives the textures that it made."""
    textures: list[moderngl.Texture] = []
    for name in program:
        uniform: Any = program[name]
        if not (isinstance(uniform, moderngl.Uniform) and _type_of(uniform)):
            continue
        glsl_type = _type_of(uniform)
        is_whole = glsl_type in ("int", "bool", "sampler2D")
        stored = np.frombuffer(uniform.read(), "i4" if is_whole else "f4").reshape(uniform.array_length, -1)
        stored = stored.copy()
        for index, element in enumerate(_elements(uniform)):
            if element in values and glsl_type == "sampler2D":
                stored[index] = len(textures)
                textures.append(program.ctx.texture((1, 1), 4, values[element].astype("f4"), dtype="f4"))
            elif element in values:
                stored[index] = values[element].ravel("F")  # OpenGL's matrices go by columns
        uniform.write(stored)
    for unit, texture in enumerate(textures):
        texture.use(unit)
    return textures
