"""The one table of mesh formats. Each row's module has `read(data, source)`."""

from importlib.util import find_spec
from typing import NamedTuple


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    module: str
    signature: bytes = b""  # a pattern for its first bytes, in lower case
    library: str = ""  # one of the extra `formats`. It runs in a process of its own, which may crash

    @property
    def is_installed(self) -> bool:
        return not self.library or find_spec(self.library) is not None


# Of several models in one archive, the one whose format comes first is opened.
FORMATS = (
    Format("glTF", (".glb", ".gltf"), "gltf.reader", rb"gltf[\1\2]\0\0\0"),
    Format("OBJ", (".obj",), "obj.reader"),
    Format("Collada", (".dae", ".zae"), "collada.reader", rb"<[^\0]*<collada\s"),
    Format("3MF", (".3mf",), "threemf.reader"),
    Format("PLY", (".ply",), "ply.reader", rb"ply\s+(format|comment)\s"),
    Format("STL", (".stl",), "stl", rb"solid[^\n\0]*\n\s*facet\s"),
    Format("OFF", (".off",), "off", rb"(st)?c?n?off\s+\d+\s+\d"),
    Format("XYZ", (".xyz", ".pts"), "xyz"),
    Format("NumPy", (".npz",), "npz"),
    Format("FBX", (".fbx",), "fbx.reader", rb"kaydara fbx binary|; fbx \d", "ufbx"),
    Format("3DS", (".3ds",), "threeds.reader"),
    Format("USD", (".usdz", ".usd", ".usda", ".usdc"), "usd.reader", rb"#usda \d|pxr-usdc", "pxr"),
    Format("STEP", (".step", ".stp"), "step.reader", rb"iso-10303-21", "cascadio"),
)


def format_named(name: str) -> Format | None:
    """By a file's suffix, which .gz may follow."""
    name = name.lower().removesuffix(".gz")
    return next((format for format in FORMATS if name.endswith(format.suffixes)), None)
