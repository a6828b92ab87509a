"""Render many views of many models, with their cameras."""

import argparse
import os
from pathlib import Path

from viewer.cli import options
from viewer.scene.render_modes import LAYERS


def _layers(text: str) -> list[str]:
    names = text.split(",")
    if set(names) <= set(LAYERS):
        return names
    raise argparse.ArgumentTypeError(f"{text!r} is not among the layers: {', '.join(LAYERS)}")


def _seconds(text: str) -> float:
    seconds = float(text)
    if 0 < (seconds) < 1e6:
        return seconds
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0 and below a million")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="meshes, scene files and folders")
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="gets a folder for each model")
    add("--views", type=options.count, default=8, metavar="N", help="of each model (default: 8)")
    add(
        "--layout",
        choices=("ring", "sphere", "hemisphere"),
        default="ring",
        help="where the cameras stand (default: ring)",
    )
    add(
        "--seed", type=options.whole, default=0, metavar="N", help="for a sphere or a hemisphere (default: 0)"
    )
    add("--transforms", action="store_true", help="also write transforms.json, for NeRF and nerfstudio")
    add(
        "--layer",
        type=_layers,
        action="extend",
        default=[],
        metavar="NAME",
        help="also write that layer as .npy; repeatable",
    )
    add(
        "--jobs",
        type=options.count,
        default=min(os.cpu_count() or 1, 4),
        metavar="N",
        help="worker processes (default: the cores, up to 4)",
    )
    add(
        "--gpu",
        type=options.whole,
        action="append",
        default=[],
        metavar="N",
        help="an EGL device; repeat it, and the workers share them out",
    )
    add("--timeout", type=_seconds, default=600, metavar="SECONDS", help="for each model (default: 600)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, over shared storage")
    options.add_picture_options(parser, (512, 512))
    options.add_scene_options(parser)
    options.add_mode_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from viewer.batch.jobs import BatchSettings
    from viewer.batch.run import WorkerOptions, run_batch

    layers = tuple(sorted(set(arguments.layer)))
    settings = BatchSettings(
        options.request_of(arguments),
        arguments.size,
        arguments.samples,
        arguments.views,
        layers,
        arguments.layout,
        arguments.seed,
        arguments.transforms,
    )
    workers = WorkerOptions(arguments.jobs, tuple(arguments.gpu), arguments.timeout, arguments.scheduler)
    counts = run_batch(arguments.paths, arguments.output, settings, workers)
    print(f"{counts['rendered']} rendered, {counts['unchanged']} unchanged, {counts['failed']} failed")
    return 1 if counts["failed"] else 0
