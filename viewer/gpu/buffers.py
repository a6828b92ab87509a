"""A layout on the GPU. Meshes and textures stay there for as long as the next layout uses them."""

from collections.abc import Hashable

import moderngl
import numpy as np

from viewer.gpu import blocks
from viewer.gpu.textures import texture_key, upload_texture
from viewer.gpu.view import View
from viewer.scene.layout import Batch, Layout
from viewer.scene.mesh import Mesh


class MeshBuffers:
    def __init__(self, context: moderngl.Context, mesh: Mesh) -> None:
        arrays = {"position": mesh.positions, "normal": mesh.normals, "color": mesh.colors, "uvs": mesh.uvs}
        self.attributes = {
            name: (context.buffer(np.ascontiguousarray(array)), f"{array.shape[1]}f")
            for name, array in arrays.items()
            if array is not None
        }
        self.indices = (
            None if mesh.triangles is None else context.buffer(np.ascontiguousarray(mesh.triangles))
        )

    def release(self) -> None:
        for buffer, _ in self.attributes.values():
            buffer.release()
        if self.indices:
            self.indices.release()


class Draw:
    """One batch, ready to draw with any program."""

    def __init__(
        self, context: moderngl.Context, batch: Batch, mesh: MeshBuffers, maps: dict[int, moderngl.Texture]
    ) -> None:
        self.batch = batch
        self._context, self._mesh, self._maps = context, mesh, maps
        self._material = context.buffer(blocks.pack_material(batch))
        self._rows = np.zeros((len(batch.to_world), 6, 4), np.float32)
        self._instances = context.buffer(self._rows, dynamic=True)
        self._arrays: dict[int, moderngl.VertexArray] = {}

    def aim(self, view: View) -> None:
        self._rows[:, :3] = view.matrix[:3] @ self.batch.to_world
        self._rows[:, 3:, :3] = view.camera.axes @ self.batch.normals_to_world
        self._instances.write(self._rows)

    def render(self, program: moderngl.Program) -> None:
        self._material.bind_to_uniform_block(blocks.BINDINGS["Material"])
        for unit, texture in self._maps.items():
            texture.use(unit)
        self._context.front_face = "ccw" if self.batch.mirrored else "cw"  # y is turned over
        mode = moderngl.TRIANGLES if self._mesh.indices else moderngl.POINTS
        self._array(program).render(mode, instances=len(self._rows))

    def _array(self, program: moderngl.Program) -> moderngl.VertexArray:
        if program.glo not in self._arrays:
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
            self._arrays[program.glo] = self._context.vertex_array(program, content, self._mesh.indices)
        return self._arrays[program.glo]

    def release(self) -> None:
        for array in self._arrays.values():
            array.release()
        self._material.release()
        self._instances.release()


class Uploads:
    def __init__(self, context: moderngl.Context) -> None:
        self.draws: list[Draw] = []
        self._context = context
        self._layout: Layout | None = None
        self._meshes: dict[Mesh, MeshBuffers] = {}
        self._textures: dict[Hashable, moderngl.Texture] = {}

    def hold(self, layout: Layout) -> None:
        if layout is self._layout:
            return
        maps = [
            {slot: texture for slot in blocks.MAPS if (texture := getattr(batch.skin, slot))}
            for batch in layout.batches
        ]
        self._keep_only(
            {batch.mesh for batch in layout.batches}, {texture_key(*item) for m in maps for item in m.items()}
        )
        for batch, textures in zip(layout.batches, maps, strict=True):
            if batch.mesh not in self._meshes:
                self._meshes[batch.mesh] = MeshBuffers(self._context, batch.mesh)
            units = {}
            for slot, texture in textures.items():
                if (key := texture_key(slot, texture)) not in self._textures:
                    self._textures[key] = upload_texture(self._context, slot, texture)
                units[blocks.MAPS.index(slot)] = self._textures[key]
            self.draws.append(Draw(self._context, batch, self._meshes[batch.mesh], units))
        self._layout = layout

    def _keep_only(self, meshes: set[Mesh], textures: set[Hashable]) -> None:
        self._layout = None
        while self.draws:
            self.draws.pop().release()
        for mesh in self._meshes.keys() - meshes:
            self._meshes.pop(mesh).release()
        for key in self._textures.keys() - textures:
            self._textures.pop(key).release()

    def release(self) -> None:
        self._keep_only(set(), set())
