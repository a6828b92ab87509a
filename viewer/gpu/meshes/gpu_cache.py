"""The vertex buffers and textures of the current picture. What the next one also uses is kept."""

from collections.abc import Hashable

import moderngl

from viewer.geometry.mesh import Mesh
from viewer.geometry.meshlets import meshlets_of
from viewer.gpu.gl.textures import texture_key, upload_texture
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.meshes.instance_buffer import InstanceBuffer
from viewer.gpu.meshes.mesh_buffers import MeshBuffers
from viewer.prepare.batch import Batch, BatchKey
from viewer.prepare.render_list import RenderList


class GpuCache:
    """Meshes of up to `max_reorder_triangles` are sorted into meshlets before upload.

    That serves the vertex cache and cone culling, but costs more than it saves in one frame.
    """

    def __init__(self, context: moderngl.Context, max_reorder_triangles: int) -> None:
        self._last: list[DrawCall] = []
        self.instances = InstanceBuffer(context)
        self._context = context
        self._max_reorder_triangles = max_reorder_triangles
        self._render_list: RenderList | None = None
        self._companions: tuple[RenderList, ...] = ()
        self._draws: dict[BatchKey, DrawCall] = {}
        self._meshes: dict[Mesh, MeshBuffers] = {}
        self._textures: dict[Hashable, moderngl.Texture] = {}

    def draws_of(self, render_list: RenderList, companions: tuple[RenderList, ...]) -> list[DrawCall]:
        """The same list for as long as the render list is the same. It is one of `companions`."""
        if companions != self._companions:
            wanted = [batch for each in companions for batch in each.batches]
            self._deform(wanted)
            self._keep_only(wanted)
            self._companions = companions
        if render_list is self._render_list:
            return self._last
        batches = render_list.batches
        reordered = render_list.worth_reordering(self._max_reorder_triangles)
        small = render_list.small_but_worth_culling()
        draws = []
        first_instance = 0
        for batch in batches:
            draw = self._draws.get(batch.key)
            if not draw:
                draw = self._draws[batch.key] = self._new_draw(batch, batch.mesh in reordered)
            draw.move(batch, first_instance)
            draw.winding = batch.mesh.winding if draw.meshlets or batch in small else 0
            draws.append(draw)
            first_instance += len(batch.to_world)
        self.instances.hold(batches)
        self._last = draws
        self._render_list = render_list
        return draws

    def _deform(self, batches: list[Batch]) -> None:
        """A new pose of a mesh takes over the last pose's buffers and draw calls."""
        wanted = dict.fromkeys(batch.mesh for batch in batches)
        spare: dict[int, list[Mesh]] = {}
        for mesh in self._meshes:
            if mesh not in wanted:
                spare.setdefault(mesh.size, []).append(mesh)
        successors = {}
        for mesh in wanted if spare else ():
            is_new_pose = mesh.is_posed and mesh not in self._meshes
            if not (is_new_pose and spare.get(mesh.size)):
                continue
            old = spare[mesh.size].pop(0)
            if self._meshes[old].deform(mesh):
                successors[old] = mesh
                self._meshes[mesh] = self._meshes.pop(old)
        if successors:
            self._draws = {
                key._replace(mesh=successors.get(key.mesh, key.mesh)): draw
                for key, draw in self._draws.items()
            }

    def _new_draw(self, batch: Batch, reorders: bool) -> DrawCall:
        if batch.mesh not in self._meshes:
            meshlets = meshlets_of(batch.mesh) if reorders else None
            self._meshes[batch.mesh] = MeshBuffers(self._context, batch.mesh, meshlets)
        maps = []
        for texture, is_srgb in batch.surface.distinct_maps:
            key = texture_key(texture, is_srgb)
            if key not in self._textures:
                self._textures[key] = upload_texture(self._context, texture, is_srgb)
            maps.append(self._textures[key])
        return DrawCall(batch, self._meshes[batch.mesh], maps, self.instances)

    def _keep_only(self, batches: list[Batch]) -> None:
        self._last = []
        self._render_list = None
        meshes = {batch.mesh for batch in batches}
        textures = {texture_key(*item) for batch in batches for item in batch.surface.distinct_maps}
        for key in self._draws.keys() - {batch.key for batch in batches}:
            self._draws.pop(key).release()
        for mesh in self._meshes.keys() - meshes:
            self._meshes.pop(mesh).release()
        for texture in self._textures.keys() - textures:
            self._textures.pop(texture).release()

    def release(self) -> None:
        self._keep_only([])
        self.instances.release()
