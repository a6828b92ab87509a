"""Which vertices coincide and which triangles meet, whatever the file shares or repeats."""

import numpy as np

from viewer.base.arrays import Array, chunks, take_in_chunks

_CELLS = 2**20 - 1  # on each side of the centre, so that three coordinates fit in 63 bits
_SCATTER = 0x1E3779B97F4A7C15  # Knuth's multiplicative hash


def weld(positions: Array) -> tuple[Array, Array]:
    """One vertex at each distinct place, and each vertex's place. `positions` lie in the unit box."""
    # Most repeats are near each other in the file, and are met while their block is in the cache.
    places, representatives = np.empty((2, len(positions)), np.int32)
    keys = np.empty(len(positions), np.int64)
    count = 0
    for chunk in chunks(len(positions)):
        x, y, z = (np.rint(positions[chunk] * _CELLS).astype(np.int64) + _CELLS).T
        packed = x << 42 | y << 21 | z
        first, numbers = _first_of_most(packed)
        places[chunk] = numbers + count
        new = slice(count, count + len(first))
        representatives[new] = first + chunk.start
        keys[new] = packed[first]
        count += len(first)
    first, numbers = _first_of_each(keys[:count])
    if len(first) < count:
        return representatives[first], take_in_chunks(numbers, places)
    return representatives[:count], places


def without_repeats(positions: Array) -> tuple[Array, Array]:
    """As `weld` for one block of float32, but quick: only exact repeats go, and a few of them may stay."""
    x, y, z = positions.view(np.int32).T.astype(np.int64)
    first, numbers = _first_of_most((x << 32) + y + z * _SCATTER)
    # Two vertices with one key and one z have the same x and y too.
    return (first, numbers) if np.array_equal(z.take(first).take(numbers), z) else (np.arange(len(z)),) * 2


def _first_of_most(keys: Array) -> tuple[Array, Array]:
    """As `_first_of_each` for a block, through a hash table. A key whose slot is taken stays repeated."""
    slots = (keys * _SCATTER).view(np.uint64) >> 46
    places = np.arange(len(keys), dtype=np.int32)
    table = np.empty(1 << 18, np.int32)
    table[slots.view(np.int64)[::-1]] = places[::-1]
    earlier = table.take(slots.view(np.int64))
    earlier = np.where(keys.take(earlier) == keys, earlier, places)
    is_first = earlier == places
    return np.flatnonzero(is_first), (np.cumsum(is_first, dtype=np.int32) - 1).take(earlier)


def _first_of_each(keys: Array) -> tuple[Array, Array]:
    """As `distinct`, in the keys' own order. With a hash beside each index, the faster `sort` serves."""
    bits = len(keys).bit_length()
    packed = (keys * _SCATTER).view(np.uint64)
    packed >>= bits  # in place throughout: fresh memory is what large meshes wait for
    packed <<= bits
    order = np.arange(len(keys), dtype=np.int32)
    packed |= order.view(np.uint32)
    packed.sort()
    np.bitwise_and(packed, (1 << bits) - 1, out=order, casting="unsafe")
    packed >>= bits
    repeats = np.flatnonzero(packed[1:] == packed[:-1]) + 1
    starts_run = np.diff(repeats, prepend=-1) > 1
    later = order[repeats]
    earlier = order[np.maximum.accumulate(repeats * starts_run) - 1]
    clashes = np.flatnonzero(keys[later] != keys[earlier])
    if len(clashes):  # the same hash by chance
        _, first, same = np.unique(keys[later[clashes]], return_index=True, return_inverse=True)
        earlier[clashes] = later[clashes][first][same]
    is_first = np.ones(len(keys), bool)
    is_first[later] = later == earlier
    numbers = np.cumsum(is_first, out=order)
    numbers -= 1
    numbers[later] = numbers[earlier]
    return np.flatnonzero(is_first), numbers


def edge_keys(starts: Array, ends: Array) -> Array:
    """A number for each edge that is the same in either direction."""
    return np.minimum(starts, ends).astype(np.int64) << 32 | np.maximum(starts, ends)


def components(count: int, a: Array, b: Array) -> Array:
    """For each of `count` nodes, the lowest node that the links a-b connect it to."""
    roots = np.arange(count, dtype=np.int32)
    while True:
        a, b = roots[a], roots[b]
        apart = a != b
        if not apart.any():
            return roots
        a, b = a[apart], b[apart]
        roots[np.maximum(a, b)] = np.minimum(a, b)
        higher = roots[roots]  # pointer jumping, until each node points at its root
        while not np.array_equal(higher, roots):
            roots = higher
            higher = roots[roots]
