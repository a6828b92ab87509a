"""MERL's tables. Matusik, Pfister, Brand and McMillan 2003, "A data-driven reflectance model"."""

from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, vec3
from viewer.base.errors import InputError
from viewer.content.materials.brdf import Brdf, BrdfTable

_SHAPE = 90, 90, 180  # by the half vector's angle, and the light's two angles about it
_CELLS = int(np.prod(_SHAPE))
_BYTES = 12 + 3 * 8 * _CELLS
_SCALES = np.array([1, 1.15, 1.66]) / 1500  # of red, green and blue


def read_merl(path: Path, changed: int) -> Brdf:
    """`changed` tells one version of the file from the next."""
    load = partial(_values, path, changed)
    head_on = load()[:, :30].mean(axis=(1, 2))  # by the half vector's angle, far from grazing light
    diffuse = head_on[60:75].min(axis=0)  # 40 to 62 degrees off the mirror's half vector
    return Brdf(path, "", (), (), table=BrdfTable(load, vec3(diffuse), _lobe_widths(head_on - diffuse)))


def _lobe_widths(highlight: Array) -> tuple[float, float]:
    """Of its haze and of its core, as GGX's alpha.

    A GGX lobe has half of its energy within the slope alpha, and has fallen to about a quarter there.
    """
    brightness = highlight.sum(axis=1).clip(0)
    edges = np.pi / 2 * (np.arange(len(brightness) + 1) / len(brightness)) ** 2
    energy = np.cumsum(brightness * np.diff(np.sin(np.minimum(2 * edges, np.pi / 2)) ** 2))
    core = np.flatnonzero(brightness >= brightness.max() / 4).max()
    median = np.searchsorted(energy, energy[-1] / 2)
    haze_alpha, core_alpha = np.tan(edges[[max(median, core) + 1, core + 1]]).clip(0.002, 1).tolist()
    return haze_alpha, core_alpha


@lru_cache(maxsize=2)  # each takes 17 MB, and the GPU has its own copy
def _values(path: Path, _changed: int) -> Array:
    try:
        with path.open("rb") as file:
            _check_header(path, file.read(12), path.stat().st_size)
            data = file.read(_BYTES)
    except OSError as error:
        raise InputError(f"{path}: the BRDF cannot be read ({error.strerror}).") from None
    if len(data) != _BYTES - 12:
        raise InputError(f"{path}: it changed while it was read.")
    planes = np.frombuffer(data, "<f8").reshape(3, *_SHAPE)
    is_measured = np.logical_and.reduce((planes >= 0) & (planes < limits.MAGNITUDE))
    if not is_measured.any():
        raise InputError(f"{path}: none of its cells was measured.")
    cells = _nearest_measured(is_measured)
    return np.stack(
        [
            (plane.ravel()[cells] * scale).astype(np.float32)
            for plane, scale in zip(planes, _SCALES, strict=True)
        ],
        axis=-1,
    )


def _check_header(path: Path, header: bytes, size: int) -> None:
    shape = tuple(np.frombuffer(header, "<i4").tolist()) if len(header) == 12 else _SHAPE
    if shape != _SHAPE:
        raise InputError(
            f"{path}: a MERL table has 90 x 90 x 180 cells, "
            f"and this file's header says {' x '.join(map(str, shape))}."
        )
    if size != _BYTES:
        fault = "it is cut short" if size < _BYTES else "it is too long"
        raise InputError(f"{path}: {fault}: a MERL table has {_BYTES:,} bytes, and it has {size:,}.")


def _nearest_measured(is_measured: Array) -> Array:
    """For each cell, the flat index of one that was measured. Else interpolation would blend in black."""
    cells = np.arange(_CELLS, dtype=np.int32).reshape(_SHAPE)
    for axis in (1, 2, 0):  # the first leads away from the horizon, where most gaps are
        if is_measured.all():
            break
        count = _SHAPE[axis]
        own = np.indices(_SHAPE, np.int16, sparse=True)[axis]
        before = np.maximum.accumulate(np.where(is_measured, own, -count), axis)
        after = np.flip(
            np.minimum.accumulate(np.flip(np.where(is_measured, own, 2 * count), axis), axis), axis
        )
        nearest = np.where(own - before <= after - own, before, after).clip(0, count - 1)
        cells = np.take_along_axis(cells, nearest, axis)
        is_measured = np.take_along_axis(is_measured, nearest, axis)
    return cells
