"""Whole shader sources from the files in shaders/, and compilers' errors traced back to those files."""

import os
import re
from pathlib import Path

from viewer import resources
from viewer.errors import InputError, OpenGLError
from viewer.gpu.brdfs import brdf_source
from viewer.gpu.glsl_names import unprefixed
from viewer.gpu.variants import Variant

_INCLUDE = re.compile(r'( *)#include "(.+)"')
# Mesa loses the file number of a #line directive, so the line number holds both: 30012 is file 3, line 12.
_LINES_PER_FILE = 10_000


class Sources:
    """The text of each of a variant's stages, by the name of its file."""

    def __init__(self, variant: Variant) -> None:
        self.files: list[Path] = []  # all that were read, as the line numbers count them
        self._brdf = variant.brdf
        defines = (
            f"#define {name} {v if isinstance(v, str) else int(v)}\n" for name, v in variant.defines.items()
        )
        head = "#version 330 core\n" + "".join(defines)
        self.stages = {name: head + self._stage(resources.SHADERS / name) for name in variant.files}

    def _stage(self, path: Path) -> str:
        text = self._expanded(path, set()) + "\n"
        if self._brdf and "evaluate_brdf(" in text:
            self._first_line(resources.SHADERS / "lighting/brdf_api.glsl")
            text += brdf_source(self._brdf, self._first_line(self._brdf.path))
        return text

    def _first_line(self, path: Path) -> int:
        if path not in self.files:
            self.files.append(path)
        return self.files.index(path) * _LINES_PER_FILE + 1

    def _expanded(self, path: Path, included: set[Path]) -> str:
        """A file is included once in a shader, unless its #include is indented, as inside a block."""
        included.add(path)
        first = self._first_line(path)
        lines = [f"#line {first}"]
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), first):
            if include := _INCLUDE.match(line):
                other = Path(os.path.normpath(path.parent / include[2]))
                is_needed = include[1] or other not in included
                line = f"{self._expanded(other, included)}\n#line {number + 1}" if is_needed else ""
            lines.append(line)
        return "\n".join(lines)

    def error_from(self, log: str) -> Exception:
        """The first error of a compiler's log. Mesa writes 0:12(3), NVIDIA 0(12), the others ERROR: 0:12."""
        log = unprefixed(log)
        found = re.search(r"^(?:ERROR: )?\d+[:(](\d+)\)?(?:\(\d+\))? ?: (?!warning)(.*)", log, re.MULTILINE)
        if found and int(found[1]) // _LINES_PER_FILE < len(self.files):
            file, line = divmod(int(found[1]), _LINES_PER_FILE)
            error = OpenGLError if self.files[file].is_relative_to(resources.SHADERS) else InputError
            return error(f"{self.files[file]}, line {line}: {found[2].strip()}.")
        if self._brdf and self._brdf.is_users:  # a linker names no line, and our own shaders do link
            return InputError(f"{self._brdf.path}: it does not compile: {' '.join(log.split())}.")
        return OpenGLError(f"A shader does not compile: {' '.join(log.split())}.")
