"""A layout on the GPU. Meshes and textures stay there for as long as the next layout uses them."""

from collections.abc import Hashable
from functools import cached_property

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.content.surface_material import MAPS
from viewer.geometry.mesh import Mesh
from viewer.geometry.meshlets import Meshlets, meshlets_of
from viewer.geometry.simplify import simplify
from viewer.gpu import uniforms
from viewer.gpu.brdfs import Brdf
from viewer.gpu.context import release
from viewer.gpu.programs import batch_macros
from viewer.gpu.textures import texture_key, upload_texture
from viewer.gpu.view import View
from viewer.render_list import Batch, RenderList

_DRAFT_TRIANGLES = 20_000  # in a whole scene


class MeshBuffers:
    def __init__(self, context: moderngl.Context, mesh: Mesh, meshlets: Meshlets | None) -> None:
        self.meshlets = meshlets
        self._context, self._mesh = context, mesh
        self._triangles = meshlets.triangles if meshlets else mesh.triangles
        arrays = {"position": mesh.positions, "normal": mesh.normals, "color": mesh.colors, "uvs": mesh.uvs}
        self.attributes = {
            name: (context.buffer(self._ordered(array)), f"{array.shape[1]}f")
            for name, array in arrays.items()
            if array is not None
        }
        self.indices = (
            None if self._triangles is None else context.buffer(np.ascontiguousarray(self._triangles))
        )
        self._coarse: moderngl.Buffer | None = None

    def _ordered(self, values: Array) -> Array:
        return np.ascontiguousarray(values.take(self.meshlets.vertices, axis=0) if self.meshlets else values)

    def coarse_indices(self, share: float) -> moderngl.Buffer:
        """About that share of the triangles or points, over the same vertices. Made once."""
        if not self._coarse:
            positions = self._ordered(self._mesh.positions)
            if self._triangles is None:
                count = len(positions)
                kept = np.sort(np.random.default_rng(0).choice(count, int(count * share) + 1)).astype(
                    np.int32
                )
            else:
                kept = simplify(positions, self._triangles, max(int(len(self._triangles) * share), 24))
            self._coarse = self._context.buffer(np.ascontiguousarray(kept))
        return self._coarse

    def release(self) -> None:
        release(*(buffer for buffer, _ in self.attributes.values()), self.indices, self._coarse)


class DrawCall:
    """One batch, ready to draw with any program."""

    def __init__(
        self, context: moderngl.Context, batch: Batch, mesh: MeshBuffers, maps: dict[int, moderngl.Texture]
    ) -> None:
        self.batch, self.macros, self.meshlets = batch, batch_macros(batch), mesh.meshlets
        self._context, self._mesh, self._maps = context, mesh, maps
        self._material = context.buffer(reserve=uniforms.MATERIAL.itemsize)
        self._brdf: object = ()  # what the material was packed for
        self._rows = np.zeros((len(batch.to_world), 6, 4), np.float32)
        self._places = batch.to_world.swapaxes(0, 1).reshape(4, -1)
        self._turns = np.insert(batch.normals_to_world, 3, 0, axis=2).swapaxes(0, 1).reshape(3, -1)
        self._instances = context.buffer(self._rows, dynamic=True)
        self._arrays: dict[tuple[int, int], moderngl.VertexArray] = {}
        self._indices = mesh.indices
        self._hidden_side = ""
        self._runs: list[list[int]] = []  # of triangles that may face the eye; none stands for all

    def update_material(self, brdf: Brdf | None) -> None:
        if brdf is not self._brdf:
            self._material.write(
                uniforms.pack_material(self.batch.surface, brdf, self.batch.mirrored, self.batch.mesh.spacing)
            )
            self._brdf = brdf

    def aim(self, view: View, share: float) -> None:
        """Get ready to draw for a view, with about that share of the triangles."""
        batch, meshlets = self.batch, self.meshlets
        # One wide product is several times as fast as a stack of small ones.
        self._rows[:, :3] = (view.matrix[:3] @ self._places).reshape(3, -1, 4).swapaxes(0, 1)
        self._rows[:, 3:] = (view.camera.axes @ self._turns).reshape(3, -1, 4).swapaxes(0, 1)
        self._instances.write(self._rows)
        self._indices = self._mesh.indices if share == 1 else self._mesh.coarse_indices(share)
        self._hidden_side, self._runs = "", []
        if meshlets and meshlets.winding and batch.surface.is_opaque and view.is_outside(batch.boxes):
            self._hidden_side = "back" if meshlets.winding > 0 else "front"
            if share == 1 and self._to_mesh is not None:
                eye = self._to_mesh @ view.eye
                self._runs = meshlets.facing(eye / (eye[3] or np.abs(eye).max()))

    @cached_property
    def _to_mesh(self) -> Array | None:
        """Clusters are skipped only for a lone instance, since they face another way in each."""
        to_world = self.batch.to_world
        return (
            np.linalg.inv(to_world[0])
            if len(to_world) == 1 and np.linalg.cond(to_world[0, :3, :3]) < 1e6
            else None
        )

    def bind_material(self) -> None:
        self._material.bind_to_uniform_block(uniforms.BINDINGS["MaterialUniforms"])
        for unit, texture in self._maps.items():
            texture.use(unit)

    def render(self, program: moderngl.Program, culls: bool = True) -> None:
        """With `culls`, leave out the far side of a solid."""
        context, array, count = self._context, self._array(program), len(self._rows)
        self.bind_material()
        context.front_face = "ccw" if self.batch.mirrored else "cw"  # y is turned over
        if culls and self._hidden_side:
            context.cull_face = self._hidden_side
            context.enable(moderngl.CULL_FACE)
        if culls and self._runs:
            first_face = program.get("first_face", None)
            for start, stop in self._runs:
                if isinstance(first_face, moderngl.Uniform):  # gl_PrimitiveID starts again in each call
                    first_face.value = start
                array.render(vertices=3 * (stop - start), first=3 * start)
        else:
            if program.get("first_face", None):
                program["first_face"] = 0
            array.render(moderngl.TRIANGLES if self._mesh.indices else moderngl.POINTS, instances=count)
        context.disable(moderngl.CULL_FACE)

    def _array(self, program: moderngl.Program) -> moderngl.VertexArray:
        key = program.glo, self._indices.glo if self._indices else 0
        if key not in self._arrays:
            # The compiler drops the attributes that a variant does not read.
            used = set(program)
            content: list[tuple[object, ...]] = [
                (buffer, format, name)
                for name, (buffer, format) in self._mesh.attributes.items()
                if name in used
            ]
            if "normal_to_view" in used:
                content.append((self._instances, "12f 12f/i", "to_view", "normal_to_view"))
            else:
                content.append((self._instances, "12f 48x/i", "to_view"))
            self._arrays[key] = self._context.vertex_array(program, content, self._indices)
        return self._arrays[key]

    def release(self) -> None:
        release(*self._arrays.values(), self._material, self._instances)


class GpuCache:
    """Meshes of up to `most_ordered` triangles are put in order first, which only many frames repay."""

    def __init__(self, context: moderngl.Context, max_reorder_triangles: int) -> None:
        self.draws: list[DrawCall] = []
        self._context, self._max_reorder_triangles = context, max_reorder_triangles
        self._render_list: RenderList | None = None
        self._meshes: dict[Mesh, MeshBuffers] = {}
        self._textures: dict[Hashable, moderngl.Texture] = {}

    def sync(self, render_list: RenderList) -> None:
        if render_list is self._render_list:
            return
        maps = [
            {slot: texture for slot in MAPS if (texture := getattr(batch.surface, slot))}
            for batch in render_list.batches
        ]
        self._keep_only(
            {batch.mesh for batch in render_list.batches},
            {texture_key(*item) for m in maps for item in m.items()},
        )
        ordered = render_list.worth_reordering(self._max_reorder_triangles)
        for batch, textures in zip(render_list.batches, maps, strict=True):
            if batch.mesh not in self._meshes:
                meshlets = meshlets_of(batch.mesh) if batch.mesh in ordered else None
                self._meshes[batch.mesh] = MeshBuffers(self._context, batch.mesh, meshlets)
            units = {}
            for slot, texture in textures.items():
                if (key := texture_key(slot, texture)) not in self._textures:
                    self._textures[key] = upload_texture(self._context, slot, texture)
                units[uniforms.UNITS[slot]] = self._textures[key]
            self.draws.append(DrawCall(self._context, batch, self._meshes[batch.mesh], units))
        self._render_list = render_list

    def aim(self, view: View, is_draft: bool = False) -> None:
        assert self._render_list
        count = self._render_list.triangle_count + self._render_list.point_count
        for draw in self.draws:
            is_heavy = is_draft and count > 2 * _DRAFT_TRIANGLES and draw.batch.size > _DRAFT_TRIANGLES / 100
            draw.aim(view, _DRAFT_TRIANGLES / count if is_heavy else 1)

    def _keep_only(self, meshes: set[Mesh], textures: set[Hashable]) -> None:
        self._render_list = None
        while self.draws:
            self.draws.pop().release()
        for mesh in self._meshes.keys() - meshes:
            self._meshes.pop(mesh).release()
        for key in self._textures.keys() - textures:
            self._textures.pop(key).release()

    def release(self) -> None:
        self._keep_only(set(), set())
