"""What the window shows: the picture, and Dear ImGui's triangles over it."""

import ctypes
from typing import Any

import moderngl
from imgui_bundle import imgui

from viewer.base.arrays import Array, Vec3
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import read
from viewer.gpu.programs.program import Program
from viewer.gpu.programs.variants import Variant, fullscreen_variant

PRESENT = fullscreen_variant("overlay/present.frag")
GUI = Variant(("overlay/gui.vert", "overlay/gui.frag"))


class Screen:
    """Its objects live as long as the window, and go with the window's context."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._present = Program(context, PRESENT)
        self._vertices, self._indices = (context.buffer(reserve=1 << 16, dynamic=True) for _ in range(2))
        self._gui = context.vertex_array(
            Program(context, GUI).gl,
            [(self._vertices, "2f 2f 4f1", "position", "uv", "color")],
            self._indices,
            imgui.INDEX_SIZE,
        )
        self._picture = context.texture((1, 1), 4, bytes((19, 22, 27, 255)))
        self.kept = context.framebuffer(self._picture)
        self._atlases: dict[int, moderngl.Texture] = {}
        imgui.get_io().backend_flags |= imgui.BackendFlags_.renderer_has_textures.value

    def keep(self, picture: moderngl.Framebuffer | Array) -> None:
        """Take a copy of a finished picture, which stays when the next one fails."""
        height, width, channels = (
            (*picture.size[::-1], 4) if isinstance(picture, moderngl.Framebuffer) else picture.shape
        )
        if ((width, height), channels) != (self._picture.size, self._picture.components):
            texture = self._context.texture((width, height), channels)
            target = self._context.framebuffer(texture)
            release(self.kept, self._picture)  # only now, as the allocation may fail
            self._picture = texture
            self.kept = target
        if isinstance(picture, moderngl.Framebuffer):
            self._context.copy_framebuffer(self.kept, picture)
        else:
            self._picture.write(picture)

    def read_all(self) -> Array:
        """What `show` has just drawn, drawn again: moderngl cannot read the window of a strict OpenGL 3.3."""
        size = self._shown[0]
        color = self._context.renderbuffer(size)
        target = self._context.framebuffer(color)
        try:
            self._draw(target, *self._shown)
            return read(target, 3, "f1")[::-1]
        finally:
            release(target, color)

    def show(
        self, size: tuple[int, int], place: tuple[int, int], ground: Vec3, gui: imgui.ImDrawData
    ) -> None:
        """The picture is stretched over `place` at the top left, and the rest has the colour `ground`."""
        self._serve_textures()
        self._shown = size, place, ground, gui
        self._draw(self._context.screen, size, place, ground, gui)

    def _draw(
        self,
        screen: moderngl.Framebuffer,
        size: tuple[int, int],
        place: tuple[int, int],
        ground: Vec3,
        gui: imgui.ImDrawData,
    ) -> None:
        picture = self._picture
        screen.use()
        screen.scissor = screen.viewport = 0, 0, *size
        screen.clear(*ground, 1)
        screen.viewport = 0, size[1] - place[1], *place
        self._context.enable_only(moderngl.NOTHING)
        picture.filter = (moderngl.NEAREST if picture.width == place[0] else moderngl.LINEAR,) * 2
        picture.repeat_x = picture.repeat_y = False
        self._present.draw_fullscreen(picture=picture)
        screen.viewport = 0, 0, *size
        self._draw_gui(screen, gui, size[1])
        screen.scissor = 0, 0, *size

    def _draw_gui(self, screen: moderngl.Framebuffer, gui: imgui.ImDrawData, height: int) -> None:
        self._context.enable_only(moderngl.BLEND)
        # Alpha stays 1, or a compositor would show the desktop through the window.
        self._context.blend_func = (  # type: ignore[assignment]
            moderngl.SRC_ALPHA,
            moderngl.ONE_MINUS_SRC_ALPHA,
            moderngl.ZERO,
            moderngl.ONE,
        )
        self._gui.program["display_size"] = gui.display_size.x, gui.display_size.y
        scale = gui.framebuffer_scale.x
        for commands in gui.cmd_lists:
            _fill(self._vertices, commands.vtx_buffer, imgui.VERTEX_SIZE)
            _fill(self._indices, commands.idx_buffer, imgui.INDEX_SIZE)
            for command in commands.cmd_buffer:
                clip = command.clip_rect
                left, top, right, bottom = (round(scale * edge) for edge in (clip.x, clip.y, clip.z, clip.w))
                if right > left and bottom > top and command.elem_count:
                    screen.scissor = left, height - bottom, right - left, bottom - top
                    self._atlases[command.get_tex_id()].use(0)
                    self._gui.render(vertices=command.elem_count, first=command.idx_offset)

    def _serve_textures(self) -> None:
        status = imgui.ImTextureStatus
        for request in imgui.get_platform_io().textures:
            if request.status == status.want_create:
                atlas = self._context.texture((request.width, request.height), 4)
                self._atlases[atlas.glo] = atlas
                request.set_tex_id(atlas.glo)
            if request.status in (status.want_create, status.want_updates):
                self._atlases[request.tex_id].write(request.get_pixels_array())
                request.status = status.ok
            elif request.status == status.want_destroy and request.unused_frames:
                self._atlases.pop(request.tex_id).release()
                request.set_tex_id(0)
                request.status = status.destroyed


def _fill(buffer: moderngl.Buffer, vector: Any, item_size: int) -> None:
    size = vector.size() * item_size
    if size:
        buffer.orphan(max(size, buffer.size))
        buffer.write(ctypes.string_at(vector.data_address(), size))
