"""Show the OpenGL in use, whether it is a GPU or software, and what to install."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(arguments: argparse.Namespace) -> None:
    from viewer.app.doctor import findings

    for name, finding in findings():
        print(f"{name:<12}{finding}", flush=True)
