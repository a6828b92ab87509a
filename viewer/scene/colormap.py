"""How a model's values become colours."""

import logging
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from viewer.base.arrays import Array, to_numpy
from viewer.schema.settings import FieldType, Settings, invalid_value, nearest, setting
from viewer.schema.values import Text

USUAL_MAPS = (
    "viridis",
    "magma",
    "inferno",
    "plasma",
    "cividis",
    "turbo",
    "coolwarm",
    "RdBu",
    "gray",
    "tab10",
)
STEPS = 256


@lru_cache(maxsize=64)
def colors_of(name: str) -> Array:
    """8-bit sRGB, from the lowest value to the highest. Raises ValueError for an unknown name."""
    import cmap

    logger = logging.getLogger("cmap")
    level = logger.level
    # It warns of a name that several collections have, and takes the usual one.
    logger.setLevel(logging.ERROR)
    try:
        catalog = cmap.Catalog()
        if name not in catalog.short_keys() | catalog.namespaced_keys():
            _ = catalog[name.removesuffix("_r")]  # or "red" would be taken as a map of one colour
        colors = cmap.Colormap(name).lut(STEPS)[:, :3]
    finally:
        logger.setLevel(level)
    # A qualitative map, such as tab10, gives only its own few colours. Each gets an equal band.
    rows = (np.arange(STEPS) + 0.5) * len(colors) // STEPS
    return np.rint(255 * colors[rows.astype(int)]).astype(np.uint8)


class MapName(FieldType):
    def parse(self, value: Any) -> str:
        try:
            if isinstance(value, str) and (value in USUAL_MAPS or len(colors_of(value))):
                return value
        except ValueError:
            pass
        known = f"{', '.join(USUAL_MAPS)} or another map of the cmap package, with _r to reverse it"
        raise invalid_value(known, value, nearest(str(value), USUAL_MAPS))


class Interval(FieldType):
    def parse(self, value: Any) -> tuple[float, float]:
        ends = to_numpy(value)
        if ends is None or ends.shape != (2,) or not (np.isfinite(ends).all() and ends[0] < ends[1]):
            raise invalid_value("two finite numbers, the lower first", value)
        return float(ends[0]), float(ends[1])

    def dump(self, value: tuple[float, float]) -> list[float]:
        return list(value)


@dataclass(frozen=True, kw_only=True)
class Colormap(Settings):
    """Colours a model by a number at each vertex, face or point. That colour is its kd and ka."""

    field: str | None = setting(Text(), "Which of the model's fields; by default the first", None)
    name: str = setting(
        MapName(), "Any map of the cmap package, such as magma or coolwarm", "viridis", label="map"
    )
    range: tuple[float, float] | None = setting(
        Interval(), "The values at the map's two ends; by default the field's least and greatest", None
    )
    label: str | None = setting(Text(), "Beside the colour bar; by default the field's name", None)

    _synonyms: ClassVar = {
        "cmap": "name",
        "clim": "range",
        "vmin": "range",
        "vmax": "range",
        "title": "label",
    }
