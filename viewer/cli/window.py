"""Open meshes, scene files or folders of them in a window. H there lists the keys."""

import argparse
from pathlib import Path

from viewer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="default: the examples")
    options.add_picture_options(parser)
    options.add_gpu_option(parser)
    options.add_scene_options(parser, look="auto")
    options.add_mode_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from viewer.app.window.opening import show_files
    from viewer.base import diagnostics, resources
    from viewer.files.loading import openable_files

    if arguments.gpu is not None:
        diagnostics.warn(
            "A window is drawn by its display's GPU, whatever --gpu says; with Mesa, set DRI_PRIME."
        )
    files = [file for path in arguments.paths for file in openable_files(path)] or resources.examples()
    show_files(files, options.request_of(arguments), arguments.size, arguments.samples)
