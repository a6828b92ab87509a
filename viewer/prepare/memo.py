"""Results that are kept from one frame to the next, for as long as each frame asks for them."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Result = TypeVar("_Result")


class Memo:
    def __init__(self, previous: "Memo | None" = None) -> None:
        self._results: dict[object, Any] = {}
        self._previous: dict[object, Any] = previous._results if previous else {}

    def __call__(self, derive: Callable[..., _Result], *arguments: Hashable) -> _Result:
        """The very object that the last frame got, if it is made from the same."""
        key = derive, *arguments
        if key not in self._results:
            self._results[key] = self._previous[key] if key in self._previous else derive(*arguments)
        return self._results[key]

    def forget_previous(self) -> None:
        self._previous = {}
