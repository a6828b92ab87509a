"""trimesh's readers, without the rest of trimesh.

`import trimesh` brings in every format, and SciPy, networkx and lxml where they are installed, which takes
longer than drawing most models. So the package is entered under a second name whose `__init__` is empty.
A program's own `import trimesh` is not affected.
"""

import sys
import threading
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_ALIAS = "_phongview_trimesh"
_lock = threading.Lock()


class _NoSciPy:
    """Hides SciPy from one thread. trimesh takes it as optional, and no reader uses it."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def find_spec(self, name: str, *_: object) -> None:
        if name == "scipy" and threading.get_ident() == self._thread:
            raise ModuleNotFoundError(name=name)


@cache
def reader(format: str) -> Any:
    """The module `trimesh.exchange.<format>`."""
    with _lock:
        if "trimesh" not in sys.modules:
            finder: Any = _NoSciPy()
            sys.meta_path.insert(0, finder)
            try:
                return _under_alias(format)
            except (ImportError, AttributeError):  # a trimesh that is laid out otherwise
                pass
            finally:
                sys.meta_path.remove(finder)
        return import_module(f"trimesh.exchange.{format}")


def _under_alias(format: str) -> ModuleType:
    spec: Any = find_spec("trimesh")
    folder = Path(spec.origin).parent
    for name, path in ((_ALIAS, folder), (f"{_ALIAS}.scene", folder / "scene")):
        sys.modules.setdefault(name, ModuleType(name)).__path__ = [str(path)]
    return import_module(f"{_ALIAS}.exchange.{format}")
