"""Write each vertex with its lit colour."""

import argparse
from pathlib import Path

from viewer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a mesh or a scene file")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help=".ply, .glb or .csv")
    options.add_picture_options(parser)
    options.add_gpu_option(parser)
    options.add_scene_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from viewer.files.inputs import check_not_inputs, files_of
    from viewer.files.meshes.colored_meshes import check_mesh_name, save_colored_mesh
    from viewer.picture.renderer import OneFrameRenderer

    output = arguments.output
    check_mesh_name(output)
    scene = options.request_of(arguments).open(arguments.path)
    check_not_inputs([output], files_of(scene))
    with OneFrameRenderer(arguments.size, samples=1, gpu=arguments.gpu) as renderer:
        save_colored_mesh(output, renderer.bake(scene))
