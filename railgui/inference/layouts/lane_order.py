"""Stacking the lanes of a drawing so that branches keep their sides and few tracks cross."""

import random
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from itertools import accumulate, combinations

from railgui.inference.layouts.lanes import Lanes

_WRONG_SIDE, _CROSSING, _FORBIDDEN = 3, 4, 10**6
_MOST_STARTS = 30
_WORK = 150_000  # limits the number of starts for a large station


def lane_order(lanes: Lanes) -> list[int]:
    """Return the lanes from the top down.

    Each lane in turn is put in its best place among the others, until none moves. That is repeated
    from several starts.
    """
    costs, chance = _Costs(lanes), random.Random(0)
    best, least = list[int](), None
    for _ in range(max(1, min(_MOST_STARTS, _WORK // costs.size))):
        order: list[int] = []
        for lane in costs.connected_order(chance):
            costs.insert(order, lane)
        cost = costs.total(order)
        while cost:
            for lane in list(order):
                order.remove(lane)
                costs.insert(order, lane)
            before, cost = cost, costs.total(order)
            if cost >= before:
                break
        if least is None or cost < least:
            best, least = order, cost
        if not least:
            break
    return best


class _Costs:
    """What an order of lanes costs: for pairs the wrong way round, and for each crossing."""

    def __init__(self, lanes: Lanes) -> None:
        self._linked: dict[int, list[int]] = {lane: [] for lane in lanes.spans}
        # The cost if the first lane is not above the second.
        self._pairs: Counter[tuple[int, int]] = Counter()
        # The cost if the last lane is between the other two.
        self._triples: Counter[tuple[int, int, int]] = Counter()
        for index, figure in enumerate(lanes.figures):
            passing = [n for n, (first, last) in lanes.spans.items() if first < index < last]
            for link in figure.links:
                upper, lower = link.lanes
                self._linked[upper].append(lower)
                self._linked[lower].append(upper)
                self._pairs[upper, lower] += _WRONG_SIDE * abs(link.slope)
                for lane in passing:
                    self._triples[upper, lower, lane] += _CROSSING * (lane not in link.lanes)
        offsets = lanes.offsets()
        for pair in combinations(sorted(offsets, key=offsets.__getitem__), 2):
            self._pairs[pair] += _WRONG_SIDE
        self._forbid_disorder_at_crossings(lanes)
        self._pairs, self._triples = +self._pairs, +self._triples
        self._pairs_of, self._triples_of = defaultdict(list), defaultdict(list)
        for pair in self._pairs:
            for lane in pair:
                self._pairs_of[lane].append(pair)
        for triple in self._triples:
            for lane in triple:
                self._triples_of[lane].append(triple)
        self.size = len(self._triples) + len(self._linked) ** 2 // 4 + 1

    def _forbid_disorder_at_crossings(self, lanes: Lanes) -> None:
        """Add the pairs that must be in order, and all that follow from them."""
        above: dict[int, set[int]] = defaultdict(set)
        for upper, lower in (link.lanes for link in lanes.links if link.strict):
            above[lower].add(upper)
        for lower in TopologicalSorter(dict(above)).static_order():
            above[lower] = above[lower].union(*(above[upper] for upper in above[lower]))
            self._pairs.update({(upper, lower): _FORBIDDEN for upper in above[lower]})

    def connected_order(self, chance: random.Random) -> list[int]:
        """Return the lanes so that each is linked to an earlier one, where it can be."""
        found: dict[int, None] = {}
        for first in sorted(self._linked, key=lambda n: -len(self._linked[n]) * chance.random()):
            waiting = [first]
            while waiting:
                if (lane := waiting.pop(chance.randrange(len(waiting)))) not in found:
                    found[lane] = None
                    waiting += self._linked[lane]
        return list(found)

    def insert(self, order: list[int], lane: int) -> None:
        """Put a lane in the cheapest place, and among equals nearest to those linked to it."""
        places = {each: place for place, each in enumerate(order)}
        changes = [0] * (len(order) + 1)  # how the cost differs from that of the place before
        for upper, lower in self._pairs_of[lane]:
            other, sign = (lower, 1) if upper == lane else (upper, -1)
            if other in places:
                changes[places[other] + 1] += sign * self._pairs[upper, lower]
        for triple in self._triples_of[lane]:
            a, b, between = triple
            cost = self._triples[triple]
            if between == lane:
                if a in places and b in places:
                    changes[min(places[a], places[b]) + 1] += cost
                    changes[max(places[a], places[b]) + 1] -= cost
            elif (other := a + b - lane) in places and between in places:
                changes[places[between] + 1] += cost if places[other] < places[between] else -cost
        costs = list(accumulate(changes))
        least = min(costs)
        near = [places[each] + 0.5 for each in self._linked[lane] if each in places] or [len(order)]
        cheapest = (place for place, cost in enumerate(costs) if cost == least)
        order.insert(min(cheapest, key=lambda place: sum(abs(place - n) for n in near)), lane)

    def total(self, order: list[int]) -> int:
        at = {lane: place for place, lane in enumerate(order)}
        return sum(cost for (a, b), cost in self._pairs.items() if at[a] > at[b]) + sum(
            cost for (a, b, c), cost in self._triples.items() if (at[a] < at[c]) != (at[b] < at[c])
        )
