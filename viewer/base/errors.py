"""What can go wrong. Each message is one sentence, fit to show to a user as it is."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, a setting or an argument cannot be used."""


class OpenGLError(RuntimeError):
    """This machine cannot give the OpenGL context or the window that was asked for."""


class InputWarning(UserWarning):
    """Part of the input was repaired or left out, and the rest is drawn."""


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Put a file's name before the errors raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__
