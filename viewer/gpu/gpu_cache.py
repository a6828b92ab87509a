"""The vertex buffers and textures of the current render list. What the next list also uses is kept."""

from collections.abc import Hashable

import moderngl

from viewer.geometry.mesh import Mesh
from viewer.geometry.meshlets import meshlets_of
from viewer.gpu.draw_calls import DrawCall, MeshBuffers
from viewer.gpu.textures import texture_key, upload_texture
from viewer.render_list import RenderList


class GpuCache:
    """Meshes of up to `max_reorder_triangles` are sorted into meshlets before upload.

    That serves the vertex cache and cone culling, but costs more than it saves in one frame.
    """

    def __init__(self, context: moderngl.Context, max_reorder_triangles: int) -> None:
        self.draws: list[DrawCall] = []
        self._context, self._max_reorder_triangles = context, max_reorder_triangles
        self._render_list: RenderList | None = None
        self._meshes: dict[Mesh, MeshBuffers] = {}
        self._textures: dict[Hashable, moderngl.Texture] = {}

    def sync(self, render_list: RenderList) -> None:
        if render_list is self._render_list:
            return
        batches = render_list.batches
        self._keep_only(
            {batch.mesh for batch in batches},
            {texture_key(*item) for batch in batches for item in batch.surface.maps.items()},
        )
        reordered = render_list.worth_reordering(self._max_reorder_triangles)
        for batch in batches:
            if batch.mesh not in self._meshes:
                meshlets = meshlets_of(batch.mesh) if batch.mesh in reordered else None
                self._meshes[batch.mesh] = MeshBuffers(self._context, batch.mesh, meshlets)
            maps = []
            for slot, texture in batch.surface.maps.items():
                if (key := texture_key(slot, texture)) not in self._textures:
                    self._textures[key] = upload_texture(self._context, slot, texture)
                maps.append(self._textures[key])
            self.draws.append(DrawCall(self._context, batch, self._meshes[batch.mesh], maps))
        self._render_list = render_list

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
