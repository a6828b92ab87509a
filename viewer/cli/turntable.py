"""Write the camera or a light going round, or the model's animation."""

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
        help=".gif, .webp or .mp4; x.png writes x-000.png and so on",
    )
    add("--frames", type=options.count, metavar="N", help="default: 48, or what --animate needs at --fps")
    add("--animate", action="store_true", help="play the model's animation once, with the camera still")
    add("--fps", type=options.count, default=20, metavar="N", help="frames a second (default: 20)")
    add(
        "--light", type=options.whole, metavar="N", help="move that light, counted from 0, and not the camera"
    )
    options.add_picture_options(parser, (640, 480))
    options.add_gpu_option(parser)
    options.add_scene_options(parser)
    options.add_mode_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from viewer.batch.turntable import check_name, duration_of, turning, write_turntable
    from viewer.picture.renderer import Renderer

    output = arguments.output
    size = arguments.size
    count = arguments.frames
    check_name(output, size, count or (1 if arguments.animate else 48))
    scene = options.request_of(arguments).open(arguments.path)
    seconds = duration_of(scene) if arguments.animate else 0
    count = count or (max(round(seconds * arguments.fps), 1) if seconds else 48)
    check_name(output, size, count)
    with Renderer(size, arguments.samples, arguments.gpu) as renderer:
        scenes = turning(scene, size[0] / size[1], count, arguments.light, arguments.animate)
        write_turntable(renderer, scenes, count, output, arguments.fps)
