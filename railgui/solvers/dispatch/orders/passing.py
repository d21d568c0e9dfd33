"""Words the orders that say which train goes first, where they meet, and who has the open track."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from railgui.i18n import listing, tr
from railgui.solvers.dispatch.orders.reasons import Reasons, joined, minutes, restriction_words
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay, Run
from railgui.solvers.dispatch.orders.sequence import Group, Swap
from railgui.solvers.dispatch.orders.waits import SHORTEST_HOLD_S
from railgui.solvers.dispatch.request import MeetPin, OrderPin
from railgui.solvers.dispatch.result import Action, Order


def passing_orders(reasons: Reasons, by_call: Iterable[Sequence[Swap]]) -> Iterator[Order]:
    """Yield the orders for the swaps of trains that are not held. They come by train and place.

    Trains that give way to the same ones over the same stretch share an order.
    """
    now = reasons.day.now
    alike: dict[tuple[object, ...], list[list[Swap]]] = defaultdict(list)
    for swaps in by_call:
        meets = (_meet(reasons, swap) for swap in swaps if swap.meets)
        yield from (order for order in meets if order.over_at >= now)
        others = [swap for swap in swaps if not swap.meets]
        if any(swap.settled_at >= now for swap in others):
            key = ((swap.opposed, swap.precedence._replace(second=0)) for swap in others)
            alike[tuple(key)].append(others)
    for members in alike.values():
        yield _change_of_order(reasons, sorted(members, key=lambda own: own[0].second[0].enters))


def single_line_order(day: ResolvedDay, group: Group, hold_s: int) -> Order:
    """Return the order for a group, whose first train waits `hold_s` for the opposing one."""
    first, behind, end = group.runs[0], group.behind, group.last_runs[0].end
    text = tr(
        "Send {trains} from {start} to {end} over track {track}",
        trains=_numbers(day, group.runs),
        start=day.network.name(first.start),
        end=day.network.name(end),
        track=first.track,
    )
    other, pin = behind.train if behind else None, None
    if other is not None:
        text = tr("{order} after {other} has arrived", order=text, other=day.number(other))
        pin = OrderPin(other, first.train, first.start, first.end) if other != first.train else None
    if hold_s:
        values = {"train": _numbers(day, [first]), "duration": minutes(hold_s)}
        text = tr("{order}; hold {train} about {duration}", order=text, **values)
    time = max(first.enters - hold_s, day.now)
    return Order(
        *(Action.SINGLE_LINE, first.train, first.start, time, hold_s, text, other, pin),
        until=group.runs[-1].enters,
        end=end,
        track=str(first.track),
        followers=tuple(run.train for run in group.runs[1:]),
    ).because(restriction_words(day.after, group.closure.closure))


def going_first(day: ResolvedDay, swaps: Sequence[Swap], here: int | None = None) -> str:
    """Name the trains that go first, by their stretches. The station `here` goes without saying."""
    by_stretch, name = defaultdict(list), day.network.name
    for swap in swaps:
        by_stretch[swap.first[0].start, swap.first[-1].end].append(swap.first[0])
    stretches = (
        tr(
            "{trains} on to {end}" if start == here else "{trains} from {start} to {end}",
            trains=_numbers(day, runs),
            start=name(start),
            end=name(end),
        )
        for (start, end), runs in by_stretch.items()
    )
    return tr(", and ").join(stretches)


def _change_of_order(reasons: Reasons, by_train: Sequence[Sequence[Swap]]) -> Order:
    day, swaps, seconds = reasons.day, by_train[0], [own[0].second[0] for own in by_train]
    first, second, last = swaps[0].first[0], seconds[0], swaps[-1].first[-1]
    numbers, time = _numbers(day, seconds), first.enters
    text = tr("Send {trains} before {others}", trains=going_first(day, swaps), others=numbers)
    if len(swaps) == 1 and not swaps[0].opposed:
        text = tr(
            "Let {trains} follow {other} from {start} to {end}",
            trains=numbers,
            other=_numbers(day, [first]),
            start=day.network.name(first.start),
            end=day.network.name(last.end),
        )
    lapsed = (_lapsed_meet(day, swap) for swap in swaps if swap.met_in_plan)
    return Order(
        *(Action.ORDER, second.train, second.start, max(time, day.now), 0, text, last.train),
        pin=OrderPin(last.train, second.train, second.start, second.end),
        until=max(swap.settled_at for swap in swaps),
        precedences=tuple(swap.precedence for own in by_train for swap in own),
        followers=tuple(run.train for run in seconds[1:]),
    ).because(joined([*lapsed, _why_behind(reasons, swaps[-1])]))


def _meet(reasons: Reasons, swap: Swap) -> Order:
    day, first, second = reasons.day, swap.first[0], swap.second[0]
    text = "Let {train} meet {other} at {place}"
    if swap.met_in_plan:
        text = "Let {train} meet {other} at {place} instead of at {booked}"
    text = tr(
        text,
        train=_numbers(day, [second]),
        other=_numbers(day, [first]),
        place=day.network.name(second.start),
        booked=day.network.name(first.start),
    )
    arrives = day.journey(second.train).times[2 * second.position]
    return Order(
        *(Action.MEET, second.train, second.start, max(first.enters, day.now), 0, text),
        other=first.train,
        pin=MeetPin(second.train, first.train, second.start),
        meets=True,
        until=max(arrives, swap.settled_at),
        precedences=(swap.precedence,),
    ).because(_why_behind(reasons, swap))


def _lapsed_meet(day: ResolvedDay, swap: Swap) -> str:
    return tr(
        "{train} no longer meets {other} at {place}",
        train=day.number(swap.second[0].train),
        other=day.number(swap.first[0].train),
        place=day.network.name(swap.first[0].start),
    )


def _why_behind(reasons: Reasons, swap: Swap) -> str:
    day, second, first = reasons.day, swap.second[0], swap.first[0]
    wait = reasons.main_wait(second.train, 2 * second.position + 1)
    if wait and wait.cause and wait.other == first.train and not wait.closure:
        return reasons.lateness_before(wait) or reasons.without_delay(second.train, wait.cause)
    late = reasons.lateness(second.train, 2 * second.position + 1)
    early = -day.journey(first.train).delay(2 * first.position + 1)
    if not late and early >= SHORTEST_HOLD_S:
        text = "{train} is {duration} early"
        return tr(text, train=day.number(first.train), duration=minutes(early))
    return late or tr("the plan has them too close together")


def _numbers(day: ResolvedDay, runs: Sequence[Run]) -> str:
    return listing([day.number(run.train, run.position) for run in runs], most=len(runs))
