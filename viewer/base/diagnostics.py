"""Warnings and progress, sent from deep inside a load to whoever started it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from viewer.base.errors import InputWarning


class Listener:
    """Hears one thread's work. `warnings.catch_warnings` cannot: it is shared by all threads."""

    def warn(self, message: str) -> None:
        warnings.warn(message, InputWarning, stacklevel=3)

    def fail(self, message: str) -> None:
        """Hear of an error that cost one file of several, while the work goes on."""
        self.warn(message)

    def progress(self, stage: str, fraction: float) -> None:
        """Hear how much of a stage is done, from 0 to 1."""

    def clear(self) -> None:
        """Hear that the stages are over."""


_DEFAULT = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_DEFAULT)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def warn(message: str) -> None:
    _listener.get().warn(message)


def fail(message: str) -> None:
    _listener.get().fail(message)


def current_listener() -> Listener:
    return _listener.get()


def progress(stage: str, fraction: float = 0.0) -> None:
    _listener.get().progress(stage, fraction)


def printable(text: str) -> str:
    """Text from a file or its name, without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class Collector(Listener):
    """Keeps each warning once, and lets no progress out."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
