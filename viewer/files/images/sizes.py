"""An image is measured before it is decoded."""

from viewer.base import limits
from viewer.base.errors import InputError


class TooLargeError(InputError):
    pass


def check_size(width: int, height: int, room: int) -> None:
    most = min(room, limits.TEXTURE_PIXELS)
    if width * height > most:
        raise TooLargeError(f"is {width}x{height}, and the limit is {most:,} pixels.")
