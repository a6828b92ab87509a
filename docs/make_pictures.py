"""Draws every picture in the manual: `make pictures`."""

import sys
from pathlib import Path
from unittest import mock

from PIL import Image

import viewer
from viewer.app.editor.interface import Task
from viewer.app.editor.preferences import Preferences
from viewer.base import resources
from viewer.lab.figures.panes import size_of_sweep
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
    "studio": (
        EXAMPLES["gltf-materials"],
        (900, 540),
        {
            "compare": "none",
            "trace": "none",
            "camera.position": (2, 8, 12),
            "camera.fov": 24,
            "camera.target": (0, 0.4, 0),
        },
    ),
    "toon-and-gooch": (EXAMPLES["toon"], (800, 260), SHADERS | {"camera": "none"}),
    "probe-figure": (
        EXAMPLES["lost-highlight"],
        (600, 400),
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
        name: (EXAMPLES[name], (900, 380), {"trace.samples": 128})
        for name in ("environment", "area-light", "ambient-occlusion", "gltf-materials")
    },
    "tone-mapping": (EXAMPLES["tone-mapping"], None, {}),
    **{name: (EXAMPLES[name], None, {}) for name in PLATES},
}

WINDOWS = {
    "probe": (resources.DEMO, (900, 660), {"lights.0.shadows": True}, (245, 292), "Probe"),
    "lobes": (
        EXAMPLES["low-exponents"],
        (760, 720),
        {"sweep": "none", "title": "", "caption": "", "material.shininess": 15, "camera.fov": 24},
        (420, 200),
        "Lobes",
    ),
}


def window_shot(scene, size, pixel, tab):
    """The real window, after a click. It needs a display; on a server, run this under xvfb-run."""
    from viewer.app.window.display import load_glfw

    load_glfw()
    from viewer.app.window.loop import _Loop

    pictures = []

    def spin(loop):
        session = loop._session
        for frame in range(12):
            sys.modules["glfw"].wait_events_timeout(0.1)
            session.ui.open_tab(tab)
            if frame == 4 and pixel:
                loop._viewport.gestures.clicks.append(pixel)
            if frame == 2:
                session.change()  # so that the time shown is not that of compiling
            loop._save = pictures.append
            session.ui.request(Task.WINDOW_SHOT)
            loop._frame(sys.modules["glfw"].get_framebuffer_size(loop._handle))

    with mock.patch.object(_Loop, "spin", spin), mock.patch.object(Preferences, "read", Preferences):
        viewer.show(scene, size)
    return pictures[-1]


for name in sys.argv[1:] or PICTURES | WINDOWS:
    path, size, settings, *click = (PICTURES | WINDOWS)[name]
    scene = with_settings(viewer.load(path), settings.items())
    size = size or size_of_sweep(scene.sweep, cell=140)
    pixels = window_shot(scene, size, *click) if click else viewer.render(scene, size).color
    Image.fromarray(pixels).save(FOLDER / f"{name}.webp", quality=88)
    print(name)
