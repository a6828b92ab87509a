"""Runs the lighting shaders on arrays, so that the lab shows what the GPU really computes."""

from dataclasses import replace

import moderngl
import numpy as np
from numpy.typing import ArrayLike

from viewer.base.arrays import Array
from viewer.content.materials.brdf import Brdf
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.gpu.gl.context import bind_spare_framebuffer, release
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.passes.post import encoding_of, tone_mapping_of
from viewer.gpu.programs import uniforms
from viewer.gpu.programs.brdfs import blacken_not_finite
from viewer.gpu.programs.macros import macros
from viewer.gpu.programs.program import Program
from viewer.gpu.programs.variants import Variant, extension_macros, scene_macros
from viewer.gpu.view import View
from viewer.scene.light import Light
from viewer.scene.scene import DepthCue, Scene


def evaluate_lighting(
    gpu: GpuScene,
    draw: DrawCall,
    position: Array,
    normal: Array,
    texels: list[Array] | None = None,
    is_gouraud_vertex: bool = False,
    **attributes: ArrayLike,
) -> dict[str, Array]:
    """The outputs of evaluate_lighting.vert, at points in view space. `texels` stand in for the maps."""
    switches = gpu.macros + draw.macros + macros(GIVEN_TEXELS=bool(texels), WRITE_PROBE=True)
    program = gpu.lit_program(Variant(("lab/evaluate_lighting.vert",), switches, gpu.brdf))
    program.set(given_texels=[tuple(texel) for texel in texels or ()], is_gouraud_vertex=is_gouraud_vertex)
    draw.bind_material(program)
    defaults: dict[str, ArrayLike] = {"uvs": np.zeros(4), "color": np.ones(4), "light_index": 0}
    defaults |= {"tangent": np.zeros(3), "coat_normal": normal, "bulge": 0, "pixel": np.zeros(2)}
    return transform_feedback(
        program, gpu.brdf, len(position), position=position, normal=normal, **defaults | attributes
    )


def evaluate_reflection(
    gpu: GpuScene, surface: SurfaceMaterial, model: str | Brdf, toward_light: Array, toward_eye: Array
) -> tuple[Array, Array]:
    """The diffuse and specular terms under a light of colour 1, in axes whose z is the normal."""
    toward_light, toward_eye = np.broadcast_arrays(toward_light, toward_eye)
    brdf, classic = (model, None) if isinstance(model, Brdf) else (None, model)
    switches = scene_macros(Scene(lights=(), reflection=classic))
    switches += extension_macros([surface])
    block = gpu.context.buffer(uniforms.pack_material_block(surface, brdf))
    try:
        block.bind_to_uniform_block(uniforms.BINDINGS["MaterialUniforms"])
        program = gpu.programs[Variant(("lab/lobe.vert",), switches, brdf)]
        gpu.brdf_tables.bind(program, brdf)
        outputs = transform_feedback(program, brdf, toward_eye.size // 3, l=toward_light, v=toward_eye)
    finally:
        block.release()
    return outputs["diffuse"].reshape(toward_eye.shape), outputs["specular"].reshape(toward_eye.shape)


def evaluate_curves(
    gpu: GpuScene, view: View, light: Light, cue: DepthCue | None, x: Array
) -> dict[str, Array]:
    """The outputs of curves.vert, with x as a distance, an angle and a depth. The view must be set again."""
    scene = Scene(lights=(), depth_cue=cue or DepthCue())
    gpu.view_block.write(uniforms.pack_view(scene, replace(view, scene_scale=1.0), (0, 1, 0)))
    gpu.lights_block.write(uniforms.pack_light(light))
    return transform_feedback(
        gpu.programs[Variant(("lab/curves.vert",), scene_macros(scene))], None, len(x), x=x
    )


def evaluate_display(gpu: GpuScene, radiance: Array) -> dict[str, Array]:
    """The outputs of display.vert for one colour."""
    switches, stops = tone_mapping_of(gpu.scene)
    program = gpu.programs[Variant(("lab/display.vert",), switches + encoding_of(gpu.scene))]
    program.set(exposure=stops)
    return {name: rows[0] for name, rows in transform_feedback(program, None, 1, radiance=radiance).items()}


def open_sky_at_eye(gpu: GpuScene) -> float:
    """The fraction of all directions in which no model stands, by the occlusion maps that were last used."""
    program = gpu.lit_program(Variant(("lab/open_sky.vert",), macros(AMBIENT_OCCLUSION=True)))
    normals = np.vstack([np.eye(3), -np.eye(3)])
    outputs = transform_feedback(program, None, len(normals), position=np.zeros(3), normal=normals)
    return float(outputs["occlusion"].mean())


def transform_feedback(
    program: Program, brdf: Brdf | None, count: int, **attributes: ArrayLike
) -> dict[str, Array]:
    """Transform feedback over `count` points. Each attribute has a row for each, or one row for all."""
    context = program.gl.ctx
    widths = program.outputs
    content = []
    for name in set(program.gl) & attributes.keys():
        width = program.gl[name].dimension  # type: ignore[union-attr]
        rows = np.broadcast_to(np.reshape(attributes[name], (-1, width)), (count, width))
        content.append((context.buffer(rows.astype(np.float32, order="C")), f"{width}f", name))
    vertex_array = context.vertex_array(program.gl, content)
    written = context.buffer(reserve=4 * count * sum(widths.values()))
    try:
        bind_spare_framebuffer(context)  # nothing is drawn, but a framebuffer must be bound
        vertex_array.transform(written, moderngl.POINTS, vertices=count)
        table = np.frombuffer(written.read(), np.float32).reshape(count, -1).copy()
    finally:
        release(vertex_array, written, *(buffer for buffer, _, _ in content))
    if brdf:
        blacken_not_finite(brdf, table)
    columns = np.split(table, np.cumsum(list(widths.values()))[:-1], axis=1)
    return {
        name: column if widths[name] > 1 else column[:, 0]
        for name, column in zip(widths, columns, strict=True)
    }
