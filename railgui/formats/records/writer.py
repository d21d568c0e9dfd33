"""Writing the running of one day, or of all recorded days, as a table of records."""

import datetime
from collections.abc import Iterator
from pathlib import Path

from railgui.errors import InputError
from railgui.formats.records.columns import COLUMNS, OPTIONAL
from railgui.formats.tables.output import write_table
from railgui.formats.tables.value_kinds import TIME, OutputCell
from railgui.formats.tables.writer import Rows
from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.days.overlay import histories
from railgui.model.days.views import day_shown, on_date, plan_view
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.model.timetable.train import Train, day_of


@collector_paused()
def write(project: Project, path: Path | str, all_days: bool = False) -> None:
    """Write the day shown, or all days with a record: as a workbook for .xlsx, and else as CSV."""
    plan = plan_view(project)
    days: Iterator[Project] = iter([plan])
    if all_days and plan.dated:
        if not (dates := _recorded_dates(plan)):
            raise InputError(tr("No day has a record yet"))
        days = (on_date(plan, date) for date in dates)
    rows: Rows = [row for day in days for row in _rows(day_shown(day))]
    used = [
        at for at, name in enumerate(COLUMNS) if name not in OPTIONAL or any(r[at] for r in rows)
    ]
    write_table("records", [[row[at] for at in used] for row in (COLUMNS, *rows)], Path(path))


def _recorded_dates(plan: Project) -> list[datetime.date]:
    """Return the dates with a record, and those of the runs that their logs mention."""
    dates = set()
    for date, day in plan.scenario.days.items():
        runs = histories([(0, entry) for entry in day.log if entry.in_force])
        if date:
            dates |= {date + datetime.timedelta(n) for n in (0, *map(day_of, runs))}
    return sorted(dates)


def _date_of(day: Project) -> datetime.date:
    """Return the day's date. Without one, it is the date on which the day was worked on."""
    made = (entry.made.date() for entry in day.operating_day.log if entry.made)
    return day.date or next(made, datetime.date.today())


def _latest_now(day: Project) -> int | None:
    """Return the present time on this day, or the later one of the next day."""
    date = day.operating_date
    following = day.scenario.days.get(date + datetime.timedelta(1)) if date else None
    if following is None or following.now is None:
        return day.now
    return max(day.now or 0, following.now + DAY)


def _rows(day: Project) -> Iterator[list[OutputCell]]:
    date, now = _date_of(day).isoformat(), _latest_now(day)
    for train in sorted(trains_of_the_day(day), key=lambda train: train.planned.departure):
        planned, actual = _planned_times(train), _actual_times(train, now)
        in_force = train.calls.positions
        # A train that was cut short keeps its planned rows. One that was diverted has its own.
        calls = train.planned if in_force.keys() <= planned.keys() else train.calls
        for (key, position), call in zip(calls.positions.items(), calls, strict=True):
            events = (2 * in_force[key], 2 * in_force[key] + 1) if key in in_force else (-1, -1)
            times = [*planned.get(key, (None, None)), *map(actual.get, events)]
            if call.estimated and times[2:] == [None, None] and 0 < position < len(calls) - 1:
                continue
            yield [
                *(date, train.number, day.network.name(call.station)),
                *("" if time is None else TIME.show(time) for time in times),
                "" if call.stop else "0",
                "1" if train.cancelled else "",
            ]


def _planned_times(train: Train) -> dict[tuple[int, int], tuple[int, int]]:
    times = ((call.published_arrival, call.departure) for call in train.planned)
    return dict(zip(train.planned.positions, times, strict=True))


def _actual_times(train: Train, now: int | None) -> dict[int, int]:
    """Return the reported times by event, and the decided ones that were run before `now`."""
    if now is None or train.cancelled or (train.calls == train.planned and not train.one_off):
        return train.actual_times
    planned = dict(
        zip(train.planned.positions, train.planned.table[:, TIMES].tolist(), strict=True)
    )
    run = {}
    for (key, position), call, expected in zip(
        train.calls.positions.items(), train.calls, train.expected, strict=True
    ):
        times = (call.arrival, expected.arrival), (call.departure, expected.departure)
        for departs, (time, ran) in enumerate(times):
            decided = train.one_off or key not in planned or planned[key][departs] != time
            if decided and not call.estimated and time == ran < now:
                run[2 * position + departs] = time
    return run | train.actual_times
