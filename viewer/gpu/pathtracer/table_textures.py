"""The path tracer's tables as textures. Each is built again only when what it holds has changed."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import moderngl
import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.geometry.bvh import MAX_TREES
from viewer.gpu.gl.context import release
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.pathtracer import tables


class TableTextures:
    def __init__(self, context: moderngl.Context) -> None:
        self.inputs: dict[str, Any] = {}  # the textures and their counts, by their names in GLSL
        self._context = context
        self._width_bits = min(context.info["GL_MAX_TEXTURE_SIZE"], 16_384).bit_length() - 1
        self._geometry_key: object = None
        self._material_key: object = None
        self._triangles: Future[tables.Triangles] = Future()

    def sync(self, gpu: GpuScene, area_lights: tuple[tables.AreaLight, ...], seconds: float | None) -> bool:
        """False if the BVH is not ready after that long. A thread builds it, so that a window stays alive."""
        render_list = gpu.render_list
        batches = tables.traced_batches(gpu.render_list, area_lights)
        if render_list.triangle_count > limits.TRACED_TRIANGLES:
            raise InputError(
                f"{gpu.scene._name}: it has {render_list.triangle_count:,} triangles, "
                f"and the tracer's limit is {limits.TRACED_TRIANGLES:,}."
            )
        geometry = render_list.geometry_key, area_lights, tables.triangle_flags(batches)
        if geometry != self._geometry_key:
            self.release()
            self._geometry_key = geometry
            if batches:
                worker = ThreadPoolExecutor(1)
                self._triangles = worker.submit(tables.triangle_tables, batches, *render_list.bounding_sphere)
                worker.shutdown(wait=False)
        if not batches:
            self.inputs = {"tree_count": 0}
            return True
        if not wait([self._triangles], seconds).done:
            return False
        triangles = self._triangles.result()
        if "trees" not in self.inputs:
            self._upload(
                node_table=triangles.nodes,
                corner_table=triangles.corners,
                attribute_table=triangles.attributes,
            )
            self.inputs |= {"tree_count": len(triangles.trees), "trees": triangles.trees * MAX_TREES}
        key = render_list, gpu.brdf
        if self._material_key != key:
            emitters, power = tables.emitter_table(batches, triangles)
            self._upload(emitter_table=emitters, material_table=tables.material_table(batches, gpu.brdf))
            self._upload(**tables.map_tables(batches, 1 << self._width_bits))
            self.inputs |= {"emitter_count": len(emitters), "emitted_power": power}
            self._material_key = key
        return True

    def _upload(self, **named_tables: Array) -> None:
        width = 1 << self._width_bits
        for name, table in named_tables.items():
            rows = np.ascontiguousarray(table).reshape(-1, 4)
            full, rest = divmod(len(rows), width)
            if full >= self._context.info["GL_MAX_TEXTURE_SIZE"]:
                raise InputError(
                    f"The scene's {name.replace('_', ' ')} is too large for the tracer on this OpenGL."
                )
            release(self.inputs.pop(name, None))
            texture = self._context.texture(
                (width, full + 1), 4, dtype="f1" if rows.dtype == np.uint8 else "f4"
            )
            self.inputs |= {name: texture, "table_width_bits": self._width_bits}
            if full:
                texture.write(rows[: full * width], (0, 0, width, full))
            if rest:
                texture.write(rows[full * width :], (0, full, rest, 1))

    def release(self) -> None:
        release(*(value for value in self.inputs.values() if isinstance(value, moderngl.Texture)))
        self.inputs = {}
        self._geometry_key = None
        self._material_key = None
