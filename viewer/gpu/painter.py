"""Draws a scene. The window, the command line and the library all draw through this."""

import moderngl

from viewer.gpu import programs
from viewer.gpu.buffers import Draw
from viewer.gpu.programs import Macros, Variant
from viewer.gpu.stage import Stage
from viewer.gpu.targets import Targets, usable_samples
from viewer.gpu.view import View
from viewer.scene.color import to_srgb
from viewer.scene.layout import Layout
from viewer.scene.scene import Scene

# Triangles times lights. Below this, a second pass costs more than the lighting that it saves.
_LEAST_WORK_DEFERRED = 30_000
_KEPT_TARGETS = 2  # the exact picture's and the draft's


class Painter:
    """Every method needs its context to be current."""

    def __init__(self, context: moderngl.Context, samples: int, most_ordered: int) -> None:
        self.stage = Stage(context, most_ordered)
        self._context = context
        self._samples = usable_samples(context, samples)
        self._targets: dict[tuple[tuple[int, int], int], Targets] = {}

    def targets(self, size: tuple[int, int], samples: int) -> Targets:
        key = size, samples
        self._targets[key] = self._targets.pop(key) if key in self._targets else Targets(self._context, *key)
        if len(self._targets) > _KEPT_TARGETS:
            self._targets.pop(next(iter(self._targets))).release()
        return self._targets[key]

    def paint(
        self, scene: Scene, layout: Layout, view: View, keeps_radiance: bool = False, is_draft: bool = False
    ) -> Targets:
        """Draw a scene, whose models `layout` was made from. A draft is coarse, and has no anti-aliasing."""
        targets = self.targets(view.size, 1 if is_draft else self._samples)
        self.stage.set(scene, layout, view, is_draft)
        # With nothing to average or blend, a surface's colour can go straight into 8 bits.
        is_direct = targets.samples == 1 and not (keeps_radiance or scene.wireframe)
        drawn = targets.color if is_direct else targets.drawn
        drawn.use()
        drawn.clear(*(to_srgb(scene.background) if is_direct else scene.background), 1.0)  # type: ignore[call-arg]
        self._draw_surfaces(scene, targets, drawn, (*self.stage.macros, ("ENCODED", is_direct)))
        if scene.wireframe:
            self._draw_wires(drawn)
        if not is_direct:
            self._encode(targets)
        return targets

    def _draw_surfaces(
        self, scene: Scene, targets: Targets, drawn: moderngl.Framebuffer, macros: Macros
    ) -> None:
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
        self._context.polygon_offset = (1.0, 2.0) if scene.wireframe else (0.0, 0.0)
        draws = self.stage.uploads.draws
        deferred = _worth_deferring(scene, draws) if targets.samples == 1 else None
        if deferred:
            self._draw_deferred(deferred, targets, drawn, macros)
        for draw in draws:
            if draw is not deferred:
                draw.render(self.stage.program(draw, "surface.frag", macros))
        self._context.polygon_offset = (0.0, 0.0)

    def _draw_deferred(
        self, draw: Draw, targets: Targets, drawn: moderngl.Framebuffer, macros: Macros
    ) -> None:
        """Light each pixel once. Drawn as they come, small triangles each light a whole block of pixels."""
        is_tinted = bool(draw.batch.colored or draw.batch.skin.diffuse_map)
        macros = (*macros, ("TINTED", is_tinted))
        (targets.tinted_normals if is_tinted else targets.normals).use()
        draw.render(self.stage.program(draw, "normals.frag", macros))
        drawn.use()
        # The cover lies on the far plane, so it passes only where the mesh was drawn.
        self._context.depth_func, drawn.depth_mask = ">", False
        tints = {"tints": targets.tints} if is_tinted else {}
        variant = Variant(("cover.vert", "deferred.frag"), macros)
        self.stage.cover(variant, normals_and_depths=targets.normals_and_depths, **tints)
        self._context.depth_func, drawn.depth_mask = "<", True

    def _draw_wires(self, drawn: moderngl.Framebuffer) -> None:
        self._context.enable_only(moderngl.DEPTH_TEST | moderngl.BLEND)
        self._context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        self._context.wireframe, drawn.depth_mask = True, False  # so that the lines' order does not show
        for draw in self.stage.uploads.draws:
            if draw.batch.mesh.triangles is not None:
                draw.render(self.stage.program(draw, "wire.frag", programs.UNLIT_SCENE), culls=False)
        self._context.wireframe, drawn.depth_mask = False, True

    def _encode(self, targets: Targets) -> None:
        if targets.samples > 1:
            self._context.copy_framebuffer(targets.radiance, targets.drawn)
        targets.color.use()
        self._context.enable_only(moderngl.NOTHING)
        self.stage.cover(programs.ENCODE, radiance=targets.radiance_texture)

    def release(self) -> None:
        self.stage.release()
        while self._targets:
            self._targets.popitem()[1].release()


def _worth_deferring(scene: Scene, draws: list[Draw]) -> Draw | None:
    """The heaviest batch, if a normal and a tint are all that varies over it."""
    if not draws or scene.shading == "gouraud" or scene.mark_back_faces:
        return None
    draw = max(draws, key=lambda draw: draw.batch.size)
    skin, work = draw.batch.skin, draw.batch.size * len(scene.lights)
    is_plain = draw.batch.mesh.triangles is not None and not (skin.specular_map or skin.emission_map)
    return draw if is_plain and work >= _LEAST_WORK_DEFERRED else None
