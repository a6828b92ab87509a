"""Whole shader sources from the files in shaders/, and compilers' errors traced back to those files."""

import os
import re
from pathlib import Path

from viewer.base import resources
from viewer.base.errors import InputError, OpenGLError
from viewer.gpu.programs.brdfs import brdf_source
from viewer.gpu.programs.glsl_names import unprefixed
from viewer.gpu.programs.variants import Variant

_INCLUDE = re.compile(r'( *)#include "(.+)"')
_END_OF_BRANCH = re.compile(r" *#(else|elif|endif)\b")

_SPARE_LINES = 10  # an unclosed brace is reported just past a file's end


class Sources:
    """The text of each of a variant's stages, by the name of its file."""

    def __init__(self, variant: Variant) -> None:
        # Mesa loses the file number of a #line directive, so each file gets a range of line numbers. The
        # ranges follow one another closely, because some compilers keep only 16 bits of the number.
        self.files: dict[Path, range] = {}
        self._brdf = variant.brdf
        values = variant.defines
        self._false_tests = {f"#if {name}" for name, value in values.items() if value == 0}
        defines = (f"#define {name} {v if isinstance(v, str) else int(v)}\n" for name, v in values.items())
        head = "#version 330 core\n" + "".join(defines)
        self.stages = {name: head + self._stage(resources.SHADERS / name) for name in variant.files}

    def _stage(self, path: Path) -> str:
        text = self._expanded(path, set()) + "\n"
        if self._brdf and not self._brdf.table and "evaluate_brdf(" in text:
            api = resources.SHADERS / "lighting/brdf_api.glsl"
            text += f"#line {self._first_line(api, api.read_text(encoding='utf-8'))}\n"
            text += brdf_source(self._brdf, self._first_line(self._brdf.path, self._brdf.text))
        return text

    def _first_line(self, path: Path, text: str) -> int:
        if path not in self.files:
            first = max((lines.stop for lines in self.files.values()), default=1)
            self.files[path] = range(first, first + text.count("\n") + _SPARE_LINES)
        return self.files[path].start

    def _expanded(self, path: Path, included: set[Path]) -> str:
        """A file is included once in a shader, unless its #include is indented, as inside a block.

        One just below `#if MACRO` is left out if the macro is 0, which saves the compiler from scanning it.
        """
        included.add(path)
        text = path.read_text(encoding="utf-8")
        first = self._first_line(path, text)
        lines = [f"#line {first}"]
        for number, line in enumerate(text.splitlines(), first):
            if include := _INCLUDE.match(line):
                other = Path(os.path.normpath(path.parent / include[2]))
                is_needed = (include[1] or other not in included) and lines[-1] not in self._false_tests
                line = f"{self._expanded(other, included)}\n#line {number + 1}" if is_needed else ""
            elif _END_OF_BRANCH.match(line):  # a skipped branch's #line is skipped too, but its lines count
                line += f"\n#line {number + 1}"
            lines.append(line)
        return "\n".join(lines)

    def error_from(self, log: str) -> Exception:
        log = unprefixed(log)
        line, message = first_error(log) or (0, "")
        for path, lines in self.files.items():
            if line in lines:
                kind = OpenGLError if path.is_relative_to(resources.SHADERS) else InputError
                return kind(f"{path}, line {line - lines.start + 1}: {message}.")
        if self._brdf and self._brdf.is_users:  # a linker names no line, and our own shaders do link
            return InputError(f"{self._brdf.path}: it does not compile: {' '.join(log.split())}.")
        return OpenGLError(f"A shader does not compile: {' '.join(log.split())}.")


def first_error(log: str) -> tuple[int, str] | None:
    """Its line and its words. Mesa writes 0:12(3), NVIDIA 0(12), and the others ERROR: 0:12."""
    error = re.search(r"^(?:ERROR: )?\d+[:(](\d+)\)?(?:\(\d+\))? ?: (?!warning)(.*)", log, re.MULTILINE)
    return (int(error[1]), error[2].strip()) if error else None
