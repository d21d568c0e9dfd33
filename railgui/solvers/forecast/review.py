"""Measures the decisions of a scenario that was frozen during a recorded day.

The real day is no fair measure by itself, as the scenario never suffers what went wrong later. So
the scenario is forecast twice from its present time: with its own decisions, and without them.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from railgui.model.days.real_day import recorded_until, without_own_decisions
from railgui.model.measures.parts import first_part_id
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.lateness import counted_trains, planned_end
from railgui.model.timetable.train import Train
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.request import ForecastRequest
from railgui.solvers.forecast.solve import solve


class RunEnd(NamedTuple):
    """When a run reaches its destination, and how late. An early arrival counts as on time.

    It `is_cut` if it leaves out some of its planned stops.
    """

    time: int
    late_s: int
    is_cut: bool


class ReviewedRun(NamedTuple):
    """How a run ends in each of the three days, or None where it does not run."""

    train: Train
    decided: RunEnd | None
    undecided: RunEnd | None
    real: RunEnd | None


class Review(NamedTuple):
    """The `runs` that had not ended by `now`. The real day is recorded `until` a later time."""

    now: int
    until: int
    has_decisions: bool
    runs: list[ReviewedRun]


def delay_s(ends: Iterable[RunEnd | None]) -> int:
    return sum(end.late_s for end in ends if end)


def review(traffic: Traffic, real_index: int, history: Project | None = None) -> Review:
    """Compare the day shown with the same without its decisions, and with a real scenario's."""
    project = traffic.project
    real = replace(project, active=real_index)
    now, until = project.now or 0, recorded_until(real.operating_day) or 0
    real = replace(real, now=until)
    undecided = without_own_decisions(project, real.scenario)
    days = project, undecided, real
    ends = [_run_ends(traffic.updated(day), history) for day in days]
    runs = []
    for key in sorted({key for each in ends for key in each}):
        own = [each.get(key) for each in ends]
        train = next((day.trains[key] for day in days if key in day.trains), None)
        if train and any(end and end.time > now for end in own):
            runs.append(ReviewedRun(train, *own))
    return Review(now, until, undecided.operating_day.log != project.operating_day.log, runs)


def _run_ends(traffic: Traffic, history: Project | None) -> dict[int, RunEnd]:
    """Return the end of each run: as it has happened, or else as it is forecast."""
    day, now = traffic.project, traffic.project.now or 0
    forecast = solve(traffic, ForecastRequest(now, history))
    parts = defaultdict(list)
    for train in counted_trains(day):
        if train.day <= 0:  # how the next day's runs went is in that day's record
            parts[first_part_id(train)].append(train)

    def arrival(train: Train) -> int:
        has_arrived = 2 * len(train.calls) - 2 in train.actual_times
        if has_arrived or train.id not in forecast.index_of:
            return train.expected.arrival
        return int(forecast.expected[forecast.events_of(train.id).stop - 2])

    return {
        key: RunEnd(
            max(map(arrival, own)),
            sum(max(0, arrival(train) - planned_end(train)) for train in own),
            not _stops(own[0].planned).issubset(s for t in own for s in _stops(t.calls)),
        )
        for key, own in parts.items()
    }


def _stops(calls: Calls) -> set[int]:
    return {call.station for call in calls if call.stop}
