"""Words the orders that hold a train in a station, or have it run slowly."""

from collections.abc import Sequence

from railgui.i18n import tr
from railgui.model.clock import DAY, MINUTE
from railgui.model.operations.closure import Closure
from railgui.solvers.dispatch.orders.constraints import Obstacle
from railgui.solvers.dispatch.orders.passing import going_first
from railgui.solvers.dispatch.orders.reasons import Reasons, clock, joined, minutes
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay
from railgui.solvers.dispatch.orders.sequence import Swap
from railgui.solvers.dispatch.orders.waits import Wait
from railgui.solvers.dispatch.request import MeetPin, OrderPin, Pin
from railgui.solvers.dispatch.result import Action, Order

_UNTIL = {
    Obstacle.OPPOSING: "{other} has arrived",
    Obstacle.LEADER: "{other} has left",
    Obstacle.CONNECTION: "it has the connection from {other}",
    Obstacle.SET: "its set is ready after {other}",
    Obstacle.TURN: "its set is ready after {other}",
    Obstacle.PORTION: "{other} has joined it",
}


def hold_order(reasons: Reasons, wait: Wait, swaps: Sequence[Swap]) -> Order:
    """Return the order for a wait in a station, during which the train makes these `swaps`."""
    day, journey = reasons.day, reasons.day.journey(wait.train)
    station, leaves = journey.stations[wait.position], journey.times[wait.event]
    event, pin = "", _pin(day, wait)
    if wait.cause and wait.other is not None and not wait.by_clock:
        event = tr(_UNTIL[wait.cause.obstacle], other=day.number(wait.other))
    text = tr(
        "Hold {train} at {place} until {until}",
        train=day.number(wait.train, wait.position),
        place=day.network.name(station),
        until=_until(day, wait, event),
    )
    if not journey.is_booked_stop(wait.position):
        text = tr("{order}, though booked to pass", order=text)
    if passing := [swap for swap in swaps if not swap.meets]:
        text = tr(
            "{order}; first send {trains}", order=text, trains=going_first(day, passing, station)
        )
    meets = [_meet_words(day, wait, swap) for swap in swaps if swap.meets]
    return Order(
        *(Action.HOLD, wait.train, station, leaves - wait.seconds, wait.seconds, text),
        other=wait.other,
        pin=pin,
        meets=isinstance(pin, MeetPin),
        until=leaves,
        by_clock=wait.by_clock,
        precedences=tuple(swap.precedence for swap in swaps),
    ).because(joined([*meets, *_why(reasons, wait, swaps)]))


def slow_order(reasons: Reasons, wait: Wait) -> Order:
    """Return the order for a wait on the line. A train that is there already waits at a signal."""
    day, journey = reasons.day, reasons.day.journey(wait.train)
    start, end = journey.stations[wait.position - 1 : wait.position + 1]
    time, arrives = journey.times[wait.event - 1 : wait.event + 1]
    text = "Let {train} run slowly from {start} and reach {end} at {time}, {duration} later"
    if wait.event <= journey.past:
        text = "Hold {train} outside {end} until {until}"
        time = arrives - wait.seconds
    text = tr(
        text,
        train=day.number(wait.train, wait.position - 1),
        start=day.network.name(start),
        end=day.network.name(end),
        time=clock(arrives),
        until=_until(day, wait),
        duration=minutes(wait.seconds),
    )
    return Order(
        *(Action.SLOW, wait.train, start, time, wait.seconds, text),
        other=wait.other,
        pin=_pin(day, wait),
        until=arrives,
        by_clock=True,
        end=end,
    ).because(joined(_why(reasons, wait, ())))


def _until(day: ResolvedDay, wait: Wait, event: str = "") -> str:
    """Say when a wait ends, and how long it is. No time on the clock ends a wait for a closure."""
    ends = day.journey(wait.train).times[wait.event]
    values = {"event": event, "time": clock(ends), "duration": minutes(wait.seconds)}
    cause = wait.closure or wait.cause
    if not cause or not isinstance(closure := cause.restriction, Closure):
        return tr("{event}, about {duration}" if event else "{time}, about {duration}", **values)
    text = "{place} is reopened, about {time}, a wait of {duration}"
    if ends <= cause.time - MINUTE:  # it leaves so as to reach the closure as that ends
        text = "{place} is sure to reopen in time, about {time}, a wait of {duration}"
        if event:
            text = "{place} is sure to reopen in time and {event}, about {duration}"
    elif event:
        text = "{place} is reopened and {event}, about {duration}"
    elif ends >= cause.time + MINUTE:
        text = "{place} is reopened, and at least until {time}, a wait of {duration}"
    place = closure.place(day.network) if closure.at_station else tr("the line")
    return tr(text, place=place, **values)


def _why(reasons: Reasons, wait: Wait, swaps: Sequence[Swap]) -> list[str]:
    """Return what a train waits for, unless the order says so, and what has brought that about."""
    day, cause, found = reasons.day, wait.cause, []
    if wait.closure:
        found.append(reasons.obstacle(wait.train, wait.closure))
    if cause and wait.by_clock and all(swap.first[0].train != cause.other for swap in swaps):
        found.append(reasons.obstacle(wait.train, cause))
    if cause and cause.other is not None and not wait.closure:
        found.append(reasons.lateness(cause.other, cause.other_event))
    gives_way = any(swap.second[0].train == wait.train for swap in swaps)
    if cause and (not any(found) or (gives_way and not wait.closure)):
        found.append(reasons.lateness_before(wait, with_cause=not any(found)))
    if any(found):
        return found
    if cause:
        return [reasons.without_delay(wait.train, cause)]
    ahead = day.journey(wait.train).stations[wait.position :]
    places = [day.network.name(station) for station in ahead if station in day.after.layouts.at]
    if places:
        return [tr("it has no free route at {place} until then", place=places[0])]
    journey = day.journey(wait.train)
    is_applied = journey.before.expected == journey.train.expected
    return [tr("an earlier answer decided so" if is_applied else "no single train is the cause")]


def _meet_words(day: ResolvedDay, wait: Wait, swap: Swap) -> str:
    (partner,) = {swap.first[0].train, swap.second[0].train} - {wait.train}
    text = (
        "they meet here" if partner == wait.other and not wait.by_clock else "it meets {other} here"
    )
    text = tr(text, other=day.number(partner))
    if not swap.met_in_plan:
        return text
    booked = day.network.name(swap.first[0].start)
    return tr("{meet} instead of at {booked}", meet=text, booked=booked)


def _pin(day: ResolvedDay, wait: Wait) -> Pin | None:
    """Return the pin that would keep the meet or the order for which a train waits."""
    cause, journey = wait.cause, day.journey(wait.train)
    if not cause or cause.other is None or cause.other == wait.train:
        return None
    position = (cause.event - 1) // 2
    follows = cause.obstacle is Obstacle.LEADER and cause.event % 2 == cause.other_event % 2
    if not follows and cause.obstacle is not Obstacle.OPPOSING:
        return None
    theirs = day.journey(cause.other).times[cause.other_event :]
    if not follows and position and cause.event == wait.event:
        shift = (journey.times[cause.event] - theirs[0]) // DAY * DAY
        if theirs[1] + shift >= journey.times[cause.event - 1]:
            return MeetPin(wait.train, cause.other, journey.stations[position])
    return OrderPin(cause.other, wait.train, *journey.stations[position : position + 2])
