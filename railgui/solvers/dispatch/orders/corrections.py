"""Takes orders back, so that each new order is safe to pass on alone.

A train that gets a new order is told in that one what no longer holds. Only a train that gets none
has a countermand.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from railgui.i18n import listing, tr
from railgui.model.clock import MINUTE
from railgui.model.days.instruction import Instruction
from railgui.model.days.orders_in_force import LoggedOrder
from railgui.model.measures.parts import first_part_id
from railgui.model.project import Project
from railgui.solvers.dispatch.orders.measures import MEASURES
from railgui.solvers.dispatch.orders.reasons import clock, joined, minutes, restriction_words
from railgui.solvers.dispatch.result import Action, Order

_ENDING = (Action.TURN, Action.CANCEL)
_RESTRAINING = (*_ENDING, Action.HOLD, Action.SINGLE_LINE, Action.REROUTE, Action.SLOW)
_NOTES = " — "  # stands between an order and what it says about earlier ones


def supersedes(new: Order, old: Instruction) -> bool:
    """Whether it goes without saying that a new order replaces an old one."""
    if new.action is Action.RESTORE:
        return new.number == old.number and old.action in (Action.CANCEL, Action.REROUTE)
    return (new.action, new.train, new.station) == (old.action, old.train, old.station)


def with_corrections(
    applied: Project,
    after: Project,
    new: Sequence[Order],
    obsolete: Sequence[LoggedOrder],
    needed: Sequence[Order],
) -> list[Order]:
    """Return the `new` orders as corrections of the `obsolete` ones, and countermands for the rest.

    `needed` are all orders for the day `after`, with those that stand.
    """

    def runs(order: Instruction) -> set[int]:
        keys = order.train, *order.followers
        trains = ((key, after.trains.get(key) or applied.trains.get(key)) for key in keys)
        return {first_part_id(train) if train else key for key, train in trains}

    by_run: dict[int, list[Order]] = defaultdict(list)
    for order in new:
        for run in runs(order):
            by_run[run].append(order)
    restored: dict[Order, list[Order]] = defaultdict(list)
    for order in (order for order in new if order.action is Action.RESTORE):
        own = by_run[min(runs(order))]
        if hosts := [each for each in own if each.action in _RESTRAINING and not each.followers]:
            restored[_nearest(hosts, order)].append(order)
            own.remove(order)
    replaced: dict[Order, list[LoggedOrder]] = defaultdict(list)
    countermands = []
    for each in obsolete:
        told = runs(each.order)
        hosts = [_nearest(by_run[run], each.order) for run in sorted(told) if by_run[run]]
        for host in dict.fromkeys(hosts):
            replaced[host].append(each)
        if len(hosts) < len(told) and not any(supersedes(host, each.order) for host in hosts):
            left = [
                order for order in needed if order.action in _RESTRAINING and runs(order) & told
            ]
            order = _countermand(applied, each.order)
            reason = _why_countermanded(applied, after, each.order, left)
            countermands.append(replace(order.because(reason), replaces=(each.key,)))
    merged = {order for own in restored.values() for order in own}
    now, kept = applied.now or 0, (order for order in new if order not in merged)
    return [*(_corrected(o, restored[o], replaced[o], now) for o in kept), *countermands]


def _nearest(orders: Sequence[Order], old: Instruction) -> Order:
    """Return the one of a run's new orders that is to say what becomes of another."""
    return min(
        orders,
        key=lambda new: (
            not supersedes(new, old),
            new.action not in (*_RESTRAINING, Action.RESTORE),
            new.train != old.train,
            new.station != old.station,
            new.time,
        ),
    )


def _corrected(
    order: Order, restored: Sequence[Order], replaced: Sequence[LoggedOrder], now: int
) -> Order:
    """Return an order that also runs the `restored` stretches, and takes back the `replaced`."""
    if not restored and not replaced:
        return order
    olds = [each.order for each in replaced]
    notes = [each.text[:1].lower() + each.text[1:] for each in restored]
    was_held = any(old.action is Action.HOLD and old.station == order.station for old in olds)
    if was_held and order.action in _ENDING:
        notes.append(tr("{train} does not go on from there", train=order.number))
    if others := [old for old in olds if not any(supersedes(o, old) for o in (order, *restored))]:
        quotes = [tr("“{order}”", order=_quoted(old)) for old in others]
        notes.append(tr("this replaces {orders}", orders=listing(quotes, len(quotes))))
    text = _NOTES.join(filter(None, (order.text, joined(notes))))
    if replaced:
        text = tr("Correction: {order}", order=text)
    elsewhere = (each.reason for each in restored if each.station != order.station)
    return replace(
        order,
        sentence=text,
        reason="",
        # It must arrive before an order that it replaces would be carried out.
        time=min(order.time, *(max(now, each.time) for each in (*olds, *restored))),
        until=order.over_at,
        replaces=tuple(each.key for each in replaced),
    ).because(joined([order.reason, *elsewhere]))


def _quoted(order: Instruction) -> str:
    """Return an order's own words, without what it says about earlier ones."""
    return order.text.partition(_NOTES)[0].removeprefix(tr("Correction: {order}", order=""))


def _countermand(applied: Project, old: Instruction) -> Order:
    text = tr("Countermand “{order}”", order=_quoted(old))
    time = old.time if applied.now is None else applied.now
    order = Order(Action.RELEASE, old.train, old.station, time, 0, text, number=old.number)
    # It goes to all who were told of the order.
    order = replace(order, precedences=old.precedences, followers=old.followers)
    return replace(order, until=max(time, old.over_at))


def _why_countermanded(
    applied: Project, after: Project, old: Instruction, left: Sequence[Order]
) -> str:
    """Say why an order goes. `left` are the orders that still keep its trains back."""
    before, now = applied.trains.get(old.train), after.trains.get(old.train)
    found = [_shut(after, old)]
    found += [tr("“{order}” applies", order=order.text) for order in left[:1]]
    if any(found):
        return joined(found)
    if now and now.cancelled:
        return tr("{train} is cancelled", train=old.number)
    if before and now and old.action not in MEASURES:
        gain = before.expected[-1].arrival - now.expected[-1].arrival
        if gain >= MINUTE and before.calls.stations == now.calls.stations:
            reason = "{train} now arrives {duration} sooner"
            return tr(reason, train=old.number, duration=minutes(gain))
    for call in now.expected if now and old.action is Action.HOLD else ():
        if call.station == old.station and call.departure >= old.over_at + MINUTE:
            reason = "{train} cannot leave there before {time} in any case"
            return tr(reason, train=old.number, time=clock(call.departure))
    return tr("it is no longer needed")


def _shut(after: Project, old: Instruction) -> str:
    """Say what leaves no track open on the stretch that an order sends trains over, if anything."""
    train = after.trains.get(old.train)
    route = train.planned.stations if train else []
    if old.end is None or old.station not in route or old.end not in route:
        return ""
    stretch = set(route[route.index(old.station) : route.index(old.end) + 1])
    by_place = defaultdict(list)
    for each in after.closures:
        if {each.a, each.b} <= stretch and each.start <= old.over_at and old.time < each.end:
            by_place[frozenset((each.a, each.b))].append(each)
    for own in by_place.values():
        if full := [each for each in own if each.is_full(after.network)]:
            return restriction_words(after, full[0])
        closed = {track for each in own for track in each.closed_tracks(after.network)}
        if not own[0].at_station and closed >= set(own[0].all_tracks(after.network)):
            text = "{place} has no open track until {time}"
            end = min(each.end for each in own)
            return tr(text, place=own[0].place(after.network), time=clock(end))
    return ""
