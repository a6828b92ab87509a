"""Measured BRDFs as 3D textures, which shaders/lighting/measured.glsl reads."""

import moderngl

from viewer.content.materials.brdf import Brdf, BrdfTable
from viewer.gpu.gl.context import release
from viewer.gpu.programs.program import Program

_KEPT = 12  # enough for a comparison or a row of a sweep; each takes 17 to 23 MB


class BrdfTables:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._textures: dict[BrdfTable, moderngl.Texture3D] = {}  # the last used comes last

    def bind(self, program: Program, brdf: Brdf | None) -> None:
        if not (table := brdf and brdf.table):
            return
        self._textures[table] = texture = self._textures.pop(table, None) or self._uploaded(table)
        if len(self._textures) > _KEPT:
            self._textures.pop(next(iter(self._textures))).release()
        program.set(measured_table=texture, measured_diffuse=table.diffuse, measured_alphas=table.alphas)

    def _uploaded(self, table: BrdfTable) -> moderngl.Texture3D:
        values = table.load()
        depth, height, width, _ = values.shape
        texture = self._context.texture3d((width, height, depth), 3, values, dtype="f4")
        texture.filter = moderngl.LINEAR, moderngl.LINEAR
        texture.repeat_y = texture.repeat_z = False
        return texture

    def release(self) -> None:
        release(*self._textures.values())
        self._textures.clear()
