"""Every shader variant is plain GLSL 330."""

import itertools
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import viewer
from viewer import resources
from viewer.gpu import programs
from viewer.gpu.context import open_offscreen
from viewer.scene.layout import Batch
from viewer.scene.material import Bitmap, Skin, Texture
from viewer.scene.mesh import Mesh

COMPILE_ALL = """
import pickle, sys
from viewer.gpu.context import open_offscreen
from viewer.gpu.programs import Programs
with open_offscreen() as context:
    for variant in pickle.load(sys.stdin.buffer):
        Programs(context)[variant]
    print(context.version_code)
"""


def batches():
    rows, texture = np.eye(3), Texture(Bitmap(np.zeros((1, 1, 4)), ""))
    mapped = Skin("", viewer.Material(), *[texture] * 4, alpha_map=texture, alpha_cutoff=0.5)
    meshes = [(rows, rows, Skin()), (rows, rows, mapped), (None, rows, Skin()), (None, None, Skin())]
    for (triangles, normals, skin), colored in itertools.product(meshes, (False, True)):
        yield Batch(Mesh(rows, np.eye(4), triangles, normals), skin, colored, False, rows, rows)


def variants():
    """Every shading, rule for sides and kind of mesh together; the independent switches in turn."""
    extras = itertools.cycle(
        [
            {"reflection": "lambert", "lights": []},
            {"reflection": "phong", "depth_cue": {}, "lights": [{"type": "spot"}] * 128},
            {"reflection": "blinn", "mark_back_faces": True},
        ]
    )
    found = [value for value in vars(programs).values() if isinstance(value, programs.Variant)]
    for shading, sides in itertools.product(("flat", "gouraud", "blinn"), ("both", "front", "abs")):
        for batch in batches():
            scene, own = (
                viewer.Scene(shading=shading, sides=sides, **next(extras)),
                programs.batch_macros(batch),
            )
            macros = (*programs.scene_macros(scene), ("ENCODED", batch.colored), ("TINTED", batch.colored))
            found += [
                programs.surface_variant(name, macros + own) for name in ("surface.frag", "normals.frag")
            ]
            found.append(programs.Variant(("cover.vert", "deferred.frag"), macros))
            found.append(programs.surface_variant("wire.frag", programs.UNLIT_SCENE + own))
    return list(dict.fromkeys(found))


def test_the_variants_use_every_shader_file():
    used = {path for variant in variants() for path in programs.assemble(variant)[1]}
    assert used == {path for path in resources.SHADERS.rglob("*") if path.is_file()}


@pytest.mark.skipif(sys.platform != "linux", reason="only Mesa can be held to a version")
def test_every_variant_compiles_with_mesa_held_to_opengl_33():
    held = os.environ | {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"}
    done = subprocess.run(
        [sys.executable, "-c", COMPILE_ALL], input=pickle.dumps(variants()), env=held, capture_output=True
    )
    assert done.stdout.strip() == b"330", done.stderr.decode()


def test_the_reference_compiler_accepts_every_variant(need, tmp_path):
    need("glslangValidator")
    for number, variant in enumerate(variants()):
        for name, source in programs.assemble(variant)[0].items():
            (tmp_path / f"{number}-{name}").write_text(source)
    done = subprocess.run(["glslangValidator", *tmp_path.iterdir()], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_shader_error_names_its_file_and_line(tmp_path):
    (tmp_path / "inner.glsl").write_text("// fine\n\nfloat broken = ;\n")
    (tmp_path / "outer.frag").write_text('\n#include "inner.glsl"\nvoid main() {}\n')
    context = open_offscreen()
    with context, pytest.raises(viewer.OpenGLError, match=r"inner\.glsl, line 3: "):
        programs.Programs(context)[programs.Variant(("cover.vert", str(tmp_path / "outer.frag")))]
    context.release()
