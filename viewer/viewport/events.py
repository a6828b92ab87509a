"""What a pointer can do, in no toolkit's terms. Places are in the picture's pixels, from its top left."""

from typing import Literal, NamedTuple


class Press(NamedTuple):
    x: float
    y: float
    button: Literal["left", "middle", "right"] = "left"
    has_shift: bool = False
    has_control: bool = False


class Move(NamedTuple):
    x: float
    y: float


class Release(NamedTuple):
    x: float
    y: float


class Wheel(NamedTuple):
    notches: float  # away from the user is positive
    x: float
    y: float


class DoubleClick(NamedTuple):
    """It takes the place of the second press."""

    x: float
    y: float


Event = Press | Move | Release | Wheel | DoubleClick
