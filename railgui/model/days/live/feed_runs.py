"""Lays what a feed has said over single runs."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.model.clock import DAY
from railgui.model.days.live.feed_record import AddedTrain, FactKey, FactKind, FeedRun
from railgui.model.days.plan_span import plan_span
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.train import ActualTime, DayState, Train, run_id


def feed_runs(project: Project, scenario: Scenario) -> Iterator[tuple[int, FeedRun]]:
    """Yield the id of each run near the day shown that a feed has reported, with its facts."""
    shown, plan = project.operating_date, scenario.plan
    for date, day in scenario.days.items():
        offset = (date - shown).days if date and shown else 0
        if day.feed is None or not -(plan_span(plan.trains).end // DAY) - 1 <= offset <= 1:
            continue
        for key, run in day.feed.runs.items():
            if run.added is None:
                if train := _train_on(date, plan, key, run.number):
                    yield run_id(train.id, offset), run
            elif added := _on_the_railway(project, run.added):
                yield run_id(key, offset), run if added is run.added else run._replace(added=added)


def _train_on(date: datetime.date | None, plan: Scenario, key: int, number: str) -> Train | None:
    """Return the train with this id, or the variant which runs in its place on that date."""
    train = plan.trains.get(key)
    if date is None or (train and date in train.running_days):
        return train
    return next((t for t in plan.by_number.get(number, ()) if date in t.running_days), None)


def _on_the_railway(project: Project, added: AddedTrain) -> AddedTrain | None:
    """Fit an added train to edits of the railway and the categories, or return None."""
    network, names = project.network, [category.name for category in project.categories]
    if not names:
        return None
    if added.category not in names:
        added = added._replace(category=names[0])
    if all(network.joins(a, b) for a, b in pairwise(added.calls.stations)):
        return added
    with suppress(InputError):
        stops = (call for call in added.calls if call.stop and network.has_station(call.station))
        return added._replace(calls=Router(network).complete(stops))
    return None


def with_running(run: Train, facts: Mapping[FactKey, int]) -> Train:
    """Give a run its actual times, and leave out the stops that it skips.

    A run that is cancelled on its way ends where it was last reported.
    """
    state, shift = run.day_state or DayState(run.calls), run.day * DAY
    actual = [
        ActualTime(station, visit, kind == 1, time + shift)
        for (kind, station, visit), time in facts.items()
        if kind <= 1  # ARRIVED or DEPARTED
    ]
    calls, cancelled = run.calls, run.cancelled
    if len(actual) < len(facts):
        positions = calls.positions
        skipped = {key[1:] for key in facts if key[0] == FactKind.SKIPS}
        last = len(calls) - 1
        reached = max((positions.get(each[:2], 0) for each in actual), default=0)
        if cancelled and reached and (FactKind.CANCELLED, 0, 0) in facts:
            last, cancelled = reached, False
        served = _served(calls, state.planned, skipped, last)
        calls, cancelled = served or calls, cancelled or served is None
    state = replace(state, actual=(*state.actual, *actual))
    return replace(run, calls=calls, cancelled=cancelled, delays=(), day_state=state)


def _served(calls: Calls, planned: Calls, skipped: set[tuple[int, int]], last: int) -> Calls | None:
    """Return the calls up to `last`, with skipped stops as passes, or None if too few are left.

    Those at either end shorten the run. One at which a decision holds the train stays a stop.
    """
    table, in_plan = calls.table.astype(np.int64), planned.positions
    ends = {0, last}
    for key, at in calls.positions.items():
        if key in skipped and key in in_plan:
            call, usual = calls[at], planned[in_plan[key]]
            if call.departure - call.arrival <= usual.departure - usual.arrival:
                table[at, [Column.ARRIVAL, Column.STOP, Column.LEAST_DWELL]] = call.departure, 0, 0
                ends.discard(at)
    stops = sorted({*ends, *np.flatnonzero(table[: last + 1, Column.STOP]).tolist()})
    if len(stops) < 2:
        return None
    kept = slice(stops[0], stops[-1] + 1)
    return Calls.from_table(table[kept], calls.tracks[kept])
