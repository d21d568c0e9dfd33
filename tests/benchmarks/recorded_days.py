"""Opening a project file with a year of recorded days, against the same plan with none.

The plan is LIRR's busiest day, every day. Each date has an actual time for every published one,
and a log of reports and decisions.
"""

import datetime
import random
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from railgui.formats import registry
from railgui.model.days.record import (
    LogEntry,
    OperatingDay,
    RecordedTimes,
    Report,
    ReportKind,
    RunChange,
)
from railgui.model.days.views import plan_view
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from tests.benchmarks.days import drawn
from tests.benchmarks.figures import Figure, milliseconds, report
from tests.benchmarks.window import open_window
from tests.data import data_file

DAYS, REPORTS, DECISIONS = 365, 15, 5


def daily_plan():
    day = registry.read(data_file("gtfs/lirr.zip"))
    year = Calendar.weekly(first=day.date - datetime.timedelta(DAYS - 1), last=day.date)
    scenario = replace(day.scenario, source=None)
    return plan_view(
        day.with_scenario(scenario).with_trains(t.running_on(year) for t in day.trains.values())
    )


def with_a_year(plan, logs):
    rng, trains, days = random.Random(0), list(plan.trains.values()), {}
    timed = [(t.id, c.station, 0, *c[1:3]) for t in trains for c in t.calls if not c.estimated]
    for n in range(DAYS):
        rows = np.array(timed)
        rows[:, 3:] += np.random.default_rng(n).integers(0, 60, (len(rows), 1))
        log = entries(rng.sample(trains, REPORTS + DECISIONS), n * (REPORTS + DECISIONS) + 1)
        date = plan.date - datetime.timedelta(DAYS - 1 - n)
        days[date] = OperatingDay(tuple(log) if logs else (), recorded=RecordedTimes.of(rows))
    return plan.with_scenario(replace(plan.scenario, days=days))


def entries(trains, first):
    for number, train in enumerate(trains, first):
        if number - first < REPORTS:
            late = Report(train.id, train.calls[0].station, 0, ReportKind.DELAYED, 300)
            yield LogEntry(number, "", reports=(late,))
        else:
            moved = replace(train, calls=train.calls.shifted(120), calendar=None)
            yield LogEntry(number, "", changes=(RunChange(train.id, moved, frozenset({"calls"})),))


def opening(user, path):
    user.workbench.document.open(Project())
    user.settle()
    return milliseconds(lambda: (user.workbench.document.open(registry.read(path)), drawn(user)))


def measure():
    plan = daily_plan()
    with open_window(plan) as user, tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{name}.railgui" for name in ("none", "times", "logs")]
        registry.write(plan, str(paths[0]))
        registry.write(with_a_year(plan, logs=False), str(paths[1]))
        registry.write(with_a_year(plan, logs=True), str(paths[2]))
        rounds = [[opening(user, path) for path in paths] for _ in range(7)]
        none, times, logs = np.median(rounds, axis=0)
        yield Figure("LIRR every day: open and draw with no recorded day", none, "ms")
        yield Figure("With a year of actual times", times / none, "×", 2)
        name = f"With {REPORTS} reports and {DECISIONS} decisions a day too"
        yield Figure(name, logs / none, "×", 2)
        yield Figure("The size of that file", paths[2].stat().st_size / 1e6, "MB")


if __name__ == "__main__":
    report(measure())
