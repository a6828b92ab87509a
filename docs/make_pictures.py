"""Draws every picture in the manual: `make pictures`."""

import sys
from pathlib import Path

from PIL import Image

import viewer
from viewer import resources
from viewer.lab.panes import size_of_sweep
from viewer.scene.edit import with_settings

FOLDER = Path(__file__).parent / "pictures"
WIDE = 800, 450
EXAMPLES = {path.stem[3:]: path for path in (resources.ASSETS / "examples").glob("*.toml")}
PICTURES = {
    "demo": (resources.DEMO, (1600, 720), {}),
    "split": (EXAMPLES["metal-and-plastic"], WIDE, {"compare.views": "flat,blinn", "compare.split": 0.35}),
    "terms": (
        resources.DEMO,
        WIDE,
        {"compare.views": "ambient,diffuse,specular,all", "compare.mode": "side"},
    ),
    "difference": (resources.DEMO, WIDE, {"compare.views": "phong,blinn", "compare.mode": "difference"}),
    **{
        name: (EXAMPLES[name], WIDE, {})
        for name in ("shadows-and-transparency", "colour-bleeding", "mirror", "glass-ball")
    },
    **{path.stem[2:]: (path, None, {}) for path in (resources.ASSETS / "plates").glob("*.toml")},
}

for name in sys.argv[1:] or PICTURES:
    path, size, settings = PICTURES[name]
    scene = with_settings(viewer.load(path), settings.items())
    frame = viewer.render(scene, size or size_of_sweep(scene.sweep, cell=140))
    Image.fromarray(frame.color).save(FOLDER / f"{name}.webp", quality=88)
    print(name)
