"""Put a scene and every file that it needs into one zip, which opens as a scene file does."""

import argparse
from pathlib import Path

from viewer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a scene file or a mesh")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="a .zip")
    options.add_scene_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from viewer.files.disk import check_folder
    from viewer.files.scenes.pack_writer import write_pack

    check_folder(arguments.output)
    write_pack(options.request_of(arguments).open(arguments.path), arguments.output)
