"""The memory layout of a GLSL struct or uniform block, read from the shader that declares it.

So a field is declared once, in GLSL, and Python fills it by name. The rules are std140's (OpenGL 3.3 core,
section 2.11.4), for members that are floats, vectors or matrices.
"""

import re
from typing import Any

import numpy as np

from viewer import resources
from viewer.arrays import Array
from viewer.gpu.glsl_names import without_comments

_MEMBER = re.compile(r"(float|vec([234])|mat([234])(?:x[234])?)\s+(\w+)")


class Struct:
    def __init__(self, file: str, name: str) -> None:
        self.name = name
        # Each one's type, offset in floats, and shape.
        self.members: dict[str, tuple[str, int, tuple[int, ...]]] = {}
        text = without_comments((resources.SHADERS / file).read_text(encoding="utf-8"))
        (body,) = re.findall(rf"\b(?:struct|uniform)\s+{name}\s*\{{(.*?);\s*\}}", text, re.DOTALL)
        offset = 0
        for declaration in body.split(";"):
            member = _MEMBER.fullmatch(declaration.strip())
            assert member, f"{file}: {name} may hold only floats, vectors and matrices, one to a line"
            type, width, columns = member[1], int(member[2] or 1), member[3]
            # A vec3 is aligned as a vec4, but a float may follow in its fourth place. A column is a vec4.
            shape, alignment = ((int(columns), 4), 4) if columns else ((width,), 4 if width == 3 else width)
            offset += -offset % alignment
            self.members[member[4]] = type, offset, shape
            offset += int(np.prod(shape))
        self.rows = -(-offset // 4)  # of four floats
        self.nbytes = 16 * self.rows

    def pack(self, **values: Any) -> Array:
        """One struct as floats. A matrix is given as its columns, and a member that is left out is zero."""
        packed = np.zeros(4 * self.rows, np.float32)
        for name, value in values.items():
            member = self.member(packed, name)
            member[..., : np.shape(value)[-1] if member.ndim == 2 else None] = value
        return packed

    def member(self, packed: Array, name: str) -> Array:
        """A writable view of that member, in one packed struct or in each of a stack of them."""
        _, offset, shape = self.members[name]
        floats = shape[0] * (4 if len(shape) == 2 else 1)
        return packed[..., offset : offset + floats].reshape(*packed.shape[:-1], *shape)

    @property
    def unpack_macro(self) -> tuple[str, str]:
        """UNPACK_NAME(table, index): GLSL that loads the struct from a table of the path tracer's."""

        def row(number: int) -> str:
            return f"fetch(table, {self.rows} * (index) + {number})"

        def loaded(type: str, offset: int, shape: tuple[int, ...]) -> str:
            first, lane = divmod(offset, 4)
            if len(shape) == 1:
                return f"{row(first)}.{'xyzw'[lane : lane + shape[0]]}"
            columns = (f"{row(first + i)}.{'xyzw'[: int(type[-1])]}" for i in range(shape[0]))
            return f"{type}({', '.join(columns)})"

        arguments = ", ".join(loaded(*member) for member in self.members.values())
        return f"UNPACK_{self.name.upper()}(table, index)", f"{self.name}({arguments})"
