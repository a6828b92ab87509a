"""Imports run one way, in the order that docs/developing.md lists the packages."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parent.parent
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in ROOT.glob("viewer/**/*.py")
    if not path.name.startswith("__")
}


def imports_of(module):
    """Those inside functions, and those for types only, count too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found & MODULES.keys()


# `Scene.bounds` and the methods of `Model` that take or give arrays are public, and must load meshes.
UPWARD = {
    "viewer.scene.model": {
        "viewer.files.meshes.from_arrays",
        "viewer.files.meshes.annotations",
        "viewer.files.loading",
    },
    "viewer.scene.scene": {"viewer.files.loading"},
}
IMPORTS = {module: imports_of(module) - UPWARD.get(module, set()) for module in MODULES}


def test_there_is_no_import_cycle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(MODULES) > 100


def test_a_package_imports_only_those_in_later_rows_of_the_manual():
    page = (ROOT / "docs/developing.md").read_text(encoding="utf-8")
    table = page.partition("| In `viewer/` |")[2].partition("\n\n")[0]
    rows = [re.findall(r"`(\w+)", line.split("|")[1]) for line in table.splitlines()[2:]]
    level = {name: number for number, names in enumerate(rows) for name in names}
    pairs = {(a.split(".")[1], b.split(".")[1]) for a, others in IMPORTS.items() for b in others}
    assert not [(a, b) for a, b in pairs if a != b and level[a] >= level[b]]


def test_the_viewport_knows_no_toolkit_no_file_and_no_clock():
    for module, path in MODULES.items():
        if module.startswith("viewer.viewport."):
            imported = re.findall(r"(?m)^\s*(?:from|import) ([\w.]+)", path.read_text(encoding="utf-8"))
            assert not [name for name in imported if re.match(r"glfw|imgui|time$|viewer\.files", name)], (
                module
            )
