"""The parts of a file: those of its nodes that lead to something drawn, as a person would list them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np

from viewer.base.arrays import Array
from viewer.content.nodes import NodeTree


@dataclass(frozen=True, eq=False)
class Parts:
    """In depth-first order, so what hangs from a part comes right after it."""

    names: list[str]
    parents: list[int]  # or -1
    at_places: Array  # the part at each of the tree's places, or -1

    @cached_property
    def paths(self) -> list[str]:
        paths: list[str] = []
        for name, parent in zip(self.names, self.parents, strict=True):
            paths.append(f"{paths[parent]}/{name}" if parent >= 0 else name)
        return paths

    @cached_property
    def depths(self) -> list[int]:
        depths: list[int] = []
        for parent in self.parents:
            depths.append(depths[parent] + 1 if parent >= 0 else 0)
        return depths

    @cached_property
    def ends(self) -> list[int]:
        """For each part, the first after it that does not hang from it."""
        ends = list(range(1, len(self.names) + 1))
        for part, parent in reversed(list(enumerate(self.parents))):
            if parent >= 0:
                ends[parent] = max(ends[parent], ends[part])
        return ends

    def matching(self, pattern: str | int) -> list[int]:
        """By a number, or by the end of a path: exactly, else with wildcards, else in any letter case."""
        if isinstance(pattern, int):
            return [pattern] if pattern < len(self.names) else []
        if exact := (self._by_path if "/" in pattern else self._by_name).get(pattern):
            return exact
        tests: tuple[Callable[[str], bool], ...] = (
            lambda path: f"/{path}".endswith(f"/{pattern}"),
            lambda path: fnmatchcase(f"/{path}", f"*/{pattern}"),
            lambda path: fnmatchcase(f"/{path}".casefold(), f"*/{pattern}".casefold()),
        )
        matches = ([part for part, path in enumerate(self.paths) if test(path)] for test in tests)
        return next(filter(None, matches), [])

    @cached_property
    def _by_path(self) -> dict[str, list[int]]:
        return _numbers_of(self.paths)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        return _numbers_of(self.names)

    def key_of(self, part: int) -> str | int:
        """What names that part and no other: its path if it can, and else its number."""
        path = self.paths[part]
        return path if self.matching(path) == [part] else part

    def keys_of(self, flags: Array) -> list[str | int]:
        """The fewest that name the flagged parts, given that what hangs from one is flagged too."""
        flagged = np.flatnonzero(flags).tolist()
        return [
            self.key_of(part) for part in flagged if self.parents[part] < 0 or not flags[self.parents[part]]
        ]

    def with_relatives(self, part: int) -> Array:
        """A flag for each part: that one, what hangs from it, and what it hangs from."""
        flags = self.with_descendants([part])
        while (part := self.parents[part]) >= 0:
            flags[part] = True
        return flags

    def with_descendants(self, parts: Sequence[int]) -> Array:
        """A flag for each part."""
        flags = np.zeros(len(self.names), bool)
        for part in parts:
            flags[part : self.ends[part]] = True
        return flags


def _numbers_of(words: list[str]) -> dict[str, list[int]]:
    numbers: dict[str, list[int]] = {}
    for number, word in enumerate(words):
        numbers.setdefault(word, []).append(number)
    return numbers


def parts_of(tree: NodeTree, drawn_places: Array) -> Parts:
    """`drawn_places` hold geometry, and give the order.

    A node that only groups, and has no name, is skipped.
    """
    drawn = dict.fromkeys(drawn_places.tolist())
    parents = tree.parents.tolist()
    children: dict[int, list[int]] = {}
    seen = {-1}
    for place in drawn:
        while place not in seen:
            seen.add(place)
            children.setdefault(parents[place], []).append(place)
            place = parents[place]

    names: list[str] = []
    part_parents: list[int] = []
    at_places = np.full(len(parents), -1, np.int32)
    pending = [(place, -1) for place in reversed(children.get(-1, []))]
    while pending:
        place, parent = pending.pop()
        name = tree.names[tree.nodes[place]]
        if name or place in drawn:
            at_places[place] = len(names)
            part_parents.append(parent)
            parent = len(names)
            names.append(name or f"part {parent}")
        pending += [(child, parent) for child in reversed(children.get(place, []))]
    return Parts(names, part_parents, at_places)
