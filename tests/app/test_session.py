"""Keys and drags, with no window."""

import threading

import numpy as np
import pytest
import trimesh

import viewer
from tests.assemblies import pump
from tests.files.samples import png
from viewer.app import handles
from viewer.app.actions import commands, file_actions, part_actions
from viewer.app.editor import effects
from viewer.app.editor.course import lesson_at
from viewer.app.editor.session import Session
from viewer.app.gui.file_list import rows_of
from viewer.base import resources
from viewer.content.looks import look_of
from viewer.files.request import Request
from viewer.gpu.view import view_of
from viewer.scene.edit import swept_scenes
from viewer.scene.scene import mode_name
from viewer.viewport.gestures import Gestures

KEYS = [key for section in commands.COMMANDS.values() for command in section for key in command.keys]


def session_of(**settings):
    session = Session(Request())
    model = viewer.load(trimesh.creation.box((1, 2, 3))).models[0]
    session.present(viewer.Scene(models=[model], **settings))
    return session


@pytest.fixture
def browser(tmp_path):
    """A session on a folder, and a function that waits for its load."""
    trimesh.creation.box().export(tmp_path / "a.ply")
    (tmp_path / "b.ply").write_text("not a mesh")
    trimesh.creation.icosphere(1).export(tmp_path / "c.ply")
    woken = threading.Semaphore(0)
    session = Session(Request(), woken.release)

    def arrive():
        assert woken.acquire(timeout=60)
        session.catch_up()

    file_actions.drop(session, [tmp_path])
    arrive()
    return session, arrive


@pytest.mark.parametrize("key", KEYS)
def test_every_key_is_harmless_in_an_empty_scene(renderer, key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = Session(Request())
    session.present(viewer.Scene(lights=[], background=0))
    commands.press(session, key)
    assert not renderer.render(session.scene, layers=["radiance"]).layers["radiance"].any()


@pytest.mark.parametrize(
    "key",
    [
        "G",
        "P",
        "F",
        "L",
        "Up",
        "Down",
        "W",
        "1",
        "2",
        "Space",
        "Shift+Left",
        "O",
        "X",
        "R",
        "V",
        "M",
        "C",
        "D",
    ],
)
def test_a_key_changes_the_picture(renderer, key):
    session = Session(Request())
    session.present(viewer.load(trimesh.creation.icosphere(2)))
    before = renderer.render(session.scene).color
    commands.press(session, key)
    assert not np.array_equal(renderer.render(session.scene).color, before)


def test_orbiting_passes_over_the_poles_without_a_jump():
    session = session_of()
    start = session.camera
    for _ in range(72):
        before = session.camera.axes
        Gestures(session).tools["orbit"](0, 5 / 220)
        assert np.abs(session.camera.axes - before).max() < 0.09  # 5 degrees
    assert session.camera.position == pytest.approx(start.position)


def test_switching_the_projection_keeps_the_size_at_the_target():
    session = session_of()
    commands.press(session, "O")
    Gestures(session).zoom(2)
    commands.press(session, "O")
    assert session.camera.visible_height == pytest.approx(session.home.visible_height / 2)


@pytest.mark.parametrize(("key", "side"), [("X", (1, 0, 0)), ("Y", (0, 1, 0)), ("Shift+Z", (0, 0, -1))])
def test_an_axis_view_looks_from_that_axis_and_enter_goes_back(key, side):
    session = session_of()
    commands.press(session, key)
    assert session.camera.axes[2] == pytest.approx(side, abs=1e-5)
    commands.press(session, "Enter")
    assert session.camera == session.home


def test_a_file_that_fails_leaves_the_last_model_and_the_way_to_the_next(browser):
    session, arrive = browser
    commands.press(session, "G")
    commands.press(session, "Right")
    with pytest.warns(viewer.InputWarning, match="b.ply"):
        arrive()
    assert session.title == "a.ply - Gouraud - phongview"
    commands.press(session, "Right")
    arrive()
    assert session.title == "c.ply - Gouraud - phongview"


def test_q_steps_through_the_looks_and_g_works_from_each():
    session, seen = session_of(), []
    for _ in range(4):
        commands.press(session, "Q")
        seen.append(look_of(session.scene))
        assert not session.is_edited
    assert seen == ["lesson", "studio", "paper", "plain"] and session.scene == session.opened
    for key in "QQG":
        commands.press(session, key)
    assert mode_name(session.scene) == "Gouraud" and session.scene.environment


def test_the_window_refines_while_that_gains_something_and_saves_the_key(tmp_path):
    session = session_of()
    assert session.scene.refine == 1
    session.change(ambient_occlusion=True, models=[{"shape": "cube"}])
    assert session.save(tmp_path / "a.toml") and viewer.load(tmp_path / "a.toml").refine == 64
    session.change(ambient_occlusion=False)
    assert session.scene.refine == 1
    assert session_of(ambient_occlusion=True).scene.refine == 64


def test_a_refine_that_was_chosen_stays():
    session = session_of(ambient_occlusion=True)
    session.change(refine=1)
    commands.press(session, "G")
    assert session.scene.refine == 1 and session_of(ambient_occlusion=True, refine=9).scene.refine == 9
    session = Session(Request(settings=(("refine", 1),)))
    session.present(viewer.Scene(ambient_occlusion=True))
    assert session.scene.refine == 1


@pytest.mark.parametrize(("environment", "mode"), [(None, "solid"), ({"name": "sky"}, "shadow")])
def test_d_gives_the_shadow_floor_under_an_environment(environment, mode):
    session = session_of(environment=environment)
    commands.press(session, "D")
    assert (session.scene.floor, session.scene.floor_mode) == ("y", mode)


def test_a_dropped_picture_becomes_the_environment_unless_it_is_broken(tmp_path):
    session = session_of()
    (tmp_path / "sky.png").write_bytes(png([[[9, 9, 9]]]))
    (tmp_path / "cut.hdr").write_text("#?RADIANCE")
    for name in ("sky.png", "cut.hdr"):
        file_actions.drop(session, [tmp_path / name])
        session.messages.answer("Sky")
    assert session.scene.environment.path.name == "sky.png" and "cut.hdr" in session.messages.notices[-1].text


def test_an_area_lights_corner_and_an_ambient_sample_follow_the_pointer():
    session = session_of(
        camera={"position": (0, 0, 9), "target": (0, 0, 0), "projection": "orthographic", "height": 10},
        lights=[{"type": "area", "position": (0, 0, 3), "size": (2, 1)}],
        ambient_field={"samples": [{"position": (1, 1, 1), "color": 1}]},
    )
    session.ui.tab, view = "Lights", view_of(session.camera, session.render_list, (100, 100))
    for handle in handles.light_handles(session, view):
        if handle.kind in ("size", "sample"):
            handle.drag(10, -10)
    assert session.scene.lights[0].size == pytest.approx((4, 3))
    assert session.scene.ambient_field.samples[0].position == pytest.approx((2, 2, 1))


@pytest.mark.parametrize(
    ("key", "said"), [("G", "Gouraud: lit only at the vertices"), ("P", "(R·V)^n"), ("W", "Wireframe on")]
)
def test_a_key_says_what_it_changed(key, said):
    commands.press(session := session_of(), key)
    assert said in session.messages.notices[-1].text


@pytest.mark.parametrize(
    ("settings", "ignored"),
    [
        ({}, {"roughness", "metallic", "mirror", "transmission", "ior"}),
        ({"reflection": "ggx", "trace": {}}, {"specular", "ambient"}),
        ({"reflection": "ggx"}, {"specular", "mirror"}),
        (
            {
                "reflection": "lambert",
                "sweep": {"across": "reflection=lambert,ggx", "down": "material.metallic=0,1"},
            },
            {"specular", "mirror", "metallic"},
        ),
    ],
)
def test_the_keys_that_a_reflection_model_ignores_are_known(settings, ignored):
    scene = session_of(**settings).scene
    assert effects.ignored_of_material(scene, swept_scenes(scene) or [scene], 0, viewer.Material()) == ignored


def test_so_are_those_of_a_light_and_of_the_scene():
    session = session_of(reflection="ggx", transparent=True, sweep={"across": "lights.1.intensity=0,1"})
    scene, views = session.scene, swept_scenes(session.scene)
    assert effects.ignored_of_light(scene, views, 0) == {"specular"}
    assert effects.ignored_of_light(scene, views, 1) == {"specular", "intensity"}
    assert effects.ignored_of_scene(scene, views, session.render_list) == {
        "background",
        "colorbar",
        "eye_dome_lighting",
    }


def test_parts_are_isolated_shown_again_and_framed():
    session = Session(Request())
    session.present(viewer.load(pump()))
    camera = session.camera

    def hidden():
        return session.scene.models[0].hidden

    part_actions.isolate(session, 5)
    assert hidden() == ("pump/housing", "pump/shaft", "pump/top/lid", "pump/top/bolt2")
    part_actions.switch(session, 3)
    assert hidden() == ("pump/housing", "pump/shaft", "pump/top")
    part_actions.switch(session, 4)
    assert hidden() == ("pump/housing", "pump/shaft", "pump/top/bolt1", "pump/top/bolt2")
    assert session.camera == camera
    session.selection.part = 6
    part_actions.frame(session)
    assert session.camera.target == pytest.approx((0.6, 0, 1.3))
    assert session.camera.distance == pytest.approx(0.1 * 3**0.5 / np.sin(np.radians(20)))


def test_the_files_are_searched_under_their_headings():
    files = resources.examples()
    assert all(map(lesson_at, files))
    rows = rows_of(files, "CONE spot")
    assert rows == ["Lights", [file.stem for file in files].index("11a-the-cone")]
