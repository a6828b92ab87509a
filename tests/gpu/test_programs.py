"""Every shader variant is plain GLSL 330."""

import itertools
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import moderngl
import numpy as np
import pytest

import viewer
from docs import make_tables
from viewer.base import resources
from viewer.gpu.gl.context import bind_spare_framebuffer, close, open_offscreen
from viewer.gpu.programs.glsl import Sources
from viewer.gpu.programs.glsl_names import without_comments
from viewer.gpu.programs.program import Program, Programs
from viewer.gpu.programs.uniforms import LIGHT, MATERIAL, SHADOW_MAP, UV_TRANSFORM, VIEW
from viewer.gpu.programs.variants import Variant

SHADERS = {path for path in resources.SHADERS.rglob("*") if path.is_file() and path.suffix != ".md"}
SANDBOXED = set(resources.SHADERS.glob("lab/barycentrics.*"))  # compiled as they are, like a student's


@pytest.fixture(scope="module")
def compiled():
    """The OpenGL version that was used, and the variants that compiled on it."""
    held = os.environ | {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"}
    command = [sys.executable, "-m", "tests.gpu.shader_variants"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], env=held, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


@pytest.mark.other_drivers
def test_the_variants_use_every_shader_file(compiled):
    assert {path for variant in compiled[1] for path in Sources(variant).files} == SHADERS - SANDBOXED


@pytest.mark.other_drivers
def test_line_numbers_fit_in_sixteen_bits(compiled):
    sources = (source for variant in compiled[1] for source in Sources(variant).stages.values())
    assert max(int(number) for source in sources for number in re.findall(r"#line (\d+)", source)) < 2**16


@pytest.mark.skipif(sys.platform != "linux", reason="only Mesa can be held to a version")
@pytest.mark.other_drivers
def test_every_variant_compiles_with_mesa_held_to_opengl_33(compiled):
    assert compiled[0] == 330


@pytest.mark.parametrize("ending", ["#endif\n{}", "#else\n{}\n#endif", "#elif 1\n{}\n#endif"])
def test_an_error_after_a_skipped_include_has_its_own_line(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(resources, "SHADERS", tmp_path)
    (tmp_path / "long.glsl").write_text("// a line\n" * 30)
    (tmp_path / "a.vert").write_text('#if 0\n#include "long.glsl"\n' + ending.format("float broken = ;"))
    context = open_offscreen()
    with context, pytest.raises(viewer.OpenGLError, match=r"a\.vert, line 4: "):
        Programs(context)[Variant(("a.vert",))]
    close(context)


def test_every_macro_that_a_shader_tests_is_defined_and_is_used():
    """GLSL takes a misspelt name in an #if for 0."""
    text = without_comments("".join(path.read_text(encoding="utf-8") for path in SHADERS))
    tested = set(re.findall(r"[A-Z]\w+", " ".join(re.findall(r"#(?:el)?if (.*)", text))))
    # Each slot has both, and MULTIPLY_BY_MAPS may stand for them.
    in_tables = re.compile(r"HAS_\w+_MAP|SLOT_\w+")
    defined = {name.partition("(")[0] for name in Variant(()).defines}
    assert "GOURAUD" in tested and tested <= defined
    assert not [name for name in defined - set(re.findall(r"\w+", text)) if not in_tables.fullmatch(name)]


def test_the_readme_lists_every_file_and_macro_and_no_line_is_long():
    readme = (resources.SHADERS / "README.md").read_text(encoding="utf-8")
    linked = {resources.SHADERS / link for link in re.findall(r"\]\((.+?)\)", readme)}
    assert not [path for path in SHADERS if not {path, path.parent} & linked]
    assert make_tables.with_macros(readme) == readme
    assert max(len(line) for path in SHADERS for line in path.read_text(encoding="utf-8").splitlines()) <= 110


def declared(struct):
    members = "".join(f"{type} {name};" for name, (type, _, _) in struct.members.items())
    return "".join(map(declared, struct.inner.values())) + f"struct {struct.name} {{ {members} }};"


def numbered(struct, numbers):
    """The struct packed with a different number in each float, and the GLSL that reads them in order."""
    values, reads = {}, []
    for name, (type, _, shape) in struct.members.items():
        if type in struct.inner:
            values[name], inner_reads = numbered(struct.inner[type], numbers)
            reads += [f"{name}.{read}" for read in inner_reads]
            continue
        size = (shape[0], int(type[-1])) if len(shape) == 2 else shape
        values[name] = np.fromiter(numbers, float, np.prod(size)).reshape(size)
        reads += [name + "".join(f"[{i}]" for i in at if type != "float") for at in np.ndindex(size)]
    return struct.pack(**values), reads


@pytest.mark.parametrize("struct", [VIEW, MATERIAL, UV_TRANSFORM, LIGHT, SHADOW_MAP], ids=lambda s: s.name)
def test_python_packs_each_member_where_the_driver_reads_it(struct):
    packed, reads = numbered(struct, itertools.count())
    source = f"""#version 330 core
        {declared(struct)}
        layout(std140) uniform Block {{ {struct.name} items[2]; }};
        out float value;
        void main() {{ value = float[]({", ".join(f"items[1].{read}" for read in reads)})[gl_VertexID]; }}"""
    context = open_offscreen()
    with context:
        context.buffer(np.concatenate([struct.pack(), packed])).bind_to_uniform_block(0)
        program, written = context.program(source, varyings=["value"]), context.buffer(reserve=4 * len(reads))
        bind_spare_framebuffer(context)
        context.vertex_array(program, []).transform(written, moderngl.POINTS, vertices=len(reads))
        found = np.frombuffer(written.read(), np.float32)
    close(context)
    assert np.array_equal(found, np.arange(len(reads)))


@pytest.mark.other_drivers
def test_the_reference_compiler_accepts_every_variant(need, tmp_path, compiled):
    need("glslangValidator")
    for number, variant in enumerate(compiled[1]):
        for name, source in Sources(variant).stages.items():
            (tmp_path / f"{number}-{Path(name).name}").write_text(source)
    done = subprocess.run(
        ["glslangValidator", *tmp_path.iterdir(), *SANDBOXED], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


def samplers_that_glslang_keeps(variant, folder):
    """Each with its array's length. It keeps what dead code reads, as macOS's compiler is reported to."""
    paths = []
    for name, source in Sources(variant).stages.items():
        paths.append(folder / Path(name).name)
        paths[-1].write_text(source)
    report = subprocess.run(["glslangValidator", "-l", "-q", *paths], capture_output=True, text=True).stdout
    rows = re.findall(r"(?m)^(\w+)(?:\[0\])?: offset -1, type (8b5e|8b62|8dc1|9108), size (\d+)", report)
    return {name: (int(gl_type, 16), int(size)) for name, gl_type, size in rows}


@pytest.mark.other_drivers
def test_each_sampler_that_glslang_keeps_gets_its_own_unit_of_the_sixteen(need, tmp_path, compiled):
    need("glslangValidator")
    counts = []
    with_samplers = "MAP_COUNT", "HAS_ENVIRONMENT", "HAS_SHADOWS", "AMBIENT_OCCLUSION", "MANY_LIGHTS"
    distinct = {(each.files[-1], *map(each.defines.get, with_samplers)): each for each in compiled[1]}
    for variant in distinct.values():
        members = {}
        for name, (gl_type, size) in samplers_that_glslang_keeps(variant, tmp_path).items():
            members[name] = Mock(moderngl.Uniform, gl_type=gl_type, array_length=size, value=[0] * size)
        Program(Mock(program=Mock(return_value=members)), variant)
        units = [unit for member in members.values() for unit in np.ravel(member.value)]
        assert len(set(units)) == len(units) <= 16, (variant.files, list(members))
        counts.append(len(units))
    assert max(counts) > 8


def test_a_shader_error_names_its_file_and_line(tmp_path):
    (tmp_path / "inner.glsl").write_text("// fine\n\nfloat broken = ;\n")
    (tmp_path / "outer.frag").write_text('\n#include "inner.glsl"\nvoid main() {}\n')
    context = open_offscreen()
    with context, pytest.raises(viewer.InputError, match=r"inner\.glsl, line 3: "):
        Programs(context)[Variant(("common/fullscreen.vert", str(tmp_path / "outer.frag")))]
    close(context)
