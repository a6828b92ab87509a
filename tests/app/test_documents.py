"""Undo, saving and live reload, with no window."""

import itertools
import re
import time

import numpy as np
import pytest
import trimesh

import viewer
from tests.files.samples import card, moving, png
from viewer.app.actions import commands, file_actions, light_actions, model_actions
from viewer.app.editor.course import lesson_at
from viewer.app.editor.session import Session
from viewer.app.window import opening as window
from viewer.base import resources
from viewer.files.request import Request
from viewer.scene.edit import with_settings
from viewer.viewport import playback
from viewer.viewport.gestures import Gestures

SCENE = 'ambient = {}\n[[models]]\npath = "a.ply"\n'


def settle(session):
    for _ in range(4):
        session.catch_up()
        while session.documents.load:
            time.sleep(0.005)
            session.catch_up()


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trimesh.creation.box().export("a.ply")
    (tmp_path / "b.toml").write_text(SCENE.format(0.1))

    def session_on(*names):
        session = Session(Request(), clock=itertools.count().__next__)
        file_actions.drop(session, [tmp_path / name for name in names])
        settle(session)
        return session

    return session_on


def press(session, *keys):
    for key in keys:
        commands.press(session, key)
        session.history.record(session.scene)


def test_undo_takes_back_edits_and_leaves_the_view(opened):
    session = opened("a.ply")
    first = session.scene
    press(session, "Up", "G", "X", "2")
    last = session.scene
    press(session, "Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert session.scene == first.replace(shading="gouraud", camera=last.camera)
    press(session, "Ctrl+Y", "Ctrl+Shift+Z")
    assert session.scene == last


def test_a_new_edit_after_an_undo_leaves_nothing_to_redo(opened):
    session = opened("a.ply")
    press(session, "Up", "Ctrl+Z", "1")
    edited = session.scene
    press(session, "Ctrl+Y")
    assert session.scene == edited and not session.scene.lights[0].enabled


@pytest.mark.parametrize(
    ("keys", "asks"),
    [("G X W C D R", False), ("Up Ctrl+Z", False), ("Up Ctrl+S", False), ("Up", True), ("1", True)],
)
def test_quitting_asks_only_after_an_edit_that_is_not_saved(opened, keys, asks):
    session = opened("a.ply")
    press(session, *keys.split(), "Esc")
    assert (bool(session.messages.question), session.ui.is_closing) == (asks, not asks)


@pytest.mark.parametrize(
    "change",
    [
        ("models.0.translate", (1, 0, 0)),
        ("background", "red"),
        ("environment.rotate", 9),
        ("caption", "words"),
        ("depth_cue.near", 1),
    ],
)
@pytest.mark.parametrize("keys", ["", "Q", "Q Q"])
def test_quitting_asks_after_any_edit_under_any_look(opened, change, keys):
    session = opened("a.ply")
    press(session, *keys.split())
    assert not session.is_edited
    session.show(with_settings(session.scene, [change]))
    press(session, "Esc")
    assert session.messages.question and not session.ui.is_closing


def test_going_to_another_file_asks_too(opened):
    session = opened("a.ply", "b.toml")
    press(session, "Up", "Right", "Esc")
    assert session.documents.load is None
    press(session, "Right", "D")
    settle(session)
    assert session.title.startswith("b.toml")


@pytest.mark.parametrize(
    ("answer", "shown", "is_saved"), [("Esc", "a.ply", False), ("D", "b.toml", False), ("S", "b.toml", True)]
)
def test_an_edit_made_while_the_next_file_loads_is_asked_about(opened, tmp_path, answer, shown, is_saved):
    session = opened("a.ply", "b.toml")
    press(session, "Right", "Up")
    settle(session)
    press(session, answer)
    assert session.title.startswith(shown) and session.documents.files[session.documents.index].name == shown
    assert (tmp_path / "a.toml").exists() == is_saved


def test_an_edit_made_while_the_scene_reloads_is_asked_about(opened, tmp_path):
    session = opened("b.toml")
    (tmp_path / "b.toml").write_text(SCENE.format(0.25))
    while not session.documents.load:
        session.catch_up()
    press(session, "Up")
    settle(session)
    assert "changed on disk" in session.messages.question.text and session.is_edited


def test_saving_replaces_neither_another_file_nor_an_example(opened, tmp_path):
    (tmp_path / "a.toml").write_text("# someone's")
    for name in ("a.ply", resources.DEMO):
        press(opened(name), "Up", "Ctrl+S", "Up", "Ctrl+S")
    assert sorted(path.name for path in tmp_path.glob("*.toml")) == [
        "a-001.toml",
        "a.toml",
        "b.toml",
        "demo.toml",
    ]
    assert viewer.load("a-001.toml").models[0].material.shininess == 60 * 1.5**2


def test_a_save_that_fails_does_not_quit(tmp_path, monkeypatch):
    session = Session(Request(), clock=itertools.count().__next__)
    session.present(viewer.load(trimesh.creation.box()))
    monkeypatch.setattr(session.documents, "save_path", lambda _: tmp_path / "gone/a.toml")
    with pytest.warns(viewer.InputWarning, match="does not exist"):
        press(session, "Up", "Esc", "S")
    assert not session.ui.is_closing


@pytest.mark.parametrize("name", ["a.ply", "b.toml"])
def test_a_changed_mesh_reloads_and_keeps_the_camera_and_the_edits(opened, name):
    session = opened(name)
    press(session, "Up")
    camera = session.camera
    trimesh.creation.icosphere(1, radius=5).export("a.ply")
    settle(session)
    assert (session.render_list.triangle_count, session.camera, session.is_edited) == (
        80,
        camera,
        True,
    )
    press(session, "Ctrl+Z")
    assert (session.render_list.triangle_count, session.is_edited) == (80, False)


def test_a_missing_side_file_is_loaded_when_it_arrives(opened, tmp_path):
    (tmp_path / "c.obj").write_text("mtllib c.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl red\nf 1 2 3\n")
    with pytest.warns(viewer.InputWarning, match="c.mtl"):
        session = opened("c.obj")
    (tmp_path / "c.mtl").write_text("newmtl red\nKd 1 0 0\n")
    settle(session)
    assert session.render_list.batches[0].surface.material.diffuse == (1, 0, 0)


def test_a_changed_scene_reloads_and_a_broken_one_leaves_the_last(opened, tmp_path):
    session = opened("b.toml")
    Gestures(session).tools["orbit"](0.1, 0)
    press(session, "G")
    camera = session.camera
    (tmp_path / "b.toml").write_text("ambient = ")
    with pytest.warns(viewer.InputWarning, match="not valid TOML"):
        settle(session)
    (tmp_path / "b.toml").write_text(SCENE.format(0.25))
    settle(session)
    assert (session.scene.ambient[0], session.camera, session.scene.shading) == (0.25, camera, "gouraud")


@pytest.mark.parametrize(("answer", "ambient"), [("K", 0.1), ("Esc", 0.1), ("R", 0.25)])
def test_a_reload_asks_before_it_takes_unsaved_edits(opened, tmp_path, answer, ambient):
    session = opened("b.toml")
    press(session, "Up")
    (tmp_path / "b.toml").write_text(SCENE.format(0.25))
    settle(session)
    press(session, answer)
    settle(session)
    assert (session.scene.ambient[0], session.messages.question) == (ambient, None)


def test_solo_gives_the_lights_back_as_they_were(opened):
    session = opened("a.ply")
    press(session, "3")
    states = []
    for index in (1, 2, 2):
        light_actions.solo_light(session, index)
        states.append([light.enabled for light in session.scene.lights])
    assert states == [[False, True, False], [False, False, True], [True, True, False]]


def test_keys_choose_among_what_a_file_holds_and_playing_is_no_edit(opened, tmp_path):
    gltf = moving().animate(1, "translation", [0, 3], [(0, 0, 0), (9, 0, 0)], name="far")
    gltf["cameras"] = [{"type": "orthographic", "orthographic": {"ymag": 2}}]
    gltf["nodes"].append({"camera": 0, "translation": [0, 0, 9]})
    (tmp_path / "c.glb").write_bytes(gltf.glb())
    session = opened("c.glb")
    press(session, "A")
    camera = session.camera
    playback.advance(session, 1.25)
    assert session.is_playing and session.scene.time == 0.25 and session.camera == camera
    press(session, "A")
    assert not session.is_playing and not session.history.past
    press(session, "Shift+A", "J", "U")
    assert (session.render_list.duration, session.camera.height, session.scene.double_sided) == (3, 4, True)
    press(session, "J", "E")
    assert not session.camera.is_orthographic and session.messages.is_told("This model has no variants")


def test_a_file_that_is_saved_between_every_two_looks_still_reloads(opened, tmp_path):
    session = opened("b.toml")
    for step in range(1, 5):
        (tmp_path / "b.toml").write_text(SCENE.format(0.25) + "#" * step)
        session.catch_up()
        while session.documents.load:
            session.catch_up()
    assert session.scene.ambient[0] == 0.25


def test_a_programs_scene_follows_its_file_and_keeps_what_the_program_changed(opened, tmp_path, monkeypatch):
    session = Session(Request(), clock=itertools.count().__next__)
    monkeypatch.setattr(window, "run", lambda _request, _size, _samples, begin: begin(session) or session)
    viewer.show(viewer.load("b.toml").replace(background=1, ambient=0.5))
    (tmp_path / "b.toml").write_text(SCENE.format(0.25))
    settle(session)
    assert (session.scene.ambient[0], session.scene.background[0], session.is_edited) == (0.25, 1, False)


@pytest.mark.parametrize("lesson", resources.examples(), ids=lambda path: path.stem)
def test_the_keys_that_a_caption_names_bring_no_question_and_the_lesson_opens_its_tab(opened, lesson):
    session = opened(lesson)
    assert session.ui.wanted_tab == lesson_at(lesson).tab
    invitations = re.findall(
        r"Press [^.]*|[^.]* (?:switch|picks)[^.]*", " ".join(session.scene.caption.split())
    )
    press(session, *re.findall(r"\b(?:[A-Z1-9]|Space)\b", " ".join(invitations)))
    assert not session.is_edited
    light_actions.add_light(session, "point")
    assert session.is_edited


def test_a_dropped_sky_stays_from_mesh_to_mesh_and_is_no_edit(opened, tmp_path):
    trimesh.creation.icosphere(1).export("c.ply")
    (tmp_path / "sky.png").write_bytes(png(np.full((2, 4, 3), 99, np.uint8)))
    session = opened("a.ply", "b.toml", "c.ply")
    file_actions.drop(session, [tmp_path / "sky.png"])
    press(session, "S")
    skies = []
    for _ in range(2):
        press(session, "PageDown")
        settle(session)
        skies.append(session.scene.environment and session.scene.environment.path.name)
    assert skies == [None, "sky.png"] and not session.is_edited  # a scene file brings its own


def test_models_are_added_duplicated_and_removed(opened, tmp_path):
    trimesh.creation.icosphere(1).export("c.ply")
    session = opened("a.ply")
    session.documents.add(tmp_path / "c.ply")
    settle(session)
    model_actions.duplicate(session)
    assert [model.path.name for model in session.scene.models] == ["a.ply", "c.ply", "c.ply"]
    assert session.scene.models[2].translate == pytest.approx((2.2, 0, 0))
    for _ in range(3):
        model_actions.remove(session)
    assert not session.scene.models and session.is_edited


@pytest.mark.parametrize(("nodes", "animation"), [((0, 1), "all"), ((0, 0), None)])
def test_clips_that_move_separate_nodes_play_together(opened, tmp_path, nodes, animation):
    gltf = card()
    gltf["nodes"].append({"mesh": 0})
    for number, node in enumerate(nodes):
        gltf.animate(node, "translation", [0, 1], [(0, 0, 0), (1, 0, 0)], name=f"clip {number}")
    (tmp_path / "a.glb").write_bytes(gltf.glb())
    assert opened("a.glb").scene.models[0].animation == animation
