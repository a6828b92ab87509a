"""Units of length, each as the metres in one."""

import math
from collections.abc import Collection

METRES = {"µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "m": 1.0, "km": 1e3, "in": 0.0254, "ft": 0.3048}


def unit_name(metres: float | None) -> str:
    """Nothing, if it is not known."""
    if metres is None:
        return ""
    names = (name for name, size in METRES.items() if math.isclose(size, metres, rel_tol=1e-6))
    return next(names, f"units of {metres:g} m")


def length_text(lengths: Collection[float], metres: float | None) -> str:
    """Each to the fifth digit of the longest, which leaves out float32's noise."""
    decimals = 4 - math.floor(math.log10(max(lengths) or 1))
    numbers = " \N{MULTIPLICATION SIGN} ".join(f"{round(length, decimals):,.12g}" for length in lengths)
    return f"{numbers} {unit_name(metres)}".rstrip()


def checked_unit(value: object) -> float | None:
    """A file's own number, or None if that is no length."""
    try:
        metres = float(str(value).replace(",", "."))
    except ValueError:
        return None
    return metres if 0 < metres < math.inf else None
