"""The viewport with no window, on a clock that the tests move. At rest its picture is `render`'s."""

import itertools

import numpy as np
import pytest

import viewer
from tests.files.samples import moving
from tests.viewport.driver import BALL, SIZE, Driver
from viewer.base import resources
from viewer.geometry.simplify import simplify
from viewer.gpu.gl.context import close
from viewer.gpu.meshes import mesh_buffers
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.meshes.mesh_buffers import MeshBuffers
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.quality import Quality
from viewer.prepare.render_list import RenderList
from viewer.viewport import pacing
from viewer.viewport.events import DoubleClick, Move, Press, Release, Wheel
from viewer.viewport.gestures import Handle
from viewer.viewport.pacing import DIVISORS

KNOT = {"shape": "knot", "detail": 20}  # heavy enough for deferred shading
PLAIN = viewer.Scene(models=[KNOT])

SLOW = 0.1  # seconds: a draft while it moves, but not after a single change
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
    "refined": {"refine": 3},
    "refined split": {"refine": 2, "compare": {}},
    "side": {"compare": {"views": "flat,phong", "mode": "side"}},
    "difference": {"compare": {"views": "flat,phong", "mode": "difference"}, "transparent": True},
    "sweep": {"sweep": {"across": "ambient=0,1"}},
}


@pytest.fixture
def drive():
    drivers = []

    def start(scene=None, samples=1, seconds_a_picture=0):
        drivers.append(Driver(samples, seconds_a_picture))
        drivers[-1].settled(scene)
        return drivers[-1]

    yield start
    for driver in drivers:
        close(driver.context)


def test_orbit_then_probe_then_refine(drive):
    driver = drive(BALL, seconds_a_picture=SLOW)
    viewport, start = driver.viewport, driver.live.camera

    # A drag of one height of the picture turns it by 220 degrees.
    driver.update(Press(10, 10), Move(10 + SIZE[1] * 90 / 220, 10))
    x, y, z = start.offset
    assert viewport.is_draft and driver.live.camera.offset == pytest.approx((-z, y, x))
    driver.update(Release(30, 10))
    assert not viewport.is_draft and not viewport.is_due and not driver.live.probe
    assert np.array_equal(driver.pixels, viewer.render(driver.live.scene, SIZE, 1).color)

    assert driver.click(30, 22).report == viewer.probe(driver.live.scene, 30, 22, SIZE)

    traced = driver.live.scene.replace(trace={"samples": 3, "bounces": 1})
    driver.live.show(traced)
    driver.update(Wheel(0, 1, 1))
    assert viewport.is_draft and not viewport.is_due
    driver.now += 1  # the wheel has come to rest
    assert viewport.is_due
    assert np.array_equal(driver.settled(), viewer.render(driver.live.scene, SIZE, 1).color)
    assert viewport.progress == 1


@pytest.mark.parametrize(("mode", "panes"), [({}, 1), ({"compare": {"mode": "side"}}, 2)])
def test_at_rest_each_step_of_a_refinement_shows_until_it_is_done(drive, monkeypatch, calls, mode, panes):
    monkeypatch.setattr(pacing, "_WORK_SECONDS", 0)
    scene = BALL.replace(refine=4, **mode)
    driver = drive(scene)
    viewport = driver.viewport
    steps = calls(Pipeline, "_draw_step")

    driver.update(Press(10, 10), Move(20, 10))
    unrefined = driver.live.scene.replace(refine=1)
    assert not viewport.is_due and np.array_equal(driver.pixels, viewer.render(unrefined, SIZE, 1).color)
    pictures = [driver.update(Release(20, 10)).tobytes()]
    while viewport.is_due:
        pictures.append(driver.update().tobytes())
    assert len(steps) == 4 * panes
    assert len(set(pictures)) == 1 + 3 * panes  # a pane's last step shows with the next one's first
    assert np.array_equal(driver.pixels, viewer.render(driver.live.scene, SIZE, 1).color)


@pytest.mark.parametrize("samples", [1, pytest.param(4, marks=pytest.mark.exhaustive)])
def test_each_mode_after_each_other_is_what_render_draws(drive, samples):
    driver = drive(samples=samples)
    scenes = {name: PLAIN.replace(**mode) for name, mode in MODES.items()}
    expected = {name: viewer.render(scene, SIZE, samples).color for name, scene in scenes.items()}
    for first, second in itertools.combinations(MODES, 2):
        for name in (first, second):  # and the next pair goes back to the first
            assert np.array_equal(driver.settled(scenes[name]), expected[name]), (first, second, name)


@pytest.mark.parametrize("press", [Press(20, 30, "middle"), Press(20, 30, has_shift=True)])
@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_a_pan_keeps_the_target_under_the_pointer(drive, press, projection):
    driver = drive(BALL.replace(camera={"projection": projection}))
    target = driver.live.camera.pivot
    driver.update(press, Move(27, 25))
    picture = driver.viewport.picture
    x, y, _ = picture.view(picture.plan.panes[0]).pixels_of(target[None])[0]
    assert (x, y) == pytest.approx((SIZE[0] / 2 + 7, SIZE[1] / 2 - 5))


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_drags_do_the_same_at_any_scale(drive, scale):
    usual, scaled = (drive(viewer.Scene(models=[{"shape": "cube", "scale": by}])) for by in (1, scale))
    for driver in (usual, scaled):
        for button in ("left", "middle", "right"):
            driver.update(Press(0, 0, button), Move(5, 10), Release(5, 10))
    assert np.divide(scaled.live.camera.position, scale) == pytest.approx(usual.live.camera.position)


def test_a_handle_takes_the_drag_from_the_camera(drive):
    driver, heard = drive(BALL), []
    handle = Handle(
        "light", 0, np.array([10, 10]), lambda *by: heard.append(by), grab=lambda: heard.append("grab")
    )
    driver.viewport.gestures.handles = [handle]
    driver.update(Press(12, 10), Move(15, 14), Release(15, 14))
    assert heard == ["grab", (3, 4)] and driver.live.scene.camera == BALL.camera


def test_an_animation_follows_the_clock_round_and_round(drive, tmp_path):
    (tmp_path / "a.glb").write_bytes(moving().glb())
    driver = drive(viewer.load(tmp_path / "a.glb"))
    driver.live.is_playing = True
    driver.update()
    driver.now += 1.25 * driver.live.render_list.duration
    driver.update()
    assert driver.live.scene.time == pytest.approx(0.25 * driver.live.render_list.duration)


@pytest.mark.parametrize(("x", "shading"), [(28, "gouraud"), (36, "blinn")])
def test_a_probe_gives_the_half_of_a_later_split_that_its_point_is_in(drive, x, shading):
    driver = drive(BALL)
    driver.click(x, 24)
    driver.settled(BALL.replace(compare={"views": "gouraud,blinn"}))
    prober = driver.viewport.prober
    assert prober.point_in(driver.viewport.picture).report["shading"] == shading and len(prober.points) == 2


def test_slow_drafts_grow_coarser_and_the_picture_at_rest_is_exact(drive, calls):
    driver = drive(viewer.Scene(models=[{"shape": "knot", "detail": 60}]), 4, seconds_a_picture=1)
    simplified, size = calls(MeshBuffers, "simplified_indices"), (480, 360)
    driver.viewport.feed(Press(0, 0))
    widths = [driver.update(Move(10 * step, 0), size=size).shape[1] for step in range(1, 5)]
    assert simplified and widths == [480 // divisor for divisor in (4, 4, 6, 8)]
    pixels = driver.update(Release(40, 0), size=size)
    assert np.array_equal(pixels, viewer.render(driver.live.scene, size).color)


@pytest.fixture
def dragged(drive):
    """A slow viewport, and a function that moves its camera by one draft."""
    driver, steps = drive(seconds_a_picture=SLOW), itertools.count(1)

    def step():
        driver.update(Press(0, 0), Move(5 + next(steps), 0))
        assert driver.viewport.is_draft

    return driver, step


def test_turning_a_sweep_builds_no_pane_anew_and_ends_on_the_exact_picture(dragged, calls):
    (driver, step), sweep = dragged, {"across": "material.shininess=1,9", "down": "material=gold,matte"}
    driver.settled(PLAIN.replace(sweep=sweep))
    step()
    made = calls(RenderList, "__init__"), calls(DrawCall, "__init__")
    step()
    assert made == ([], [])
    driver.viewport.feed(Release(0, 0))
    for changes in ({}, {"ambient": 1}, {"sweep": {"across": "camera.fov=30,60"}}, {"camera": {"fov": 9}}):
        scene = driver.live.scene.replace(**changes)
        assert np.array_equal(driver.settled(scene), viewer.render(scene, SIZE, 1).color)


def test_a_traced_pane_in_motion_takes_the_draft_of_the_pane_beside_it(dragged, calls):
    driver, step = dragged
    driver.settled(PLAIN.replace(**MODES["traced split"]))
    drawn = calls(Pipeline, "render")
    step()
    assert len(drawn) == 1


def test_moving_a_split_draws_nothing_anew(drive, calls):
    driver = drive(PLAIN.replace(compare={}))
    drawn = calls(Pipeline, "render")
    driver.settled(driver.live.scene.replace(compare={"split": 0.3}))
    assert not drawn


def test_a_draft_has_fewer_triangles_the_smaller_it_is_and_about_the_exact_colours(dragged, monkeypatch):
    driver, step = dragged
    driver.settled(viewer.load("example:vase.ply", look="studio").replace(models=[{"shape": "sphere"}]))
    wanted = []
    monkeypatch.setattr(mesh_buffers, "simplify", lambda *given: wanted.append(given[2]) or simplify(*given))
    step()
    exact = viewer.render(driver.live.scene, SIZE, 1).color
    assert 0 < wanted[-1] <= SIZE[0] * SIZE[1] / 4
    assert driver.pixels.mean(axis=(0, 1)) == pytest.approx(exact.mean(axis=(0, 1)), rel=0.05)


def test_a_click_on_a_draft_probes_the_exact_pixel(drive):
    driver = drive(BALL, seconds_a_picture=1)
    driver.live.change(ambient=0.2)
    point = driver.click(30, 22)
    assert driver.viewport.is_draft and point.report == viewer.probe(driver.live.scene, 30, 22, SIZE)


def test_an_error_keeps_the_last_picture_and_is_not_tried_again(drive, tmp_path):
    driver = drive(BALL)
    before = driver.pixels
    with pytest.warns(viewer.InputWarning, match=r"none\.glsl"):
        assert driver.settled(BALL.replace(reflection=tmp_path / "none.glsl")) is before
    assert driver.update() is before
    driver.settled(BALL)
    assert not driver.viewport.error


@pytest.mark.parametrize("divisor", DIVISORS[2:])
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


def pixel_of(driver, point):
    picture = driver.viewport.picture
    return picture.view(picture.plan.panes[0]).pixels_of(np.array([point]))[0]


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_the_wheel_enlarges_what_is_under_the_pointer_and_leaves_it_there(drive, projection):
    driver = drive(BALL.replace(camera={"projection": projection}))
    point = driver.click(40, 15).report["position"]
    beside = point + 1e-4 * driver.live.camera.axes[0]
    before = pixel_of(driver, beside)[0] - pixel_of(driver, point)[0]
    for _ in range(3):
        driver.update(Wheel(2, 40, 15))
    assert pixel_of(driver, point)[:2] == pytest.approx((40.5, 15.5), abs=0.05)
    assert pixel_of(driver, beside)[0] - pixel_of(driver, point)[0] == pytest.approx(
        1.15**6 * before, rel=0.01
    )


def test_the_wheel_goes_through_a_wall_and_on_past_the_target(drive):
    room = viewer.Scene(models=[{"shape": "cube"}], camera={"position": (0, 0, 4), "target": (0, 0, 0)})
    driver = drive(room)
    for _ in range(14):
        driver.update(Wheel(4, 32, 24))
    camera = driver.live.camera
    assert -1 < camera.position[2] < 0 and camera.axes[2] == pytest.approx((0, 0, 1))


def test_a_double_click_makes_that_point_the_target(drive):
    driver = drive(BALL)
    point = driver.click(40, 15).report["position"]
    camera = driver.live.camera
    driver.update(DoubleClick(0, 0))
    assert driver.live.camera == camera
    driver.update(DoubleClick(40, 15))
    assert driver.live.camera.target == pytest.approx(point) and np.allclose(
        driver.live.camera.axes, camera.axes
    )
