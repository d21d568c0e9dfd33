"""A forecast by train and stop: the arrivals to come, the late trains, and the runs as expected."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr
from railgui.model.clock import MINUTE, format_time
from railgui.model.days.filing import Remark
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Calls, Column, call_table
from railgui.model.values import Ints
from railgui.solvers.common.result import Proposal
from railgui.solvers.forecast.request import Forecast

# A train counts as late from this delay at any stop that it has still to come to.
LATE_S = 2 * MINUTE


class ExpectedArrival(NamedTuple):
    """An arrival that is still to come, with its 10% and 90% quantiles."""

    train: str
    station: str
    planned_s: int
    forecast_s: int
    low_s: int
    high_s: int


class LateRun(NamedTuple):
    """The run with the id `run` is latest at this `station`, in this `event` of a forecast."""

    run: int
    train: str
    station: str
    delay_s: int
    event: int


def _stops_to_come(view: Project, forecast: Forecast) -> tuple[Ints, Ints, Ints]:
    """Return the arrivals at stops, each with the position of its run and the id of its station.

    A later day's run counts once it is due to have set out.
    """
    trains = [view.trains[key] for key in forecast.runs]
    table, starts = call_table(train.calls for train in trains), forecast.starts.astype(np.int64)
    owner = np.repeat(np.arange(len(trains)), np.diff(starts) // 2)
    listed = np.array([t.day <= 0 or t.calls.departure <= forecast.now for t in trains], bool)
    stops = table[:, Column.STOP] != 0
    stops[starts[1:] // 2 - 1] = True
    coming = 2 * np.arange(len(table)) >= (starts[:-1] + np.maximum(forecast.past, 1))[owner]
    rows = np.flatnonzero(stops & coming & listed[owner])
    return 2 * rows, owner[rows], table[rows, Column.STATION].astype(np.int64)


def arrivals_of(view: Project, forecast: Forecast) -> Iterator[ExpectedArrival]:
    """Yield every stop still to come, train by train."""
    events, owner, stations = _stops_to_come(view, forecast)
    numbers = [view.trains[key].number for key in forecast.runs]
    names = {station.id: station.name for station in view.network.stations}
    columns = forecast.planned, forecast.expected, forecast.low, forecast.high
    rows = np.array([owner, stations, *(each[events] for each in columns)]).T
    for index, station, *times in rows.tolist():
        yield ExpectedArrival(numbers[index], names[station], *times)


def late_runs(view: Project, forecast: Forecast) -> list[LateRun]:
    """Return the runs that are expected late at a stop, the latest first.

    One that makes its delay up before its next stop is listed where it sets out or waits. One that
    only loses what it usually does is not among them.
    """
    stops, owner, _ = _stops_to_come(view, forecast)
    origins = forecast.starts[:-1][forecast.past < 2] + 1
    events = np.concatenate([stops, origins, forecast.waits[:, 0]])
    listed, owner = owner, forecast.starts.searchsorted(events, "right") - 1
    delay = (forecast.expected - forecast.planned)[events]
    is_late = (delay >= LATE_S) & (delay - forecast.usual[events] >= LATE_S // 2)
    rows = np.flatnonzero(is_late & np.isin(owner, listed))
    rows = rows[np.lexsort((-rows, -delay[rows], rows >= len(stops)))]  # the last of equal delays
    rows = rows[np.sort(np.unique(owner[rows], return_index=True)[1])]
    rows = rows[(-delay[rows]).argsort(kind="stable")]
    found = []
    for index, late, event in np.array([owner[rows], delay[rows], events[rows]]).T.tolist():
        train = view.trains[forecast.runs[index]]
        station = train.calls.stations[(event - forecast.starts.item(index)) // 2]
        found.append(LateRun(train.id, train.number, view.network.name(station), late, event))
    return found


def latest_stop(view: Project, forecast: Forecast, run: int) -> int | None:
    """Return the arrival to come at which a run is latest, the last of equals, or None."""
    if run not in forecast.index_of:
        return None
    own, calls = forecast.events_of(run), view.trains[run].calls
    first = max(1, (forecast.past.item(forecast.index_of[run]) + 1) // 2)
    stops = [at for at in range(first, len(calls)) if calls[at].stop or at == len(calls) - 1]
    late = forecast.expected[own] - forecast.planned[own]
    return own.start + 2 * max(reversed(stops), key=lambda at: late.item(2 * at)) if stops else None


def proposal_of(view: Project, forecast: Forecast) -> Proposal | None:
    """Return the expected times as a change to the day, or None if it has them already."""
    changed = []
    for key in forecast.runs:
        train, times = view.trains[key], forecast.expected[forecast.events_of(key)].reshape(-1, 2)
        table = train.expected.table.copy()
        if (train.delays and times[-1, 0] >= forecast.now) or (table[:, TIMES] != times).any():
            table[:, TIMES] = times
            calls = Calls.from_table(table, train.calls.tracks)
            changed.append(replace(train, calls=calls, delays=()))
    text = tr("Run as forecast at {time}", time=format_time(forecast.now))
    return Proposal(tuple(changed), remark=Remark(text, revisable=True)) if changed else None
