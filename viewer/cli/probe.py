"""Print the lighting equation at one pixel's centre, light by light."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from viewer.cli import options
from viewer.diagnostics import printable
from viewer.scene.render_modes import TERMS, reflection_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", type=Path, metavar="PATH", help="a mesh or a scene file")
    add("x", type=int, metavar="X", help="the column, from 0 at the left")
    add("y", type=int, metavar="Y", help="the row, from 0 at the top")
    add("--json", action="store_true", help="print JSON")
    options.add_picture_options(parser)
    options.add_gpu_option(parser)
    options.add_scene_options(parser)


def run(arguments: argparse.Namespace) -> None:
    import json

    from viewer.renderer import OneFrameRenderer

    scene = options.request_of(arguments).open(arguments.path)
    with OneFrameRenderer(arguments.size, samples=1, gpu=arguments.gpu) as renderer:
        report = renderer.probe(scene, arguments.x, arguments.y)
    text = (
        json.dumps(report, indent=2)
        if arguments.json
        else "\n".join(line.rstrip(" ") for line in _lines(report))
    )
    print(text if (sys.stdout.encoding or "").lower() == "utf-8" else text.replace("·", "."))


def _row(name: str, *values: float, note: str = "") -> str:
    return (
        f"{name:<14}"
        + "".join(f"{value:>9.4f}" if abs(value) < 999 else f" {value:>8.7g}" for value in values)
        + f"   {note}"
    )


def _lines(report: dict[str, Any]) -> Iterator[str]:
    from viewer.lab.probe import light_columns

    if not report["hit"]:
        yield "No surface is at this pixel."
        yield _row("Background", *report["radiance"])
        return
    reflection = printable(reflection_name(report["reflection"]))
    place = f"Model {report['model']}, triangle {report['face']}"
    yield f"{place}: {report['shading']} shading, {reflection} reflection\n"
    yield from (
        _row(name, *report[key]) for name, key in (("Position", "position"), ("N", "normal"), ("V", "V"))
    )
    yield from (_row(key, *report["material"][key]) for key in ("ka", "kd", "ks"))
    yield _row("n", report["material"]["shininess"])
    yield f"\n{'':<14}{'red':>9}{'green':>9}{'blue':>9}"
    yield _row("Emission", *report["emission"], note="ke")
    yield _row("Ambient", *report["ambient"], note="ka·Ia" + " + environment" * any(report["environment"]))
    if any(report["environment"]):
        yield _row("  environment", *report["environment"])
    if report["occlusion"] < 1:
        yield _row("  occlusion", report["occlusion"], note="the open fraction, which both include")
    columns = light_columns(report)
    for index, light in enumerate(report["lights"]):
        factors = "  ".join(f"{name} {light[key]:.4f}" for key, name in columns.items())
        yield f"Light {index}, {light['type']}: {factors if light['enabled'] else 'off'}"
        yield from (_row(f"  {term}", *light[term]) for term in TERMS if light["enabled"])
    yield _row("Sum", *report["sum"])
    for index, vertex in enumerate(report.get("vertices", ())):
        yield _row(f"  vertex {index}", *vertex["color"], note=f"weight {vertex['weight']:.4f}")
    if cue := report["depth_cue"]:
        yield _row("Depth cue", *cue["color"], note=f"weight {1 - cue['share']:.4f}")
    notes = [f"show = {report['show']}"] * (report["show"] != "all")
    notes += [f"opacity {report['opacity']:.3g}"] * (report["opacity"] < 1)
    yield _row("Radiance", *report["radiance"], note=", ".join(notes))
