"""Results that are kept from one frame to the next, for as long as each frame asks for them."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Result = TypeVar("_Result")
_ABSENT: Any = object()


class Memo:
    def __init__(self, previous: "Memo | None" = None) -> None:
        self._results: dict[object, Any] = {}
        self._previous: dict[object, Any] = previous._results if previous else {}

    def __call__(self, derive: Callable[..., _Result], *arguments: Hashable) -> _Result:
        """The very object that the last frame got, if it is made from the same."""
        key = derive, *arguments
        result = self._results.get(key, _ABSENT)  # looked up sparingly, as a material is slow to hash
        if result is _ABSENT:
            result = self._previous.get(key, _ABSENT)
            result = self._results[key] = derive(*arguments) if result is _ABSENT else result
        return result

    def forget_previous(self) -> None:
        self._previous = {}
