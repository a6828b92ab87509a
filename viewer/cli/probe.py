"""Print the lighting equation at one pixel's centre, factor by factor."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.base.diagnostics import printable
from viewer.base.errors import InputError
from viewer.cli import options
from viewer.scene.render_modes import reflection_name
from viewer.scene.scene import Probe, Scene

if TYPE_CHECKING:
    from viewer.picture.renderer import OneFrameRenderer

_IN_ASCII = str.maketrans({"·": ".", "\u00d7": "x", "π": "pi"})


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", type=Path, metavar="PATH", help="a mesh or a scene file")
    add("x", type=int, metavar="X", help="the column, from 0 at the left")
    add("y", type=int, metavar="Y", help="the row, from 0 at the top")
    add("--json", action="store_true", help="print JSON")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="also write the picture with the vectors and the lobe; or as .svg the polar plot",
    )
    add("--light", type=options.whole, default=0, metavar="N", help="the light that OUT shows (default: 0)")
    options.add_picture_options(parser)
    options.add_gpu_option(parser)
    options.add_scene_options(parser)
    options.add_compare_options(parser)


def run(arguments: argparse.Namespace) -> None:
    import json

    from viewer.picture.renderer import OneFrameRenderer

    scene = options.request_of(arguments).open(arguments.path)
    with OneFrameRenderer(arguments.size, arguments.samples, arguments.gpu) as renderer:
        report = renderer.probe(scene, arguments.x, arguments.y)
        if arguments.output:
            _write(renderer, scene, report, arguments)
    views = ("\n".join(_lines(view)) for view in report.get("views", [report]))
    text = json.dumps(report, indent=2) if arguments.json else "\n\n\n".join(views)
    print(text if (sys.stdout.encoding or "").lower() == "utf-8" else text.translate(_IN_ASCII))


def _write(
    renderer: "OneFrameRenderer", scene: Scene, report: dict[str, Any], arguments: argparse.Namespace
) -> None:
    from viewer.files.disk import write_bytes
    from viewer.files.inputs import check_not_inputs, files_of

    if not report["hit"]:
        raise InputError(f"{arguments.path}: no surface is at that pixel, so there are no vectors to draw.")
    count = len(report["lights"])
    if arguments.light >= max(count, 1):
        raise InputError(
            f"{arguments.path}: it has {count} lights, counted from 0, so no light {arguments.light}."
        )
    probe = Probe(position=report["position"], light=arguments.light)
    if arguments.output.suffix.lower() == ".svg":
        check_not_inputs([arguments.output], files_of(scene))
        write_bytes(arguments.output, renderer.polar_svg(scene, probe, arguments.x, arguments.y))
    elif arguments.output.suffix.lower() in (".png", ".jpg", ".jpeg", ".webp"):
        renderer.render(scene.replace(probe=probe)).save(arguments.output)
    else:
        raise InputError(f"{arguments.output}: the name must end in .png, .jpg, .webp or .svg.")


def _lines(report: dict[str, Any]) -> Iterator[str]:
    from viewer.lab.probe.worksheet import worksheet

    if not report["hit"]:
        yield "No surface is at this pixel."
        yield "Background" + "".join(f"{value:10.4f}" for value in report["radiance"])
        return
    reflection = printable(reflection_name(report["reflection"]))
    place = f"Model {report['model']}, triangle {report['face']}"
    yield f"{place}: {report['shading']} shading, {reflection} reflection"
    yield "Position " + ", ".join(f"{value:.7g}" for value in report["position"])
    if report["opacity"] < 1:
        yield f"The surface gives {report['opacity']:.0%} of the pixel; the rest is from behind it."
    for sign, name, numbers, _ in worksheet(report, first_number=0):
        yield (
            f"{sign:>3} {name:<12}" + "".join(f" {number:>9}" for number in numbers)
            if numbers
            else f"\n{name}"
        )
