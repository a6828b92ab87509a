"""A scene on the GPU, set for one view. Every pass draws from here."""

import moderngl

from viewer.gpu import programs, uniforms
from viewer.gpu.brdfs import brdf_of
from viewer.gpu.buffers import DrawCall, GpuCache
from viewer.gpu.context import release
from viewer.gpu.passes.shadows import ShadowMaps
from viewer.gpu.programs import Macros, Variant
from viewer.gpu.view import View
from viewer.render_list import RenderList
from viewer.scene.scene import Scene, reflection_of


class GpuScene:
    def __init__(self, context: moderngl.Context, max_reorder_triangles: int) -> None:
        self.context = context
        self.programs = programs.Programs(context)
        self.cache = GpuCache(context, max_reorder_triangles)
        self.macros: Macros = ()
        self.view_block = context.buffer(reserve=uniforms.VIEW.itemsize, dynamic=True)
        self.lights_block = context.buffer(reserve=uniforms.LIGHTS_BYTES, dynamic=True)
        self._lights = uniforms.PackedLights(())
        self._shadows = ShadowMaps(context)
        self._covers: dict[Variant, moderngl.VertexArray] = {}

    def prepare(
        self,
        scene: Scene,
        render_list: RenderList,
        view: View,
        is_draft: bool = False,
        has_shadows: bool = True,
    ) -> None:
        def aim(through: View) -> None:
            self.cache.aim(through, is_draft)
            self.view_block.write(uniforms.pack_view(scene, through, render_list.up))

        def draw_casters(through: View) -> None:
            aim(through)
            for draw in self.cache.draws:
                draw.render(self.program(draw, "raster/shadow_map.frag", programs.NO_LIGHTS))

        self.macros = programs.scene_macros(scene)
        self.cache.sync(render_list)
        brdf = brdf_of(reflection_of(scene))
        for draw in self.cache.draws:
            draw.update_material(brdf)
        if scene.lights is not self._lights.lights:
            self._lights = uniforms.PackedLights(scene.lights)
        self.lights_block.write(self._lights.seen_from(view).tobytes())
        self.view_block.bind_to_uniform_block(uniforms.BINDINGS["View"])
        self.lights_block.bind_to_uniform_block(uniforms.BINDINGS["Lights"])
        self._shadows.update(scene.lights if has_shadows else (), render_list, view, draw_casters, is_draft)
        aim(view)

    def program(self, draw: DrawCall, fragment: str, macros: Macros) -> moderngl.Program:
        return self.programs[programs.surface_variant(fragment, macros + draw.macros)]

    def draw_fullscreen(self, variant: Variant, **inputs: object) -> None:
        """Run a fragment shader over the viewport, with those textures and uniforms."""
        program = self.programs[variant]
        if variant not in self._covers:
            self._covers[variant] = self.context.vertex_array(program, [])
        for name, value in inputs.items():
            if isinstance(value, moderngl.Texture):
                value.use(uniforms.UNITS.get(name, 0))
            elif program.get(name, None):  # the compiler drops what a variant does not read
                program[name] = value
        self._covers[variant].render(vertices=3)

    def blend_over(self) -> None:
        """For colours that are multiplied by their alpha."""
        self.context.enable(moderngl.BLEND)
        self.context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA

    def release(self) -> None:
        release(
            *self._covers.values(),
            self.view_block,
            self.lights_block,
            self._shadows,
            self.cache,
            self.programs,
        )
