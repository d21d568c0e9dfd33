"""The exact dynamic programme for identical trains that are ready together, in O(n²) time.

An express is a train that does not wait at the siding. Its kind is the end that it leaves from, and
what it finds in the loop: no train (`EMPTY`), a train that goes on waiting (`STAYS`), or one that
leaves after it has passed (`LEAVES`). The least time between two consecutive expresses depends only
on their kinds. A state is therefore the kind of the next express, and the number of trains from
each end that have yet to arrive.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.values import Floats, Ints

EMPTY, STAYS, LEAVES = range(3)
_KINDS = [(end, finds) for end in (0, 1) for finds in (EMPTY, STAYS, LEAVES)]


class SidingLine(NamedTuple):
    """The line's parameters. `runs[end]` is the running time between that end and the siding.

    `beta` is the least time between trains, and is less than both running times. A waiting train
    leaves `clearance` after the express has passed; `clearance` is at most `beta`.
    """

    runs: tuple[int, int]
    beta: int
    clearance: int = 0


def expresses(
    line: SidingLine, values: Sequence[Sequence[float]], weighted: bool
) -> Iterator[tuple[int, int]]:
    """Yield the kind of each express in an optimal schedule, as (end, what it finds).

    `values` holds each end's due times in rising order or, if `weighted`, its weights in falling
    order.
    """
    table = _Table(line, values, weighted)
    left, kind = [len(own) for own in values], table.first_express()
    while any(left):
        end, finds = _KINDS[kind]
        yield end, finds
        left[end] -= 1
        left[1 - end] -= finds == LEAVES
        kind = int(table.following[kind, left[0], left[1]])


def _gap(line: SidingLine, one: tuple[int, int], following: tuple[int, int]) -> float:
    """Return the least time between the departures of two consecutive expresses."""
    (end, finds), beta = one, line.beta
    near, far = line.runs[end], line.runs[1 - end]
    same_end, meets = following[0] == end, following[1] != EMPTY
    if finds == STAYS:
        return beta if same_end and meets else np.inf
    loop_train_gone = 2 * near + line.clearance + beta
    if same_end:
        gap = 2 * (far + beta) if meets else beta
        return max(gap, loop_train_gone) if finds == LEAVES else gap
    gap = near + far + beta
    return max(gap, loop_train_gone + near + beta - far) if finds == LEAVES and meets else gap


def _lead_in(line: SidingLine, kind: int) -> int:
    """Return how long the first express must wait for the train that it meets to reach the loop."""
    end, finds = _KINDS[kind]
    return 0 if finds == EMPTY else max(0, line.runs[1 - end] + line.beta - line.runs[end])


class _Table:
    """The table of the programme, indexed by kind and by the trains left at each end.

    All states with the same total of trains left are computed in one vectorised step.
    """

    def __init__(self, line: SidingLine, ranked: Sequence[Sequence[float]], weighted: bool) -> None:
        self.line, self.weighted = line, weighted
        self.sizes = n0, n1 = len(ranked[0]), len(ranked[1])
        # With k trains left, the next is the kth from the end.
        self.next_value = [np.array([0.0, *own[::-1]]) for own in ranked]
        self.weight_left = [np.cumsum(values) for values in self.next_value]
        self.gaps = np.array([[_gap(line, a, b) for b in _KINDS] for a in _KINDS], float)
        self.following = np.zeros((6, n0 + 1, n1 + 1), np.int8)
        # The best of all that follows an express, for the last two sums, by trains left at end 0.
        rest = [np.full((6, n0 + 2), np.inf), np.full((6, n0 + 2), np.inf)]
        rest[0][[finds != STAYS for _, finds in _KINDS], 0] = 0 if weighted else -np.inf
        self._whole = np.zeros(6)
        for total in range(1, n0 + n1 + 1):
            k0 = np.arange(max(0, total - n1), min(n0, total) + 1)
            best = self._with_express(rest, k0, total - k0)
            rest = [self._after_express(best, k0, total - k0), rest[0]]
            self._whole = best[:, 0]

    def _with_express(self, rest: list[Floats], k0: Ints, k1: Ints) -> Floats:
        """Return the best value of each state, with time counted from its express's departure."""
        best, left, runs = np.full((6, len(k0)), np.inf), (k0, k1), self.line.runs
        for kind, (end, finds) in enumerate(_KINDS):
            other, released = 1 - end, finds == LEAVES
            possible = (left[end] > 0) & (left[other] > 0 if finds != EMPTY else True)
            from_first = 1 if end == 0 or released else 0
            value = rest[released][kind, k0 - from_first]
            value = self._arrives(value, sum(runs), self.next_value[end][left[end]])
            if released:
                arrival = 2 * runs[end] + self.line.clearance
                value = self._arrives(value, arrival, self.next_value[other][left[other]])
            best[kind, possible] = value[possible]
        return best

    def _arrives(self, rest: Floats, time: int, own: Floats) -> Floats:
        return rest + time * own if self.weighted else np.maximum(rest, time - own)

    def _after_express(self, best: Floats, k0: Ints, k1: Ints) -> Floats:
        """Choose the best express to follow each kind, and return the resulting values."""
        allowed = np.isfinite(self.gaps)[:, :, None]
        waiting = np.where(allowed, self.gaps[:, :, None], 0) * self._price_of_a_second(k0, k1)
        options = np.where(allowed, best + waiting, np.inf)
        self.following[:, k0, k1] = options.argmin(axis=1)
        rest = np.full((6, self.sizes[0] + 2), np.inf)
        rest[:, k0] = options.min(axis=1)
        return rest

    def _price_of_a_second(self, k0: Ints | int, k1: Ints | int) -> Floats | float:
        return self.weight_left[0][k0] + self.weight_left[1][k1] if self.weighted else 1.0

    def first_express(self) -> int:
        """Return the index of the kind with which an optimal schedule begins."""
        lead_ins = np.array([_lead_in(self.line, kind) for kind in range(6)])
        totals = self._whole + lead_ins * self._price_of_a_second(*self.sizes)
        return int(totals.argmin())
