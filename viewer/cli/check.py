"""Name the mistakes of your own shaders, or of a picture that your own program drew."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.base.diagnostics import printable
from viewer.base.errors import InputError
from viewer.cli import options
from viewer.homework.running.roles import ATTRIBUTE_ROLES, UNIFORM_ROLES

if TYPE_CHECKING:
    from viewer.files.isolated import Worker
    from viewer.homework.verdict import Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    roles = ", ".join(ATTRIBUTE_ROLES | UNIFORM_ROLES)
    add("paths", nargs="+", type=Path, metavar="FILE", help="a vertex and a fragment shader, or one picture")
    add("--scene", type=Path, metavar="SCENE", help="the scene file that the picture is of")
    add(
        "--bind",
        type=options.assignment,
        action="append",
        default=[],
        metavar="NAME=ROLE",
        help=f"what a variable stands for; repeatable. ROLE is numbers, such as 0.5 or 1,1,0, or: {roles}",
    )
    add("--json", action="store_true", help="print JSON")
    add("-o", "--output", type=Path, metavar="OUT", help="write yours, the reference and the difference")
    parser.set_defaults(complain=parser.error)


def run(arguments: argparse.Namespace) -> int:
    import json

    from viewer.files.disk import check_folder
    from viewer.files.images.pictures import RAW_SUFFIXES, check_picture_name, save_image
    from viewer.files.inputs import check_not_inputs
    from viewer.files.isolated import Worker

    paths = arguments.paths
    output = arguments.output
    if len(paths) != (1 if arguments.scene else 2):
        raise InputError(
            f"{', '.join(map(str, paths))}: give a vertex and a fragment shader, "
            "or one picture and its --scene."
        )
    if arguments.scene and arguments.bind:
        arguments.complain("--bind is for shaders, and not for a picture")
    if output:
        if check_picture_name(output) in RAW_SUFFIXES:
            raise InputError(f"{output}: the name must end in .png, .jpg or .webp.")
        check_folder(output)
        check_not_inputs([output], paths)
    with Worker() as worker:
        verdict = _verdict(arguments, worker)
        assert verdict.comparison
        comparison = verdict.comparison() if output or verdict.word != "right" else None
    report = verdict.as_json()
    if comparison:
        from viewer.homework.figure import figure_of, worst_pixel

        if verdict.shows_light:
            report["worst_pixel"] = worst_pixel(comparison)[1]
        if output:
            save_image(output, figure_of(verdict, comparison))
    print(
        json.dumps(report, indent=2)
        if arguments.json
        else _as_text(verdict, report.get("worst_pixel"), output)
    )
    return 0 if verdict.word == "right" else 3


def _verdict(arguments: argparse.Namespace, worker: "Worker") -> "Verdict":
    from viewer.files.inputs import check_not_inputs, files_of
    from viewer.files.loading import load_scenes
    from viewer.files.request import Request
    from viewer.homework.check_picture import check_picture, read_picture
    from viewer.homework.check_shaders import check_shaders
    from viewer.homework.running.sources import read_shaders

    if not arguments.scene:
        return check_shaders(worker, read_shaders(*arguments.paths), dict(arguments.bind)).verdict
    picture = read_picture(arguments.paths[0])
    scene = Request().open(arguments.scene)
    check_not_inputs(filter(None, [arguments.output]), files_of(scene))
    return check_picture(picture, load_scenes([scene], [])[0], worker)


def _as_text(verdict: "Verdict", worst_pixel: str | None, output: Path | None) -> str:
    import textwrap

    report = verdict.as_json()

    def entries(found: list[dict[str, str]]) -> list[str]:
        lines = []
        for entry in found:
            first, *others = f"{entry['id']}: {entry['message']}".splitlines()
            lines.append(textwrap.fill(first, 100, initial_indent="  ", subsequent_indent="      "))
            lines += [f"      {line}" for line in others]
        return lines

    width = max(map(len, verdict.bindings), default=0)
    sections = {
        "Bound:": [f"  {printable(name):<{width}}  {role}" for name, role in verdict.bindings.items()],
        "Fitted:": [f"  {name} = {value}" for name, value in verdict.constants.items()],
        "Conventions, which are yours to choose:": entries(report["conventions"]),
    }
    paragraphs = ["\n".join([title, *lines]) for title, lines in sections.items() if lines]
    last = [verdict.summary, *entries(report["mistakes"])]
    if worst_pixel and verdict.word != "right":
        last.append(f"{worst_pixel} {printable(str(output)) if output else '-o report.png'} shows where.")
    return "\n\n".join([*paragraphs, "\n".join(last)])
