"""Array types, and the few array idioms that the geometry code shares."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Vec3 = tuple[float, float, float]

_CHUNK = 1 << 15
_MAX_THREADS = 4  # more would only wait for the GIL

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def vec3(values: ArrayLike) -> Vec3:
    x, y, z = np.asarray(values, float).tolist()
    return x, y, z


def to_numpy(value: Any) -> Array | None:
    """Anything that NumPy can read as numbers, such as a tensor; else None. It may share their memory."""
    try:
        array = np.asarray(value.detach() if hasattr(value, "detach") else value)
    except (TypeError, ValueError, RuntimeError):
        return None
    return array if array.dtype.kind in "biuf" else None


def normalize(vectors: ArrayLike) -> Array:
    """Vectors along the last axis, scaled to length 1. Zero stays zero."""
    array = np.asarray(vectors)
    length = np.sqrt(np.einsum("...i,...i", array, array))[..., None]
    return array / np.where(length > 0, length, 1)


def chunks(count: int) -> Iterator[slice]:
    """Slices small enough that their temporaries stay in the cache, and out of the peak memory."""
    _keep_freed_memory()
    return (slice(start, start + _CHUNK) for start in range(0, count, _CHUNK))


def map_chunks(function: Callable[[slice], _Result], count: int) -> Iterator[tuple[slice, _Result]]:
    """Each of `chunks(count)` in order, with its result. NumPy releases the GIL, so threads can help."""
    if count <= _MAX_THREADS * _CHUNK:
        yield from ((chunk, function(chunk)) for chunk in chunks(count))
        return
    errors = np.geterr()

    def call(chunk: slice) -> tuple[slice, _Result]:
        with np.errstate(**errors):  # a new thread does not inherit it
            return chunk, function(chunk)

    yield from map_in_threads(call, chunks(count))


def map_in_threads(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """As `map`, for work that releases the GIL."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS)) as threads:
        yield from threads.map(function, items)


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed blocks back to the system, and each chunk's temporaries would be faulted in again.

    It stops that for blocks up to the size of the largest that it has freed, if that is under 32 MB.
    """
    np.empty(30 << 20, np.uint8)


def take_in_chunks(table: Array, indices: Array) -> Array:
    """As `table.take(indices)`, without its copy of all the indices in 64 bits."""
    taken = np.empty(indices.shape, table.dtype)
    for chunk in chunks(len(indices)):
        taken[chunk] = table.take(indices[chunk])
    return taken


def aabb_of(points: Array) -> Array:
    """The lowest and highest corner. Block by block, it is ten times as fast as `min(axis=0)`."""
    pieces = (np.ascontiguousarray(points[chunk].T) for chunk in chunks(len(points)))
    boxes = np.array([(piece.min(axis=1), piece.max(axis=1)) for piece in pieces], float)
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def ranges(starts: Array, counts: Array) -> Array:
    """`range(start, start + count)` for each pair, end to end."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def distinct(keys: Array) -> tuple[Array, Array]:
    """One place where each distinct key stands, and each key's number among them.

    As `np.unique` with index and inverse, but free to use the faster unstable sort.
    """
    order = np.argsort(keys)
    ordered = keys[order]
    is_new = np.ones(len(keys), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    numbers = np.empty(len(keys), np.int32)
    numbers[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return order[is_new], numbers


def renumbered(indices: Array, kept: Array, count: int) -> Array:
    """Indices into `count` items, changed to point into `items[kept]`."""
    numbers = np.empty(count, np.int32)
    numbers[kept] = np.arange(len(kept), dtype=np.int32)
    return numbers[indices]


def compacted(indices: Array, count: int) -> tuple[Array | slice, Array]:
    """Which of `count` items are pointed to, and the indices into just those."""
    if indices.size < count // 8:  # many small parts of one large table must not each cost its length
        used, numbers = np.unique(indices, return_inverse=True)
        return used, numbers.astype(np.int32).reshape(indices.shape)
    is_used = np.zeros(count, bool)
    is_used[indices] = True
    if is_used.all():
        return slice(None), indices
    used = np.flatnonzero(is_used)
    return used, renumbered(indices, used, count)


def groups(labels: Array) -> Iterator[tuple[int, Array]]:
    """Each label, with the places where it stands, in order."""
    order = np.argsort(labels, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        if len(places):
            yield int(labels[places[0]]), places
