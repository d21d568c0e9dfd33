"""The reports, failures and decisions that make a train late, apart from the waits ahead of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.clock import MINUTE
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.train import Train
from railgui.rules.closures import period_of
from railgui.solvers.forecast.request import Forecast, Numbers

# A smaller loss of time is not worth a line.
LEAST_LOSS_S = MINUTE // 2
# A train that moved within this time of its way becoming clear has probably waited for that.
_REACTION_S = 90
_MOST_LOSSES = 3


class OwnCause(NamedTuple):
    """A sentence to be filled in for an `event` of the forecast, and for so many `seconds`.

    `other` is the event of another train that it names, if any. Of those seconds, `explained` have
    other causes.
    """

    event: int
    text: str
    seconds: int
    other: int | None = None
    explained: int = 0
    on_single_track: bool = False

    @property
    def cost(self) -> int:
        return self.seconds - self.explained


def own_causes(view: Project, forecast: Forecast, event: int) -> list[OwnCause]:
    """Return what is known to delay a run by the time of this event."""
    run, own = forecast.place_of(event)
    train, events = view.trains[run], slice(event - own, event + 1)
    late = forecast.expected[events] - forecast.planned[events]
    last = min(forecast.last_report.item(forecast.index_of[run]) - events.start, own)
    found = [
        *_reported(view, forecast, train, late, last),
        *_overdue(forecast, train, late, last),
        *_announced(view, forecast, train),
        *_decided(train, forecast.planned[events], events.start, last),
    ]
    return [each for each in found if each.event <= event]


def _reported(
    view: Project, forecast: Forecast, train: Train, late: Numbers, last: int
) -> Iterator[OwnCause]:
    """Yield where the run lost most time, and its `last` report if that leaves some unexplained."""
    if last < 0 or late[last] < LEAST_LOSS_S:
        return
    start, reports = forecast.events_of(train.id).start, [*train.actual_times, last]
    reports = sorted({at for at in reports if at <= last})
    losses = np.diff(late[reports].clip(0), prepend=0)
    explained = 0
    for index in (-losses).argsort(kind="stable")[:_MOST_LOSSES].tolist():
        at, lost = reports[index], int(losses[index])
        if lost < LEAST_LOSS_S or 6 * lost < late[last]:
            break
        cause = _probable_wait(view, forecast, start + at, lost)
        if cause is None and index:
            stood = at % 2 and reports[index - 1] == at - 1
            text = (
                "{train} lost {time} at {station}."
                if stood
                else "{train} lost {time} before {station}."
            )
            cause = OwnCause(start + at, text, lost)
        if cause:
            explained += lost
            yield cause
    if late[last] - explained >= LEAST_LOSS_S:
        text = "{train} was reported {time} late at {station}, at {when}."
        yield OwnCause(start + last, text, int(late[last]), explained=explained)


def _probable_wait(view: Project, forecast: Forecast, event: int, lost: int) -> OwnCause | None:
    """Return the closure or the late train that kept the way shut until just before an event."""
    (run, own), times = forecast.place_of(event), forecast.expected
    train, time, way = (
        view.trains[run],
        times.item(event),
        forecast.runs_from.item((event - 1) // 2),
    )
    if own == 0 or way < 0:
        return None

    def cleared_by(others: Numbers | list[int], least: int) -> int | None:
        """Return the last of these events that was late, and `least` or little more before."""
        found = np.array(others, np.int64)
        gap, late = time - times[found], times[found] - forecast.planned[found]
        found = found[
            (gap >= 0) & (gap <= least + _REACTION_S) & (2 * late >= lost) & (found != event)
        ]
        return int(found[times[found].argmax()]) if len(found) else None

    section, departs = view.network.sections[way // 2], own % 2
    for closure in view.closures if departs else ():
        if {closure.a, closure.b} == {section.a, section.b} and 0 <= time - period_of(
            closure
        ).enter_from <= _REACTION_S:
            return OwnCause(
                event, "{train} lost {time} at {station}, until the line reopened.", lost
            )
    for link in (each for each in view.links if departs and each.second == run):
        at = link.first in forecast.index_of and link.positions(view.trains[link.first], train)
        if at and at[1] == own // 2:
            arrival = forecast.events_of(link.first).start + 2 * at[0]
            if cleared_by([arrival], link.least_s) is not None:
                return OwnCause(
                    event,
                    "{train} lost {time} at {station}, probably waiting for {other}.",
                    lost,
                    arrival,
                )
    if departs and section.tracks == 1:
        clearance = view.network.station(train.calls[own // 2].station).clearance_s
        opposing = 2 * np.flatnonzero(forecast.runs_from == way ^ 1) + 2
        if (other := cleared_by(opposing.tolist(), clearance)) is not None:
            text = "{train} lost {time} at {station}, probably in meeting {other}."
            return OwnCause(event, text, lost, other, on_single_track=True)
    ahead = 2 * np.flatnonzero(forecast.runs_from == way) + 2 - departs
    if (other := cleared_by(ahead.tolist(), section.headway_s)) is not None:
        return OwnCause(
            event, "{train} lost {time} by {station}, probably behind {other}.", lost, other
        )
    return None


def _overdue(forecast: Forecast, train: Train, late: Numbers, last: int) -> Iterator[OwnCause]:
    event = forecast.overdue.item(forecast.index_of[train.id])
    if event >= 0:
        seconds = forecast.now - forecast.planned.item(event)
        text = "{train} has not been reported at {station} yet, so it is at least {time} late."
        if event % 2:
            text = "{train} has not been reported leaving {station}, so it is at least {time} late."
        reported = max(0, late.item(last)) if last >= 0 else 0
        if seconds - reported >= LEAST_LOSS_S:
            yield OwnCause(event, text, seconds, explained=reported)


def _announced(view: Project, forecast: Forecast, train: Train) -> Iterator[OwnCause]:
    """Yield the announced or predicted delay that is largest, and the standstills."""
    start, feed = forecast.events_of(train.id).start, view.operating_day.feed
    by_feed = feed.runs.get(train.id) if feed else None
    for delay in sorted(train.delays, key=lambda each: -each.seconds)[:1]:
        call, event = train.calls[delay.position], start + 2 * delay.position + 1
        text = "{train} is announced to leave {station} {time} late."
        if by_feed and any(station == call.station for station, _, _ in by_feed.delays):
            text = "The operator expects {train} to leave {station} {time} late."
        yield OwnCause(event, text, call.departure + delay.seconds - forecast.planned.item(event))
    for stage, stand in train.standstills.items():
        text = "{train} has failed near {station}, and stands for {time}."
        if stand.behind is not None:
            text = "{train} stands near {station} for {time}, behind a failed train."
        yield OwnCause(start + stage, text, stand.until - stand.since)


def _decided(train: Train, planned: Numbers, start: int, last: int) -> Iterator[OwnCause]:
    """Yield the largest hold by a decision after the `last` report."""
    later = train.calls.table[:, TIMES].ravel()[: len(planned)] - planned
    holds = np.diff(later, prepend=0) * (np.arange(len(later)) > last)
    at = int(holds.argmax())
    if min(holds[at], later[-1]) >= LEAST_LOSS_S:
        yield OwnCause(
            start + at, "A decision puts {train} back by {time} at {station}.", int(holds[at])
        )
