"""Vertex buffers, and the instanced draw call of one batch."""

from functools import cached_property

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.content.brdf import Brdf
from viewer.geometry.mesh import Mesh
from viewer.geometry.meshlets import Meshlets
from viewer.geometry.simplify import simplify
from viewer.gpu import uniforms
from viewer.gpu.context import release
from viewer.gpu.programs import Program
from viewer.gpu.variants import batch_macros
from viewer.gpu.view import View
from viewer.instancing import Batch

# A polygon offset for all that is not opaque, so that a decal shows over a surface at the very same depth.
_DECAL_OFFSET = -0.05, -8.0
_MODES = {"triangles": moderngl.TRIANGLES, "lines": moderngl.LINES, "points": moderngl.POINTS}


def _attributes_of(mesh: Mesh) -> dict[str, Array]:
    arrays = {"position": mesh.positions, "normal": mesh.normals, "color": mesh.colors, "uvs": mesh.uvs}
    return {name: array for name, array in (arrays | {"tangent": mesh.tangents}).items() if array is not None}


class MeshBuffers:
    def __init__(self, context: moderngl.Context, mesh: Mesh, meshlets: Meshlets | None) -> None:
        self.meshlets = meshlets
        self._context, self._mesh = context, mesh
        self._triangles = meshlets.triangles if meshlets else mesh.indices
        self.attributes = {
            name: (context.buffer(self._reordered(array)), f"{array.shape[1]}f")
            for name, array in _attributes_of(mesh).items()
        }
        self.indices = (
            None if self._triangles is None else context.buffer(np.ascontiguousarray(self._triangles))
        )
        self._simplified: moderngl.Buffer | None = None

    def deform(self, mesh: Mesh) -> bool:
        """Take another mesh's vertices, if it has the same topology. The index buffer stays."""
        own, new = _attributes_of(self._mesh), _attributes_of(mesh)
        is_alike = [(k, v.shape) for k, v in own.items()] == [(k, v.shape) for k, v in new.items()]
        if self.meshlets or not (is_alike and np.array_equal(self._mesh.indices, mesh.indices)):  # type: ignore[arg-type]
            return False
        for name, array in new.items():
            self.attributes[name][0].write(np.ascontiguousarray(array))
        self._mesh = mesh
        return True

    def _reordered(self, values: Array) -> Array:
        return np.ascontiguousarray(values.take(self.meshlets.vertices, axis=0) if self.meshlets else values)

    def simplified_indices(self, fraction: float) -> moderngl.Buffer:
        """About that fraction of the triangles or points, over the same vertices. Made once."""
        if not self._simplified:
            positions = self._reordered(self._mesh.positions)
            if self._triangles is None:
                kept = np.sort(
                    np.random.default_rng(0).choice(len(positions), int(len(positions) * fraction) + 1)
                )
            else:
                kept = simplify(positions, self._triangles, max(int(len(self._triangles) * fraction), 24))
            self._simplified = self._context.buffer(np.ascontiguousarray(kept, np.int32))
        return self._simplified

    def release(self) -> None:
        release(*(buffer for buffer, _ in self.attributes.values()), self.indices, self._simplified)


class DrawCall:
    """One batch, ready to draw with any program. It outlives a change of the instances' matrices."""

    def __init__(
        self, context: moderngl.Context, batch: Batch, mesh: MeshBuffers, maps: list[moderngl.Texture]
    ) -> None:
        self.macros, self.meshlets, self.maps = batch_macros(batch), mesh.meshlets, maps
        self._context, self._mesh = context, mesh
        self._material: moderngl.Buffer | None = None
        self._brdf: Brdf | None = None  # what the material was packed for
        self._instances = context.buffer(reserve=1, dynamic=True)
        self._vertex_arrays: dict[tuple[int, int], moderngl.VertexArray] = {}
        self._indices = mesh.indices
        self._culled_face = ""
        self._visible_runs: list[list[int]] = []  # of triangles, after cone culling; empty if all are drawn
        self.move(batch)

    def move(self, batch: Batch) -> None:
        """Take the instances of another batch with the same material and topology."""
        self._is_stale = self._material is None or batch.mesh is not self.batch.mesh
        self.batch: Batch = batch
        # For each instance, three rows of its model-view matrix and three of its normal matrix.
        self._matrices = np.zeros((len(batch.to_world), 6, 4), np.float32)
        if self._instances.size != self._matrices.nbytes:
            self._instances.orphan(self._matrices.nbytes)
        # All the instances' matrices side by side: one wide product is much faster than many small ones.
        self._to_world = batch.to_world.swapaxes(0, 1).reshape(4, -1)
        self._normals_to_world = np.insert(batch.normals_to_world, 3, 0, axis=2).swapaxes(0, 1).reshape(3, -1)
        vars(self).pop("_world_to_mesh", None)

    def update_material(self, brdf: Brdf | None) -> None:
        if self._is_stale or brdf is not self._brdf:
            batch = self.batch
            block = uniforms.pack_material_block(
                batch.surface,
                brdf,
                handedness=-1 if batch.is_mirrored else 1,
                point_spacing=batch.mesh.spacing,
                mesh_unit=batch.mesh.to_source[0, 0],
            )
            self._material = self._material or self._context.buffer(reserve=block.nbytes)
            self._material.write(block)
            self._brdf, self._is_stale = brdf, False

    def update_view(self, view: View, detail: float) -> None:
        """Write the matrices and decide what is culled. `detail` is the fraction of the triangles to draw."""
        batch, meshlets = self.batch, self.meshlets
        self._matrices[:, :3] = (view.matrix[:3] @ self._to_world).reshape(3, -1, 4).swapaxes(0, 1)
        self._matrices[:, 3:] = (view.camera.axes @ self._normals_to_world).reshape(3, -1, 4).swapaxes(0, 1)
        self._instances.write(self._matrices)
        if batch.mesh.is_posed or batch.mesh.lines is not None:
            detail = 1
        self._indices = self._mesh.indices if detail == 1 else self._mesh.simplified_indices(detail)
        # Back-face culling changes no pixel only for an opaque solid that is seen from outside.
        self._culled_face, self._visible_runs = "", []
        if self._is_single_sided and not (meshlets and meshlets.winding > 0):
            return  # it is culled in any case, and must keep its fronts even if they face inward
        if meshlets and meshlets.winding and batch.surface.is_opaque and view.is_outside(batch.boxes):
            self._culled_face = "back" if meshlets.winding > 0 else "front"
            if detail == 1 and self._world_to_mesh is not None:
                eye = self._world_to_mesh @ view.eye
                self._visible_runs = meshlets.facing(eye / (eye[3] or np.abs(eye).max()))

    @property
    def _is_single_sided(self) -> bool:
        return self.batch.surface.is_single_sided and self.batch.mesh.triangles is not None

    @cached_property
    def _world_to_mesh(self) -> Array | None:
        """None if there are several instances: a meshlet faces another way in each, so none can be culled."""
        to_world = self.batch.to_world
        is_invertible = len(to_world) == 1 and np.linalg.cond(to_world[0, :3, :3]) < 1e6
        return np.linalg.inv(to_world[0]) if is_invertible else None

    def bind_material(self, program: Program) -> None:
        assert self._material
        self._material.bind_to_uniform_block(uniforms.BINDINGS["MaterialUniforms"])
        if self.maps:
            program.set(maps=self.maps)

    def render(self, program: Program, culls: bool = True) -> None:
        """Without `culls`, a solid keeps its far side. A single-sided material never has its backs."""
        context, vertex_array = self._context, self._vertex_array(program.gl)
        self.bind_material(program)
        context.front_face = "ccw" if self.batch.is_mirrored else "cw"  # the projection flips y
        if face := "back" if self._is_single_sided else self._culled_face * culls:
            context.cull_face = face
            context.enable(moderngl.CULL_FACE)
        offset = context.polygon_offset
        if not self.batch.surface.is_opaque:
            context.polygon_offset = offset[0] + _DECAL_OFFSET[0], offset[1] + _DECAL_OFFSET[1]
        if culls and self._visible_runs:
            for start, stop in self._visible_runs:
                program.set(first_face=start)
                vertex_array.render(vertices=3 * (stop - start), first=3 * start)
        else:
            program.set(first_face=0)
            vertex_array.render(_MODES[self.batch.mesh.topology], instances=len(self._matrices))
        context.polygon_offset = offset
        context.disable(moderngl.CULL_FACE)

    def _vertex_array(self, program: moderngl.Program) -> moderngl.VertexArray:
        key = program.glo, self._indices.glo if self._indices else 0
        if key not in self._vertex_arrays:
            used = set(program)  # the compiler drops the attributes that a variant does not read
            content: list[tuple[object, ...]] = [
                (buffer, format, name)
                for name, (buffer, format) in self._mesh.attributes.items()
                if name in used
            ]
            if "normal_to_view" in used:
                content.append((self._instances, "12f 12f/i", "to_view", "normal_to_view"))
            else:
                content.append((self._instances, "12f 48x/i", "to_view"))
            self._vertex_arrays[key] = self._context.vertex_array(program, content, self._indices)
        return self._vertex_arrays[key]

    def release(self) -> None:
        release(*self._vertex_arrays.values(), self._material, self._instances)
