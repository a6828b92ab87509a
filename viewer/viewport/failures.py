"""No error may close the window, which holds the user's unsaved edits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from viewer.base import diagnostics
from viewer.base.errors import InputError, OpenGLError


def message_of(error: Exception) -> str:
    if isinstance(error, InputError | OpenGLError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that; the scene can still be saved."
    return f"phongview has a fault ({error!r}); the scene can still be saved."


@contextmanager
def surviving(recover: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Show any error of the block as a notice, and go on."""
    try:
        yield
    except Exception as error:
        recover()
        diagnostics.fail(message_of(error))
