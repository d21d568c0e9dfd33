"""Projects with calendars, and random work on their days."""

import datetime
import random
from contextlib import suppress
from dataclasses import replace

from railgui.errors import InputError
from railgui.model.clock import DAY
from railgui.model.days.filing import Remark
from railgui.model.days.reports import announce_delay, report_time
from railgui.model.days.views import day_view, on_date, plan_view
from railgui.model.edits import times, trains
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.rules.checker import check
from tests.railways import random_closure, random_project, random_train

MONDAY = datetime.date(2026, 1, 5)
DATES = [MONDAY + datetime.timedelta(n) for n in range(16)]


def date(days_after_monday):
    return MONDAY + datetime.timedelta(days_after_monday)


def dated(project, **calendars):
    """Show Monday, and give the train with id N the days that `tN` counts from Monday."""
    changed = [
        replace(project.trains[int(name[1:])], calendar=Calendar.of(map(date, days)))
        for name, days in calendars.items()
    ]
    return replace(project.with_trains(changed), dated=True, date=MONDAY, weekday=None)


def conflicts_on(project, day):
    """Return the cause, the place and the two runs of each finding in the view of a date."""
    found = check(day_view(on_date(project, day))).all_marks
    columns = (found.cause, found.place, found.first, found.second)
    rows = zip(*(column.tolist() for column in columns), found.group, strict=True)
    return {("full", row[1]) if row[-1] else row[:-1] for row in rows}


def contents(project):
    """Return the plan with its days, whichever day and mode the project shows."""
    return replace(plan_view(project), mode=Mode.PLAN, date=None, weekday=None)


def random_plan(seed, **options):
    """Make a `random_project` whose trains and works run on some of `DATES`, with no records."""
    rng, project = random.Random(seed), random_project(seed, **options)

    def some_dates():
        share = rng.choice([0.3, 0.7, 1.0])
        return Calendar.of([rng.choice(DATES), *(d for d in DATES if rng.random() < share)])

    plain = [
        replace(train, one_off=False, delays=()).running_on(some_dates())
        for train in project.trains.values()
    ]
    works = {
        name: tuple(replace(each, repeats=True, calendar=some_dates()) for each in restrictions)
        for name in ("closures", "slow_orders")
        for restrictions in [getattr(project, name)]
    }
    project = project.with_scenario(replace(project.scenario, **works)).with_trains(plain)
    shown = {"date": rng.choice(DATES), "weekday": None, "now": None}
    return plan_view(replace(project, dated=True, repeats=True, **shown))


def random_work(project, rng, steps=6):
    """Return the view of the day shown after some reports and decisions on its own runs."""
    view = day_view(project)
    for _ in range(steps):
        own = [run for run in view.trains.values() if run.day <= 0]
        if own:
            with suppress(InputError):
                edited = _step(view, rng.choice(own), rng)
                view = day_view(edited, Remark("Work", revisable=rng.random() < 0.3))
    return view


def _step(view, run, rng):
    position = rng.randrange(len(run.calls) - 1)
    around = max(0, run.calls.departure) % DAY
    match rng.randrange(9):
        case 0:
            return announce_delay(view, run.id, position, rng.randint(1, 300))
        case 1:
            time = run.calls[position].departure + rng.randint(-5, 90)
            return report_time(view, run.id, 2 * position + 1, time)
        case 2:
            return times.shift_trains(view, [run.id], rng.randint(-200, 200))
        case 3:
            return times.move_time(view, run.id, position, times.CallTime.DEPARTURE, 30)
        case 4:
            return trains.set_cancelled(view, [run.id], not run.cancelled)
        case 5:
            return trains.remove_trains(view, [run.id])
        case 6:
            extra = random_train(rng, view, view.next_train_id(), around)
            return view.with_trains([replace(extra, delays=())])
        case 7:
            closure = replace(random_closure(rng, view.network, around), repeats=False)
            return view.with_scenario(
                replace(view.scenario, closures=(*view.closures[1:], closure))
            )
    return trains.cut_short(view, run.id, 0, max(1, position))
