"""What can go wrong. Each message is one sentence, fit to show to a user as it is."""


class InputError(ValueError):
    """A file, a setting or an argument cannot be used."""


class OpenGLError(RuntimeError):
    """This machine cannot give the OpenGL context or the window that was asked for."""


class InputWarning(UserWarning):
    """Part of the input was repaired or left out, and the rest is drawn."""
