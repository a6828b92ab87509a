"""Where the shaders and the example scenes are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel holds them inside the package, a checkout beside it.
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

SHADERS = _ROOT / "shaders"
DEMO = _ROOT / "assets" / "demo.toml"


def examples() -> list[Path]:
    """The demo, then the other scenes that ship with phongview."""
    return [DEMO, *sorted((_ROOT / "assets" / "examples").glob("*.toml"))]
