"""The matrices of all of a scene's instances, in one vertex buffer that is written once for each view."""

from collections.abc import Sequence

import moderngl
import numpy as np

from viewer.gpu.view import View
from viewer.prepare.batch import Batch

_ATTRIBUTES = "to_view", "normal_to_view"  # of mesh.vert; each is three rows of four floats
_ROW_BYTES = 16


class InstanceBuffer:
    def __init__(self, context: moderngl.Context) -> None:
        self._buffer = context.buffer(reserve=1, dynamic=True)
        self.hold([])

    def hold(self, batches: Sequence[Batch]) -> None:
        """Their instances, end to end."""
        to_world = np.concatenate([np.zeros((0, 4, 4)), *(batch.to_world for batch in batches)])
        normals = np.concatenate([np.zeros((0, 3, 3)), *(batch.normals_to_world for batch in batches)])
        self._rows = np.zeros((len(to_world), 6, 4), np.float32)
        self._buffer.orphan(self._rows.nbytes)
        # All the matrices side by side: one wide product is much faster than many small ones.
        self._to_world = to_world.swapaxes(0, 1).reshape(4, -1)
        self._normals_to_world = normals.swapaxes(0, 1).reshape(3, -1)

    def set_view(self, view: View) -> None:
        self._rows[:, :3] = (view.matrix[:3] @ self._to_world).reshape(3, -1, 4).swapaxes(0, 1)
        self._rows[:, 3:, :3] = (view.camera.axes @ self._normals_to_world).reshape(3, -1, 3).swapaxes(0, 1)
        self._buffer.write(self._rows)

    def attach(self, vertex_array: moderngl.VertexArray, first_instance: int) -> None:
        """A draw call in OpenGL 3.3 has no base instance, so the attributes start at an offset instead."""
        for number, name in enumerate(_ATTRIBUTES):
            attribute = vertex_array.program.get(name, None)
            if isinstance(attribute, moderngl.Attribute):  # the compiler drops one that is not read
                for row in range(3):
                    offset = _ROW_BYTES * (6 * first_instance + 3 * number + row)
                    location = attribute.location + row
                    stride = 6 * _ROW_BYTES
                    vertex_array.bind(location, "f", self._buffer, "4f", offset, stride, divisor=1)

    def release(self) -> None:
        self._buffer.release()
