"""The options that several commands share."""

import argparse
import re
from typing import TYPE_CHECKING

from viewer.scene.scene import SHADINGS

if TYPE_CHECKING:
    from viewer.files.request import Request


def size(text: str) -> tuple[int, int]:
    if found := re.fullmatch(r"([1-9]\d{0,11})[xX\u00d7]([1-9]\d{0,11})", text):
        return int(found[1]), int(found[2])
    raise argparse.ArgumentTypeError(f"{text!r} is not a width and a height such as 1280x720")


def count(text: str) -> int:
    if re.fullmatch(r"[1-9]\d{0,8}", text):
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if key.strip() and equals:
        return key.strip(), value.strip()
    raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE, such as material.shininess=100")


def add_picture_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--size", type=size, default=(1280, 720), metavar="WxH", help="pixels (default: 1280x720)")
    add("--samples", type=count, default=4, metavar="N", help="anti-aliasing; 1 is off (default: 4)")


def add_scene_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--shading", type=str.lower, choices=SHADINGS, help="default: the scene's, or blinn")
    add("--up", type=str.lower, choices=("y", "z"), help="the default camera's up (default: by format)")
    add(
        "--set",
        type=assignment,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any scene key, such as lights.0.cutoff=20 or material.shininess=100; repeatable",
    )


def request_of(arguments: argparse.Namespace) -> "Request":
    from viewer.files.request import Request, parse_value

    shading = [("shading", arguments.shading)] if arguments.shading else []
    return Request(arguments.up, (*shading, *((key, parse_value(text)) for key, text in arguments.set)))
