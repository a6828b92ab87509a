"""Write an assignment: starter shaders, a scene that exposes mistakes, and its numbers."""

import argparse
from pathlib import Path

from viewer.base.diagnostics import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="made if need be; nothing in it is replaced"
    )


def run(arguments: argparse.Namespace) -> None:
    from viewer.homework.handout import SIZE, handout_scene, write_handout
    from viewer.picture.renderer import render

    written = write_handout(arguments.folder, render(handout_scene(), SIZE).color)
    names = ", ".join(path.name for path in written)
    print(f"Wrote {names} in {printable(str(arguments.folder))}. Start with assignment.md.")
