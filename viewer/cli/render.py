"""Write a picture, with no window and no display."""

import argparse
from pathlib import Path

from viewer import resources
from viewer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", nargs="?", type=Path, default=resources.DEMO, metavar="PATH", help="default: the demo")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=".png, .jpg, .webp or .npy")
    add("--layer", choices=("radiance",), help="write that layer in place of the picture")
    options.add_picture_options(parser)
    options.add_scene_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from viewer.files.pictures import check_picture_name
    from viewer.renderer import render

    is_raw = check_picture_name(arguments.output) == ".npy"
    scene = options.request_of(arguments).open(arguments.path)
    render(scene, arguments.size, arguments.samples, layers=["radiance"] * is_raw).save(arguments.output)
