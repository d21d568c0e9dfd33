"""The dynamic programme, in O(n²) time.

A train that does not stop is an express. Its kind is the end that it leaves from, and what it
finds at the siding: nobody, a train that goes on waiting, or one that leaves as it passes. The
least time between two expresses depends on their kinds alone. So a state is the kind of the
express that leaves now, and how many trains from each end are still to arrive.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railgui.model.values import Floats, Ints

EMPTY, STAYS, LEAVES = range(3)
_KINDS = [(end, finds) for end in (0, 1) for finds in (EMPTY, STAYS, LEAVES)]


class Line(NamedTuple):
    """`runs[end]` is the time between that end and the siding, and `beta` is less than both."""

    runs: tuple[int, int]
    beta: int


class Slot(NamedTuple):
    """When a train leaves, how long it waits in the loop, and which opposing trains pass it."""

    departure: int
    wait: int = 0
    passed_by: tuple[int, ...] = ()


def schedule(
    line: Line, values: tuple[Sequence[float], Sequence[float]], weighted: bool
) -> tuple[float, list[list[Slot]]]:
    """The optimum, and a slot for each train. `values` are each end's due times or weights.

    Trains are named by their position in `values`.
    """
    sign = -1 if weighted else 1
    orders = [sorted(range(len(own)), key=[sign * v for v in own].__getitem__) for own in values]
    slots = [[Slot(0)] * len(order) for order in orders]
    ranked = [[own[i] for i in order] for own, order in zip(values, orders, strict=True)]
    table = _Table(line, ranked, weighted)
    left = [len(order) for order in orders]
    optimum, kind = table.first_express()
    time = _lead_in(line, kind)
    passing: list[int] = []
    while any(left):
        end, finds = _KINDS[kind]
        express, other = orders[end][-left[end]], 1 - end
        slots[end][express] = Slot(time)
        left[end] -= 1
        if finds != EMPTY:
            passing.append(express)
        if finds == LEAVES:
            # It reaches the loop as late as it can: beta before the first express that passes it.
            arrival = slots[end][passing[0]].departure + line.runs[end] - line.beta
            wait = time + line.runs[end] - arrival
            waiting = Slot(arrival - line.runs[other], wait, tuple(passing))
            slots[other][orders[other][-left[other]]], passing = waiting, []
            left[other] -= 1
        if any(left):
            following = int(table.following[kind, left[0], left[1]])
            time, kind = time + int(table.gaps[kind, following]), following
    return optimum, slots


def _gap(line: Line, one: tuple[int, int], following: tuple[int, int]) -> float:
    """The least time between the departures of two consecutive expresses."""
    (end, finds), beta = one, line.beta
    near, far = line.runs[end], line.runs[1 - end]
    same_end, meets = following[0] == end, following[1] != EMPTY
    if finds == STAYS:
        return beta if same_end and meets else np.inf
    if same_end:
        gap = 2 * (far + beta) if meets else beta
        return max(gap, 2 * near + beta) if finds == LEAVES else gap
    gap = near + far + beta
    return max(gap, 3 * near + 2 * beta - far) if finds == LEAVES and meets else gap


def _lead_in(line: Line, kind: int) -> int:
    """The first express waits for the train that it is to pass to reach the loop."""
    end, finds = _KINDS[kind]
    return 0 if finds == EMPTY else max(0, line.runs[1 - end] + line.beta - line.runs[end])


class _Table:
    """Indexed by kind and the trains left at each end. States of one sum are filled at once."""

    def __init__(self, line: Line, ranked: list[list[float]], weighted: bool) -> None:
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
        """The best value of each state, counted from its express's departure."""
        best, left, runs = np.full((6, len(k0)), np.inf), (k0, k1), self.line.runs
        for kind, (end, finds) in enumerate(_KINDS):
            other, released = 1 - end, finds == LEAVES
            possible = (left[end] > 0) & (left[other] > 0 if finds != EMPTY else True)
            from_first = 1 if end == 0 or released else 0
            value = rest[released][kind, k0 - from_first]
            value = self._arrives(value, sum(runs), self.next_value[end][left[end]])
            if released:
                value = self._arrives(value, 2 * runs[end], self.next_value[other][left[other]])
            best[kind, possible] = value[possible]
        return best

    def _arrives(self, rest: Floats, time: int, own: Floats) -> Floats:
        return rest + time * own if self.weighted else np.maximum(rest, time - own)

    def _after_express(self, best: Floats, k0: Ints, k1: Ints) -> Floats:
        allowed = np.isfinite(self.gaps)[:, :, None]
        waiting = np.where(allowed, self.gaps[:, :, None], 0) * self._price_of_a_second(k0, k1)
        options = np.where(allowed, best + waiting, np.inf)
        self.following[:, k0, k1] = options.argmin(axis=1)
        rest = np.full((6, self.sizes[0] + 2), np.inf)
        rest[:, k0] = options.min(axis=1)
        return rest

    def _price_of_a_second(self, k0: Ints | int, k1: Ints | int) -> Floats | float:
        return self.weight_left[0][k0] + self.weight_left[1][k1] if self.weighted else 1.0

    def first_express(self) -> tuple[float, int]:
        lead_ins = np.array([_lead_in(self.line, kind) for kind in range(6)])
        totals = self._whole + lead_ins * self._price_of_a_second(*self.sizes)
        return float(totals.min()), int(totals.argmin())
