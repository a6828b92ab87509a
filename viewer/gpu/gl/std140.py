"""The memory layout of a GLSL struct or uniform block, read from the shader that declares it.

So a field is declared once, in GLSL, and Python fills it by name. The rules are std140's (OpenGL 3.3 core,
section 2.11.4), for members that are floats, vectors, matrices or other structs.
"""

import re
from typing import Any

import numpy as np

from viewer.base import resources
from viewer.base.arrays import Array
from viewer.gpu.programs.glsl_names import without_comments

_MEMBER = re.compile(r"(float|vec([234])|mat([234])(?:x[234])?|[A-Z]\w+)\s+(\w+)")


class Struct:
    def __init__(self, file: str, name: str, *inner: "Struct") -> None:
        self.name = name
        self.inner = {struct.name: struct for struct in inner}
        # Each one's type, offset in floats, and shape.
        self.members: dict[str, tuple[str, int, tuple[int, ...]]] = {}
        text = without_comments((resources.SHADERS / file).read_text(encoding="utf-8"))
        (body,) = re.findall(rf"\b(?:struct|uniform)\s+{name}\s*\{{(.*?);\s*\}}", text, re.DOTALL)
        offset = 0
        for declaration in body.split(";"):
            member = _MEMBER.fullmatch(declaration.strip())
            assert member, (
                f"{file}: {name} may hold only floats, vectors, matrices and structs, one to a line"
            )
            type = member[1]
            width = int(member[2] or 1)
            columns = member[3]
            # A vec3 is aligned as a vec4, but a float may follow in its fourth place. A column is a vec4.
            shape, alignment = ((int(columns), 4), 4) if columns else ((width,), 4 if width == 3 else width)
            if type in self.inner:
                shape = (4 * self.inner[type].rows,)
                alignment = 4
            offset += -offset % alignment
            self.members[member[4]] = type, offset, shape
            offset += int(np.prod(shape))
        self.rows: int = -(-offset // 4)  # of four floats
        self.nbytes = 16 * self.rows

    def pack(self, **values: Any) -> Array:
        """One struct as floats. A matrix is given as its columns, and a member that is left out is zero."""
        packed = np.zeros(4 * self.rows, np.float32)
        for name, value in values.items():
            _, offset, shape = self.members[name]
            if len(shape) == 1:
                packed[offset : offset + shape[0]] = value
            else:
                self.member(packed, name)[:, : np.shape(value)[-1]] = value
        return packed

    def member(self, packed: Array, name: str) -> Array:
        """A writable view of that member, in one packed struct or in each of a stack of them."""
        _, offset, shape = self.members[name]
        floats = shape[0] * (4 if len(shape) == 2 else 1)
        return packed[..., offset : offset + floats].reshape(*packed.shape[:-1], *shape)

    def unpack_macro(self, fetch: str = "") -> tuple[str, str]:
        """UNPACK_NAME(table, index): GLSL that loads the struct from a texture.

        `fetch` reads its row {}. By default the texture is a table of the path tracer's.
        """
        fetch = fetch or f"fetch(table, {self.rows} * (index) + {{}})"
        return f"UNPACK_{self.name.upper()}(table, index)", self._loaded(fetch, 0)

    def _loaded(self, fetch: str, first_row: int) -> str:
        def member(type: str, offset: int, shape: tuple[int, ...]) -> str:
            row, lane = divmod(4 * first_row + offset, 4)
            if type in self.inner:
                return self.inner[type]._loaded(fetch, row)
            if len(shape) == 1:
                return f"{fetch.format(row)}.{'xyzw'[lane : lane + shape[0]]}"
            columns = (f"{fetch.format(row + i)}.{'xyzw'[: int(type[-1])]}" for i in range(shape[0]))
            return f"{type}({', '.join(columns)})"

        return f"{self.name}({', '.join(member(*each) for each in self.members.values())})"
