"""Prints, pickled, the shader variants that the real passes compile for many kinds of scene."""

import itertools
import pickle
import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import moderngl
import numpy as np

import viewer
from tests.makers import textured_ball
from tests.merl import normalized_blinn, write_table
from viewer.app.window import screen
from viewer.content.asset import Asset, Primitive
from viewer.content.materials.extensions import Extensions
from viewer.content.materials.surface_material import MAP_SLOTS, SurfaceMaterial
from viewer.gpu import evaluate
from viewer.gpu.passes import deferred
from viewer.gpu.programs.program import Program
from viewer.gpu.programs.variants import fullscreen_variant
from viewer.gpu.view import view_of
from viewer.scene.render_modes import REFLECTIONS

SAMPLE = {"position": (0, 0, 0), "color": 1}
EXTENDED = Extensions(clearcoat=1, sheen_color=(1, 1, 1), anisotropy=1, iridescence=1, transmission=1)
SWITCHES = [
    {"lights": []},
    {"depth_cue": {}, "lights": [{"type": "spot"}] * 128},
    {"mark_back_faces": True, "lights": [{"type": "point", "shadows": True}]},
    {"show": "normals", "wireframe": True, "normal_lines": True, "grid": True, "axes": True},
    {"show": "uv"},
    {"environment": {"show": True}, "ambient_occlusion": True, "tone_mapping": "agx"},
    {"lights": [{"type": "area", "shadows": True}], "ambient_field": {"samples": [SAMPLE]}},
    {
        "environment": {"name": "sky"},
        "ambient_field": {"fit": "smooth", "samples": [SAMPLE]},
        "tone_mapping": "aces",
    },
]


def models():
    """Triangles with every map, with one and with none; lines; points with and without normals."""
    (rich,) = textured_ball()._asset.primitives
    plain = rich.mesh.replace(colors=None, uvs=None)
    for primitive in [
        replace(rich, surface=replace(rich.surface, is_blended=True)),
        replace(rich, surface=SurfaceMaterial(diffuse_map=rich.surface.diffuse_map, alpha_cutoff=0.1)),
        Primitive(plain),
        replace(rich, mesh=rich.mesh.replace(tangents=rich.mesh.colors)),
        Primitive(rich.mesh.replace(normals=None, lines=rich.mesh.triangles[:, :2])),
        Primitive(rich.mesh.replace(topology="points", indices=None, uvs=None)),
        Primitive(plain.replace(topology="points", indices=None, normals=None)),
    ]:
        yield viewer.Model(_asset=Asset((primitive,)))


def draw_everything(renderer):
    """Every shading, rule for sides and kind of mesh together; the independent switches in turn."""
    reflections, switches = itertools.cycle([*REFLECTIONS, "blinn"]), itertools.cycle([*SWITCHES, {}])
    for shading, sides, model in itertools.product(
        ("flat", "gouraud", "blinn"), ("both", "front", "abs"), list(models())
    ):
        settings = {"shading": shading, "sides": sides, "reflection": next(reflections), **next(switches)}
        scene = viewer.Scene(models=[model], **settings)
        renderer.render(scene, layers=["normal", "face_id", "barycentric"] * (sides == "abs"))
        if sides == "both":
            renderer.probe(scene, 4, 4)
            renderer.render(scene.replace(trace={"samples": 1}))
    (rich,) = textured_ball()._asset.primitives
    surface = SurfaceMaterial(extensions=EXTENDED).with_maps(
        dict.fromkeys(MAP_SLOTS, rich.surface.diffuse_map)
    )
    model = viewer.Model(_asset=Asset((replace(rich, surface=surface),)))
    for shading in ("gouraud", "phong"):
        scene = viewer.Scene(models=[model], shading=shading, reflection="ggx", **SWITCHES[-3] | SWITCHES[-2])
        renderer.probe(scene, 4, 4)
        renderer.render(scene.replace(compare={"views": ["rasterised", "traced"]}, trace={"samples": 1}))
    refined = scene.replace(
        refine=2, floor="y", floor_mode="shadow", eye_dome_lighting=True, exact_background=True
    )
    for changes in ({}, {"reflection": None, "models": list(models())[-3:]}):
        renderer.probe(refined.replace(**changes), 4, 4)
        renderer.render(
            refined.replace(**changes, compare={"views": ["rasterised", "traced"]}, trace={"samples": 1})
        )
    with tempfile.TemporaryDirectory() as folder:
        table = write_table(Path(folder) / "a.binary", normalized_blinn)
        measured = scene.replace(
            reflection=table,
            lights=[{"type": "point", "shadows": True}] + [{"type": "point"}] * 8,
            environment={},
        )
        renderer.probe(measured, 4, 4)
        renderer.render(measured.replace(trace={"samples": 1}))
    with renderer._painting(scene) as (painter, _):
        gpu, render_list, up = painter.gpu, painter.gpu.render_list, np.array([0.0, 0, 1])
        evaluate.open_sky_at_eye(gpu)
        evaluate.evaluate_reflection(gpu, render_list.batches[0].surface, "phong", up, up)
        view = view_of(scene.camera, render_list, (8, 8))
        evaluate.evaluate_curves(gpu, view, scene.lights[0], None, up)
        gpu.programs[screen.GUI], gpu.programs[screen.PRESENT]
        gpu.programs[fullscreen_variant("post/not_finite.frag")]  # only a user's BRDF runs it


def main():
    compiled, compile, render = {}, Program.__init__, moderngl.VertexArray.render

    def recorded(program, context, variant):
        compile(program, context, variant)
        compiled[program.gl.glo] = variant

    def render_only_what_steers_a_pass(array, *arguments, **options):
        """A program's first draw is slow, as llvmpipe then generates its machine code."""
        if compiled[array.program.glo].files[-1] in (
            "raster/depth_complexity.frag",
            "post/blit.frag",
            "raster/aov.frag",
        ):
            render(array, *arguments, **options)

    Program.__init__, moderngl.VertexArray.render = recorded, render_only_what_steers_a_pass
    deferred._MIN_WORK = 1
    warnings.simplefilter("ignore", viewer.InputWarning)
    with viewer.Renderer((8, 8), samples=1) as renderer:
        draw_everything(renderer)
        pickle.dump((renderer._context.version_code, list(compiled.values())), sys.stdout.buffer)


if __name__ == "__main__":
    main()
