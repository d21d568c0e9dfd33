"""Puts a forecast into a dispatcher's words: the conflicts ahead, and why a train is late."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr, tr_count
from railgui.model.clock import MINUTE, format_delay, format_minute
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.run_names import name_of_run
from railgui.solvers.forecast.event_graph import Reason
from railgui.solvers.forecast.request import Forecast, Wait

# A smaller loss of time is not worth a line.
_LEAST_S = MINUTE // 2
_MOST_TRAINS = 12

# For each reason, the sentence for a departure that waits, and that for an arrival.
_SENTENCES = {
    Reason.HEADWAY: (
        "{train} waits {time} at {station} behind {other}.",
        "{train} loses {time} behind {other} before {station}.",
    ),
    Reason.OPPOSING: ("{train} waits {time} at {station} for {other} to clear the single track.",),
    Reason.ARRIVAL_GAP: ("{train} waits {time} outside {station} while {other} arrives.",),
    Reason.ROOM: ("{train} waits {time} for a track at {station}, until {other} has left.",),
    Reason.WORKING: ("{train} waits {time} at {station} for its set, which comes as {other}.",),
    Reason.CONNECTION: ("{train} waits {time} at {station} for the connection from {other}.",),
    Reason.COUPLING: ("{train} loses {time} at {station}, as it is coupled to {other}.",),
    Reason.CLOSURE: (
        "{train} waits {time} at {station} until {other} reopens at {until}.",
        "{train} waits {time} until {other} reopens at {until}.",
    ),
    Reason.SLOW_ORDER: ("{train} loses {time} under the slow order before {station}.",),
}


class Step(NamedTuple):
    """A sentence about an `event` of the forecast."""

    event: int
    text: str


@dataclass(frozen=True)
class ExpectedConflict:
    """All the waits of one run for one other, or for one closure. `wait` has their sum.

    Its event is that of the first. After `decide_by`, the order of the two can no longer change.
    """

    view: Project
    forecast: Forecast
    wait: Wait
    decide_by: int

    @property
    def reason(self) -> Reason:
        return Reason(self.wait.reason)

    @property
    def seconds(self) -> int:
        return self.wait.seconds

    @property
    def runs(self) -> tuple[int, ...]:
        """The id of the run that waits, and that of the one it waits for, if any."""
        events = (self.wait.event, self.wait.other)[: 1 + (self.reason < Reason.CLOSURE)]
        return tuple(self.forecast.place_of(event)[0] for event in events)

    @property
    def text(self) -> str:
        return _wait_words(self.view, self.forecast, self.wait)


def basis_words(forecast: Forecast) -> str:
    """Say what a forecast rests on, besides the reports."""
    if not forecast.days_learned:
        return tr(
            "With no history, trains recover by their known reserves, and the band is assumed."
        )
    one, many = "Learned from {n} earlier day.", "Learned from {n} earlier days."
    return tr_count(forecast.days_learned, one, many)


def expected_conflicts(view: Project, forecast: Forecast) -> list[ExpectedConflict]:
    """Return the conflicts and broken links ahead, with the most urgent decision first."""
    waits = forecast.waits.astype(np.int64)
    waits = _summed(forecast, waits[~np.isin(waits[:, 2], (Reason.COUPLING, Reason.SLOW_ORDER))])
    event, _, reason, other = (waits := waits[waits[:, 1] >= _LEAST_S]).T
    times, starts = forecast.expected, forecast.starts
    # The train can be sent on or held until it is ready to leave, or leaves the station before.
    own = _waited(forecast, event)
    ready = np.where(event % 2, times[event] - own, times[event - ~np.isin(event, starts)])
    # The other train has the track once it has entered.
    on_section = np.isin(reason, (Reason.HEADWAY, Reason.OPPOSING))
    enters = times[np.where(on_section, other - (other % 2 == 0), event)]
    by = np.where(on_section & (enters > forecast.now), np.minimum(ready, enters), ready)
    by = by.clip(forecast.now)
    order = np.lexsort((-waits[:, 1], by))
    rows = zip(waits[order].tolist(), by[order].tolist(), strict=True)
    return [ExpectedConflict(view, forecast, Wait(*row), time) for row, time in rows]


def _waited(forecast: Forecast, events: np.ndarray) -> np.ndarray:
    return forecast.waits[forecast.waits[:, 0].searchsorted(events), 1]


def _summed(forecast: Forecast, waits: np.ndarray) -> np.ndarray:
    """Add up the waits of one run for the same run or closure, in the row of the first."""
    event, seconds, reason, other = waits.T
    own, theirs = (forecast.starts.searchsorted(each, "right") for each in (event, other))
    cause = np.where(reason >= Reason.CLOSURE, -2 - other, theirs)
    _, first, group = np.unique((own << 32) + cause, return_index=True, return_inverse=True)
    summed = waits[first]
    summed[:, 1] = np.bincount(group, seconds, len(first))
    return summed


def chain_of(view: Project, forecast: Forecast, event: int) -> list[Step]:
    """Say why an event is late: what its train loses where, then the same for the train that
    costs it most, and so on back to a report, a decision or a closure.
    """
    steps: list[Step] = []
    seen: set[int] = set()
    while (run := forecast.place_of(event)[0]) not in seen and len(seen) < _MOST_TRAINS:
        seen.add(run)
        own = slice(forecast.events_of(run).start, event + 1)
        rows = np.array(forecast.waits_of(own), np.int64).reshape(-1, len(Wait._fields))
        waits = sorted(map(Wait._make, _summed(forecast, rows).tolist()), key=lambda w: -w.seconds)
        waits = [wait for wait in waits[:3] if wait.seconds >= _LEAST_S]
        steps += _own_causes(view, forecast, event, int(rows[:, 1].sum()), bool(waits))
        steps += [Step(w.event, _wait_words(view, forecast, w)) for w in sorted(waits)]
        if not waits or waits[0].reason >= Reason.CLOSURE:
            break
        event = waits[0].other
    return steps


def _own_causes(
    view: Project, forecast: Forecast, event: int, waited: int, has_waits: bool
) -> list[Step]:
    """Say what makes a run late by this event, apart from the `waited` seconds."""
    run, own = forecast.place_of(event)
    start, train = event - own, view.trains[run]
    late = (forecast.expected - forecast.planned)[start : event + 1]
    found = list(_known_causes(view, forecast, train, start, late))
    if not found and late[-1] - waited >= _LEAST_S * (2 if has_waits else 1):
        text = "{train} usually loses {time} by {station}."
        if not forecast.days_learned:
            text = "{train} is {time} late at {station}."
        found.append((own, text, int(late[-1]) - waited))
    return [
        Step(
            start + at,
            tr(
                text,
                train=name_of_run(view, run),
                time=format_delay(seconds),
                station=view.network.name(train.calls[at // 2].station),
                when=format_minute(forecast.expected.item(start + at)),
            ),
        )
        for at, text, seconds in sorted(found)
    ]


def _known_causes(
    view: Project, forecast: Forecast, train: Train, start: int, late: np.ndarray
) -> Iterator[tuple[int, str, int]]:
    """Yield the event, the sentence and the seconds of each report or decision behind a delay."""
    index = forecast.index_of[train.id]
    last = min(forecast.last_report.item(index) - start, len(late) - 1)
    if last >= 0 and late[last] >= _LEAST_S:
        reported = [at for at in train.actual_times if at <= last] or [last]
        lost = np.diff(late[reported], prepend=0)
        worst = int(lost.argmax())
        if worst and 2 * lost[worst] >= late[last]:
            at = reported[worst]
            text = (
                "{train} lost {time} at {station}."
                if at % 2 and reported[worst - 1] == at - 1
                else "{train} lost {time} on its way to {station}."
            )
            yield at, text, int(lost[worst])
        if not worst or 2 * lost[worst] < late[last] or reported[worst] != last:
            yield last, "{train} was reported {time} late at {station}, at {when}.", int(late[last])
    overdue = forecast.overdue.item(index) - start
    if (
        0 <= overdue < len(late)
        and late[overdue] - max(0, late[max(last, 0)] * (last >= 0)) >= _LEAST_S
    ):
        text = "{train} has not been reported at {station} yet, so it is at least {time} late."
        if overdue % 2:
            text = "{train} has not been reported leaving {station}, so it is at least {time} late."
        yield overdue, text, forecast.now - forecast.planned.item(start + overdue)
    feed = view.operating_day.feed
    by_feed = feed.runs.get(train.id) if feed else None
    predicted = {station for station, _, _ in by_feed.delays} if by_feed else set()
    for delay in train.delays:
        if (at := 2 * delay.position + 1) < len(late):
            seconds = (
                train.calls[delay.position].departure
                + delay.seconds
                - forecast.planned.item(start + at)
            )
            text = "{train} is announced to leave {station} {time} late."
            if train.calls[delay.position].station in predicted:
                text = "The operator expects {train} to leave {station} {time} late."
            yield at, text, seconds
    for stage, stand in train.standstills.items():
        if stage + 1 < len(late):
            text = "{train} has failed near {station}, and stands for {time}."
            if stand.behind is not None:
                text = "{train} stands near {station} for {time}, behind a failed train."
            yield stage, text, stand.until - stand.since
    booked = train.calls.table[:, 1:3].ravel()[: len(late)]
    decided = np.diff(booked - forecast.planned[start : start + len(late)], prepend=0)
    at = int(decided.argmax())
    if decided[at] >= _LEAST_S and decided.sum() >= _LEAST_S and at > last:
        yield at, "A decision puts {train} back by {time} at {station}.", int(decided[at])


def _wait_words(view: Project, forecast: Forecast, wait: Wait) -> str:
    """Word the first of a run's waits for another, and their sum if that is much more."""
    run, own = forecast.place_of(wait.event)
    first = int(_waited(forecast, np.array(wait.event)))
    reason, other, until = Reason(wait.reason), "", ""
    if reason is Reason.CLOSURE:
        closure = view.closures[wait.other]
        other = (
            view.network.name(closure.a)
            if closure.at_station
            else view.network.section_name(closure.a, closure.b)
        )
        until = format_minute(closure.end)
    elif reason is not Reason.SLOW_ORDER:
        other = name_of_run(view, forecast.place_of(wait.other)[0])
    has_more = wait.seconds - first >= _LEAST_S
    text = tr(
        _SENTENCES[reason][0 if own % 2 else -1],
        train=name_of_run(view, run),
        time=format_delay(first if has_more else wait.seconds),
        station=view.network.name(view.trains[run].calls[own // 2].station),
        other=other,
        until=until,
    )
    if has_more:
        return tr(
            "{text} In all, that costs it {time}.", text=text, time=format_delay(wait.seconds)
        )
    return text
