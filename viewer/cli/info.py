"""Report a model's counts, bounds, materials and defects."""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from viewer.base.diagnostics import printable
from viewer.base.units import unit_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a mesh or a scene file")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    import json

    from viewer.files.loading import load
    from viewer.lab.mesh_stats import mesh_stats

    report = mesh_stats(load(arguments.path))
    if arguments.json:
        print(json.dumps(report, indent=2))
    else:
        for name, text in _rows(report):
            print(f"{name:<11}{printable(text)}")


def _numbers(values: Iterable[float], digits: int = 3) -> str:
    return f"[{', '.join(f'{value:.{digits}g}' for value in values)}]"


def _rows(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from viewer.lab.mesh_stats import DEFECTS

    for name in ("triangles", "lines", "points", "vertices", "meshes", "instances", "lights"):
        if report[name] or name == "triangles":
            yield name.capitalize(), f"{report[name]:,}"
    low, high = report["bounds"]
    size = [b - a for a, b in zip(low, high, strict=True)]
    digits = 6 if max(map(abs, low)) < 100 * max(size) else 11  # far from the origin, the last digits tell
    yield "Bounds", f"{_numbers(low, digits)} to {_numbers(high, digits)}"
    yield "Size", f"{_numbers(size, 6)} {unit_name(report['unit'])}".rstrip()
    for material in report["materials"]:
        terms = [f"{key} {_numbers(material[key])}" for key in ("diffuse", "specular")]
        terms.append(f"shininess {material['shininess']:.4g}")
        terms += [
            f"{key.replace('_', ' ')} {width}x{height}" for key, (width, height) in material["maps"].items()
        ]
        yield "Material", f"{material['name'] or 'unnamed'}: {', '.join(terms)}"
    for key in ("animation", "variant", "camera", "field", "part"):
        for number, name in enumerate(report[f"{key}s"]):
            yield key.capitalize(), f"{number} {name}"
    defects = [f"{DEFECTS[name]}: {count:,}" for name, count in report["defects"].items() if count]
    for defect in defects or ["none"]:
        yield "Defects", defect
