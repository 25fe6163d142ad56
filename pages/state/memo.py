"""The few most recent results of a computation."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Keys hold the objects that a result came from, so none can go stale."""

    def __init__(self, size: int = 1) -> None:
        self._size, self._lock = size, threading.Lock()
        self._values: dict[Hashable, Any] = {}

    def peek(self, key: Hashable) -> Any:
        """The result, or None if there is none."""
        return self._values.get(key)

    def put(self, key: Hashable, value: T) -> T:
        # A hasty click leaves the last run of the page going beside the new one.
        with self._lock:
            self._values.pop(key, None)
            self._values[key] = value
            if len(self._values) > self._size:
                del self._values[next(iter(self._values))]
        return value

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        try:
            value = self._values[key]
        except KeyError:
            value = compute()
        return self.put(key, value)
