"""A student's two shader files, and what OpenGL 3.3 needs round them. No line changes its number."""

import re
from pathlib import Path
from typing import NamedTuple

from viewer.base import limits
from viewer.base.errors import InputError, naming
from viewer.files import text
from viewer.files.disk import read_bytes
from viewer.files.formats.common.sniff import refuse_stand_ins
from viewer.gpu.programs.glsl import first_error

MAX_TURNS = 20_000  # of all loops, for one vertex or pixel

_LOOP_TEST = re.compile(r"\bwhile\s*\(|\bfor\s*\([^;]*;")
_INPUT = re.compile(r"(?m)^\s*(?:in|varying)\s+\w+\s+(\w+)\s*;")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_VERSION = re.compile(r"^[ \t]*#[ \t]*version[ \t]+(\d+)[^\n]*", re.MULTILINE)
_BLOCK = re.compile(r"(?:layout\s*\([^)]*\)\s*)?\buniform\s+(\w+)\s*\{([^{}]*)\}\s*([^;{}]*);")

# GLSL before 1.30, and ES 1.00, in today's words.
_OLD_WORDS = {
    "vertex": "#define attribute in\n#define varying out\n#define texture2D texture\n",
    "fragment": "#define varying in\n#define texture2D texture\n",
}


class Shader(NamedTuple):
    path: Path
    code: str  # with its comments blanked
    prelude: str = ""


class Shaders(NamedTuple):
    vertex: Shader
    fragment: Shader

    @property
    def name(self) -> str:
        return f"{self.vertex.path} and {self.fragment.path}"

    def mentions_member(self, member: str) -> bool:
        """Compilers count all of a struct as used if any of it is."""
        return any(re.search(rf"\.\s*{member}\b", shader.code) for shader in self)


def read_shaders(first: Path, second: Path) -> Shaders:
    """In either order, and with any suffix."""
    shaders = [_read_shader(first), _read_shader(second)]
    vertex_shaders = [shader for shader in shaders if re.search(r"\bgl_Position\b", shader.code)]
    if len(vertex_shaders) != 1:
        count = "both set" if vertex_shaders else "neither sets"
        raise InputError(
            f"{first} and {second}: {count} gl_Position, but one vertex and one fragment shader are needed."
        )
    vertex, fragment = shaders if shaders[0] is vertex_shaders[0] else reversed(shaders)
    for name in _INPUT.findall(
        fragment.code
    ):  # Mesa links them all the same, and the input is then undefined
        if len(re.findall(rf"\b{name}\b", fragment.code)) > 1 and not re.search(rf"\b{name}\b", vertex.code):
            raise InputError(f"{fragment.path}: its input {name} is no output of {vertex.path}.")
    return Shaders(vertex, fragment)


def is_whole_shader(path: Path) -> bool:
    """As opposed to a BRDF, or to any other file."""
    try:
        code = _COMMENT.sub("", text.decode(text.plain_bytes(read_bytes(path, limits.SHADER_BYTES))))
        return bool(re.search(r"\bvoid\s+main\s*\(", code))
    except InputError:
        return False


def _read_shader(path: Path) -> Shader:
    with naming(path):
        data = read_bytes(path, limits.SHADER_BYTES)
        refuse_stand_ins(data)
        code = _COMMENT.sub(_blanked, text.decode(text.plain_bytes(data)))
        if "\0" in code or not re.search(r"\bmain\s*\(", code):
            raise InputError("it has no main function, so it is not a whole shader.")
    if odd := re.search(r"[^\0-\x7f]", code):  # as pasting from a slide leaves them
        line = code.count("\n", 0, odd.start()) + 1
        raise InputError(f"{path}, line {line}: GLSL has no character {odd[0]!a}, outside a comment.")
    return Shader(path, code)


def _blanked(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n") or " "


def with_loops_counted(shaders: Shaders) -> Shaders | None:
    """Shaders that leave a loop after too many turns, and draw only where they did. None if there is no loop.

    A time limit would miss it on Mesa, which drops an endless loop or leaves it after 65,535 turns.
    """
    if not any(_LOOP_TEST.search(shader.code) for shader in shaders):
        return None

    def counted(shader: Shader, declaration: str, last_step: str) -> Shader:
        code = _LOOP_TEST.sub(_with_turn_counted, re.sub(r"\bmain\b", "their_main", shader.code))
        return Shader(
            shader.path,
            f"{code}\n{declaration} float vertex_turns;\nvoid main() {{ their_main(); {last_step}; }}",
            "int loop_turns = 0;\n",
        )

    return Shaders(
        counted(shaders.vertex, "out", "vertex_turns = float(loop_turns)"),
        counted(shaders.fragment, "in", f"if (max(loop_turns, int(vertex_turns) + 9) < {MAX_TURNS}) discard"),
    )


def _with_turn_counted(loop: re.Match[str]) -> str:
    has_test = not loop.string[loop.end() :].lstrip().startswith(";")
    return f"{loop[0]} ++loop_turns > {MAX_TURNS} ? false : {'' if has_test else 'true'}"


def compilable(shader: Shader, stage: str, newest_version: int) -> str:
    """Desktop drivers need not take GLSL ES or old GLSL, but 3.30 takes nearly all that those can say."""
    declared = _VERSION.search(shader.code)
    version = min(max(int(declared[1]) if declared else 0, 330), newest_version)
    code = _BLOCK.sub(_as_plain_uniforms, _VERSION.sub("", shader.code, count=1))
    prelude = _OLD_WORDS[stage] if re.search(r"\b(attribute|varying)\b", code) else ""
    if "gl_FragColor" in code:
        code = code.replace("gl_FragColor", "legacy_color")
        prelude += "out vec4 legacy_color;\n"
    return f"#version {version} core\n{prelude}{shader.prelude}#line 1\n{code}\n"


def _as_plain_uniforms(block: re.Match[str]) -> str:
    """moderngl does not tell where a uniform block's members lie, so they are set one by one."""
    name, members, instance = block.groups()
    if instance.strip():
        plain = f"struct {name} {{{members}}}; uniform {name} {instance};"
    else:
        plain = re.sub(r"\w[^;]*;", r"uniform \g<0>", members)
    before_members = block[0][: block.start(2) - block.start()].count("\n")
    after_members = block[0].count("\n") - before_members - plain.count("\n")
    return "\n" * before_members + plain + "\n" * after_members


def compile_error(shaders: Shaders, log: str) -> InputError:
    """moderngl's log names the stage that failed, or the linker."""
    shader = shaders.vertex if re.search(r"(?m)^vertex_shader$", log) else shaders.fragment
    if error := first_error(log):
        line, message = error
        return InputError(f"{shader.path}, line {line}: {message}.")
    reason = " ".join(log.rpartition("=\n")[2].split())
    return InputError(f"{shaders.name}: they do not link: {reason.removeprefix('error: ').rstrip('.')}.")
