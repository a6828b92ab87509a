"""Where the shaders and the example scenes are."""

import os
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel holds them inside the package, a checkout beside it.
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

SHADERS = _ROOT / "shaders"
ASSETS = _ROOT / "assets"
DEMO = ASSETS / "demo.toml"
SWEEP_PAGE = ASSETS / "templates/sweep.html"
_EXAMPLE = "example:"


def examples() -> list[Path]:
    """The demo, then a course from ambient light to global illumination."""
    return [DEMO, *sorted((ASSETS / "examples").glob("*.toml"))]


def located(path: Path) -> Path:
    """`example:NAME` is the file or folder of that name among those that ship. Any other path is itself."""
    name = str(path).removeprefix(_EXAMPLE)
    if name == str(path) or os.path.lexists(path):
        return path
    return next((asset for asset in ASSETS.rglob("*") if asset.name == name), path)


def example_name(path: Path) -> str | None:
    """The other way round, so that a saved scene does not depend on where phongview is installed."""
    return _EXAMPLE + path.name if path.resolve().is_relative_to(ASSETS.resolve()) else None


def font() -> Path:
    """The panel's font, which labels use too. Found without importing its package, which needs X11."""
    package = find_spec("imgui_bundle")
    assert package and package.origin
    return Path(package.origin).parent / "assets/fonts/Roboto/Roboto-Regular.ttf"
