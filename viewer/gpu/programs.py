"""Shader programs: assembled from the files in shaders/, and compiled once for each variant."""

import os
import re
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import moderngl

from viewer import limits, resources
from viewer.content.surface_material import MAPS
from viewer.errors import InputError, OpenGLError
from viewer.gpu import uniforms
from viewer.gpu.brdfs import Brdf, brdf_of
from viewer.gpu.glsl_names import unprefixed
from viewer.gpu.shadow_views import MAX_CASCADES
from viewer.render_list import Batch
from viewer.scene.scene import Scene, reflection_of

_INCLUDE = re.compile(r'#include "(.+)"')
_LINES = 10_000  # a line's number holds its file's, since Mesa loses the one that #line gives
_STAGES = {".vert": "vertex_shader", ".geom": "geometry_shader", ".frag": "fragment_shader"}

Macros = tuple[tuple[str, int | str | Brdf], ...]


class Variant(NamedTuple):
    """The files of a program's stages, and the macros that they are compiled with."""

    files: tuple[str, ...]
    macros: Macros = ()


ENCODE = Variant(("common/fullscreen.vert", "post/tonemap.frag"))
SCALED = Variant(("common/fullscreen.vert", "post/blit.frag"))
IMAGE = Variant(("common/fullscreen.vert", "overlay/present.frag"))
GUI = Variant(("overlay/gui.vert", "overlay/gui.frag"))


def scene_macros(scene: Scene) -> Macros:
    """Only switches go into a variant, never amounts: dragging a slider compiles nothing."""
    lights, reflection = [light for light in scene.lights if light.enabled], reflection_of(scene)
    brdf = brdf_of(reflection)
    return (
        ("MAX_LIGHTS", limits.LIGHTS),
        ("LIGHT_COUNT", len(lights)),
        ("HAS_SPOT_LIGHTS", any(light.type == "spot" for light in lights)),
        ("HAS_POSITIONAL_LIGHTS", any(light.type != "directional" for light in lights)),
        ("MAX_SHADOWS", limits.SHADOWS),
        ("MAX_CASCADES", MAX_CASCADES),
        ("HAS_SHADOWS", any(light.shadows for light in lights)),
        ("BRDF", brdf or False),
        ("SPECULAR", "none" if brdf else f"specular_{reflection}"),
        ("GOURAUD", scene.shading == "gouraud"),
        ("FLAT", scene.shading == "flat"),
        ("SIDES_BOTH", scene.sides == "both"),
        ("SIDES_ABS", scene.sides == "abs"),
        ("DEPTH_CUE", scene.depth_cue is not None and scene.show == "all"),
        ("SHOW_NORMALS", scene.show == "normals"),
        ("WRITE_IDS", False),
        ("MARK_BACK_FACES", scene.mark_back_faces),
    )


def batch_macros(batch: Batch) -> Macros:
    """They come after the scene's, and may overrule them."""
    maps = {name.upper(): getattr(batch.surface, name) is not None for name in MAPS}
    points = batch.mesh.triangles is None
    return (
        *((name, False) for name in ("GOURAUD", "FLAT", "MARK_BACK_FACES") if points),
        ("POINTS", points),
        ("UNLIT", batch.mesh.normals is None),
        ("HAS_VERTEX_COLOR", batch.colored),
        ("HAS_UV", any(maps.values())),
        ("HAS_ALPHA", not batch.surface.is_opaque),
        ("ALPHA_BLEND", batch.surface.is_transparent),
        *maps.items(),
    )


@lru_cache(maxsize=4096)
def surface_variant(fragment: str, macros: Macros) -> Variant:
    """A program that draws meshes, ending in the given fragment shader."""
    on = dict(macros)
    if fragment == "overlay/normal_lines.frag":
        return Variant(("raster/mesh.vert", "overlay/normal_lines.geom", fragment), tuple(on.items()))
    needs_plane = on["FLAT"] or (on["GOURAUD"] and on["SIDES_BOTH"])
    return Variant(
        ("raster/mesh.vert", *["raster/mesh.geom"] * bool(needs_plane), fragment), tuple(on.items())
    )


NO_LIGHTS = scene_macros(Scene(lights=()))
NO_MAPS: Macros = tuple((name.upper(), False) for name in MAPS)


def assemble(variant: Variant) -> tuple[dict[str, str], list[Path]]:
    """Each stage's whole source, and the files that its `#line` directives number."""
    numbered: list[Path] = []

    def number_of(path: Path) -> int:
        if path not in numbered:
            numbered.append(path)
        return numbered.index(path)

    def expanded(path: Path) -> str:
        number = number_of(path)
        lines = [f"#line {number * _LINES + 1}"]
        for at, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            if include := _INCLUDE.match(line):
                inner = expanded(Path(os.path.normpath(path.parent / include[1])))
                line = f"{inner}\n#line {number * _LINES + at + 1}"
            lines.append(line)
        return "\n".join(lines)

    def stage(name: str) -> str:
        text, brdf = expanded(resources.SHADERS / name) + "\n", brdf_in(variant)
        if brdf and "evaluate_brdf(" in text:
            number_of(resources.SHADERS / "lighting/brdf_api.glsl")
            text += brdf.source(number_of(brdf.path) * _LINES + 1)
        return text

    defines = (f"#define {name} {_spelt(value)}\n" for name, value in dict(variant.macros).items())
    head = "#version 330 core\n" + "".join(defines)
    return {name: head + stage(name) for name in variant.files}, numbered


def brdf_in(variant: Variant) -> Brdf | None:
    brdf = dict(variant.macros).get("BRDF")
    return brdf if isinstance(brdf, Brdf) else None


def _spelt(value: int | str | Brdf) -> int | str:
    return 1 if isinstance(value, Brdf) else value if isinstance(value, str) else int(value)


class Programs:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._compiled: dict[Variant, moderngl.Program] = {}

    def __getitem__(self, variant: Variant) -> moderngl.Program:
        if variant not in self._compiled:
            self._compiled[variant] = self._compile(variant)
        return self._compiled[variant]

    def _compile(self, variant: Variant) -> moderngl.Program:
        sources, files = assemble(variant)
        stages: dict[str, Any] = {_STAGES[Path(name).suffix]: text for name, text in sources.items()}
        if len(stages) == 1:  # a lone vertex shader is run for its outputs
            stages["varyings"] = list(outputs_of(variant))
        try:
            program = self._context.program(**stages)
        except moderngl.Error as error:
            raise _explained(unprefixed(str(error)), files, brdf_in(variant)) from None
        for name in program:
            member = program[name]
            if isinstance(member, moderngl.UniformBlock):
                member.binding = uniforms.BINDINGS[name]
            elif name in uniforms.UNITS and isinstance(member, moderngl.Uniform):
                member.value = uniforms.UNITS[name]
        return program

    def release(self) -> None:
        for program in self._compiled.values():
            program.release()
        self._compiled.clear()


def outputs_of(variant: Variant) -> dict[str, int]:
    """A vertex shader's outputs, and the floats in each."""
    text = (resources.SHADERS / variant.files[0]).read_text(encoding="utf-8")
    lines = re.findall(r"(?m)^out (float|vec3) (.+);", text)
    return {name: 3 if type == "vec3" else 1 for type, names in lines for name in names.split(", ")}


def _explained(log: str, files: list[Path], brdf: Brdf | None) -> Exception:
    """The first error of a compiler's log. Mesa writes 0:12(3), NVIDIA 0(12), the others ERROR: 0:12."""
    found = re.search(r"^(?:ERROR: )?\d+[:(](\d+)\)?(?:\(\d+\))? ?: (?!warning)(.*)", log, re.MULTILINE)
    if found and int(found[1]) // _LINES < len(files):
        file = files[int(found[1]) // _LINES]
        error = OpenGLError if file.is_relative_to(resources.SHADERS) else InputError
        return error(f"{file}, line {int(found[1]) % _LINES}: {found[2].strip()}.")
    if brdf and brdf.is_users:  # a linker names no line, and our own shaders are known to link
        return InputError(f"{brdf.path}: it does not compile: {' '.join(log.split())}.")
    return OpenGLError(f"A shader does not compile: {' '.join(log.split())}.")
