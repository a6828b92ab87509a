"""A mesh's vertex and index buffers."""

import math

import moderngl
import numpy as np

from viewer.base.arrays import Array
from viewer.geometry.mesh import Mesh
from viewer.geometry.meshlets import Meshlets
from viewer.geometry.primitives import ATTRIBUTES
from viewer.geometry.simplify import simplify
from viewer.gpu.gl.context import release


def _attributes_of(mesh: Mesh) -> dict[str, Array]:
    """By their names in GLSL."""
    attributes = {ATTRIBUTES[name].glsl_name: values for name, values in mesh.attributes.items()}
    return {"position": mesh.positions} | attributes


def _shapes_of(mesh: Mesh) -> dict[str, tuple[int, ...]]:
    return {name: values.shape for name, values in _attributes_of(mesh).items()}


class MeshBuffers:
    def __init__(self, context: moderngl.Context, mesh: Mesh, meshlets: Meshlets | None) -> None:
        self.meshlets = meshlets
        self.context = context
        self._mesh = mesh
        self._elements = meshlets.triangles if meshlets else mesh.indices
        self.attributes = {
            name: (context.buffer(self._reordered(array)), f"{array.shape[1]}f")
            for name, array in _attributes_of(mesh).items()
        }
        self.indices = (
            None if self._elements is None else context.buffer(np.ascontiguousarray(self._elements))
        )
        self._simplified: dict[tuple[float, float], moderngl.Buffer] = {}

    def deform(self, mesh: Mesh) -> bool:
        """Take another mesh's vertices, if it has the same topology. The index buffer stays."""
        if self.meshlets or _shapes_of(mesh) != _shapes_of(self._mesh):
            return False
        if not np.array_equal(self._mesh.indices, mesh.indices):  # type: ignore[arg-type]
            return False
        for name, array in _attributes_of(mesh).items():
            self.attributes[name][0].write(np.ascontiguousarray(array))
        self._mesh = mesh
        return True

    def _reordered(self, values: Array) -> Array:
        return np.ascontiguousarray(values.take(self.meshlets.vertices, axis=0) if self.meshlets else values)

    def simplified_indices(self, fraction: float, min_cells: float) -> moderngl.Buffer:
        """About that fraction of the triangles or points, over the same vertices. See `simplify`.

        Both numbers are rounded to a few levels, and each level is kept.
        """
        fraction = 2.0 ** round(math.log2(fraction))
        is_cloud = self._mesh.topology == "points"
        min_cells = 2 ** (round(2 * math.log2(min_cells)) / 2) if min_cells > 1 and not is_cloud else 0
        if (fraction, min_cells) not in self._simplified:
            positions = self._reordered(self._mesh.positions)
            count = int(self._mesh.size * fraction) + 1
            if self._elements is None:
                kept = np.sort(np.random.default_rng(0).choice(len(positions), count))
            else:
                kept = simplify(positions, self._elements, max(count, 100), min_cells)
            self._simplified[fraction, min_cells] = self.context.buffer(np.ascontiguousarray(kept, np.int32))
        return self._simplified[fraction, min_cells]

    def vertex_array(
        self, program: moderngl.Program, indices: moderngl.Buffer | None
    ) -> moderngl.VertexArray:
        used = set(program)  # the compiler drops the attributes that a variant does not read
        content = [
            (buffer, format, name) for name, (buffer, format) in self.attributes.items() if name in used
        ]
        return self.context.vertex_array(program, content, indices)

    def release(self) -> None:
        release(*(buffer for buffer, _ in self.attributes.values()), self.indices, *self._simplified.values())
