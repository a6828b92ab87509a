"""A scene on the GPU, set for one view. Every pass draws from here."""

import moderngl

from viewer.gpu import blocks, programs
from viewer.gpu.brdfs import brdf_of
from viewer.gpu.buffers import Draw, Uploads
from viewer.gpu.context import release
from viewer.gpu.programs import Macros, Variant
from viewer.gpu.shadows import ShadowMaps
from viewer.gpu.view import View
from viewer.scene.layout import Layout
from viewer.scene.scene import Scene, reflection_of


class Stage:
    def __init__(self, context: moderngl.Context, most_ordered: int) -> None:
        self.context = context
        self.programs = programs.Programs(context)
        self.uploads = Uploads(context, most_ordered)
        self.macros: Macros = ()
        self.view_block = context.buffer(reserve=blocks.VIEW.itemsize, dynamic=True)
        self.lights_block = context.buffer(reserve=blocks.LIGHTS_BYTES, dynamic=True)
        self._lights = blocks.PackedLights(())
        self._shadows = ShadowMaps(context)
        self._covers: dict[Variant, moderngl.VertexArray] = {}

    def set(
        self, scene: Scene, layout: Layout, view: View, is_draft: bool = False, has_shadows: bool = True
    ) -> None:
        def aim(through: View) -> None:
            self.uploads.aim(through, is_draft)
            self.view_block.write(blocks.pack_view(scene, through, layout.up))

        def draw_casters(through: View) -> None:
            aim(through)
            for draw in self.uploads.draws:
                draw.render(self.program(draw, "shadow.frag", programs.UNLIT_SCENE))

        self.macros = programs.scene_macros(scene)
        self.uploads.hold(layout)
        brdf = brdf_of(reflection_of(scene))
        for draw in self.uploads.draws:
            draw.dress(brdf)
        if scene.lights is not self._lights.lights:
            self._lights = blocks.PackedLights(scene.lights)
        self.lights_block.write(self._lights.seen_from(view).tobytes())
        self.view_block.bind_to_uniform_block(blocks.BINDINGS["View"])
        self.lights_block.bind_to_uniform_block(blocks.BINDINGS["Lights"])
        self._shadows.update(scene.lights if has_shadows else (), layout, view, draw_casters, is_draft)
        aim(view)

    def program(self, draw: Draw, fragment: str, macros: Macros) -> moderngl.Program:
        return self.programs[programs.surface_variant(fragment, macros + draw.macros)]

    def cover(self, variant: Variant, **inputs: object) -> None:
        """Run a fragment shader over the viewport, with those textures and uniforms."""
        program = self.programs[variant]
        if variant not in self._covers:
            self._covers[variant] = self.context.vertex_array(program, [])
        for name, value in inputs.items():
            if isinstance(value, moderngl.Texture):
                value.use(blocks.UNITS.get(name, 0))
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
            self.uploads,
            self.programs,
        )
