"""Converts between the kernels' labels and the keys of `cost_model`, which are longer integers."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from railgui.compiled.memory import Table, fields_of
from railgui.model.values import Ints
from railgui.solvers.insertion.cost_model import COST, EARLY, FORCED, LATE
from railgui.solvers.insertion.kernels.state import ENDS, FORCED_BITS, LOW_BITS, NONE, Label

_HIGHEST_WORD = 1 << 61


class Piece(NamedTuple):
    """A copy of one `Label`."""

    not_before: int
    seconds: int
    slot: int
    then: int
    first: int
    last: int
    high: int
    low: int
    delay: int
    end: int
    high_slope: int
    low_slope: int
    delay_slope: int
    end_slope: int
    move: int = NONE
    before: int = NONE
    after: int = NONE

    @property
    def slope(self) -> int:
        """What the key gains in a second, in cost and lateness."""
        cost = (self.high_slope << LOW_BITS) + self.low_slope
        return cost * COST + (self.delay_slope >> FORCED_BITS) * LATE

    def cost(self, time: int) -> int:
        """Return the cost of the rest of the path from this second."""
        return ((self.high + self.high_slope * time) << LOW_BITS) + self.low + self.low_slope * time

    def key(self, time: int) -> int:
        """Return the key of the rest of the path from this second."""
        late, forced = divmod(self.delay + self.delay_slope * time, 1 << FORCED_BITS)
        end = self.end + self.end_slope * time
        return self.cost(time) * COST + late * LATE + forced * FORCED + end


assert Piece._fields == tuple(fields_of(Label))


def ending(first: int, last: int, key: int, slope: int) -> Piece:
    """Return the label of paths that end from `first` to `last`, with this `key` at the first."""
    slopes = _words(slope)
    high, low, delay, end = (a - b * first for a, b in zip(_words(key), slopes, strict=True))
    return Piece(0, 0, ENDS, NONE, first, last, high, low, delay, end, *slopes)


def limit(key: int, cost_slope: int) -> Piece:
    """Return a label that is just above all whose cost and lateness are at most those of `key`.

    That is at second 0. The cost rises from there.
    """
    high, low, delay, _ = _words(key // LATE * LATE)
    words = min(high, _HIGHEST_WORD), low, delay + (1 << FORCED_BITS), 0
    return Piece(0, 0, ENDS, NONE, 0, 0, *words, *_words(cost_slope * COST))


def in_order_of_start(labels: Ints, gain: int) -> Ints:
    """Return the order of these `Label` rows by the key of each one's cheapest start.

    Leaving a second later saves the cost `gain`.
    """
    each, (gain_high, gain_low) = Piece._make(labels.T), divmod(gain, 1 << LOW_BITS)

    def cost(high: Any, low: Any) -> tuple[Ints, Ints]:
        return high + (low >> LOW_BITS), low & ((1 << LOW_BITS) - 1)

    high_slope, low_slope = each.high_slope - gain_high, each.low_slope - gain_low
    high, low = cost(high_slope, low_slope)
    rises = (high > 0) | (high == 0) & (low + (each.delay_slope >> FORCED_BITS) > 0)
    time = np.where(rises, each.first, each.last)
    high, low = cost(each.high + high_slope * time, each.low + low_slope * time)
    delay, end = each.delay + each.delay_slope * time, each.end + each.end_slope * time
    return np.lexsort((end, delay, -time, delay >> FORCED_BITS, low, high))


def as_table(pieces: Iterable[Piece]) -> Table[Label]:
    rows = list(pieces)
    table = Table(Label, len(rows), zeroed=False)
    if rows:
        table.array[:] = rows
    return table


def _words(key: int) -> tuple[int, int, int, int]:
    """Return the words of a key that has no part for the departure."""
    cost, rest = divmod(key, COST)
    late, rest = divmod(rest, LATE)
    forced, end = divmod(rest % EARLY, FORCED)
    return *divmod(cost, 1 << LOW_BITS), (late << FORCED_BITS) + forced, end
