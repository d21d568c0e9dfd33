"""The plan with the operating days' decisions in it, for formats that have no operating days."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from railgui.formats.common.trains.variants import DatedTies, scenario_of
from railgui.model.days.items import trains_in
from railgui.model.days.overlay import as_train
from railgui.model.days.record import DECIDED_FIELDS
from railgui.model.days.views import day_shown, day_view, plan_view
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, day_of, plan_id, run_id


def decided_plan(project: Project) -> Project:
    """Return the active scenario's trains, links and couplings as they have been decided.

    With dates, a run that its day has changed is a variant for that date, and an extra train runs
    on its date alone. Every train has a first date. Without dates, the one day is laid over.
    """
    if not project.dated:
        return day_shown(project)
    plan = plan_view(project)
    plan = replace(plan, scenarios=(plan.scenario,), active=0, other_dates=())
    decided: dict[int, dict[datetime.date, Train | None]] = defaultdict(dict)
    ties: DatedTies = defaultdict(Calendar)
    for tie in _ties(plan):
        ties[tie] = plan.trains[tie.first].running_days
    planned_ties = list(ties)
    dates = sorted(set(_dates_with_decisions(plan)))
    for date in dates:
        day = day_view(replace(plan, date=date))
        for key, run in _changed_runs(day):
            decided[key][date] = run
        held = {_as_planned(tie) for tie in _ties(day) if not day_of(tie.first)}
        for tie in planned_ties:
            both_run = tie.first in day.trains and run_id(tie.second, tie.days_later) in day.trains
            if both_run and tie not in held:
                ties[tie] -= Calendar.of([date])
        for tie in sorted(held.difference(planned_ties), key=repr):
            ties[tie] |= Calendar.of([date])
    firsts = (train.running_days.first for train in plan.trains.values())
    start = min(filter(None, (plan.date, *dates, *firsts)))
    variants = {
        key: list(_variants(plan.trains.get(key), decided.get(key, {}), start))
        for key in {**plan.trains, **decided}
    }
    scenario = scenario_of(plan.scenario.name, variants, ties)
    return replace(plan, scenarios=(scenario,))


def _ties(project: Project) -> list[Link | Coupling]:
    return [*project.links, *project.couplings]


def _dates_with_decisions(plan: Project) -> Iterator[datetime.date]:
    """Yield the date on which each run sets out that a decision in force names."""
    for date, day in plan.scenario.days.items():
        for entry in (entry for entry in day.log if entry.in_force):
            runs = [key for item in (*entry.added, *entry.removed) for key in trains_in(item)]
            for key in (*runs, *(change.run for change in entry.changes)):
                if date:
                    yield date + datetime.timedelta(day_of(key))


def _changed_runs(day: Project) -> Iterator[tuple[int, Train | None]]:
    """Yield the id and the run of each train that differs from the plan, or None if it is gone."""
    planned = {key: t for key, t in day.scenario.plan.trains.items() if day.day_mask(t)}
    yield from ((key, None) for key in planned if key not in day.trains)
    for key, run in day.trains.items():
        train = planned.get(key)
        if not run.day and not (train and _same_decisions(train, run)):
            yield key, replace(as_train(run), one_off=False)


def _same_decisions(train: Train, run: Train) -> bool:
    return all(getattr(train, name) == getattr(run, name) for name in DECIDED_FIELDS)


def _as_planned(tie: Link | Coupling) -> Link | Coupling:
    return replace(tie, second=plan_id(tie.second), days_later=day_of(tie.second))


def _variants(
    train: Train | None, runs: dict[datetime.date, Train | None], start: datetime.date
) -> Iterator[Train]:
    """Yield a train on the dates from `start` on which it runs as planned, and its other `runs`."""
    if train and not runs and train.running_days.first:
        yield train
    elif train and (rest := train.running_days - Calendar.of(runs) & Calendar.weekly(first=start)):
        yield train.running_on(rest)
    dates: dict[Train, list[datetime.date]] = defaultdict(list)
    for date, run in runs.items():
        if run:
            dates[run].append(date)
    yield from (run.running_on(Calendar.of(own)) for run, own in dates.items())
