"""A STEP file's unit of length."""

import re

from viewer.base.units import checked_unit
from viewer.files.formats.step.entities import Entities, Entity

_PREFIXES = {
    b"$": 1.0,
    b".KILO.": 1e3,
    b".DECI.": 0.1,
    b".CENTI.": 1e-2,
    b".MILLI.": 1e-3,
    b".MICRO.": 1e-6,
    b".NANO.": 1e-9,
}
_MAX_CONVERSIONS = 8
_MAX_CONTEXTS = 20


def unit_of(entities: Entities) -> float | None:
    """In metres, from the first context that has one. The file may define others, and not use them."""
    for _, context in zip(
        range(_MAX_CONTEXTS), entities.of_type("GLOBAL_UNIT_ASSIGNED_CONTEXT"), strict=False
    ):
        for number in context.references:
            if metres := _metres(entities, entities.numbered(number), _MAX_CONVERSIONS):
                return metres
    return None


def _metres(entities: Entities, unit: Entity, conversions: int) -> float | None:
    if si := re.search(rb"SI_UNIT\((?:\*,)?([^,]*),\.METRE\.", unit.code):
        return _PREFIXES.get(si[1])
    based = re.search(rb"CONVERSION_BASED_UNIT\([^#]*#(\d{1,18})", unit.code)
    if not (based and conversions):
        return None
    measure = re.search(rb"\(([-+.\dE]+)\)?,#(\d{1,18})", entities.numbered(int(based[1])).code)
    inner = measure and _metres(entities, entities.numbered(int(measure[2])), conversions - 1)
    factor = measure and checked_unit(measure[1].decode())
    return float(f"{factor * inner:.12g}") if factor and inner else None
