"""Picks the command, and turns every failure into one sentence and an exit status."""

import argparse
import glob
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from viewer import __version__
from viewer.base import diagnostics, resources
from viewer.base.errors import InputError, OpenGLError
from viewer.cli import (
    bake,
    batch,
    check,
    doctor,
    fit,
    homework,
    info,
    pack,
    probe,
    render,
    shader,
    sweep,
    turntable,
    window,
)
from viewer.cli.terminal import Terminal
from viewer.schema.settings import nearest

COMMANDS = {
    module.__name__.rpartition(".")[2]: module
    for module in (
        render,
        info,
        probe,
        sweep,
        shader,
        fit,
        check,
        homework,
        bake,
        turntable,
        batch,
        pack,
        doctor,
    )
}


def _parse(words: list[str]) -> argparse.Namespace:
    # No subparsers: they cannot share their place with the window's paths.
    first = words[0] if words else ""
    if command := COMMANDS.get(first):
        parser = argparse.ArgumentParser(
            f"phongview {first}", description=command.__doc__, allow_abbrev=False
        )
        words = words[1:]
    else:
        command = window
        listing = "".join(f"\n  {name:<11}{module.__doc__}" for name, module in COMMANDS.items())
        parser = argparse.ArgumentParser(
            "phongview",
            description=window.__doc__,
            epilog=f"commands, each with its own --help:{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.add_argument("--version", action="version", version=f"phongview {__version__}")
        hint = nearest(first, COMMANDS, cutoff=0.75) if first.isalpha() and not os.path.exists(first) else ""
        if hint:
            parser.error(f"{first!r} is neither a file nor a command{hint}")
    command.add_arguments(parser)
    parser.set_defaults(run=command.run)
    arguments = parser.parse_intermixed_args(words)
    if "paths" in arguments:
        arguments.paths = [match for path in arguments.paths for match in _expanded(path)]
    elif "path" in arguments:
        matches = _expanded(arguments.path)
        if len(matches) > 1:
            parser.error(f"{arguments.path} matches {len(matches)} files, and this command takes one")
        arguments.path = matches[0]
    return arguments


def _expanded(path: Path) -> list[Path]:
    """What * and ? match, as Windows' shells leave them to the program. With no match, the path itself."""
    if os.path.lexists(path) or not set("*?") & set(str(path)):
        return [resources.located(path)]
    return sorted(map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True))) or [path]


@contextmanager
def _unwinding_when_terminated() -> Iterator[None]:
    """SIGTERM, as `kill` and job schedulers send it, would otherwise leave a half-written file behind."""
    if threading.current_thread() is not threading.main_thread():  # only that one may handle signals
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _drop_output() -> None:
    """Python would try to write it again as it exits, and print a traceback."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(words: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # Windows' pipes have a code page, with few letters
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parse(list(sys.argv[1:] if words is None else words))
    terminal = Terminal(shows_progress=arguments.run is not window.run)
    try:
        with diagnostics.listening(terminal), _unwinding_when_terminated():
            status = arguments.run(arguments) or 0
            print(end="", flush=True)  # a full disk shows only now
            return status
    except (InputError, OpenGLError) as error:
        terminal.fail(str(error))
    except MemoryError:
        terminal.fail(f"{getattr(arguments, 'path', 'This input')}: there is not enough memory.")
    except BrokenPipeError:  # as into `head`
        _drop_output()
    except OSError as error:
        terminal.fail(f"{error.filename or 'The output'}: {error.strerror or error}.")
        _drop_output()
    except KeyboardInterrupt:
        return 130
    finally:
        terminal.clear()
    return 1
