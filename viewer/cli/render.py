"""Write a picture, with no window and no display."""

import argparse
from pathlib import Path

from viewer.base import diagnostics
from viewer.base.errors import InputError
from viewer.cli import options
from viewer.scene.render_modes import AOV_LAYERS, LAYERS, SURFACE_LAYERS
from viewer.scene.scene import Scene


def add_arguments(
    parser: argparse.ArgumentParser,
    size: tuple[int, int] | None = options.USUAL_SIZE,
    other_outputs: str = "",
) -> None:
    options.add_source(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="OUT", help=f".png, .jpg, .webp, .npy or .exr{other_outputs}")
    add("--reference", type=Path, metavar="PICTURE", help="exit with 3 unless the picture matches this one")
    add("--tolerance", type=float, metavar="LEVELS", help="of that match, out of 255 (default: 2)")
    parser.set_defaults(complain=parser.error)
    add("--layer", choices=LAYERS, help="write that layer in place of the picture")
    add("--scale", type=float, metavar="K", help="write the layer times K, as a 16-bit .png")
    options.add_picture_options(parser, size)
    options.add_gpu_option(parser)
    options.add_scene_options(parser)
    options.add_mode_options(parser)


def run(arguments: argparse.Namespace) -> int:
    return write(opened(arguments), arguments.size, arguments)


def opened(arguments: argparse.Namespace) -> Scene:
    from viewer.files.disk import check_folder
    from viewer.files.images.pictures import check_picture_name
    from viewer.files.inputs import check_not_inputs, files_of

    if not (arguments.output or arguments.reference):
        arguments.complain("the following arguments are required: -o/--output")
    if arguments.scale is not None and not (arguments.layer and arguments.output):
        arguments.complain("--scale needs --layer and -o")
    if arguments.tolerance is not None and not arguments.reference:
        arguments.complain("--tolerance needs --reference")
    if arguments.output:
        check_picture_name(arguments.output)
        check_folder(arguments.output)
        if arguments.reference and arguments.output.resolve() == arguments.reference.resolve():
            raise InputError(f"{arguments.output}: this is the reference, so it is not written.")
    scene = options.request_of(arguments).open(arguments.path)
    if arguments.output:  # now, and not after a long trace
        references = [arguments.reference] if arguments.reference else []
        check_not_inputs([arguments.output], [*files_of(scene), *references])
    return scene


def write(scene: Scene, size: tuple[int, int], arguments: argparse.Namespace) -> int:
    """Gives the exit status."""
    from viewer.files.images.pictures import RAW_SUFFIXES, layer_as_picture
    from viewer.picture.renderer import OneFrameRenderer

    is_raw = arguments.output and arguments.output.suffix.lower() in RAW_SUFFIXES
    layer = arguments.layer or ("radiance" if is_raw else None)
    if layer in (*AOV_LAYERS, *SURFACE_LAYERS):  # no light reaches these
        scene = scene.replace(_advises_layers=False, _advises_metal=False)
    with OneFrameRenderer(size, arguments.samples, arguments.gpu) as renderer:
        frame = renderer.render(scene, layers=[layer] if layer else [], color=not arguments.layer)
    if arguments.output:
        frame.save(arguments.output, layer, arguments.scale)
    if not arguments.reference:
        return 0
    from viewer.picture.matching import DEFAULT_TOLERANCE, mismatch

    pixels = (
        layer_as_picture(layer, frame.layers[layer], frame._is_srgb)
        if layer and arguments.layer
        else frame.color
    )
    tolerance = DEFAULT_TOLERANCE if arguments.tolerance is None else arguments.tolerance
    if problem := mismatch(pixels, arguments.reference, tolerance, frame._inputs):
        diagnostics.fail(problem)
    return 3 if problem else 0
