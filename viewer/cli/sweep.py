"""Write pictures over one or two settings: a labelled grid, a web page with sliders, or a film."""

import argparse

from viewer.base.errors import InputError
from viewer.cli import options, render
from viewer.scene.scene import Scene

_PAGE_PICTURE = 640, 480


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--across",
        metavar="KEY=A,B,C",
        help="the columns, such as material.diffuse=0:1:0.2 or shading=gouraud,phong",
    )
    add("--down", metavar="KEY=A,B,C", help="the rows")
    add("--title", metavar="TEXT", help="a line above the grid")
    add("--fps", type=options.count, default=4, metavar="N", help="steps a second, in a film (default: 4)")
    render.add_arguments(parser, size=None, other_outputs="; .html; .gif or .mp4")


def run(arguments: argparse.Namespace) -> int:
    from viewer.lab.figures.panes import size_of_sweep

    output = arguments.output
    is_stepwise = output and output.suffix.lower() in (".html", ".gif", ".mp4")
    scene = options.request_of(arguments).open(arguments.path) if is_stepwise else render.opened(arguments)
    sweep = scene.sweep
    if not sweep:
        raise InputError(f"{arguments.path}: it has no sweep of its own, so give --across KEY=A,B,C.")
    if not is_stepwise:
        return render.write(scene, arguments.size or size_of_sweep(sweep), arguments)
    if arguments.layer or arguments.reference or arguments.scale:
        arguments.complain(f"--layer, --scale and --reference are for a grid, not for {output.suffix}")
    _write_steps(scene, arguments)
    return 0


def _write_steps(scene: Scene, arguments: argparse.Namespace) -> None:
    from viewer.batch import sweeps, turntable
    from viewer.files.disk import check_folder
    from viewer.picture.renderer import Renderer

    output = arguments.output
    check_folder(output)
    is_page = output.suffix.lower() == ".html"
    size = arguments.size or (_PAGE_PICTURE if is_page else sweeps.film_size(scene))
    with Renderer(size, arguments.samples, arguments.gpu) as renderer:
        if is_page:
            sweeps.write_page(renderer, scene, size, output)
            return
        scenes = sweeps.film_scenes(scene)
        turntable.check_name(output, size, len(scenes))
        turntable.write_turntable(renderer, scenes, len(scenes), output, arguments.fps)
