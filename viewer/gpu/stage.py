"""A scene on the GPU, set for one view. Every pass draws from here."""

import moderngl

from viewer.gpu import blocks, programs
from viewer.gpu.buffers import Draw, Uploads
from viewer.gpu.programs import Macros, Variant
from viewer.gpu.view import View
from viewer.scene.layout import Layout
from viewer.scene.scene import Scene


class Stage:
    def __init__(self, context: moderngl.Context, most_ordered: int) -> None:
        self.context = context
        self.programs = programs.Programs(context)
        self.uploads = Uploads(context, most_ordered)
        self.macros: Macros = ()
        self._lights = blocks.PackedLights(())
        self._view_block = context.buffer(reserve=blocks.VIEW.itemsize, dynamic=True)
        self._lights_block = context.buffer(reserve=blocks.LIGHTS_BYTES, dynamic=True)
        self._covers: dict[Variant, moderngl.VertexArray] = {}

    def set(self, scene: Scene, layout: Layout, view: View, is_draft: bool = False) -> None:
        self.macros = programs.scene_macros(scene)
        self.uploads.hold(layout)
        self.uploads.aim(view, is_draft)
        if scene.lights is not self._lights.lights:
            self._lights = blocks.PackedLights(scene.lights)
        self._view_block.write(blocks.pack_view(scene, view))
        self._lights_block.write(self._lights.seen_from(view).tobytes())
        self._view_block.bind_to_uniform_block(blocks.BINDINGS["View"])
        self._lights_block.bind_to_uniform_block(blocks.BINDINGS["Lights"])

    def program(self, draw: Draw, fragment: str, macros: Macros) -> moderngl.Program:
        return self.programs[programs.surface_variant(fragment, macros + draw.macros)]

    def cover(self, variant: Variant, **textures: moderngl.Texture) -> None:
        """Run a fragment shader over the viewport."""
        if variant not in self._covers:
            self._covers[variant] = self.context.vertex_array(self.programs[variant], [])
        for name, texture in textures.items():
            texture.use(blocks.UNITS.get(name, 0))
        self._covers[variant].render(vertices=3)

    def release(self) -> None:
        for array in self._covers.values():
            array.release()
        self._view_block.release()
        self._lights_block.release()
        self.uploads.release()
        self.programs.release()
