"""Column-oriented tables of numpy arrays, and helpers for vectorised code."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from railgui.model.values import Flags, Ints


@dataclass(frozen=True, eq=False)
class Columns:
    """Base class of a table: a dataclass whose fields are arrays of equal length."""

    def __len__(self) -> int:
        state = vars(self)
        if "_parts" in state:
            return sum(map(len, state["_parts"]))
        return len(state["_rows"] if "_rows" in state else next(iter(state.values())))

    def take(self, rows: Ints | Flags | slice) -> Self:
        """Return the selected rows. A column is copied only when it is first read."""
        if isinstance(rows, slice):
            rows = np.arange(*rows.indices(len(self)))
        elif rows.dtype == np.bool_:
            rows = np.flatnonzero(rows)
        taken, state = object.__new__(type(self)), vars(self)
        if "_rows" in state:
            rows = state["_rows"][rows]
        vars(taken).update(_source=state.get("_source", self), _rows=rows)
        return taken

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        """Concatenate the rows of one or more tables."""
        filled = [table for table in tables if len(table)] or tables[:1]
        if len(filled) == 1:
            return filled[0]
        return cls(*map(np.concatenate, zip(*(table._columns() for table in filled), strict=True)))

    def followed_by(self, other: Self) -> Self:
        """Return the rows of both tables. A column is concatenated only when it is first read."""
        if not len(other):
            return self
        both = object.__new__(type(self))
        vars(both)["_parts"] = self, other
        return both

    def _columns(self) -> list[NDArray[Any]]:
        """Return all columns, which is quicker than reading them one by one after `take`."""
        state, names = vars(self), self.__dataclass_fields__
        if "_source" not in state:
            return [getattr(self, name) for name in names]
        source, rows = state["_source"], state["_rows"]
        return [state[name] if name in state else getattr(source, name)[rows] for name in names]

    if not TYPE_CHECKING:  # or a misspelt column would pass the type checker

        def __getattr__(self, name: str) -> np.ndarray:
            state = vars(self)
            if name not in self.__dataclass_fields__ or not state:
                raise AttributeError(name)
            if "_parts" in state:
                state[name] = np.concatenate([getattr(part, name) for part in state["_parts"]])
            else:
                state[name] = getattr(state["_source"], name)[state["_rows"]]
            return state[name]


def spread(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Return every pair (i, j) with `starts[i] <= j < ends[i]`, as an array of i and one of j."""
    counts = np.maximum(ends - starts, 0)
    i = np.repeat(np.arange(len(counts)), counts)
    return i, np.arange(len(i)) + np.repeat(starts - np.cumsum(counts) + counts, counts)


def bit_set(flags: Flags) -> int:
    """Pack booleans into an integer whose bit i is `flags[i]`."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
