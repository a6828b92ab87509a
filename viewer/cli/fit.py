"""Find the coefficients that come nearest to a measured material."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.base import diagnostics, resources
from viewer.base.errors import InputError
from viewer.cli import options
from viewer.scene.edit import with_settings
from viewer.scene.render_modes import REFLECTIONS, Reflection
from viewer.scene.scene import Scene, reflection_of
from viewer.schema.settings import SettingError
from viewer.schema.values import parse_value

if TYPE_CHECKING:
    from viewer.lab.fit.fitting import Fit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("target", metavar="BRDF", help="a .binary, .brdf or .glsl file, or a reflection model's name")
    add("--model", metavar="NAME", help="the reflection model to fit (default: rank them all)")
    add("--json", action="store_true", help="print JSON")
    add("-o", "--output", type=Path, metavar="OUT", help="a figure of the best fit: .png, .jpg or .webp")
    add(
        "--set",
        type=options.assignment,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a scene key of the figure's ball, such as material.roughness=0.3 for BRDF; repeatable",
    )
    options.add_gpu_option(parser)


def run(arguments: argparse.Namespace) -> None:
    import json

    from viewer.files.images.pictures import save_image
    from viewer.picture.fit_figure import BALL_SIZE, fit_figure, fits_and_lobes
    from viewer.picture.renderer import Renderer

    scene = _scene(arguments)
    models = [_reflection("--model", arguments.model)] if arguments.model else list(REFLECTIONS)
    if arguments.output:
        _check_output(arguments.output, [reflection_of(scene), *models])
    with Renderer(BALL_SIZE, gpu=arguments.gpu) as renderer:
        fits, lobes = fits_and_lobes(renderer, scene, models)
        if arguments.output:
            save_image(arguments.output, fit_figure(renderer, scene, fits[0], lobes))
    _warn_if_only_for_lamps(fits[0])
    if arguments.json:
        print(json.dumps(_report(fits[0]) | {"ranking": [*map(_report, fits)]}, indent=2))
        return
    print(f"{'model':<18}{'error':>6}  material")
    for fit in fits:
        print(diagnostics.printable(f"{fit.reflection:<18}{fit.error:>6.1%}  {fit.numbers}"))


def _warn_if_only_for_lamps(fit: "Fit") -> None:
    """The classic highlight reflects ks times an environment, however narrow it is."""
    if fit.reflection in ("phong", "blinn") and max(fit.material["specular"]) > 1:
        diagnostics.warn(
            f"{fit.reflection} needs a ks above 1, which is right under a lamp but too bright under an "
            f"environment; --model normalized-{fit.reflection} suits both."
        )


def _reflection(option: str, word: str) -> str:
    try:
        return Reflection().parse(str(resources.located(Path(word))))
    except SettingError as error:
        raise InputError(str(error.under(option))) from None


def _scene(arguments: argparse.Namespace) -> Scene:
    from viewer.files.loading import with_models_loaded
    from viewer.picture.fit_figure import ball_of

    scene = ball_of(_reflection("BRDF", arguments.target))
    try:
        scene = with_settings(scene, [(key, parse_value(text)) for key, text in arguments.set])
    except SettingError as error:
        raise InputError(f"{arguments.target}: --set {error}") from None
    if len(scene.models) != 1:
        raise InputError(f"{arguments.target}: a fit takes one model, not {len(scene.models)}.")
    return with_models_loaded(scene, Path(arguments.target))


def _check_output(path: Path, reflections: list[str]) -> None:
    from viewer.files.disk import check_folder
    from viewer.files.images.pictures import RAW_SUFFIXES, check_picture_name
    from viewer.files.inputs import check_not_inputs

    if path.suffix.lower() in RAW_SUFFIXES:
        raise InputError(f"{path}: a figure's name must end in .png, .jpg or .webp.")
    check_picture_name(path)
    check_folder(path)
    check_not_inputs([path], [Path(name) for name in reflections if name not in REFLECTIONS])


def _report(fit: "Fit") -> dict[str, Any]:
    return {"model": fit.reflection, "material": fit.material, "error": fit.error}
