"""A scene's resources on the GPU, which every pass draws from."""

from typing import Any

import moderngl

from viewer.base import limits
from viewer.content.materials.brdf import Brdf
from viewer.gpu.brdf_tables import BrdfTables
from viewer.gpu.gl.context import release
from viewer.gpu.gl.targets import TargetPool
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.meshes.gpu_cache import GpuCache
from viewer.gpu.programs import uniforms
from viewer.gpu.programs.macros import BLOCK_LIGHTS, FEW_LIGHTS, MAX_SKY_AXES, Macros, macros
from viewer.gpu.programs.program import Program, Programs
from viewer.gpu.programs.variants import Variant, mesh_variant, scene_macros
from viewer.gpu.shadows.atlas import ShadowAtlas
from viewer.gpu.shadows.occlusion_atlas import OcclusionAtlases
from viewer.gpu.surroundings import EnvironmentTextures, ambient_field_uniforms, environment_uniforms
from viewer.gpu.view import View
from viewer.prepare.loaded_scene import LoadedScene
from viewer.prepare.render_list import RenderList
from viewer.scene.scene import Scene

_DRAFT_TRIANGLES = 20_000  # in a whole scene
_DRAFT_PIXELS_A_TRIANGLE = 12
MAX_DRAWS_CULLED = 50  # with more, culling their meshlets costs Python more than it saves the GPU


class GpuScene:
    """Call `upload`, then `set_camera`, then draw."""

    scene: Scene
    render_list: RenderList
    brdf: Brdf | None = None
    has_wireframe = False
    macros: Macros = ()  # the scene's
    is_simplified = False  # whether heavy meshes are, in the view that is set

    def __init__(self, context: moderngl.Context, max_reorder_triangles: int) -> None:
        self.context = context
        self.programs = Programs(context)
        self.shadow_atlas = ShadowAtlas(context)
        self.view_block = context.buffer(reserve=uniforms.VIEW.nbytes, dynamic=True)
        self.lights_block = context.buffer(reserve=BLOCK_LIGHTS * uniforms.LIGHT.nbytes, dynamic=True)
        self.sky_block = context.buffer(reserve=MAX_SKY_AXES * 3 * 16, dynamic=True)
        self.occlusion_atlases = OcclusionAtlases(context)
        self.occlusion_query = context.query(samples=True)
        self.cloud_targets = TargetPool(context)
        self.lighting_inputs: dict[str, Any] = {}  # the uniforms that `prepare_lighting` has worked out
        self.environment = EnvironmentTextures(context)
        self.brdf_tables = BrdfTables(context)
        self._light_table = context.texture((uniforms.LIGHT.rows, limits.LIGHTS), 4, dtype="f4")
        self._inputs: dict[str, Any] = {}
        self.draws: list[DrawCall] = []
        self.opaque_draws: list[DrawCall] = []
        self.transparent_draws: list[DrawCall] = []
        self._cache = GpuCache(context, max_reorder_triangles)
        self._lights = uniforms.PackedLights(())

    def upload(self, loaded: LoadedScene) -> None:
        """All that does not depend on the camera. Only what has changed is sent."""
        scene, render_list, brdf, environment, companions = loaded
        self.scene = scene
        self.render_list = render_list
        self.has_wireframe = loaded.has_wireframe
        self.environment.sync(environment)
        has_sources = bool(brdf and environment and len(environment.sources.lights))
        self.macros = scene_macros(scene) + macros(HAS_BRIGHT_SOURCES=has_sources)
        draws = self._cache.draws_of(render_list, companions)
        if draws is not self.draws or brdf is not self.brdf:
            for draw in draws:
                draw.update_material(brdf)
            self.draws = draws
            self.brdf = brdf
            self.opaque_draws = [draw for draw in draws if not draw.batch.surface.is_transparent]
            self.transparent_draws = [draw for draw in draws if draw.batch.surface.is_transparent]
        if scene.lights is not self._lights.lights:
            self._lights = uniforms.PackedLights(scene.lights)
        self.view_block.bind_to_uniform_block(uniforms.BINDINGS["View"])
        self.lights_block.bind_to_uniform_block(uniforms.BINDINGS["Lights"])
        self.shadow_atlas.block.bind_to_uniform_block(uniforms.BINDINGS["Shadows"])
        self.sky_block.bind_to_uniform_block(uniforms.BINDINGS["Sky"])

    def set_view(
        self, view: View, is_draft: bool = False, budget: int = _DRAFT_TRIANGLES, keeps_shapes: bool = True
    ) -> None:
        """A draft draws heavy meshes simplified, to `budget` triangles in all if their shapes allow."""
        count = self.render_list.size
        self.is_simplified = is_draft and count > 2 * budget
        culls_meshlets = len(self.draws) <= MAX_DRAWS_CULLED
        self._cache.instances.set_view(view)
        for draw in self.draws:
            # Simplifying smears a texture across its seams, so a mesh with maps must be heavier.
            is_heavy = self.is_simplified and draw.batch.size > _DRAFT_TRIANGLES / (4 if draw.maps else 100)
            draw.update_view(view, budget / count if is_heavy else 1, culls_meshlets, keeps_shapes)
        self.view_block.write(uniforms.pack_view(self.scene, view, self.render_list.up, is_draft))

    def set_camera(self, view: View, is_draft: bool = False) -> None:
        """As `set_view`, with all that lighting needs too."""
        # A GPU shades a block of pixels for even the smallest triangle, so a small draft needs fewer.
        budget = view.size[0] * view.size[1] // _DRAFT_PIXELS_A_TRIANGLE
        self.set_view(view, is_draft, min(max(budget, _DRAFT_TRIANGLES // 50), _DRAFT_TRIANGLES))
        scene = self.scene
        lights = self._lights.in_view_space(view)
        self._inputs = environment_uniforms(scene, self.render_list.up, view)
        self._inputs |= ambient_field_uniforms(scene.ambient_field, view)
        self.lights_block.write(lights[:BLOCK_LIGHTS].tobytes())
        if len(lights) > FEW_LIGHTS:
            self._light_table.write(lights, (0, 0, uniforms.LIGHT.rows, len(lights)))
            self._inputs |= {"light_table": self._light_table, "light_count": len(lights)}
            self._inputs["simple_light_count"] = min(self._lights.first_spot, BLOCK_LIGHTS)
        if self.shadow_atlas.texture:
            self._inputs["shadow_atlas"] = self.shadow_atlas.texture

    def lit_program(self, variant: Variant) -> Program:
        """With the textures bound that the lighting equation reads."""
        program = self.programs[variant]
        program.set(**self._inputs, **self.lighting_inputs)
        self.environment.bind(program)
        self.brdf_tables.bind(program, variant.brdf)
        return program

    def lit_mesh_program(self, draw: DrawCall, fragment: str, macros: Macros = ()) -> Program:
        return self.lit_program(mesh_variant((fragment,), self.macros + macros + draw.macros, self.brdf))

    def unlit_mesh_program(self, draw: DrawCall, *stages: str, macros: Macros = ()) -> Program:
        """One variant serves every shading and set of lights."""
        return self.programs[mesh_variant(stages, macros + draw.macros, None)]

    def depth_program(self, draw: DrawCall, fragment: str, macros: Macros = ()) -> Program:
        """For a pass that needs only to know where surfaces are. One variant serves every opaque material."""
        return self.programs[mesh_variant((fragment,), macros + draw.coverage_macros, None)]

    def release(self) -> None:
        release(self.view_block, self.lights_block, self.shadow_atlas, self._cache, self.programs)
        self.brdf_tables.release()
        release(
            self.cloud_targets, self.sky_block, self.occlusion_atlases, self.environment, self._light_table
        )
