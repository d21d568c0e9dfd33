"""The orders on when trains go: holds, changes of order, moved meets and single-line working."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.days.instruction import Precedence
from railgui.solvers.dispatch.orders.constraints import Obstacle
from railgui.solvers.dispatch.orders.reasons import (
    Reasons,
    clock,
    joined,
    minutes,
    restriction_words,
)
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay, Run
from railgui.solvers.dispatch.orders.sequence import (
    Group,
    Swap,
    gives_way,
    groups,
    swapped_runs,
    swaps,
)
from railgui.solvers.dispatch.orders.waits import SHORTEST_HOLD_S, Wait, waits
from railgui.solvers.dispatch.request import MeetPin, OrderPin, Pin
from railgui.solvers.dispatch.result import Action, Order

_Call = tuple[int, int]  # a train and the position of one of its calls

_MOST_NAMED = 30
_UNTIL = {
    Obstacle.OPPOSING: "{other} has arrived",
    Obstacle.LEADER: "{other} has left",
    Obstacle.CONNECTION: "it has the connection from {other}",
    Obstacle.SET: "its set is ready after {other}",
    Obstacle.TURN: "its set is ready after {other}",
    Obstacle.PORTION: "{other} has joined it",
}


class RunningOrders:
    """Iterates over the orders that are still to be carried out.

    All that makes one train wait at one place is a single order.
    """

    def __init__(self, day: ResolvedDay) -> None:
        self.day, self.name = day, day.network.name
        self.swaps: dict[_Call, list[Swap]] = defaultdict(list)
        pairs = swapped_runs(day)
        for swap in sorted(swaps(day, pairs), key=lambda swap: swap.first[0].enters):
            self.swaps[swap.second[0].train, swap.second[0].position].append(swap)
        self.groups = {(g.runs[0].train, g.runs[0].position): g for g in groups(day)}
        self.waits = waits(day, gives_way(day, pairs))
        self.reasons = Reasons(day, self.waits)

    def __iter__(self) -> Iterator[Order]:
        day, held = self.day, dict[_Call, Wait]()
        for wait in (wait for own in self.waits.values() for wait in own if wait.needs_order):
            journey = day.journey(wait.train)
            left_s = journey.times[wait.event] - day.now
            if wait.event >= journey.past and left_s >= SHORTEST_HOLD_S:
                wait = wait._replace(seconds=min(wait.seconds, left_s))
                if wait.event % 2:
                    held[wait.train, wait.position] = wait
                else:
                    yield self._slow(wait)
        for call, group in self.groups.items():
            if group.runs[-1].enters >= day.now:
                waits_for_group = call in held and self._waits_for(held[call], group.behind)
                yield self._single_line(group, held.pop(call) if waits_for_group else None)
        left = self._swaps_by_call(held)
        for call, wait in held.items():
            yield self._hold(wait, left.pop(call, ()))
        ahead = [own for (key, at), own in left.items() if 2 * at + 1 >= day.journey(key).past]
        yield from self._changes_of_order(ahead)

    def _swaps_by_call(self, held: Mapping[_Call, Wait]) -> dict[_Call, list[Swap]]:
        """Give each swap to the train that gives way, or to the one held where the two meet."""
        found = defaultdict(list)
        for call, own in self.swaps.items():
            for swap in own:
                arrival = swap.first[-1].train, swap.first[-1].position + 1
                wait = held.get(arrival) if swap.opposed and not swap.first[-1].day else None
                is_held = wait and self._waits_for(wait, swap.second[0]) and self._meet(swap, False)
                found[arrival if is_held else call].append(swap)
        return found

    def _hold(self, wait: Wait, swapped: Sequence[Swap]) -> Order:
        day, cause, journey = self.day, wait.cause, self.day.journey(wait.train)
        station, leaves = journey.stations[wait.position], journey.times[wait.event]
        other = cause.other if cause else None
        until, by_clock = clock(leaves), wait.by_clock
        if cause and other is not None and not by_clock:
            until = tr(_UNTIL[cause.obstacle], other=day.number(other))
        text = tr(
            "Hold {train} at {place} until {until}, about {duration}",
            train=day.number(wait.train, wait.position),
            place=self.name(station),
            until=until,
            duration=minutes(wait.seconds),
        )
        if not journey.is_booked_stop(wait.position):
            text = tr("{order}, though booked to pass", order=text)
        why, pin = self._why(wait), self._pin(wait)
        reasons, unsaid = list(why), list(swapped)
        for swap in swapped:
            (partner,) = {swap.first[0].train, swap.second[0].train} - {wait.train}
            if swap.opposed and self._meet(swap, planned=False):
                unsaid.remove(swap)
                name = None if partner == other and not by_clock else day.number(partner)
                reasons.insert(0, self._meets_here(swap, name))
        if unsaid:
            text = tr(
                "{order}; send {trains} before it", order=text, trains=self._going_first(unsaid)
            )
        is_explained = any(why)
        if not is_explained or any(swap.second[0].train == wait.train for swap in swapped):
            reasons.append(late := self.reasons.lateness_before(wait, with_cause=not is_explained))
            is_explained |= bool(late)
        if cause and not is_explained:
            reasons.append(self.reasons.without_delay(wait.train, cause))
        return Order(
            *(
                Action.HOLD,
                wait.train,
                station,
                leaves - wait.seconds,
                wait.seconds,
                text,
                other,
                pin,
            ),
            until=leaves,
            by_clock=by_clock,
            precedences=tuple(map(self._precedence, swapped)),
        ).because(joined(reasons))

    def _slow(self, wait: Wait) -> Order:
        day, journey = self.day, self.day.journey(wait.train)
        a, b = journey.stations[wait.position - 1 : wait.position + 1]
        arrives, time = journey.times[wait.event], journey.times[wait.event - 1]
        text = "Let {train} run slowly from {start} and reach {end} at {time}, {duration} later"
        if wait.event <= journey.past:
            text, time = "Hold {train} outside {end} until {time}, about {duration}", arrives
            time -= wait.seconds
        text = tr(
            text,
            train=day.number(wait.train, wait.position - 1),
            start=self.name(a),
            end=self.name(b),
            time=clock(arrives),
            duration=minutes(wait.seconds),
        )
        return Order(
            *(Action.SLOW, wait.train, a, time, wait.seconds, text),
            other=wait.cause.other if wait.cause else None,
            pin=self._pin(wait),
            until=arrives,
            by_clock=True,
            end=b,
        ).because(joined(self._why(wait)))

    def _why(self, wait: Wait) -> list[str]:
        """Return the reasons for a wait. One that ends by the clock has not named its cause."""
        cause, reasons, found = wait.cause, self.reasons, []
        if wait.closure:
            found.append(reasons.obstacle(wait.train, wait.closure))
        if cause and wait.by_clock:
            found.append(reasons.obstacle(wait.train, cause))
        if cause and cause.other is not None and not wait.closure:
            theirs = reasons.lateness(cause.other, cause.other_event)
            found += [theirs] if theirs else []
        if not cause and not found:
            stations = self.day.journey(wait.train).stations[wait.position :]
            places = [self.name(each) for each in stations if each in self.day.after.layouts.at]
            found += [tr("it has no free route at {place} until then", place=p) for p in places[:1]]
        return found

    def _pin(self, wait: Wait) -> Pin | None:
        """Return the pin that would keep the meet or the order for which a train waits."""
        cause, journey = wait.cause, self.day.journey(wait.train)
        if not cause or cause.other is None or cause.other == wait.train:
            return None
        position = (cause.event - 1) // 2
        on_line = cause.obstacle is Obstacle.LEADER and cause.event % 2 == cause.other_event % 2
        if not on_line and cause.obstacle is not Obstacle.OPPOSING:
            return None
        other, theirs = self.day.journey(cause.other), cause.other_event
        if not on_line and position and cause.event == wait.event:
            shift = (journey.times[cause.event] - other.times[theirs]) // DAY * DAY
            if other.times[theirs + 1] + shift >= journey.times[cause.event - 1]:
                return MeetPin(wait.train, cause.other, journey.stations[position])
        return OrderPin(cause.other, wait.train, *journey.stations[position : position + 2])

    def _changes_of_order(self, by_call: Iterable[Sequence[Swap]]) -> Iterator[Order]:
        """Yield the orders for trains that go before others which need not wait for them.

        Trains that give way to the same ones over the same stretch share an order.
        """
        alike: dict[tuple[object, ...], list[list[Swap]]] = defaultdict(list)
        for found in by_call:
            meets = [swap for swap in found if swap.opposed and self._meet(swap, planned=False)]
            yield from map(self._moved_meet, filter(self._is_open, meets))
            others = [swap for swap in found if swap not in meets]
            if any(map(self._is_open, others)):
                key = ((s.opposed, *self._precedence(s)._replace(second=0)) for s in others)
                alike[tuple(key)].append(others)
        for members in alike.values():
            yield self._change_of_order(sorted(members, key=lambda own: own[0].second[0].enters))

    def _change_of_order(self, by_train: Sequence[Sequence[Swap]]) -> Order:
        day, found = self.day, by_train[0]
        second, first, ahead = found[0].second[0], found[0].first[0], self._precedence(found[-1])
        trains = [own[0].second[0].train for own in by_train]
        numbers = listing([day.number(key) for key in trains], _MOST_NAMED)
        text = tr("Send {trains} before {others}", trains=self._going_first(found), others=numbers)
        station, due = self._start(second), first.enters
        if len(found) == 1 and not found[0].opposed:
            due = min(due, *(day.planned_entries.item(own[0].second[0].row) for own in by_train))
            text = tr(
                "Let {trains} follow {other} from {start} to {end}",
                trains=numbers,
                other=day.number(first.train, first.position),
                start=self.name(ahead.start),
                end=self.name(ahead.end),
            )
        return Order(
            *(Action.ORDER, second.train, station, max(due, day.now), 0, text, ahead.first),
            pin=OrderPin(ahead.first, second.train, station, self._end(second)),
            until=max(map(_settled_at, found)),
            precedences=tuple(self._precedence(swap) for own in by_train for swap in own),
            followers=tuple(trains[1:]),
        ).because(joined([*map(self._lapsed_meet, found), self._why_behind(found[-1])]))

    def _lapsed_meet(self, swap: Swap) -> str:
        if not (swap.opposed and self._meet(swap, planned=True)):
            return ""
        first = swap.first[0]
        text = "{train} no longer meets {other} at {place}"
        train = self.day.number(swap.second[0].train)
        return tr(
            text,
            train=train,
            other=self.day.number(first.train),
            place=self.name(self._start(first)),
        )

    def _is_open(self, swap: Swap) -> bool:
        return _settled_at(swap) >= self.day.now

    def _moved_meet(self, swap: Swap) -> Order:
        day, first, second = self.day, swap.first[0], swap.second[0]
        station, text = self._start(second), "Let {train} meet {other} at {place}"
        if self._meet(swap, planned=True):
            text = "Let {train} meet {other} at {place} instead of at {booked}"
        text = tr(
            text,
            train=day.number(second.train, second.position),
            other=day.number(first.train, first.position),
            place=self.name(station),
            booked=self.name(self._start(first)),
        )
        arrives = day.journey(second.train).times[2 * second.position]
        return Order(
            *(Action.MEET, second.train, station, max(first.enters, day.now), 0, text),
            other=first.train,
            pin=MeetPin(second.train, first.train, station),
            until=max(arrives, swap.first[-1].leaves),
            precedences=(self._precedence(swap),),
        ).because(self._why_behind(swap))

    def _meet(self, swap: Swap, planned: bool) -> bool:
        """Whether two opposing trains are in the station together where one enters the stretch."""
        waiting, arriving = swap.second[0], swap.first[-1]
        if planned:
            waiting, arriving = swap.first[0], swap.second[-1]
        spans = []
        for run, at in ((waiting, waiting.position), (arriving, arriving.position + 1)):
            journey = self.day.journey(run.train)
            spans.append(
                [
                    journey.times[event] + run.day * DAY - planned * journey.delay(event)
                    for event in (2 * at, 2 * at + 1)
                ]
            )
        return spans[0][0] <= spans[1][1] and spans[1][0] <= spans[0][1]

    def _meets_here(self, swap: Swap, other: str | None) -> str:
        text = tr("it meets {other} here", other=other) if other else tr("they meet here")
        if not self._meet(swap, planned=True):
            return text
        booked = self.name(self._start(swap.first[0]))
        return tr("{meet} instead of at {booked}", meet=text, booked=booked)

    def _going_first(self, found: Sequence[Swap]) -> str:
        """Name the trains that go before one, by the stretch over which they do."""
        by_stretch = defaultdict(list)
        for swap in found:
            first, ahead = swap.first[0], self._precedence(swap)
            by_stretch[ahead.start, ahead.end].append(self.day.number(first.train, first.position))
        stretches = [
            tr(
                "{trains} from {a} to {b}",
                trains=listing(numbers, _MOST_NAMED),
                a=self.name(a),
                b=self.name(b),
            )
            for (a, b), numbers in by_stretch.items()
        ]
        return tr(", and ").join(stretches)

    def _why_behind(self, swap: Swap) -> str:
        second, first = swap.second[0], swap.first[0]
        wait = self.reasons.main_wait(second.train, 2 * second.position + 1)
        if wait and wait.cause and wait.cause.other == first.train:
            return self.reasons.without_delay(second.train, wait.cause)
        late = self.reasons.lateness(second.train, 2 * second.position + 1)
        early = -self.day.journey(first.train).delay(2 * first.position + 1)
        if not late and early >= SHORTEST_HOLD_S:
            number = self.day.number(first.train)
            return tr("{train} is {duration} early", train=number, duration=minutes(early))
        return late or tr("the plan has them too close together")

    def _single_line(self, group: Group, wait: Wait | None) -> Order:
        day, first, behind = self.day, group.runs[0], group.behind
        station, end = self._start(first), self._end(group.last_runs[0])
        text = "Send {trains} from {start} to {end} over track {track}"
        if behind:
            text = (
                "Send {trains} from {start} to {end} over track {track} after {other} has arrived"
            )
        text = tr(
            text,
            trains=listing(
                [day.number(run.train, run.position) for run in group.runs], _MOST_NAMED
            ),
            start=self.name(station),
            end=self.name(end),
            track=first.track,
            other=day.number(behind.train) if behind else "",
        )
        seconds = wait.seconds if wait else 0
        if wait:
            number = day.number(first.train, first.position)
            more = tr("hold {train} about {duration}", train=number, duration=minutes(seconds))
            text = tr("{order}; {more}", order=text, more=more)
        time = max(first.enters - seconds, day.now)
        return Order(
            *(Action.SINGLE_LINE, first.train, station, time, seconds, text),
            other=behind.train if behind else None,
            pin=OrderPin(behind.train, first.train, station, self._end(first))
            if behind and behind.train != first.train
            else None,
            until=group.runs[-1].enters,
            end=end,
            track=str(first.track),
            followers=tuple(run.train for run in group.runs[1:]),
        ).because(restriction_words(day.after, group.closure.closure))

    def _waits_for(self, wait: Wait, run: Run | None) -> bool:
        cause = wait.cause
        is_opposing = cause and cause.obstacle is Obstacle.OPPOSING and cause.event == wait.event
        return bool(is_opposing and cause and run and cause.other == run.train)

    def _precedence(self, swap: Swap) -> Precedence:
        first = swap.first
        start, end = self._start(first[0]), self._end(first[-1])
        return Precedence(
            first[0].train,
            swap.second[0].train,
            start,
            end,
            swap.opposed and self._meet(swap, True),
        )

    def _start(self, run: Run) -> int:
        return self.day.journey(run.train).stations[run.position]

    def _end(self, run: Run) -> int:
        return self.day.journey(run.train).stations[run.position + 1]


def _settled_at(swap: Swap) -> int:
    """Return when the first train has taken the lead, or has cleared the single track."""
    return swap.first[-1].leaves if swap.opposed else swap.first[0].enters
