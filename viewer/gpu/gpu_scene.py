"""A scene's resources on the GPU, which every pass draws from."""

import moderngl

from viewer import limits
from viewer.content.brdf import Brdf
from viewer.gpu import uniforms
from viewer.gpu.context import release
from viewer.gpu.draw_calls import DrawCall
from viewer.gpu.gpu_cache import GpuCache
from viewer.gpu.programs import Program, Programs
from viewer.gpu.shadow_atlas import ShadowAtlas
from viewer.gpu.variants import Macros, Variant, mesh_variant, scene_macros
from viewer.gpu.view import View
from viewer.loaded_scene import LoadedScene
from viewer.render_list import RenderList
from viewer.scene.scene import Scene

_DRAFT_TRIANGLES = 20_000  # in a whole scene


class GpuScene:
    """Call `upload`, then `set_view`, then draw."""

    scene: Scene
    render_list: RenderList
    brdf: Brdf | None = None
    macros: Macros = ()  # the scene's

    def __init__(self, context: moderngl.Context, max_reorder_triangles: int) -> None:
        self.context = context
        self.programs = Programs(context)
        self.shadow_atlas = ShadowAtlas(context)
        self.view_block = context.buffer(reserve=uniforms.VIEW.nbytes, dynamic=True)
        self.lights_block = context.buffer(reserve=limits.LIGHTS * uniforms.LIGHT.nbytes, dynamic=True)
        self._cache = GpuCache(context, max_reorder_triangles)
        self._lights = uniforms.PackedLights(())

    @property
    def draws(self) -> list[DrawCall]:
        return self._cache.draws

    def upload(self, loaded: LoadedScene) -> None:
        """All that does not depend on the camera. Only what has changed is sent."""
        self.scene, self.render_list, self.brdf = scene, render_list, _ = loaded
        self.macros = scene_macros(scene)
        self._cache.sync(render_list)
        for draw in self.draws:
            draw.update_material(self.brdf)
        if scene.lights is not self._lights.lights:
            self._lights = uniforms.PackedLights(scene.lights)
        self.view_block.bind_to_uniform_block(uniforms.BINDINGS["View"])
        self.lights_block.bind_to_uniform_block(uniforms.BINDINGS["Lights"])
        self.shadow_atlas.block.bind_to_uniform_block(uniforms.BINDINGS["Shadows"])

    def set_view(self, view: View, is_draft: bool = False) -> None:
        """A draft draws heavy meshes simplified."""
        count = self.render_list.size
        for draw in self.draws:
            is_heavy = is_draft and count > 2 * _DRAFT_TRIANGLES and draw.batch.size > _DRAFT_TRIANGLES / 100
            draw.update_view(view, _DRAFT_TRIANGLES / count if is_heavy else 1)
        self.view_block.write(uniforms.pack_view(self.scene, view, self.render_list.up))
        self.lights_block.write(self._lights.in_view_space(view).tobytes())

    def lit_program(self, variant: Variant) -> Program:
        """With the textures bound that the lighting equation reads."""
        program = self.programs[variant]
        if self.shadow_atlas.texture:
            program.set(shadow_atlas=self.shadow_atlas.texture)
        return program

    def lit_mesh_program(self, draw: DrawCall, fragment: str, macros: Macros = ()) -> Program:
        return self.lit_program(mesh_variant((fragment,), self.macros + macros + draw.macros, self.brdf))

    def unlit_mesh_program(self, draw: DrawCall, *stages: str, macros: Macros = ()) -> Program:
        """One variant serves every shading and set of lights."""
        return self.programs[mesh_variant(stages, macros + draw.macros, None)]

    def release(self) -> None:
        release(self.view_block, self.lights_block, self.shadow_atlas, self._cache, self.programs)
