"""Tables held as one array for each column."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from railgui.model.values import Flags, Ints


@dataclass(frozen=True, eq=False)
class Columns:
    """Base of a dataclass whose fields are arrays of one length."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self, rows: Ints | Flags | slice) -> Self:
        if not isinstance(rows, slice) and rows.dtype == np.bool_:
            rows = np.flatnonzero(rows)
        return type(self)(*[column[rows] for column in vars(self).values()])

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        filled = [table for table in tables if len(table)] or tables[:1]
        if len(filled) == 1:
            return filled[0]
        columns = zip(*(vars(table).values() for table in filled), strict=True)
        return cls(*map(np.concatenate, columns))


def spread(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with `starts[i] <= j < ends[i]`, as two arrays."""
    counts = np.maximum(ends - starts, 0)
    i = np.repeat(np.arange(len(counts)), counts)
    return i, np.arange(len(i)) + np.repeat(starts - np.cumsum(counts) + counts, counts)
