"""Every shader variant is plain GLSL 330."""

import itertools
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer import resources
from viewer.content.asset import Asset, Primitive
from viewer.content.surface_material import MAPS, SurfaceMaterial
from viewer.content.texture import Bitmap, Texture
from viewer.geometry.mesh import Mesh
from viewer.gpu import programs
from viewer.gpu.context import close, open_offscreen
from viewer.gpu.pathtracer import tracer
from viewer.render_list import RenderList
from viewer.scene.render_modes import REFLECTIONS

COMPILE_ALL = """
import pickle, sys
from viewer.gpu.context import open_offscreen
from viewer.gpu.programs import Programs
with open_offscreen() as context:
    for variant in pickle.load(sys.stdin.buffer):
        Programs(context)[variant]
    print(context.version_code)
"""


def layouts():
    """Triangles with every map, plain triangles, and points with and without normals."""
    rows, texture = np.eye(3, dtype="f4"), Texture(Bitmap(np.zeros((1, 1, 4)), ""))
    mapped = SurfaceMaterial(
        material=viewer.Material(emission=1), is_blended=True, **dict.fromkeys(MAPS, texture)
    )
    for triangles, normals, surface, colors in [
        (rows, rows, mapped, np.ones((3, 4))),
        (rows, rows, SurfaceMaterial(), None),
        (None, rows, SurfaceMaterial(), np.ones((3, 4))),
        (None, None, SurfaceMaterial(), None),
    ]:
        part = Primitive(Mesh(rows, np.eye(4), triangles, normals, colors), surface)
        yield RenderList((viewer.Model(_asset=Asset((part,))),))


def variants():
    """Every shading, rule for sides and kind of mesh together; the independent switches in turn."""
    reflections = itertools.cycle([*REFLECTIONS, "blinn"])
    extras = itertools.cycle(
        [
            {"lights": []},
            {"depth_cue": {}, "lights": [{"type": "spot"}] * 128},
            {"mark_back_faces": True, "lights": [{"type": "point", "shadows": True}]},
            {"show": "normals"},
            {},
        ]
    )
    found = [programs.ENCODE, programs.SCALED, programs.IMAGE, programs.GUI, tracer.MEAN]
    for shading, sides, render_list in itertools.product(
        ("flat", "gouraud", "blinn"), ("both", "front", "abs"), layouts()
    ):
        scene = viewer.Scene(shading=shading, sides=sides, reflection=next(reflections), **next(extras))
        is_rich, own = render_list.batches[0].colored, programs.batch_macros(render_list.batches[0])
        macros = (
            *programs.scene_macros(scene),
            *(
                (name, is_rich)
                for name in (
                    "WRITE_DISPLAY_COLOR",
                    "HAS_ALBEDO",
                    "WRITE_PROBE",
                    "WRITE_NORMALS",
                    "PEEL_OVERFLOW",
                )
            ),
        )
        found += [
            programs.surface_variant(f"raster/{name}.frag", macros + own)
            for name in ("forward", "gbuffer", "depth_peel")
        ]
        found.append(programs.surface_variant("raster/aov.frag", (*macros, ("WRITE_IDS", is_rich), *own)))
        found += [
            programs.surface_variant(f"{name}.frag", programs.NO_LIGHTS + own)
            for name in ("overlay/wireframe", "raster/shadow_map", "overlay/normal_lines")
        ]
        if sides == "both":
            found += [
                programs.Variant((f"lab/{name}.vert",), macros + own)
                for name in ("evaluate_lighting", "lobe", "curves")
            ]
            found += [
                programs.Variant(("common/fullscreen.vert", "raster/deferred.frag"), macros),
                tracer.trace_variant(scene, render_list),
            ]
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
            (tmp_path / f"{number}-{Path(name).name}").write_text(source)
    done = subprocess.run(["glslangValidator", *tmp_path.iterdir()], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_shader_error_names_its_file_and_line(tmp_path):
    (tmp_path / "inner.glsl").write_text("// fine\n\nfloat broken = ;\n")
    (tmp_path / "outer.frag").write_text('\n#include "inner.glsl"\nvoid main() {}\n')
    context = open_offscreen()
    with context, pytest.raises(viewer.InputError, match=r"inner\.glsl, line 3: "):
        programs.Programs(context)[programs.Variant(("common/fullscreen.vert", str(tmp_path / "outer.frag")))]
    close(context)
