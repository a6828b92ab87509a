"""Draws every picture in the manual: `make pictures`."""

import re
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
from PIL import Image, ImageDraw

import viewer
from tests.homework.programs import SOLUTION, handout_picture, written
from viewer.app.actions import commands
from viewer.app.editor.interface import Task
from viewer.app.editor.preferences import Preferences
from viewer.base import resources
from viewer.cli.main import main
from viewer.files.isolated import Worker
from viewer.homework.check_shaders import check_shaders
from viewer.homework.diagnosis.findings import MISTAKES
from viewer.homework.figure import figure_of
from viewer.homework.running.sources import read_shaders
from viewer.lab.figures.compose import LIGHT, write_label
from viewer.lab.figures.panes import Label, size_of_sweep
from viewer.scene.edit import with_settings

FOLDER = Path(__file__).parent / "pictures"
WIDE = 800, 450
EXAMPLES = {path.stem[3:]: path for path in (resources.ASSETS / "examples").glob("*.toml")}
PLATES = (
    "diffuse", "ambient", "ka-and-ia", "ks-and-exponent", "low-exponents", "high-exponents",
    "shading-and-detail", "red-in-green-light", "brdfs",
)  # fmt: skip
SHADERS = {"compare.views": "example:toon.glsl,example:gooch.glsl", "compare.mode": "side", "ambient": 0.1}
COARSE_BALL = {
    "shape": "sphere",
    "detail": 3,
    "material": {"diffuse": "#b02a22", "specular": 1, "shininess": 30},
}
GOLD = {"diffuse": (1, 0.72, 0.29), "metallic": 1, "roughness": 0.3}
GLAZE = {"diffuse": "#1c5fa8", "roughness": 0.18}
STILL_LIFE = [
    {"path": "example:vase.ply", "scale": 1.15, "translate": (-1.7, 1.15, -0.3), "material": GLAZE},
    {"shape": "knot", "detail": 16, "scale": 1.25, "translate": (0.45, 1.04, -0.4), "material": GOLD},
    {"shape": "sphere", "detail": 16, "scale": 0.5, "translate": (-0.6, 0.5, 1.2), "material": "silver"},
    {
        "path": "example:top.obj",
        "scale": 0.7,
        "translate": (2.1, 0.63, 0.8),
        "material": {"diffuse": "#c8372d"},
    },
]
PICTURES = {
    "shadings": (
        EXAMPLES["lost-highlight"],
        (900, 330),
        {
            "models": [COARSE_BALL],
            "camera": "none",
            "background": "#14171c",
            "lights.0.direction": (0.1, -0.9, -1),
        }
        | {"compare.views": "gouraud,phong,blinn", "compare.mode": "side"},
    ),
    "toon-and-gooch": (EXAMPLES["toon"], (800, 260), SHADERS | {"camera": "none"}),
    "probe-figure": (
        EXAMPLES["lost-highlight"],
        (760, 420),
        {"models": [COARSE_BALL | {"detail": 24}], "shading": "blinn", "background": "#14171c"}
        | {"camera.height": 2.2, "camera.target": (0, 0.65, 0), "camera.position": (0, 0.65, 9)}
        | {"lights.0.direction": (1, -0.5, -0.3), "probe.position": (-0.1, 0.8, 0.59)},
    ),
    "split": (
        EXAMPLES["metal-and-plastic"],
        WIDE,
        {"compare.views": "flat,blinn", "compare.split": 0.3, "models.0.detail": 5},
    ),
    "terms": (
        resources.DEMO,
        WIDE,
        {"compare.views": "ambient,diffuse,specular,all", "compare.mode": "side"},
    ),
    "difference": (resources.DEMO, WIDE, {"compare.views": "phong,blinn", "compare.mode": "difference"}),
    "shadows-and-transparency": (EXAMPLES["shadows-and-transparency"], WIDE, {}),
    "colour-bleeding": (EXAMPLES["colour-bleeding"], WIDE, {"trace.samples": 256}),
    "mirror": (EXAMPLES["mirror"], WIDE, {"trace.samples": 128}),
    "glass-ball": (EXAMPLES["glass-ball"], WIDE, {"trace.samples": 512}),
    **{
        name: (EXAMPLES[name], (900, 380), {"trace.samples": 128, "refine": 64})
        for name in ("environment", "area-light", "ambient-occlusion", "gltf-materials")
    },
    "tone-mapping": (EXAMPLES["tone-mapping"], None, {}),
    **{name: (EXAMPLES[name], None, {}) for name in PLATES},
}

PROBED_DEMO = resources.DEMO, (900, 660), {}, (235, 270), "Probe"
WINDOWS = {
    "homework": (EXAMPLES["a-broken-shader"], (760, 480), {}, (130, 270), "Check"),
    "probe": PROBED_DEMO,
    "lobes": (
        EXAMPLES["low-exponents"],
        (760, 720),
        {"sweep": "none", "title": "", "caption": "", "material.shininess": 15, "camera.fov": 24},
        (420, 200),
        "Lobes",
    ),
}


def window_shots(scene, size, actions):
    """The real window after each action.

    An action is a key, a function of the session, or a pixel to click and the tab to open.
    It needs a display; on a server, run this under xvfb-run.
    """
    from viewer.app.window.display import load_glfw

    load_glfw()
    from viewer.app.window.loop import _Loop

    glfw = sys.modules["glfw"]
    pictures = []

    def settle(loop, tab=None):
        shots = []
        loop._save = shots.append
        while not loop._viewport.picture or getattr(loop._viewport.painter.examiner, "is_checking", False):
            glfw.wait_events_timeout(0.1)
            loop._frame(glfw.get_framebuffer_size(loop._handle))
        for frame in range(6):
            glfw.wait_events_timeout(0.1)
            if tab and frame < 2:
                loop._session.ui.open_tab(tab)
            if frame == 2:
                loop._session.change()  # so that the time shown is not that of compiling
            loop._session.ui.request(Task.WINDOW_SHOT)
            loop._frame(glfw.get_framebuffer_size(loop._handle))
        return shots[-1]

    def spin(loop):
        settle(loop)
        for action in actions:
            tab = None
            if callable(action):
                action(loop._session)
            elif isinstance(action, str):
                commands.press(loop._session, action)
            else:
                pixel, tab = action
                loop._session.messages.clear()
                loop._viewport.gestures.clicks.append(pixel)
            pictures.append(settle(loop, tab))

    with mock.patch.object(_Loop, "spin", spin), mock.patch.object(Preferences, "read", Preferences):
        viewer.show(scene, size)
    return pictures


def listed(name):
    path, size, settings, *click = (PICTURES | WINDOWS)[name]
    scene = with_settings(viewer.load(path), settings.items())
    size = size or size_of_sweep(scene.sweep, cell=140)
    return window_shots(scene, size, [click]) if click else [viewer.render(scene, size).color]


def paper(_):
    camera = {"position": (1, 3.2, 11), "target": (0.1, 0.95, 0), "fov": 17}
    scene = viewer.load("example:vase.ply", look="paper").replace(models=STILL_LIFE, camera=camera)
    return [viewer.render(scene, (1400, 620)).color]


def refinement(_):
    camera = {"position": (1.5, 2.6, 6), "target": (-0.6, 0.5, 0.6), "fov": 24}
    scene = viewer.load("example:vase.ply", look="paper").replace(models=STILL_LIFE, camera=camera)
    scene = scene.replace(environment={"name": "sky"}, lights=[])
    ways = {"refine": 1}, {}, {"trace": {"samples": 64, "bounces": 0}}
    return [np.hstack([viewer.render(scene.replace(**way), (360, 320)).color for way in ways])]


def from_values_page(name):
    """The page's own recipes."""
    page = (FOLDER.parent / "values.md").read_text(encoding="utf-8")
    recipe = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[["errors", "glyphs"].index(name)]
    names = {}
    with mock.patch.object(viewer.Frame, "save"):
        exec(recipe, names)
    return [value.color for value in names.values() if isinstance(value, viewer.Frame)]


def check(_):
    with Worker() as worker:
        shaders = read_shaders(
            *(resources.located(Path(f"example:broken.{end}")) for end in ("vert", "frag"))
        )
        verdict = check_shaders(worker, shaders, {}).verdict
        return [figure_of(verdict, verdict.comparison())]


def mistakes(_):
    """Drawn by shaders that have them."""
    ids = [id for id in SOLUTION if id in MISTAKES and id != "channels-swapped"]
    width, height = 300, 190
    gallery = Image.new("RGB", (4 * width, height * (len(ids) // 4 + 1)), (26, 51, 77))
    with Worker() as worker, tempfile.TemporaryDirectory() as folder:
        for number, id in enumerate([None, *ids]):
            pixels = handout_picture(
                worker, written(Path(folder), SOLUTION, *filter(None, [id])), (width, 225)
            )
            left, top = number % 4 * width, number // 4 * height
            gallery.paste(Image.fromarray(pixels[20 : 20 + height]), (left, top))
            label = Label(id or "right", left + width / 2, top + height - 16, "mm", width)
            write_label(ImageDraw.Draw(gallery), label, 16, LIGHT)
    return [np.array(gallery)]


def inside(_):
    def measure(session):
        session.selection.ruler = [(-0.06, -0.015, 0), (-0.054, -0.015, 0)]
        session.ui.open_tab("Model")

    scene = viewer.load("example:gearbox.glb", look="lesson")
    settings = {"models.0.hidden": "lid", "section": {}, "axes": True, "grid": True}
    settings |= {"camera.position": (0.06, 0.1, 0.19), "camera.target": (0, -0.01, -0.01)}
    return window_shots(with_settings(scene, settings.items()), (760, 660), [measure])


def fit(_):
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/fit.png"
        settings = "material.roughness=0.4", "material.diffuse=[0.5, 0.1, 0.03]"
        main(
            ["fit", "ggx", "--model", "normalized-blinn", "-o", path, *(f"--set={each}" for each in settings)]
        )
        return [np.array(Image.open(path))]


def loop(_):
    path, size, settings, *click = PROBED_DEMO
    return window_shots(with_settings(viewer.load(path), settings.items()), size, [*"GPB", click])


MAKERS = dict.fromkeys(PICTURES | WINDOWS, listed) | {
    maker.__name__: maker for maker in (paper, refinement, check, mistakes, inside, fit, loop)
}
MAKERS |= dict.fromkeys(("errors", "glyphs"), from_values_page)
MILLISECONDS = [1400, 1400, 1400, 3500]  # of each frame of the loop


for name in sys.argv[1:] or MAKERS:
    first, *others = map(Image.fromarray, MAKERS[name](name))
    film = {"save_all": True, "append_images": others, "duration": MILLISECONDS, "loop": 0} if others else {}
    first.save(FOLDER / f"{name}.webp", quality=88, **film)
    print(name)
