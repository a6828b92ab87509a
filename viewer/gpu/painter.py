"""Draws a scene. The window, the command line and the library all draw through this."""

import moderngl

from viewer.gpu import blocks, programs
from viewer.gpu.buffers import Uploads
from viewer.gpu.targets import Targets, usable_samples
from viewer.gpu.view import view_of
from viewer.scene.layout import Layout
from viewer.scene.scene import Scene


class Painter:
    """Every method needs its context to be current."""

    def __init__(self, context: moderngl.Context, size: tuple[int, int], samples: int) -> None:
        self._context = context
        self._samples = usable_samples(context, samples)
        self.targets = Targets(context, size, self._samples)
        self._programs = programs.Programs(context)
        self._uploads = Uploads(context)
        self._lights = blocks.PackedLights(())
        self._view_block = context.buffer(reserve=blocks.VIEW.itemsize, dynamic=True)
        self._lights_block = context.buffer(reserve=blocks.LIGHTS_BYTES, dynamic=True)
        self._covers: dict[programs.Variant, moderngl.VertexArray] = {}

    def resize(self, size: tuple[int, int]) -> None:
        if size != self.targets.size:
            resized = Targets(self._context, size, self._samples)
            self.targets.release()
            self.targets = resized

    def paint(self, scene: Scene, layout: Layout) -> None:
        """Draw a scene, whose models `layout` was made from, into `targets`."""
        self._prepare(scene, layout)
        self.targets.drawn.use()
        self.targets.drawn.clear(*scene.background, 1.0)
        self._draw_surfaces(scene)
        if scene.wireframe:
            self._draw_wires()
        if self.targets.multisampled:
            self._context.copy_framebuffer(self.targets.radiance, self.targets.drawn)
        self.targets.color.use()
        self._context.enable_only(moderngl.NOTHING)
        self.cover(programs.ENCODE, self.targets.radiance_texture)

    def cover(self, variant: programs.Variant, texture: moderngl.Texture) -> None:
        """Run a fragment shader that reads one texture over the viewport."""
        if variant not in self._covers:
            self._covers[variant] = self._context.vertex_array(self._programs[variant], [])
        texture.use(0)
        self._covers[variant].render(vertices=3)

    def _prepare(self, scene: Scene, layout: Layout) -> None:
        size = self.targets.size
        view = view_of(layout.place(scene.camera, size[0] / size[1]), layout.instance_boxes, size)
        self._uploads.hold(layout)
        for draw in self._uploads.draws:
            draw.aim(view)
        if scene.lights is not self._lights.lights:
            self._lights = blocks.PackedLights(scene.lights)
        self._view_block.write(blocks.pack_view(scene, view))
        self._lights_block.write(self._lights.seen_from(view).tobytes())
        self._view_block.bind_to_uniform_block(blocks.BINDINGS["View"])
        self._lights_block.bind_to_uniform_block(blocks.BINDINGS["Lights"])

    def _draw_surfaces(self, scene: Scene) -> None:
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        self._context.polygon_offset = (1.0, 2.0) if scene.wireframe else (0.0, 0.0)
        for draw in self._uploads.draws:
            draw.render(self._programs[programs.surface_variant(scene, draw.batch)])
        self._context.polygon_offset = (0.0, 0.0)

    def _draw_wires(self) -> None:
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.BLEND)
        self._context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        self._context.wireframe = True
        for draw in self._uploads.draws:
            if draw.batch.mesh.triangles is not None:
                draw.render(self._programs[programs.wire_variant(draw.batch)])
        self._context.wireframe = False

    def release(self) -> None:
        for array in self._covers.values():
            array.release()
        self._view_block.release()
        self._lights_block.release()
        self._uploads.release()
        self._programs.release()
        self.targets.release()
