"""Write a labelled grid of pictures, over one or two settings."""

import argparse

from viewer.base.errors import InputError
from viewer.cli import render


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--across",
        metavar="KEY=A,B,C",
        help="the columns, such as material.diffuse=0:1:0.2 or shading=gouraud,phong",
    )
    add("--down", metavar="KEY=A,B,C", help="the rows")
    add("--title", metavar="TEXT", help="a line above the grid")
    render.add_arguments(parser, size=None)


def run(arguments: argparse.Namespace) -> int:
    from viewer.lab.figures.panes import size_of_sweep

    scene = render.opened(arguments)
    sweep = scene.sweep
    if not sweep:
        raise InputError(f"{arguments.path}: it has no sweep of its own, so give --across KEY=A,B,C.")
    return render.write(scene, arguments.size or size_of_sweep(sweep), arguments)
