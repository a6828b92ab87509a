"""List the GPUs, check one's pictures against the equation, and say what to install."""

import argparse

from viewer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_gpu_option(parser)


def run(arguments: argparse.Namespace) -> int:
    from viewer.app.doctor import findings

    has_fault = False
    for subject, text, is_fault in findings(arguments.gpu):
        print(f"{subject:<12}{text}", flush=True)
        has_fault |= is_fault
    return int(has_fault)
