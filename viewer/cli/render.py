"""Write a picture, with no window and no display."""

import argparse
from pathlib import Path

from viewer.cli import options
from viewer.scene.render_modes import LAYERS
from viewer.scene.scene import Scene


def add_arguments(parser: argparse.ArgumentParser, size: tuple[int, int] | None = options.USUAL_SIZE) -> None:
    options.add_source(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help=".png, .jpg, .webp, .npy or .exr"
    )
    parser.add_argument("--layer", choices=LAYERS, help="write that layer in place of the picture")
    options.add_picture_options(parser, size)
    options.add_gpu_option(parser)
    options.add_scene_options(parser)
    options.add_mode_options(parser)


def run(arguments: argparse.Namespace) -> None:
    write(opened(arguments), arguments.size, arguments)


def opened(arguments: argparse.Namespace) -> Scene:
    from viewer.files.disk import check_folder
    from viewer.files.inputs import check_not_inputs, files_of
    from viewer.files.pictures import check_picture_name

    check_picture_name(arguments.output)
    check_folder(arguments.output)
    scene = options.request_of(arguments).open(arguments.path)
    check_not_inputs([arguments.output], files_of(scene))  # now, not after a long trace
    return scene


def write(scene: Scene, size: tuple[int, int], arguments: argparse.Namespace) -> None:
    from viewer.files.pictures import RAW_SUFFIXES
    from viewer.renderer import OneFrameRenderer

    layer = arguments.layer or ("radiance" if arguments.output.suffix.lower() in RAW_SUFFIXES else None)
    with OneFrameRenderer(size, arguments.samples, arguments.gpu) as renderer:
        frame = renderer.render(scene, layers=[layer] if layer else [])
    frame.save(arguments.output, layer)
