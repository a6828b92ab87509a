"""What crosses to a live view, and what the person keeps. No display is needed."""

import pickle
import queue
import sys

import numpy as np
import pytest
import trimesh

import viewer
from viewer.app.live.following import Follower
from viewer.app.live.offscreen import OffscreenView
from viewer.app.live.wire import Decoder, Encoder
from viewer.content.asset import asset_of
from viewer.files.loading import render_list_of
from viewer.viewport.events import Move, Press, Release
from viewer.viewport.live_scene import LiveScene

BALL = trimesh.creation.icosphere(3)
MODEL = viewer.Model.from_arrays(BALL.vertices, BALL.faces)
SCENE = viewer.Scene(models=[MODEL])


def test_arrays_that_did_not_change_are_not_sent_again():
    encoder, decoder = Encoder(), Decoder()
    vase = viewer.load("example:vase.ply").models[0]

    def sent(*models):
        message = pickle.loads(pickle.dumps(encoder.encode(viewer.Scene(models=models))))
        return message, decoder.decode(message)

    assert len(sent(MODEL, vase)[0].new) == 3
    for moved in (
        MODEL.replace(vertices=2 * BALL.vertices),
        viewer.Model.from_arrays(3 * BALL.vertices, BALL.faces),
    ):
        message, scene = sent(moved, vase)
        (vertices,) = message.new.values()
        assert np.array_equal(vertices, moved.to_arrays()["vertices"]) and len(message.scene) < 4000
        assert np.array_equal(scene.models[0].to_arrays()["faces"], BALL.faces)
    again, same = sent(moved.replace(translate=(1, 0, 0)), vase)
    assert not again.new and asset_of(same.models[0]) is asset_of(scene.models[0])
    assert len(sent(vase)[0].used) == len(decoder._things) == 1


def test_the_person_keeps_what_they_changed_and_the_program_the_rest():
    live = LiveScene(render_list_of)
    live.show(SCENE)
    follower = Follower(live, SCENE)
    framed = live.camera
    larger = SCENE.replace(models=[MODEL.replace(scale=3)])
    live.show(follower.merged(larger))
    assert live.camera == framed
    live.show(follower.merged(larger.replace(camera={"position": (0, 0, 9)}, shading="flat")))
    assert (live.camera.position, live.scene.shading) == ((0, 0, 9), "flat")

    theirs = framed.replace(position=(5, 5, 5))
    live.change(
        camera=theirs,
        shading="gouraud",
        wireframe=True,
        models=[live.scene.models[0].replace(material="gold")],
    )
    for shading in ("phong", "blinn"):
        live.show(
            follower.merged(SCENE.replace(camera={"position": (0, 0, 7)}, shading=shading, ambient=0.5))
        )
    scene = live.scene
    assert (scene.camera, scene.shading, scene.wireframe, scene.ambient[0]) == (theirs, "gouraud", True, 0.5)
    assert scene.models[0].material.metallic == 1 and scene.models[0].scale == (1, 1, 1)


def test_a_view_with_no_window_orbits_shades_picks_and_ends_on_the_last_update():
    shown = queue.Queue()
    view = OffscreenView(SCENE, (120, 90), 1, lambda pixels, is_final: is_final and shown.put(pixels))
    try:
        assert np.array_equal(shown.get(timeout=60), viewer.render(SCENE, (120, 90), 1).color)
        for event in (Press(60, 45, "left"), Move(90, 45), Release(90, 45), "G"):
            view.feed(event)
        for step in range(1, 51):
            last = SCENE.replace(models=[MODEL.replace(vertices=BALL.vertices * (1, 1 - step / 100, 1))])
            view.update(last)
        while not np.array_equal(
            shown.get(timeout=60),
            viewer.render(last.replace(shading="gouraud"), (120, 90), 1, view.live.camera).color,
        ):
            pass
        assert view.live.camera.position != viewer.render(SCENE, (120, 90)).camera.position

        for event in (Press(70, 40, "left"), Release(70, 40)):
            view.feed(event)
        while not view.picked:
            shown.get(timeout=60)
        vertices = last.models[0].to_arrays()["vertices"]
        corners = BALL.faces[view.picked["face"]]
        assert (
            view.picked["vertex"]
            == corners[np.linalg.norm(vertices[corners] - view.picked["position"], axis=1).argmin()]
        )
    finally:
        view.close()


def test_without_the_extra_a_widget_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "jupyter_rfb", None)
    with pytest.raises(viewer.InputError, match=r"pip install 'phongview\[notebook\]'"):
        viewer.Widget(SCENE)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a desktop")
@pytest.mark.parametrize("display", ["", ":4711"])
def test_with_no_display_a_window_is_one_error(monkeypatch, display):
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    with pytest.raises(viewer.OpenGLError, match="no display"):
        viewer.Window(SCENE)
