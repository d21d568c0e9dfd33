"""The forecast's error on real records, beside three baselines.

Each recorded departure is a report. The day is forecast as it was known at that moment, and scored
at the train's stops that are planned 10 to 60 minutes later. The baselines read the table by
themselves. With `--validate`, only the days before the test days are used, in five folds.
"""

import csv
import datetime
import sys
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui import api
from railgui.model.clock import parse_time
from railgui.model.days.live.known import known_at
from railgui.model.days.views import on_date, plan_view
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.arrivals import arrivals_of
from railgui.solvers.forecast.request import ForecastRequest
from railgui.solvers.forecast.solve import solve
from tests.benchmarks.figures import Figure, report
from tests.data import data_file

# Each file, its first test day, the column that is scored, and one in how many reports is tested.
# Caltrain's has only departures, which are planned for the same time as the arrivals.
LINES = {
    "Norwich": ("records/norwich-london-2018.csv", datetime.date(2018, 10, 1), "arrival", 1),
    "Caltrain": ("records/caltrain-2026.csv", datetime.date(2026, 3, 16), "departure", 7),
}
FOLDS = 5


class Case(NamedTuple):
    date: datetime.date
    now: int
    train: str
    left: str
    late: int
    station: str
    planned: int
    actual: int


def cases_in(path, side):
    runs = defaultdict(list)
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            times = {name: parse_time(text) for name, text in row.items() if "_" in name and text}
            runs[datetime.date.fromisoformat(row["date"]), row["train"]].append(
                (row["station"], times)
            )
    for (date, train), calls in runs.items():
        for at, (left, first) in enumerate(calls):
            now, due = first.get("actual_departure"), first["planned_departure"]
            for station, second in calls[at + 1 :] if now is not None else ():
                planned, actual = second["planned_arrival"], second.get(f"actual_{side}")
                if actual is not None and 600 <= planned - due <= 3600:
                    yield Case(date, now, train, left, max(0, now - due), station, planned, actual)


def baseline_errors(learned, tested):
    changes = defaultdict(list)
    for case in learned:
        changes[case.left, case.station].append(case.actual - case.planned - case.late)
    median = {pair: np.median(values) for pair, values in changes.items()}
    late, before = np.array([(c.actual - c.planned, c.late) for c in tested]).T
    usual = np.array([median.get((c.left, c.station), 0) for c in tested])
    return np.abs([late, late - before, late - before - usual]).T


def with_days(plan, days):
    return plan.with_scenario(replace(plan.scenario, days=days))


def forecast_scores(plan, history, tested):
    """Return each case's error and whether it is inside the band, with the history and without.

    A stop that the forecast does not list counts as forecast for now, and as outside. Where last
    night's run has the same number, the day's own counts.
    """
    moments, found = defaultdict(list), []
    for case in tested:
        moments[case.date, case.now].append(case)
    view = None
    for (date, now), cases in sorted(moments.items()):
        if view is None or view.date != date:
            near = {d: day for d, day in plan.scenario.days.items() if abs((d - date).days) <= 1}
            view = on_date(with_days(plan, near), date)
        traffic, columns = Traffic(known := known_at(view, now)), []
        for given in (history, None):
            result = solve(traffic, ForecastRequest(now, given, own_days=False))
            arrivals = sorted(arrivals_of(known, result), key=lambda a: a.planned_s)
            listed = {(a.train, a.station): a[3:] for a in arrivals}
            times = [listed.get((c.train, c.station), (now, 1, 0)) for c in cases]
            expected, low, high = np.array(times).T
            actual = np.array([case.actual for case in cases])
            columns += [np.abs(expected - actual), (low <= actual) & (actual <= high)]
        found.append(np.column_stack(columns))
    return np.concatenate(found)


def splits(dates, first_tested, validate):
    """Yield the dates to learn from, and those to test on."""
    earlier = [date for date in dates if date < first_tested]
    if not validate:
        yield earlier, dates[len(earlier) :]
    for fold in np.array_split(earlier, FOLDS) if validate else ():
        yield [date for date in earlier if date not in fold], list(fold)


def measure(validate=False, lines=LINES):
    for name in lines:
        file, first_tested, side, every = LINES[name]
        plan, cases = plan_view(api.open(data_file(file))), list(cases_in(data_file(file), side))
        days, parts = plan.scenario.days, []
        for learned, tested in splits(sorted(days), first_tested, validate):
            # A fold learns from later days too, so they are moved back by 52 weeks.
            back = datetime.timedelta(364 * validate)
            history = with_days(plan, {date - back: days[date] for date in learned})
            own = [case for case in cases if case.date in tested and case.now % every == 0]
            baselines = baseline_errors([c for c in cases if c.date in learned], own)
            parts.append(np.hstack([baselines, forecast_scores(plan, history, own)]))
        *baselines, error, inside, plain_error, plain_inside = np.concatenate(parts).mean(axis=0)
        yield Figure(f"{name}: arrivals scored", sum(map(len, parts)))
        words = "the plan", "the delay stays as it is", "median change for each pair of stations"
        for text, value in zip(words, baselines, strict=True):
            yield Figure(f"Mean absolute error: {text}", value, "s")
        yield Figure("The forecast, with the history", error, "s", round(min(baselines), 1))
        yield Figure("Inside its band (72 to 88%)", 100 * inside, "%", 72, at_least=True)
        yield Figure("The forecast, with no history", plain_error, "s")
        yield Figure("Inside its band", 100 * plain_inside, "%")


if __name__ == "__main__":
    report(measure("--validate" in sys.argv, [name for name in LINES if name in sys.argv] or LINES))
