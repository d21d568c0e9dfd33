"""Tries every way to cut the trains of a small shuttle service, to pair the sets, and to time them.

It uses nothing of the product. The line is double track, the stations have room for all, and every
train takes the same time over a section and stops everywhere.
"""

import math
import random
from itertools import groupby, permutations, product
from typing import NamedTuple

STATIONS = (1, 2, 3, 4)


class Service(NamedTuple):
    route: tuple
    times: tuple
    weight: int
    delay: int


class Case(NamedTuple):
    """Trains by id, and `workings` as (first, second). `closed` is (a, b, start, end)."""

    trains: dict
    workings: tuple
    closed: tuple
    turning: tuple
    run_s: int
    headway_s: int
    turn_s: int
    price_min: int


def random_case(seed):
    rng = random.Random(seed)
    run_s, turn_s, start = 300, rng.choice([120, 300]), 8 * 3600
    leaves = {1: start + 60 * rng.randint(0, 8), 2: start + 60 * rng.randint(0, 8)}
    leaves[3] = leaves[2] + 3 * run_s + turn_s + 60 * rng.randint(0, 8)
    leaves[4] = leaves[1] + 3 * run_s + turn_s + 60 * rng.randint(0, 8)
    trains = {
        key: Service(
            STATIONS if key % 2 else STATIONS[::-1],
            tuple(time + n * run_s for n in range(4)),
            rng.choice([1, 1, 2]),
            rng.choice([0, 0, 0, 600, 1800]),
        )
        for key, time in leaves.items()
    }
    a, since = rng.choice([1, 2, 2, 2, 3]), start + 60 * rng.randint(0, 20)
    closed = a, a + 1, since, since + 60 * rng.randint(10, 70)
    turning = rng.choice([(2, 3), (2, 3), (2,), (3,)])
    headway_s, price_min = rng.choice([60, 240]), rng.choice([5, 15, 30])
    return Case(trains, ((2, 3), (1, 4)), closed, turning, run_s, headway_s, turn_s, price_min)


def least_cost(case, allow):
    """Return the least weighted delay plus the price of lost stops."""
    ways = [sorted(_ways(case, key, allow)) for key in case.trains]
    best = math.inf
    for chosen in product(*ways):
        if (price := sum(cost for cost, _ in chosen)) < best:
            parts = [part for _, own in chosen for part in own]
            for pairs in _pairings(case, parts, allow):
                best = min(best, price + _least_delay(case, parts, pairs, best - price))
    return best


def _ways(case, key, allow):
    """Yield the price of each way to run a train, and its parts as (train, first, last)."""
    train = case.trains[key]
    for runs in product([False, True], repeat=3):
        groups = [list(group) for on, group in groupby(range(3), runs.__getitem__) if on]
        parts = [(key, group[0], group[-1] + 1) for group in groups]
        cuts = [at for _, *ends in parts for at in ends if at in (1, 2)]
        if any(train.route[at] not in case.turning for at in cuts):
            continue
        if (not parts and "cancel" not in allow) or (cuts and not allow):
            continue
        if "turn" not in allow and any(first for _, first, _ in parts):
            continue
        worth = sum((last - first + 1) / (2 if first else 1) for _, first, last in parts)
        yield train.weight * 60 * case.price_min * (4 - worth), parts


def _pairings(case, parts, allow):
    """Yield each way to give every part a set, as pairs of an arriving and a leaving part."""
    ending = {part[0]: part for part in parts if part[2] == 3}
    starting = {part[0]: part for part in parts if part[1] == 0}
    kept = [(ending[a], starting[b]) for a, b in case.workings if a in ending and b in starting]
    formed = {b for _, b in case.workings}
    needy = [p for p in parts if (p[1] or p[0] in formed) and p not in {b for _, b in kept}]
    free = [p for p in parts if p not in {a for a, _ in kept} and (p[2] == 3 or "turn" in allow)]
    spare = [key for key in case.trains if key not in formed and key not in starting]

    def fits(source, part):
        train = case.trains[part[0]]
        if source in spare:
            depot = case.trains[source]
            return not part[1] and depot.route[0] == train.route[0] and depot.times <= train.times
        return (
            source[0] != part[0] and case.trains[source[0]].route[source[2]] == train.route[part[1]]
        )

    for sources in product(*([s for s in (*free, *spare) if fits(s, part)] for part in needy)):
        stabled = any(part[2] < 3 and part not in sources for part in parts)
        if len(set(sources)) == len(sources) and ("cancel" in allow or not stabled):
            yield kept + [
                (s, part) for s, part in zip(sources, needy, strict=True) if s not in spare
            ]


def _least_delay(case, parts, pairs, enough):
    if _delay(case, parts, pairs, []) >= enough:
        return math.inf
    on_track = {}
    for key, first, last in parts:
        for at in range(first, last):
            on_track.setdefault(case.trains[key].route[at : at + 2], []).append((key, at))
    orders = product(*map(permutations, on_track.values()))
    return min(_delay(case, parts, pairs, order) for order in orders)


def _delay(case, parts, pairs, orders):
    """Return the delay if each run leaves as early as it may, or infinity for a deadlock."""
    leaves = {
        (key, at): case.trains[key].times[at] + (case.trains[key].delay if at == 0 else 0)
        for key, first, last in parts
        for at in range(first, last)
    }
    after = [
        ((key, at - 1), (key, at), case.run_s) for key, at in leaves if (key, at - 1) in leaves
    ]
    after += [((a[0], a[2] - 1), b[:2], case.run_s + case.turn_s) for a, b in pairs]
    after += [(*order, case.headway_s) for order in orders if len(order) == 2]
    *place, start, end = case.closed
    for _ in range(2 * len(leaves) + 2):
        before = dict(leaves)
        for first, second, seconds in after:
            leaves[second] = max(leaves[second], leaves[first] + seconds)
        for (key, at), time in leaves.items():
            if (
                sorted(case.trains[key].route[at : at + 2]) == place
                and start - case.run_s < time < end
            ):
                leaves[key, at] = end
        if leaves == before:
            late = ((case.trains[key], at, time) for (key, at), time in leaves.items())
            return sum(train.weight * (time - train.times[at]) for train, at, time in late)
    return math.inf
