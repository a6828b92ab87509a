"""Whole tasks in the real window, with the mouse alone. The picture is 640x600."""

import tomllib

import numpy as np
import pytest
from PIL import Image

import viewer
from tests import merl
from tests.app.test_classroom import NAMED_WIDGETS
from tests.assemblies import BORE, write_pump
from viewer.base import resources


@pytest.fixture
def open_lab(open_window):
    return lambda *words: open_window(*words, "--size", "640x600", "--samples", 1, python=NAMED_WIDGETS)


def test_the_first_ten_lessons_are_taken_with_no_question(open_lab):
    window = open_lab()
    clicks = {
        "demo": ["Gouraud", "Phong", "Blinn", (320, 200)],
        "04a-five-vectors": [(320, 330)],
        "06-low-exponents": [(340, 270), "Lobes"],
        "09-lost-highlight": ["Phong", "Wireframe"],
    }
    lessons = resources.examples()[:12]
    for lesson in lessons[:-1]:
        window.wait_for_title(lesson.name)
        for click in clicks.get(lesson.stem, ()):
            window.click(window.place(click) if isinstance(click, str) else click)
        if lesson.stem == "04a-five-vectors":
            with window.changing((200, 200, 440, 400)):
                window.drag(light_disc(lesson), (500, 80))
        window.do("mousemove", *window.place("Next"), "click", 1)
    window.wait_for_title(lessons[-1].name)
    window.click(window.place("Previous"))
    window.wait_for_title(lessons[-2].name)
    assert window.quit("ctrl+q") == (0, "")


def light_disc(lesson):
    scene = viewer.load(lesson)
    return pixel_of(scene.camera, scene.lights[0].position, (640, 496))  # above the caption


def pixel_of(camera, point, size=(640, 600)):
    k, rotation, shift = camera.to_opencv(size)
    x, y, depth = k @ (rotation @ point + shift)
    return round(x / depth), round(y / depth)


def test_a_part_is_hidden_the_rest_is_cut_and_a_wall_is_measured(open_lab, tmp_path):
    write_pump(tmp_path / "pump.3mf")
    camera = viewer.Camera(position=(1, -6, 2.5), target=(0, 0, 0.2), up=(0, 0, 1))
    viewer.save(viewer.load(tmp_path / "pump.3mf").replace(camera=camera), tmp_path / "pump.toml")
    window = open_lab("pump.toml")
    window.click(window.place("Model"))
    window.click(pixel_of(camera, (0, -0.5, 1.2)))
    for name in ("Hide", "Section", "Ruler"):
        window.click(window.place(name))
    for corner in ((-1, 0, -1), (-BORE, 0, -1)):  # a little inside the cut face
        window.click(
            pixel_of(camera, np.add(corner, 0.03 * np.subtract((-0.85, 0, 0), corner) / (0.15, 1, 1)))
        )
    window.place("result 0.3 mm")

    corner = pixel_of(camera, (1.1, 0, 1.52))
    window.drag(corner, (corner[0], corner[1] + 25))
    for name in ("File", "Save"):
        window.click(window.place(name))
    saved = window.wait_until(lambda: "hidden" in (text := (tmp_path / "pump.toml").read_text()) and text)
    scene = tomllib.loads(saved)
    assert scene["models"][0]["hidden"] == ["top/lid"]
    assert scene["section"]["normal"] == [0, -1, 0] and scene["section"]["position"][1] < -0.2


def test_clicks_in_the_picture_wait_for_an_earlier_one_in_the_panel(open_lab, tmp_path):
    """They come with no pause, as they do to a window that was busy with a slow frame."""
    (tmp_path / "a.obj").write_text("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n")
    camera = viewer.Camera(position=(0, 0, 5), target=(0, 0, 0))
    viewer.save(viewer.load(tmp_path / "a.obj").replace(camera=camera), tmp_path / "a.toml")
    window = open_lab("a.toml")
    window.click(window.place("Model"))
    places = window.place("Ruler"), pixel_of(camera, (-0.98, 0.98, 0)), pixel_of(camera, (0.98, 0.98, 0))
    window.do(*(word for place in places for word in ("mousemove", *place, "click", "--delay", 0, 1)))
    assert window.place("result 2")


def test_a_slide_and_a_turntable_are_exported(open_lab, tmp_path):
    (tmp_path / "a.toml").write_text(
        'title = "A ball"\ncaption = "It is round."\nmodels = [{ shape = "sphere" }]'
    )
    window = open_lab("a.toml")
    for name in ("Export", "for", "Small slide", "Write"):
        window.click(window.place(name))
    window.wait_until((tmp_path / "a-001.png").exists)
    with Image.open(tmp_path / "a-001.png") as image:
        slide = np.asarray(image)
    height = int((slide[:, 0] == slide[0, 0]).all(axis=1).sum())
    assert slide.shape == (720, 1280, 3) and slide[height:].max() > 200
    assert np.array_equal(
        slide[:height], viewer.render(viewer.load(tmp_path / "a.toml"), (1280, height), 1).color
    )

    for name in ("Export", "Turntable", "Write"):
        window.click(window.place(name))
    window.wait_until((tmp_path / "a-001.gif").exists)
    with Image.open(tmp_path / "a-001.gif") as film:
        assert film.size == (640, 480)
    assert window.quit("ctrl+q") == (0, "")


@pytest.mark.exhaustive
def test_a_measured_material_is_fitted_and_shown_beside_its_fit(open_lab, tmp_path):
    merl.write_table(tmp_path / "paint.binary", merl.normalized_blinn)
    viewer.save(
        viewer.Scene(models=[{"shape": "sphere"}], reflection=tmp_path / "paint.binary"), tmp_path / "a.toml"
    )
    window = open_lab("a.toml")
    for name in ("Lobes", "Fit", "Show both"):
        window.click(window.place(name))
    window.do("key", "ctrl+s")
    assert window.quit("ctrl+q") == (0, "")
    saved = viewer.load(tmp_path / "a.toml")
    assert saved.compare.views[1] == "normalized-blinn"
    assert saved.models[0].material.shininess == pytest.approx(merl.N, rel=0.05)
