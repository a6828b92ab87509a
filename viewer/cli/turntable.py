"""Write an animation of the camera or a light going round."""

import argparse
from pathlib import Path

from viewer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.add_source(parser)
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help=".gif or .webp; x.png writes x-000.png and so on",
    )
    add("--frames", type=options.count, default=48, metavar="N", help="in one turn (default: 48)")
    add("--fps", type=options.count, default=20, metavar="N", help="frames a second (default: 20)")
    add(
        "--light", type=options.whole, metavar="N", help="move that light, counted from 0, and not the camera"
    )
    options.add_picture_options(parser, (640, 480))
    options.add_gpu_option(parser)
    options.add_scene_options(parser)
    options.add_mode_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from viewer.batch.turntable import check_name, write_turntable
    from viewer.renderer import Renderer

    check_name(arguments.output, arguments.size, arguments.frames)
    scene = options.request_of(arguments).open(arguments.path)
    with Renderer(arguments.size, arguments.samples, arguments.gpu) as renderer:
        write_turntable(renderer, scene, arguments.output, arguments.frames, arguments.fps, arguments.light)
