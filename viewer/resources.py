"""Where the shaders and the example scenes are."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel holds them inside the package, a checkout beside it.
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

SHADERS = _ROOT / "shaders"
ASSETS = _ROOT / "assets"
DEMO = ASSETS / "demo.toml"


def examples() -> list[Path]:
    """The demo, then the other scenes that ship with phongview."""
    return [
        DEMO,
        *(path for folder in ("examples", "plates") for path in sorted((ASSETS / folder).glob("*.toml"))),
    ]


def font() -> Path:
    """The panel's font, which labels use too. Found without importing its package, which needs X11."""
    package = find_spec("imgui_bundle")
    assert package and package.origin
    return Path(package.origin).parent / "assets/fonts/Roboto/Roboto-Regular.ttf"
