"""Print the lighting equation at one pixel's centre, factor by factor."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.base.errors import InputError
from viewer.cli import options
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

    from viewer.lab.probe.worksheet import as_text
    from viewer.picture.renderer import OneFrameRenderer

    scene = options.request_of(arguments).open(arguments.path)
    with OneFrameRenderer(arguments.size, arguments.samples, arguments.gpu) as renderer:
        report = renderer.probe(scene, arguments.x, arguments.y)
        if arguments.output:
            _write(renderer, scene, report, arguments)
    views = (as_text(view, first_number=0) for view in report.get("views", [report]))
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
