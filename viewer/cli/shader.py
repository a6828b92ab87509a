"""Start a shader of your own, from a commented template."""

import argparse
from pathlib import Path

from viewer.base.diagnostics import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, metavar="FILE", help="a new .glsl file")
    parser.add_argument("--brdf", action="store_true", help="a BRDF, which can be path traced too")


def run(arguments: argparse.Namespace) -> None:
    from viewer.files.brdfs.reading import write_template

    write_template(arguments.output, "brdf" if arguments.brdf else "shade")
    name = printable(str(arguments.output))
    print(f"Wrote {name}. Drop it on the window, which draws it again whenever you save it.")
