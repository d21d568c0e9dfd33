"""A cache for values that are quicker to compute several at a time."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Sequence
from threading import Lock
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class BatchCache(Generic[K, V]):
    """Keeps the `size` values that were used last. `compute` yields keys with their values."""

    def __init__(self, compute: Callable[[list[K]], Iterable[tuple[K, V]]], size: int) -> None:
        self._compute, self._size, self._lock = compute, size, Lock()
        self._values: OrderedDict[K, V] = OrderedDict()

    def get(self, keys: Sequence[K]) -> list[V]:
        """Return the value of each key, computing all the missing ones in one call."""
        with self._lock:
            found = {key: self._values[key] for key in keys if key in self._values}
        if missing := [key for key in dict.fromkeys(keys) if key not in found]:
            found.update(self._compute(missing))
        with self._lock:
            for key, value in found.items():
                self._values[key] = value
                self._values.move_to_end(key)
            while len(self._values) > self._size:
                self._values.popitem(last=False)
        return [found[key] for key in keys]
