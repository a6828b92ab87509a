"""Handing the latest of a stream of things to another thread."""

import threading
from typing import Generic, TypeVar

_Item = TypeVar("_Item")


class Mailbox(Generic[_Item]):
    """It holds one item. A newer one takes the place of one that was not taken yet."""

    def __init__(self) -> None:
        self._item: _Item | None = None
        self._is_closed = False
        self._changed = threading.Condition()

    def put(self, item: _Item) -> None:
        with self._changed:
            self._item = item
            self._changed.notify_all()

    def take(self, seconds: float | None = None) -> _Item | None:
        """None if nothing comes in that time, or once it is closed and empty."""
        with self._changed:
            self._changed.wait_for(lambda: self._item is not None or self._is_closed, seconds)
            item = self._item
            self._item = None
            self._changed.notify_all()
            return item

    def wait_until_taken(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._item is None or self._is_closed)

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
