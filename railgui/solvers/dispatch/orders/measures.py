"""The orders that turn, cancel, divert and restore trains, or give a set another working."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from railgui.i18n import listing, tr
from railgui.model.clock import HOUR, MINUTE, format_minute
from railgui.model.days.overlay import planned_links
from railgui.model.infrastructure.reversals import Reversals
from railgui.model.measures.categories import turnable_categories
from railgui.model.measures.cutting import Stretch, ends_short, starts_short
from railgui.model.measures.diversion import Diversions
from railgui.model.measures.parts import (
    cancelled_stretches,
    changed_runs,
    first_part_id,
    public_number,
    running_calls,
    stop_positions,
)
from railgui.model.measures.workings import planned_workings
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.lateness import delay_at, shared_calls
from railgui.model.timetable.train import Link, LinkKind, Train
from railgui.rules.closures import period_of
from railgui.solvers.dispatch.orders.reasons import clock, minutes, restriction_words
from railgui.solvers.dispatch.orders.waits import SHORTEST_HOLD_S
from railgui.solvers.dispatch.result import Action, Order

MEASURES = (Action.TURN, Action.FORM, Action.CANCEL, Action.REROUTE, Action.RESTORE)
_LONG_STAND_S = 2 * HOUR
_NOTICE_S = 30 * MINUTE


def measure_orders(before: Project, after: Project) -> list[Order]:
    """Return the orders for all that a day changes in its plan's routes and workings.

    With them are the orders for the stretches that are run again, unlike on the day `before`.
    """
    if not after.is_day_view:
        return []
    now = after.now or 0
    return [replace(order, time=max(order.time, now)) for order in _Measures(before, after)]


class _Measures:
    def __init__(self, before: Project, after: Project) -> None:
        self.before, self.after, self.name = before, after, after.network.name
        self.runs = changed_runs(after)
        workings = [link for link in after.links if self._hands_over(link)]
        self.onward = {link.first: link for link in workings}
        self.formed = {link.second: link for link in workings}

    def __iter__(self) -> Iterator[Order]:
        for parts in self.runs.values():
            for stretch in cancelled_stretches(parts[0].planned, running_calls(parts)):
                yield from self._for_stretch(parts, stretch)
        planned = {(link.first, link.second) for link in planned_links(self.after.scenario)}
        for link in self.onward.values():
            first, second = self.after.trains[link.first], self.after.trains[link.second]
            pair = first_part_id(first), first_part_id(second)
            is_new = not link.assumed and pair not in planned
            if is_new and not ends_short(first) and self._planned_set.get(pair[1]) != pair[0]:
                yield self._working(first, second)
        if self.before is not self.after:
            for key, parts in changed_runs(self.before).items():
                yield from self._restored(key, parts)

    def _hands_over(self, link: Link) -> bool:
        first, second = self.after.trains[link.first], self.after.trains[link.second]
        return (
            link.kind is LinkKind.WORKING
            and not (first.cancelled or second.cancelled)
            and first.calls[-1].station == link.station == second.calls[0].station
        )

    def _for_stretch(self, parts: Sequence[Train], stretch: Stretch) -> Iterator[Order]:
        """Yield the orders for a stretch of the plan that no part runs over."""
        (first, last), plan = stretch, parts[0].planned
        ending = starting = None
        for part in (part for part in parts if not part.cancelled):
            own = {theirs: at for at, theirs in shared_calls(part.calls, plan)}
            before = [theirs for theirs in own if theirs <= first]
            if before and max(own) >= last:
                yield self._diversion(part, stretch, own[max(before)], own)
                return
            ending = part if first in own else ending
            starting = part if last in own else starting
        reason = self._why(parts, stretch, ending)
        if ending:
            yield self._ends_short(ending, plan, stretch).because(reason)
        elif not starting:
            values = self._ends(plan, stretch)
            text = tr(
                "Cancel {train} from {start} to {end}", train=public_number(parts[0]), **values
            )
            yield _order(Action.CANCEL, parts[0], plan, stretch, text).because(reason)
        if starting and not (ending and self._is_turned_into(starting)):
            yield self._starts_short(starting, plan, stretch, bool(ending)).because(reason)

    def _is_turned_into(self, part: Train) -> bool:
        """Whether the order that turns another train names this one."""
        link = self.formed.get(part.id)
        return link is not None and ends_short(self.after.trains[link.first])

    def _ends(self, plan: Calls, stretch: Stretch) -> dict[str, str]:
        start, end = (self.name(plan[at].station) for at in stretch)
        return {"start": start, "end": end}

    def _ends_short(self, part: Train, plan: Calls, stretch: Stretch) -> Order:
        call, values = part.expected[-1], self._ends(plan, stretch)
        text = "End {train} at {start}; it is cancelled from there to {end}"
        action, other, until = Action.CANCEL, None, call.arrival
        if link := self.onward.get(part.id):
            second = self.after.trains[link.second]
            text = "Turn {train} at {start}; its set forms {other} at {time}"
            action, other, until = Action.TURN, second.id, second.expected.departure
            values |= {"other": public_number(second), "time": format_minute(until)}
        text = tr(text, train=public_number(part), **values)
        end = plan[stretch[1]].station
        return Order(
            *(action, part.id, call.station, call.arrival, 0, text, other),
            number=public_number(part),
            until=until,
            end=None if link else end,
        )

    def _starts_short(self, part: Train, plan: Calls, stretch: Stretch, again: bool) -> Order:
        """`again` says that an earlier part runs too, and that its order covers the stretch."""
        link, leaves = self.formed.get(part.id), part.expected.departure
        text = "Cancel {train} from {start} to {end}; start it there at {time}"
        if again:
            text = "Start {train} again from {end} at {time}"
        values = self._ends(plan, stretch) | {"time": format_minute(leaves)}
        text = tr(text, train=public_number(part), **values)
        if link:
            other = public_number(self.after.trains[link.first])
            text = tr("{order} with the set of {other}", order=text, other=other)
        order = _order(Action.CANCEL, part, plan, stretch, text)
        if again:
            order = replace(order, action=Action.FORM, station=part.calls[0].station, time=leaves)
        return replace(order, until=leaves, other=link.first if link else None)

    def _diversion(self, part: Train, stretch: Stretch, start: int, own: dict[int, int]) -> Order:
        plan, (first, last), calls = part.planned, stretch, list(part.expected)
        end = own[min(theirs for theirs in own if theirs >= last)]
        via = [self.name(call.station) for call in calls[start + 1 : end]]
        served = {calls[at].station for at in stop_positions(part.calls)}
        stops = (plan[at].station for at in stop_positions(plan) if first < at < last)
        missed = [self.name(station) for station in stops if station not in served]
        text = "Divert {train} from {start} to {end} by way of {via}"
        text = tr(
            text if via else "Divert {train} from {start} directly to {end}",
            train=public_number(part),
            via=listing(via if len(via) <= 3 else [via[0], via[len(via) // 2], via[-1]]),
            **self._ends(plan, stretch),
        )
        route = [call.station for call in calls[max(0, start - 1) : end + 2]]
        if turns := Reversals(self.after).names_on(route):
            text = tr("{order}, reversing at {places}", order=text, places=listing(turns, 20))
        more = tr("it misses {stops}", stops=listing(missed, 20)) if missed else ""
        text = tr("{order}; {more}", order=text, more=more or tr("it misses no stop"))
        steps = pairwise(call.station for call in calls[start : end + 1])
        if unusual := [step for step in steps if not self._diversions.is_usual(part, *step)]:
            text = tr(
                "{order}; check that it may use {places}, where no {category} train is planned",
                order=text,
                places=listing([self.after.network.section_name(*step) for step in unusual], 3),
                category=part.category,
            )
        order = _order(Action.REROUTE, part, plan, stretch, text)
        order = replace(order, time=calls[start].departure, until=calls[start].departure)
        return order.because(self._closure(part, stretch) or tr("that causes less delay"))

    def _working(self, first: Train, second: Train) -> Order:
        call, leaves = first.expected[-1], second.expected.departure
        text = tr(
            "Let the set of {train} form {other} at {place} at {time}",
            train=public_number(first),
            other=public_number(second),
            place=self.name(call.station),
            time=format_minute(leaves),
        )
        time = call.arrival
        if leaves - time > _LONG_STAND_S:  # then it is due before the set would first be moved
            own, trains = first_part_id(first), self.after.trains
            booked = (k for k, each in self._planned_set.items() if each == own and k in trains)
            due = min([leaves, *(trains[key].planned.departure for key in booked)])
            time = max(time, due - _NOTICE_S)
        order = Order(Action.FORM, first.id, call.station, time, 0, text, second.id)
        order = replace(order, number=public_number(first), until=leaves)
        if starts_short(second):
            reason = tr("{train} starts there", train=public_number(second))
            return order.because(self._blocked(first_part_id(second)) or reason)
        return order.because(self._missing_set(second) or tr("that causes less delay"))

    def _restored(self, key: int, parts: Sequence[Train]) -> Iterator[Order]:
        """Yield an order for each stretch that a run did not have before, and has again."""
        plan, run = parts[0].planned, self.after.trains.get(key)
        if run is None:
            return
        now = self.runs.get(key, [run])
        back = _sections(plan, parts) - _sections(plan, now)
        for first in sorted(at for at in back if at - 1 not in back):
            last = next(at for at in range(first, len(plan)) if at not in back)
            text = "Run {train} from {start} to {end} after all"
            text = tr(text, train=public_number(run), **self._ends(plan, (first, last)))
            order = _order(Action.RESTORE, run, plan, (first, last), text)
            yield order.because(self._reopened(now, plan[last].station))

    def _reopened(self, parts: Sequence[Train], end: int) -> str:
        """Say why a run can reach the station `end` again."""
        calls = [call for part in parts if not part.cancelled for call in part.expected]
        arrives = max((call.arrival for call in calls if call.station == end), default=0)
        route = {call.station for call in calls}
        over = [
            each
            for each in self.after.closures
            if {each.a, each.b} <= route and arrives - _LONG_STAND_S <= each.end <= arrives
        ]
        if not over:
            return tr("nothing keeps it from that stretch now")
        last = max(over, key=lambda each: each.end)
        text = "{place} is open again from {time}"
        return tr(text, place=last.place(self.after.network), time=clock(last.end))

    def _why(self, parts: Sequence[Train], stretch: Stretch, ending: Train | None) -> str:
        """Say why a stretch is not run: a closure, the want of a set, or a delay."""
        run = self.before.trains.get(first_part_id(parts[0]), parts[0])
        if reason := self._closure(run, stretch) or (not ending and self._missing_set(run)):
            return reason
        if (delay := delay_at(ending or run)) >= SHORTEST_HOLD_S:
            text = "{train} is {duration} late"
            return tr(text, train=public_number(run), duration=minutes(delay))
        if link := ending and self.onward.get(ending.id):
            second = self.after.trains[link.second]
            if reason := self._blocked(first_part_id(second)) or self._missing_set(second):
                return reason
        following = next((key for key, first in self._planned_set.items() if first == run.id), -1)
        if reason := self._blocked(following):
            return tr("its set's next train {reason}", reason=reason)
        return tr("that causes less delay")

    def _blocked(self, key: int) -> str:
        """Say that a closure keeps a run from a stretch of its plan, if one does."""
        if not (parts := self.runs.get(key)):
            return ""
        for stretch in cancelled_stretches(parts[0].planned, running_calls(parts)):
            if closure := self._closure(self.before.trains.get(key, parts[0]), stretch):
                text = "{train} cannot come through; {closure}"
                return tr(text, train=public_number(parts[0]), closure=closure)
        return ""

    def _closure(self, train: Train, stretch: Stretch) -> str:
        """Name the closure that a train would meet on a stretch of its plan, as late as it is."""
        plan, late = list(train.planned)[stretch[0] : stretch[1] + 1], max(0, delay_at(train))
        for call, following in pairwise(plan):
            places = {call.station}, {call.station, following.station}, {following.station}
            for closure in self.after.closures:
                is_met = period_of(closure).affects(call.arrival, following.departure + late)
                if {closure.a, closure.b} in places and is_met:
                    return restriction_words(self.after, closure)
        return ""

    def _missing_set(self, train: Train) -> str:
        """Say what became of the set that was to form a train, or nothing if it comes in time."""
        key = first_part_id(train)
        if (feeder := self.after.trains.get(self._planned_set.get(key, -1))) is None:
            return ""
        parts = [part for part in self.runs.get(feeder.id, [feeder]) if not part.cancelled]
        values = {"train": public_number(train), "other": public_number(feeder)}
        if not parts:
            return tr("{other}, which was to form {train}, is cancelled", **values)
        last, link = parts[-1], self.onward.get(parts[-1].id)
        if ends_short(last):
            place = self.name(last.calls[-1].station)
            return tr("{other}, which was to form {train}, ends at {place}", place=place, **values)
        if (delay := delay_at(last)) >= SHORTEST_HOLD_S:
            text = "{other}, which was to form {train}, is {duration} late"
            return tr(text, duration=minutes(delay), **values)
        if link and first_part_id(second := self.after.trains[link.second]) != key:
            text = "{other}, which was to form {train}, forms {second}"
            return tr(text, second=public_number(second), **values)
        return ""

    @cached_property
    def _diversions(self) -> Diversions:
        return Diversions(self.after)

    @cached_property
    def _planned_set(self) -> dict[int, int]:
        """For each run, the one whose set forms it in the plan, or is assumed to."""
        links = planned_workings(self.after, turnable_categories(self.after))
        return {link.second: link.first for link in links}


def _order(action: Action, train: Train, plan: Calls, stretch: Stretch, text: str) -> Order:
    """Return an order for a stretch of the plan, at the time at which that was to begin."""
    first, last = plan[stretch[0]], plan[stretch[1]]
    order = Order(action, train.id, first.station, first.departure, 0, text, end=last.station)
    return replace(order, number=public_number(train), until=last.arrival)


def _sections(plan: Calls, parts: Sequence[Train]) -> set[int]:
    """Return the positions in the plan from which none of the parts runs on as planned."""
    return {
        at for stretch in cancelled_stretches(plan, running_calls(parts)) for at in range(*stretch)
    }
