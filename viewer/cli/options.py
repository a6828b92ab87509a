"""The options that several commands share."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.base import resources
from viewer.scene.render_modes import LOOKS, SHADINGS
from viewer.schema.values import parse_value

if TYPE_CHECKING:
    from viewer.files.request import Request

USUAL_SIZE = (1280, 720)


def size(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"([1-9]\d{0,11})[xX\u00d7]([1-9]\d{0,11})", text):
        return int(match[1]), int(match[2])
    raise argparse.ArgumentTypeError(f"{text!r} is not a width and a height such as 1280x720")


def count(text: str) -> int:
    if re.fullmatch(r"[1-9]\d{0,8}", text):
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")


def whole(text: str) -> int:
    if re.fullmatch(r"\d{1,9}", text):
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 up")


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if key.strip() and equals:
        return key.strip(), value.strip()
    raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE, such as material.shininess=100")


def add_picture_options(parser: argparse.ArgumentParser, usual: tuple[int, int] | None = USUAL_SIZE) -> None:
    add = parser.add_argument
    said = "{}x{}".format(*usual) if usual else "to fit"
    add("--size", type=size, default=usual, metavar="WxH", help=f"pixels (default: {said})")
    add("--samples", type=count, default=4, metavar="N", help="anti-aliasing; 1 is off (default: 4)")


def add_gpu_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gpu", type=whole, metavar="N", help="an EGL device, on Linux; `doctor` lists them")


def add_scene_options(parser: argparse.ArgumentParser, look: str | None = None) -> None:
    add = parser.add_argument
    add("--shading", type=str.lower, choices=SHADINGS, help="default: the scene's, or blinn")
    add(
        "--look",
        type=str.lower,
        choices=LOOKS,
        default=look,
        help=f"several keys at once (default: {look or 'plain'})",
    )
    add("--refine", type=count, metavar="N", help="average N passes, for soft shadows; 64 is good")
    add("--up", type=str.lower, choices=("y", "z"), help="the default camera's up (default: by format)")
    add(
        "--set",
        type=assignment,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any scene key, such as lights.0.cutoff=20 or material.shininess=100; repeatable",
    )


def add_compare_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--compare",
        metavar="A,B",
        help="two to four shadings, reflection models or terms, such as gouraud,phong",
    )
    add(
        "--mode",
        choices=("split", "side", "difference"),
        help="how to compare (default: split for two, else side)",
    )


def add_mode_options(parser: argparse.ArgumentParser) -> None:
    add_compare_options(parser)
    add = parser.add_argument
    add("--trace", type=count, metavar="N", help="path trace with N samples a pixel")
    add("--denoise", action="store_true", default=None, help="smooth a trace's noise, with the extra denoise")
    add("--bounces", type=whole, metavar="N", help="of the traced light (default: 8)")
    add(
        "--transparent", action="store_true", default=None, help="an alpha channel in place of the background"
    )


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", nargs="?", type=Path, default=resources.DEMO, metavar="PATH", help="default: the demo"
    )


# The options that are short for a --set.
_KEYS = {
    "shading": "shading",
    "refine": "refine",
    "compare": "compare.views",
    "mode": "compare.mode",
    "trace": "trace.samples",
    "bounces": "trace.bounces",
    "denoise": "trace.denoise",
    "transparent": "transparent",
    "across": "sweep.across",
    "down": "sweep.down",
    "title": "sweep.title",
}


def request_of(arguments: argparse.Namespace) -> "Request":
    from viewer.files.request import Request

    values = {key: getattr(arguments, name, None) for name, key in _KEYS.items()}
    given = {key: value for key, value in values.items() if value is not None}
    if given.get("compare.views", "").count(",") > 1:
        given.setdefault("compare.mode", "side")
    settings = *given.items(), *((key, parse_value(text)) for key, text in arguments.set)
    return Request(arguments.up, settings, arguments.look)
