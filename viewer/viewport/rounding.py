"""A drag gives numbers of 17 digits. Here they lose those that move nothing by a tenth of a pixel."""

import math
from typing import Any, TypeVar

from viewer.scene.camera import Camera
from viewer.schema.settings import Settings, settings_of

_RESOLUTION = 1e-4  # of the picture's height for a place, and of itself for any other number
_PLACES = "position", "target"

Record = TypeVar("Record", bound=Settings)


def rounded(record: Record, camera: Camera) -> Record:
    """`camera` is placed. A number that is short enough to have been typed is left as it is."""
    changes: dict[str, Any] = {}
    for name in settings_of(type(record)):
        value = getattr(record, name)
        numbers = value if isinstance(value, tuple) else (value,)
        if all(isinstance(number, float) for number in numbers) and any(map(_is_computed, numbers)):
            scale = min(camera.visible_height, camera.distance) if name in _PLACES else max(map(abs, numbers))
            decimals = -math.floor(math.log10(max(scale * _RESOLUTION, 1e-300)))
            short = [round(number, decimals) + 0.0 for number in numbers]
            changes[name] = short if isinstance(value, tuple) else short[0]
    return record.replace(**changes) if changes else record


def _is_computed(number: float) -> bool:
    return float(f"{number:.12g}") != number
