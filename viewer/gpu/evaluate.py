"""Runs the lighting shaders on arrays, so that the lab shows what the GPU really computes."""

from dataclasses import replace

import moderngl
import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.content.surface_material import SurfaceMaterial
from viewer.gpu import programs, uniforms
from viewer.gpu.brdfs import brdf_of
from viewer.gpu.buffers import DrawCall
from viewer.gpu.context import bind_spare_framebuffer, release
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.programs import Variant
from viewer.gpu.view import View
from viewer.scene.light import Light
from viewer.scene.scene import DepthCue, Scene

_NO_TEXELS = {
    "uvs": np.zeros(4),
    "color": np.ones(4),
    "specular_texel": np.ones(4),
    "emission_texel": np.ones(4),
}


def _run(gpu: GpuScene, variant: Variant, count: int, **inputs: ArrayLike) -> dict[str, Array]:
    """Each input has a row for each point, or one for all."""
    context, program, widths = gpu.context, gpu.programs[variant], programs.outputs_of(variant)
    content = []
    for name in set(program) & inputs.keys():
        width = program[name].dimension  # type: ignore[union-attr]
        rows = np.broadcast_to(np.reshape(inputs[name], (-1, width)), (count, width))
        content.append((context.buffer(rows.astype(np.float32, order="C")), f"{width}f", name))
    array, written = (
        context.vertex_array(program, content),
        context.buffer(reserve=4 * count * sum(widths.values())),
    )
    try:
        bind_spare_framebuffer(context)  # nothing is drawn, but a framebuffer must be bound
        array.transform(written, moderngl.POINTS, vertices=count)
        table = np.frombuffer(written.read(), np.float32).reshape(count, -1).copy()
    finally:
        release(array, written, *(buffer for buffer, _, _ in content))
    if brdf := programs.brdf_in(variant):
        brdf.blacken_not_finite(table)
    columns = np.split(table, np.cumsum(list(widths.values()))[:-1], axis=1)
    return {
        name: column if widths[name] > 1 else column[:, 0]
        for name, column in zip(widths, columns, strict=True)
    }


def evaluate_lighting(
    gpu: GpuScene, draw: DrawCall, position: Array, normal: Array, **inputs: ArrayLike
) -> dict[str, Array]:
    """The outputs of points.vert, on a set stage and in view space. Maps are read only if `uvs` are given."""
    draw.bind_material()
    macros = gpu.macros + draw.macros + (() if "uvs" in inputs else programs.NO_MAPS)
    given = _NO_TEXELS | {"light": 0, "position": position, "normal": normal} | inputs
    return _run(gpu, Variant(("lab/evaluate_lighting.vert",), macros), len(position), **given)  # type: ignore[arg-type]


def reflect(
    gpu: GpuScene, surface: SurfaceMaterial, reflection: str, toward_light: Array, toward_eye: Array
) -> tuple[Array, Array]:
    """The diffuse and specular terms under a light of colour 1, in axes whose z is the normal."""
    toward_light, toward_eye = np.broadcast_arrays(toward_light, toward_eye)
    block = gpu.context.buffer(uniforms.pack_material(surface, brdf_of(reflection)))
    try:
        block.bind_to_uniform_block(uniforms.BINDINGS["MaterialUniforms"])
        variant = Variant(("lab/lobe.vert",), programs.scene_macros(Scene(lights=(), reflection=reflection)))
        found = _run(gpu, variant, toward_eye.size // 3, l=toward_light, v=toward_eye)
    finally:
        block.release()
    return found["diffuse"].reshape(toward_eye.shape), found["specular"].reshape(toward_eye.shape)


def curves(gpu: GpuScene, view: View, light: Light, cue: DepthCue | None, x: Array) -> dict[str, Array]:
    """The outputs of curves.vert, with x as a distance, an angle and a depth. The stage must be set again."""
    scene = Scene(lights=(), depth_cue=cue or DepthCue())
    gpu.view_block.write(uniforms.pack_view(scene, replace(view, scene_scale=1.0), (0, 1, 0)))
    gpu.lights_block.write(uniforms.pack_light(light))
    return _run(gpu, Variant(("lab/curves.vert",), programs.scene_macros(scene)), len(x), x=x)
