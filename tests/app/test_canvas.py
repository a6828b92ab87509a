"""The window's picture is `render`'s, in every mode and after any other. Drawn off screen, so it is quick."""

import itertools

import moderngl
import numpy as np
import pytest

import viewer
from viewer.app import canvas
from viewer.app.actions import commands
from viewer.app.canvas import Canvas
from viewer.app.editor.session import Session
from viewer.app.inspector import Inspector
from viewer.base import resources
from viewer.files.request import Request
from viewer.geometry.simplify import simplify
from viewer.gpu.gl import context as contexts
from viewer.gpu.gl.targets import read
from viewer.gpu.meshes import mesh_buffers
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.meshes.mesh_buffers import MeshBuffers
from viewer.gpu.pipeline import Pipeline
from viewer.picture.painter import Quality
from viewer.prepare.render_list import RenderList

SIZE = 64, 48
KNOT = {"shape": "knot", "detail": 20}  # heavy enough for deferred shading
PLAIN = viewer.Scene(models=[KNOT])
MODES = {
    "plain": {},
    "gouraud": {"shading": "gouraud"},
    "ggx": {"reflection": "ggx"},
    "normals": {"show": "normals"},
    "lines": {"wireframe": True, "normal_lines": True, "mark_back_faces": True},
    "shadows": {"floor": "y", "lights": [{"type": "point", "shadows": True}]},
    "clear": {"models": [KNOT | {"detail": 2, "material": {"opacity": 0.5}}], "transparent": True},
    "traced": {"trace": {"samples": 2, "bounces": 1}},
    "traced split": {"trace": {"samples": 1, "bounces": 1}, "compare": {"views": "rasterised,traced"}},
    "side": {"compare": {"views": "flat,phong", "mode": "side"}},
    "difference": {"compare": {"views": "flat,phong", "mode": "difference"}, "transparent": True},
    "sweep": {"sweep": {"across": "ambient=0,1"}},
}


class OffscreenWindow:
    """Stands in for the Screen, and gives the picture that a scene settles on."""

    def __init__(self, samples):
        self.context, self.session = contexts.open_offscreen(), Session(Request())
        with self.context:
            self.canvas = Canvas(self.context, self, self.session, samples)

    def keep(self, picture):
        self.picture = read(picture, 4, "f1") if isinstance(picture, moderngl.Framebuffer) else picture

    def settled(self, scene):
        self.session.present(scene)
        with self.context:
            self.canvas.update(SIZE, is_moving=False)
            while self.canvas.is_due(is_moving=False):
                self.canvas.update(SIZE, is_moving=False)
        return self.picture[..., : 4 if scene.transparent else 3]


@pytest.fixture
def window_with():
    opened = []
    yield lambda samples: opened.append(OffscreenWindow(samples)) or opened[-1]
    for window in opened:
        contexts.close(window.context)


@pytest.mark.parametrize("samples", [1, 4])
def test_each_mode_after_each_other_is_what_render_draws(window_with, samples):
    window, scenes = window_with(samples), {name: PLAIN.replace(**mode) for name, mode in MODES.items()}
    expected = {name: viewer.render(scene, SIZE, samples).color for name, scene in scenes.items()}
    for first, second in itertools.combinations(MODES, 2):
        for name in (first, second):  # and the next pair goes back to the first
            assert np.array_equal(window.settled(scenes[name]), expected[name]), (first, second, name)


@pytest.mark.parametrize(("x", "shading"), [(28, "gouraud"), (36, "blinn")])
def test_a_probe_gives_the_half_of_a_later_split_that_its_point_is_in(window_with, x, shading):
    window = window_with(1)
    window.settled(viewer.Scene(models=[{"shape": "sphere"}]))
    inspector = Inspector(window.session, window.canvas)
    for key in ("G", "B", "C"):
        commands.press(window.session, key)
        window.session.clicked = (x, 24) if key == "G" else None
        with window.context:
            window.canvas.update(SIZE, is_moving=False)
            inspector.update()
    assert inspector.point.report["shading"] == shading and len(inspector.points) == 2


def test_a_slow_scene_is_a_draft_while_it_moves_and_exact_at_rest(window_with, monkeypatch, calls):
    monkeypatch.setattr(canvas, "_SLOW_SECONDS", 0)
    monkeypatch.setattr(canvas, "_DRAFT_SECONDS", 0)
    monkeypatch.setattr(canvas, "_MIN_DRAFT_SIDE", 1)
    window, scene = window_with(4), viewer.Scene(models=[{"shape": "knot", "detail": 60}])
    window.settled(scene)
    window.session.change(camera={"position": (1, 2, 3)})
    simplified = calls(MeshBuffers, "simplified_indices")
    with window.context:
        window.canvas.update(SIZE, is_moving=True)
        assert simplified and window.picture.shape[:2] == (12, 16) and window.picture.std() > 10
        for x in (2, 3):
            window.session.change(camera={"position": (x, 2, 3)})
            window.canvas.update(SIZE, is_moving=True)
        assert window.picture.shape[:2] == (8, 11)
        window.canvas.update(SIZE, is_moving=False)
    assert np.array_equal(window.picture[..., :3], viewer.render(window.session.scene, SIZE).color)


@pytest.fixture
def dragged(window_with, monkeypatch):
    """Opens a scene, and gives its window and a function that moves the camera by one draft."""
    monkeypatch.setattr(canvas, "_SLOW_SECONDS", 0)
    window, steps = window_with(1), itertools.count(1)

    def step():
        window.session.change(camera={"position": (next(steps) / 4, 2, 4)})
        with window.context:
            window.canvas.update(SIZE, is_moving=True)
        assert window.canvas.is_draft

    return window, step


def test_turning_a_sweep_builds_no_pane_anew_and_ends_on_the_exact_picture(dragged, calls):
    (window, step), sweep = dragged, {"across": "material.shininess=1,9", "down": "material=gold,matte"}
    window.settled(PLAIN.replace(sweep=sweep))
    step()
    made = calls(RenderList, "__init__"), calls(DrawCall, "__init__")
    step()
    assert made == ([], [])
    for changes in ({}, {"ambient": 1}, {"sweep": {"across": "camera.fov=30,60"}}, {"camera": {"fov": 9}}):
        scene = window.session.scene.replace(**changes)
        assert np.array_equal(window.settled(scene), viewer.render(scene, SIZE, 1).color)


def test_a_traced_pane_in_motion_takes_the_draft_of_the_pane_beside_it(dragged, calls):
    window, step = dragged
    window.settled(PLAIN.replace(**MODES["traced split"]))
    drawn = calls(Pipeline, "render")
    step()
    assert len(drawn) == 1


def test_a_draft_has_fewer_triangles_the_smaller_it_is_and_about_the_exact_colours(dragged, monkeypatch):
    window, step = dragged
    window.settled(viewer.load("example:vase.ply", look="studio").replace(models=[{"shape": "sphere"}]))
    wanted = []
    monkeypatch.setattr(mesh_buffers, "simplify", lambda *given: wanted.append(given[2]) or simplify(*given))
    step()
    draft, exact = window.picture[..., :3], viewer.render(window.session.scene, SIZE, 1).color
    assert 0 < wanted[-1] <= SIZE[0] * SIZE[1] / 4
    assert draft.mean(axis=(0, 1)) == pytest.approx(exact.mean(axis=(0, 1)), rel=0.05)


def test_a_click_on_a_draft_probes_the_exact_pixel(dragged):
    window, step = dragged
    window.settled(PLAIN.replace(models=[{"shape": "sphere"}]))
    step()
    inspector, window.session.clicked = Inspector(window.session, window.canvas), (30, 22)
    with window.context:
        inspector.update()
    assert inspector.point.report == viewer.probe(window.session.scene, 30, 22, SIZE)


@pytest.mark.parametrize("divisor", canvas._DRAFT_DIVISORS[2:])
@pytest.mark.parametrize("detail", [3, 40])
def test_a_draft_moves_no_outline_by_more_than_two_of_its_pixels(divisor, detail):
    """The demo's knot, whose share of the triangles is small beside the floor's."""
    demo = viewer.load(resources.DEMO)
    knot = demo.models[0].replace(detail=detail, material={"emission": 1})
    floor = demo.models[3].replace(material={"diffuse": 0, "specular": 0})
    scene = demo.replace(models=[knot, floor], depth_cue=None, lights=[])
    size = 1280 // divisor, 620 // divisor
    with viewer.Renderer(size, 1) as renderer:
        exact = renderer.render(scene).color[..., 0] == 255
        with renderer._painting(scene) as (painter, picture):
            draft = painter.paint(picture, [], Quality(is_draft=True)).color[..., 0] == 255

    def dilated(mask):
        return np.lib.stride_tricks.sliding_window_view(np.pad(mask, 2), (5, 5)).any(axis=(2, 3))

    assert not (draft & ~dilated(exact)).any() and not (exact & ~dilated(draft)).any()
