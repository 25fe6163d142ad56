"""What is computed from a study, kept for as long as the things that it came from are the same."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
# Pages memoize by their choices too, which are without number.
_MOST_VALUES = 48


class _Same:
    """Stands for one very object in a comparison, which spares comparing thousands of cores."""

    def __init__(self, value: object) -> None:
        self._value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self._value is other._value


def same(value: object) -> object:
    """Among the sources of a derived value, one that is compared by identity."""
    return _Same(value)


class Derived:
    """The latest value under each key, with the sources that it was computed from."""

    def __init__(self) -> None:
        self._values: dict[Hashable, tuple[object, Any]] = {}
        self._lock = threading.Lock()

    def peek(self, key: Hashable, sources: object) -> Any:
        """The value, or None if it has not been computed from these sources."""
        with self._lock:
            known = self._values.get(key)
            if known is None or known[0] != sources:
                return None
            self._values[key] = self._values.pop(key)  # now the latest used
            return known[1]

    def get(self, key: Hashable, sources: object, compute: Callable[[], T]) -> T:
        if (known := self.peek(key, sources)) is not None:
            return known
        # Not under the lock: a slow value must not hold up a quick one on another thread.
        value = compute()
        with self._lock:
            self._values.pop(key, None)
            self._values[key] = sources, value
            if len(self._values) > _MOST_VALUES:
                del self._values[next(iter(self._values))]
        return value
