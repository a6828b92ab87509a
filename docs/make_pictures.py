"""Draws every picture in the manual: `make pictures`."""

import sys
from pathlib import Path
from unittest import mock

from PIL import Image

import viewer
from viewer import resources
from viewer.lab.panes import size_of_sweep
from viewer.scene.edit import with_settings

FOLDER = Path(__file__).parent / "pictures"
WIDE = 800, 450
EXAMPLES = {path.stem[3:]: path for path in (resources.ASSETS / "examples").glob("*.toml")}
PICTURES = {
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
    **{path.stem[2:]: (path, None, {}) for path in (resources.ASSETS / "plates").glob("*.toml")},
}

WINDOWS = {
    "probe": (resources.DEMO, (1100, 660), {"lights.0.shadows": True}, (205, 365), "Probe"),
    "lobes": (
        resources.ASSETS / "plates/5-low-exponents.toml",
        (760, 720),
        {"sweep": "none", "material.shininess": 15, "camera.fov": 24},
        (420, 200),
        "Lobes",
    ),
}


def window_shot(scene, size, pixel, tab):
    """The real window, after a click. It needs a display; on a server, run this under xvfb-run."""
    from viewer.app.display import load_glfw

    load_glfw()
    from viewer.app.loop import _Loop

    pictures = []

    def spin(loop):
        session = loop._session
        for frame in range(12):
            sys.modules["glfw"].wait_events_timeout(0.1)
            session.clicked, session.wanted_tab = pixel if frame == 4 else None, tab
            if frame == 2:
                session.change()  # so that the time shown is not that of compiling
            loop._save, session.wants_window_shot = pictures.append, True
            loop._frame(sys.modules["glfw"].get_framebuffer_size(loop._handle))

    with mock.patch.object(_Loop, "spin", spin):
        viewer.show(scene, size)
    return pictures[-1]


for name in sys.argv[1:] or PICTURES | WINDOWS:
    path, size, settings, *click = (PICTURES | WINDOWS)[name]
    scene = with_settings(viewer.load(path), settings.items())
    size = size or size_of_sweep(scene.sweep, cell=140)
    pixels = window_shot(scene, size, *click) if click else viewer.render(scene, size).color
    Image.fromarray(pixels).save(FOLDER / f"{name}.webp", quality=88)
    print(name)
