"""The orders on when trains go. All that makes one train wait at one place is a single order."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from railgui.solvers.dispatch.orders.holds import hold_order, slow_order
from railgui.solvers.dispatch.orders.passing import passing_orders, single_line_order
from railgui.solvers.dispatch.orders.reasons import Reasons
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay
from railgui.solvers.dispatch.orders.sequence import Swap, gives_way, groups, swapped_runs, swaps
from railgui.solvers.dispatch.orders.waits import SHORTEST_HOLD_S, Wait, waits
from railgui.solvers.dispatch.result import Order

_Call = tuple[int, int]  # a train and the position of one of its calls


def running_orders(day: ResolvedDay) -> Iterator[Order]:
    """Yield the holds, changes of order, meets and single-line working that are still to come."""
    pairs = swapped_runs(day)
    all_waits = waits(day, gives_way(day, pairs))
    reasons, held = Reasons(day, all_waits), dict[_Call, Wait]()
    for wait in _to_be_ordered(day, all_waits):
        if wait.event % 2:
            held[wait.train, wait.position] = wait
        else:
            yield slow_order(reasons, wait)
    sent = []
    for group in groups(day):
        call = group.runs[0].train, group.runs[0].position
        if group.runs[-1].enters >= day.now:
            waits_for_group = group.behind and call in held and held[call].is_for(group.behind)
            hold_s = held.pop(call).seconds if waits_for_group else 0
            sent.append(single_line_order(day, group, hold_s))
    yield from _in_sequence(sent)
    by_call = _by_call(swaps(day, pairs), held)
    for call, wait in held.items():
        yield hold_order(reasons, wait, by_call.pop(call, ()))
    ahead = (own for (key, at), own in by_call.items() if 2 * at + 1 >= day.journey(key).past)
    yield from passing_orders(reasons, ahead)


def _in_sequence(sent: Sequence[Order]) -> list[Order]:
    """Bring each single-line order forward to the time of any later group that waits for it."""
    found: list[Order] = []
    for order in reversed(sent):
        own = order.train, *order.followers
        times = (each.time for each in found if each.other in own and each.station == order.end)
        found.append(replace(order, time=min([order.time, *times])))
    return found[::-1]


def _to_be_ordered(day: ResolvedDay, found: Mapping[int, Sequence[Wait]]) -> Iterator[Wait]:
    """Yield what is left, from now on, of each wait that needs an order."""
    for wait in (wait for own in found.values() for wait in own if wait.needs_order):
        journey = day.journey(wait.train)
        left_s = journey.times[wait.event] - day.now
        if wait.event >= journey.past and left_s >= SHORTEST_HOLD_S:
            yield wait._replace(seconds=min(wait.seconds, left_s))


def _by_call(found: Sequence[Swap], held: Mapping[_Call, Wait]) -> dict[_Call, list[Swap]]:
    """Give each swap to the train that gives way, or to the one that is held where they meet."""
    by_call = defaultdict(list)
    for swap in sorted(found, key=lambda swap: swap.first[0].enters):
        arriving, leaving = swap.first[-1], swap.second[0]
        call = arriving.train, arriving.position + 1
        if not (swap.meets and not arriving.day and call in held and held[call].is_for(leaving)):
            call = leaving.train, leaving.position
        by_call[call].append(swap)
    return by_call
